"""The roles that columns of failure records can have, and the headers that give them."""

from collections.abc import Sequence

from mcmaint.sheets.headers import WantedTable

FAILED_IF_ONE = ("failed", "failure", "isfailure", "fail", "observed", "event")
SURVIVED_IF_ONE = ("censored", "iscensored", "rightcensored", "suspended", "suspension", "survived")

# By role, in order of preference. The log's include SAP's labels and field names, and Maximo's.
_LIFE = {
    "time": (
        "time life lifetime age timetofailure ttf failuretime operatinghours runninghours runtime hours days cycles km"
    ),
    "time_from": "timefrom from lastinspected lower",
    "time_to": "timeto to upper",
    "status": f"status state {' '.join(FAILED_IF_ONE + SURVIVED_IF_ONE)} censoring censor outcome",
    "count": "count quantity qty frequency n",
    "entry": "entry entryage entrytime",
    "unit": "unit unitid",
    "load": "load stress",
    "fleet": "fleet fleetsize",
}
_LOG = {
    "date": (
        "date failuredate faildate malfunctionstart malfunctstart malfstart ausvn actualstart actstart "
        "actualstartdate bscstartdate bscstart basicstartdate basstartdate gstrp reporteddate reportdate notifdate "
        "notificationdate qmdat startdate workorderdate orderdate eventdate datetime timestamp actualfinish "
        "actfinish basicfinishdate basicfindate createdon erdat datum"
    ),
    "asset": (
        "asset assetnum assetnumber assetid equipment equipmentnumber equipmentid equnr machine assetfuncloc "
        "functionallocation functionalloc functloc funcloc floc tplnr location unit"
    ),
    "component": "component part objectpart assembly bautl",
    "event": "event eventtype ordertype auart pmtype wotype worktype workordertype maintenancetype type",
    "cost": (
        "cost totalcost totalactcosts totalactualcosts totalactualcost actualcost acttotalcost actualtotalcost costs"
    ),
    "duration": "duration repairtime downtime breakdownduration breakdowndur auszt actualduration",
    "description": "description shorttext originalshorttext wotext workorderdescription ktext summary text",
}
LIFE_ROLES = {role: names.split() for role, names in _LIFE.items()}
LOG_ROLES = {role: names.split() for role, names in _LOG.items()}
ROLES = LIFE_ROLES | LOG_ROLES
PARTIAL_COSTS: tuple[str, ...] = ("labourcost", "laborcost", "materialcost", "servicecost", "toolcost", "partscost")
PARTIAL_COSTS += ("actlabcost", "actmatcost", "actservcost", "acttoolcost")


def records_table(named: Sequence[str]) -> WantedTable:
    """How to recognise a table of lives or a log. `named` are headers that the user has mentioned."""
    fix = "head a column time (for lives) or date (for work orders), or give --column time=HEADER or date=HEADER"
    return WantedTable(ROLES, ("time", "time_to", "date"), "time or date", fix, named)
