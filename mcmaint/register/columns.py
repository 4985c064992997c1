"""What a register's headers may say, and which key of a component each stands for."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from mcmaint.model.distribution_keys import FORMS
from mcmaint.model.paths import keys_of, section_at
from mcmaint.sheets.headers import folded, unit_in


class Role(NamedTuple):
    header: str
    """As the template writes it."""
    key: str
    """Of a component; or, with a leading slash, what the reader itself handles."""
    spellings: str
    note: str


ROLES = (
    Role("Asset", "/asset", "equipment machine functionallocation assetid assettag assetname equipmentid assetno",
         "Optional. Rows that share it form one asset, which is down while any of them is."),
    Role("Name", "/name", "tag tagno tagnumber component part item failuremode mode task componentname partname id",
         "The part or failure mode. Each row needs one."),
    Role("Count", "count", "quantity qty copies number installed", "How many there are alike. Default: 1."),
    Role("Dist", "life.dist", "distribution lifedistribution", "Default: weibull with a beta, and else exponential."),
    Role("Beta", "life.shape", "shape β weibullbeta weibullshape shapeparameter shapebeta betashape shapeβ",
         "The Weibull shape. Above 1 the part wears out, and only then can planned work pay."),
    Role("Eta", "life.scale", "scale η weibulleta weibullscale characteristiclife scaleparameter scaleeta scaleη",
         "The Weibull scale: the age by which 63 % fail. Give this or the MTBF."),
    Role("MTBF", "life.mean", "mttf meanlife meantimebetweenfailures meantimetofailure",
         "The mean life without planned work. Give this or eta."),
    Role("MTTR", "corrective.duration", "repairtime cmduration cmtime meantimetorepair repairduration repairhours",
         "How long a repair takes."),
    Role("CM cost", "corrective.cost", "repaircost failurecost breakdowncost costoffailure costperfailure",
         "Of one repair after a failure, without the cost of downtime."),
    Role("PM cost", "preventive.cost", "servicecost plannedcost costofpm costperpm", "Of one planned job."),
    Role("PM duration", "preventive.duration", "pmtime servicetime serviceduration pmhours plannedduration",
         "How long a planned job takes."),
    Role("PM interval", "preventive.interval", "interval serviceinterval currentinterval pmevery currentpminterval",
         "Today's interval, such as 8760 or 6 mo. Empty or never: it runs to failure."),
    Role("Age", "age", "currentage agenow agetoday",
         "Operating time since it was last renewed. Give this or Last done."),
    Role("Last done", "last_done", "lastpm lastservice lastreplaced lastpmdate lastdonedate lastservicedate",
         "The date on which it was last renewed."),
    Role("Downtime cost", "/downtime_cost", "costofdowntime downtimecostrate lostproduction productionloss",
         "What each hour without the asset costs."),
    Role("Usage", "usage", "usagerate", "Such as 250 km/d. Its life, age and interval may then be given in km."),
    Role("Crew", "/crew", "trade team craft", "Who does its jobs. Describe each crew in a sheet named crews."),
    Role("Spare", "/spare", "sparepart store", "The store that its jobs take a part from; see a sheet named spares."),
    Role("Package", "/package", "servicepackage workpackage pmpackage",
         "Planned jobs that share a set-up. Describe each package in a sheet named packages."),
    Role("Every", "/every", "multiple packageevery", "In a package: at every how many visits it is done. Default: 1."),
    Role("Package interval", "/interval", "", "For a file without a packages sheet: the time between visits."),
    Role("Package cost", "/cost", "setupcost", "For a file without a packages sheet: the cost of a visit's set-up."),
    Role("Lives", "/lives", "", "The group in the sheet named lives to which its life is fitted."),
)  # fmt: skip
BY_KEY = {role.key: role for role in ROLES}
BEST = "Best"
"""Before a header, it marks a column that `optimise --write` added, which wins over the one without."""
SAVING = "Saving per year"
_ONLY_TO_READ = re.compile(r"fitted|savingper")
_BY_SPELLING = {name: role.key for role in ROLES for name in (folded(role.header), *role.spellings.split())}
_LIFE_KEYS = {"dist", "data", "group", "sheet", *(key for forms in FORMS.values() for form in forms for key in form)}
LIFE_COLUMNS = ("life.shape", "life.scale", "life.mean", "/lives")
_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]\s*$")
_PER_TIME = re.compile(r"(?:\s*/\s*|[ _]per[ _])(\w+)$")


class Heading(NamedTuple):
    key: str
    unit: str
    is_best: bool


@lru_cache(maxsize=4096)
def heading_of(header: str, section: str = "components") -> Heading | None:
    """None for a header that stands for nothing."""
    text, is_best = header.strip(), header.strip().lower().startswith(BEST.lower() + " ")
    text = text[len(BEST) :].strip() if is_best else text
    for name, unit in names_and_units(text):
        key = _BY_SPELLING.get(folded(name)) if section == "components" else None
        if key := key or _key_named(name, section):
            return Heading(key, unit, is_best)
    return None


def names_and_units(text: str) -> list[tuple[str, str]]:
    """The header as a name and a unit."""
    if match := _BRACKETS.search(text):
        return [(text[: match.start()], match[1].strip())]
    found = [(text[: match.start()], f"/{match[1]}")] if (match := _PER_TIME.search(text)) else []
    if match := re.search(r"[ _,]+(?:in[ _])?(\w+|[€$£])(/\w+)?$", text):
        is_unit = unit_in(f"x ({match[1]})") or currency_in(match[1])
        found = [(text[: match.start()], match[1] + (match[2] or ""))] * bool(is_unit) + found
    return [*found, (text, "")]


def currency_in(unit: str) -> str | None:
    match = re.search(r"[€$£¥]|(?:\b|(?<=\bk))(?:[A-Z]{3}|eur|usd|gbp|Ft)\b|\beuros?\b", unit)
    return (
        {"€": "EUR", "£": "GBP", "EURO": "EUR", "EUROS": "EUR"}.get(match[0].upper(), match[0].upper())
        if match
        else None
    )


def _key_named(name: str, section: str) -> str | None:
    """A key of the model's own, with dots or spaces between its parts."""
    words = re.sub(r"[\s.]+", "_", name.strip().lower())
    table = section_at((section,) if section in ("model", "system") else (section, ""))
    for key in keys_of(table) if table else ():
        inner = section_at((section, "", key))
        if words == key and not inner and key != "life":
            return key
        below = keys_of(inner) if inner else _LIFE_KEYS if key == "life" else ()
        if words.startswith(f"{key}_") and (rest := words[len(key) + 1 :]) in below:
            return f"{key}.{rest}"
        if re.fullmatch(rf"{key}\.(duration|warning)\.\w+", name.strip().lower()) and inner:
            return name.strip().lower()
    return None


def is_only_to_read(header: str) -> bool:
    """Whether it heads figures that mcmaint wrote for people."""
    return bool(_ONLY_TO_READ.match(folded(header)))


def is_register(headers: Sequence[str]) -> bool:
    """Whether these head parts with their lives already known, and not records to fit lives to."""
    keys = {heading.key for header in headers[:300] if len(header) < 100 and (heading := heading_of(header))}
    has_weibull = "life.shape" in keys and bool(keys & {"life.scale", "life.mean"})
    has_jobs = bool(keys & {"corrective.duration", "corrective.cost", "preventive.cost", "preventive.interval"})
    return bool(keys & {"/name", "/asset"}) and (has_weibull or (has_jobs and bool(keys & set(LIFE_COLUMNS))))
