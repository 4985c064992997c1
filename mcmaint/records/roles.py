"""The roles that columns of failure records can have, and the headers that give them.

Headers are folded, and stand in order of preference. They include SAP's labels and field names, and Maximo's.
"""


def _by_role(**headers: str) -> dict[str, list[str]]:
    return {role: names.split() for role, names in headers.items()}


FAILED_IF_ONE = ("failed", "failure", "isfailure", "fail", "observed", "event")
SURVIVED_IF_ONE = ("censored", "iscensored", "rightcensored", "suspended", "suspension", "survived")
FAILURE_FLAGS = (*FAILED_IF_ONE[:4], "breakdown", "isbreakdown", "msaus", "corrective", "iscorrective", "unplanned")
PLANNED_FLAGS = ("preventive", "preventative", "ispreventive", "planned", "isplanned", "pm", "ispm", "scheduled")

_STATUS = f"status state {' '.join(FAILED_IF_ONE + SURVIVED_IF_ONE)} censoring censor outcome statefors"
_MODE = (
    "mode failuremode modeoffailure failmode failuremechanism failurecause causeoffailure failuretype damagecode "
    "fecod problemcode failurecode cause failurereason defect"
)
_FAILURE_DATE = "failuredate faildate datefailed dateoffailure failedon malfunctionstart malfunctstart malfstart ausvn"
_REMOVAL_DATE = (
    "removed removaldate removedate dateremoved dateofremoval removaldt removedon removal dateout outdate offdate "
    "dateoff outofservice outofservicedate decommissioned ausbaudatum"
)
_INSTALLED = (
    "installed installdate installationdate dateinstalled installeddate installedon installation install fitted "
    "datefitted fitteddate commissioned commissioningdate commissiondate inservicedate inservice inservicesince "
    "startupdate inbdt datein indate ondate dateon dateofinstallation installdt einbaudatum"
)
_TIME = "time life lifetime age timetofailure ttf failuretime operatinghours runninghours runtime hours days cycles km"

LIFE_ROLES = _by_role(
    time=f"{_TIME} months weeks years miles mileage odometer stateendtime",
    time_from="timefrom from lastinspected lower lowerbound left start starttime",
    time_to="timeto to upper upperbound right end endtime",
    status=_STATUS,
    count="count quantity qty frequency n numberinstate",
    entry="entry entryage entrytime",
    unit="unit unitid",
    load="load stress",
    fleet="fleet fleetsize",
    mode=_MODE,
)
LOG_ROLES = _by_role(
    date=(
        f"date {_FAILURE_DATE} actualstart actstart actualstartdate bscstartdate bscstart basicstartdate basstartdate "
        "gstrp reporteddate reportdate notifdate notificationdate qmdat startdate workorderdate orderdate eventdate "
        "datetime timestamp actualfinish actfinish basicfinishdate basicfindate createdon erdat datum "
        "servicedate repairdate replacementdate completiondate start eckstarttermin"
    ),
    asset=(
        "asset assetnum assetnumber assetid equipment equipmentnumber equipmentid equnr machine assetfuncloc "
        "equipmentno assetno tag "
        "functionallocation functionalloc functloc funcloc floc tplnr location unit machineid vehicle vehicleid truck"
    ),
    component="component part objectpart assembly bautl comp componentname partname partreplaced",
    event="event eventtype ordertype auart pmtype wotype worktype workordertype maintenancetype type auftragsart",
    cost="cost totalcost totalactcosts totalactualcosts totalactualcost actualcost acttotalcost actualtotalcost costs",
    duration="duration repairtime downtime breakdownduration breakdowndur auszt actualduration",
    description="description shorttext originalshorttext wotext workorderdescription ktext summary text",
    status="status systemstatus sysstatus sttxt orderstatus wostatus state statuscode wostate orderstate stat",
    installed=_INSTALLED,
    meter=(
        "meter meterreading odometer odometerreading odo mileage hourmeter hoursmeter enginehours operatinghours "
        "runninghours runhours smu smr counter counterreading reading kilometres kilometers km miles cycles"
    ),
    mode=_MODE,
    site="site siteid plant plantid maintplant maintenanceplant swerk werks",
)
DATED_LIFE_ROLES = _by_role(
    installed=f"{_INSTALLED} startdate start from",
    removed=(
        f"{_REMOVAL_DATE} replaced replacedon datereplaced {_FAILURE_DATE} replacementdate enddate finishdate finish "
        "end to failed"
    ),
    status=f"{_STATUS} reason removalreason reasonforremoval removaltype eventtype type",
    count="count quantity qty",
    serial="serial serialnumber serialno sn position",
) | {role: LOG_ROLES[role] for role in ("asset", "component", "cost", "duration", "mode", "site")}

FAILURE_DATES, REMOVAL_DATES, INSTALLATION_DATES = _FAILURE_DATE.split(), _REMOVAL_DATE.split(), _INSTALLED.split()
FAILED_PARTS = ("failure", "failed", "failedpart", "failedcomponent")
"""Headers over the names of parts in a log of failures alone."""
_FAILURES = (
    "failures failuretimes failed failure fail fails failuretime ttf f timetofailure numberfailed newfailures "
    "cumulativefailures"
)
_SUSPENSIONS = "suspensions suspensiontimes suspensiontime survivors censoredtimes s"
FAILURE_COLUMNS = _FAILURES.split()
SUSPENSION_COLUMNS = (*_SUSPENSIONS.split(), *SURVIVED_IF_ONE, "running", "stillrunning")
DURATION_COLUMNS = (*LOG_ROLES["duration"], "leadtime", "delay", "turnaround", "ttr", "timetorepair", "responsetime")
PARTIAL_COSTS: tuple[str, ...] = ("labourcost", "laborcost", "materialcost", "servicecost", "toolcost", "partscost")
PARTIAL_COSTS += ("actlabcost", "actmatcost", "actservcost", "acttoolcost")


STEMS = {
    "meter": r"meter|odo|mileage|^km|km$|kilomet|(run|op|machine|engine)\w*(hours|hrs)|betriebsstunden|cycles",
    "status": r"status|state$|cancel|storn",
    "component": r"component|^part(?!s?cost)|position|^side$",
    "asset": r"equip|asset|machine|vehicle|^tag",
    "site": r"^plant|^site",
    "mode": r"cause|defect|reason|fault|damage(?!cost)|mechanism",
}
"""Parts of headers that suggest a role without settling it."""
