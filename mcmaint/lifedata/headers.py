"""Which column holds what. Headers are compared without case, spacing, punctuation or a unit in brackets."""

import re
from collections.abc import Mapping, Sequence

from mcmaint.errors import InputError, listing, suggestion
from mcmaint.units import seconds_in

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
_UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]\s*$")
_UNIT_SUFFIX = re.compile(r"(?<=\w)(?:[ _/]+(?:in[ _])?|(?<=[a-z])(?=[A-Z]))([^\W_]+)$")
_USAGE_UNITS = ("km", "miles", "cycles")


def folded(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.casefold())


def _name_and_unit(header: str) -> tuple[str, str | None]:
    if match := _UNIT.search(header):
        return folded(header[: match.start()]), match[1].strip()
    match = _UNIT_SUFFIX.search(header.strip())
    if match and (seconds_in(match[1]) or match[1].lower() in _USAGE_UNITS):
        return folded(header.strip()[: match.start()]), match[1]
    return folded(header), header.strip() if len(header.strip()) > 1 else None


def unit_in(header: str) -> str | None:
    unit = _name_and_unit(header)[1]
    return unit.lower() if unit and (seconds_in(unit) or unit.lower() in _USAGE_UNITS) else None


def has_unknown_unit(header: str) -> bool:
    return bool(_UNIT.search(header)) and unit_in(header) is None


def spellings(header: str) -> set[str]:
    return {folded(header), _name_and_unit(header)[0]}


def header_score(cells: Sequence[str], named: Sequence[str]) -> int:
    """How much a row looks like the header: its known names, if a time or a date is among them."""
    found = {name for cell in cells[:500] if len(cell) < 100 for name in spellings(cell)}
    wanted = {folded(name) for name in named} & found
    roles = [role for role, names in ROLES.items() if not found.isdisjoint(names)]
    return len(roles) + 2 * len(wanted) if wanted or {"time", "time_to", "date"} & set(roles) else 0


def find_column(headers: Sequence[str], wanted: str, option: str, roles: Mapping[str, int] | None = None) -> int:
    """By its header, or failing that by its role."""
    exact = [place for place, header in enumerate(headers) if header == wanted.strip()]
    similar = [place for place, header in enumerate(headers) if folded(wanted) and folded(wanted) in spellings(header)]
    if exact or similar:
        return (exact or similar)[0]
    if roles and wanted.strip().lower() in roles:
        return roles[wanted.strip().lower()]
    raise InputError(f"{option}: there is no column '{wanted}'; {suggestion(wanted, filter(None, headers))}")


def assign_roles(headers: Sequence[str], known: Mapping[str, list[str]], given: Mapping[str, str]) -> dict[str, int]:
    for role in given:
        if role not in known:
            raise InputError(f"--column: '{role}' is not a role in this kind of file; use one of: {listing(known)}")
    roles = {role: find_column(headers, header, "--column") for role, header in given.items()}
    names = [spellings(header) for header in headers]
    for role, preferred in known.items():
        for name in preferred if role not in roles else ():
            places = [place for place, each in enumerate(names) if name in each and place not in roles.values()]
            if len(places) > 1 and role != "description":
                twins = listing(f"'{headers[place]}'" for place in places)
                raise InputError(
                    f"the columns {twins} could each be the {role}; rename one, or give --column {role}=HEADER"
                )
            if places:
                roles[role] = places[0]
                break
    return roles
