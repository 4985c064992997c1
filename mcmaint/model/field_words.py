"""What engineers call things, and the keys that they mean."""

import re

_IN_A_DISTRIBUTION = {
    "beta β slope": "shape",
    "eta η theta characteristiclife": "scale",
    "mtbf mttf mttr mdt average meanlife": "mean",
    "lambda λ failurerate": "rate",
    "gamma γ t0 threshold": "location",
    "std stdev stddev": "sd",
    "min minimum": "low",
    "max maximum": "high",
    "type distribution family": "dist",
}
_IN_A_JOB = {"mttr mdt repairtime downtime time hours": "duration", "spares part parts": "spare"}
_BY_TABLE = {
    "distribution": _IN_A_DISTRIBUTION,
    "Component": {
        "mtbf mttf meanlife": 'life = { dist = "exponential", mean = … }, or a weibull with shape and mean',
        "beta β shape slope": 'life.shape, as in life = { dist = "weibull", shape = …, scale = … }',
        "eta η scale characteristiclife": 'life.scale, as in life = { dist = "weibull", shape = …, scale = … }',
        "lambda λ failurerate": 'life = { dist = "exponential", rate = … }',
        "mttr mdt repairtime": "corrective.duration",
        "cm repair breakdown": "corrective",
        "cmcost repaircost failurecost": "corrective.cost",
        "pm service preventative": "preventive",
        "pmcost": "preventive.cost",
        "pmduration pmtime": "preventive.duration",
        "pminterval interval": "preventive.interval",
        "pdm cbm": "predictive",
        "pf pfinterval": "predictive.warning",
        "prooftest prooftestinterval testinterval": "hidden.inspect_every",
        "quantity qty": "count",
    },
    "Job": _IN_A_JOB,
    "Preventive": _IN_A_JOB | {"frequency every period pminterval": "interval"},
    "Shutdown": _IN_A_JOB | {"frequency every period": "interval"},
    "Predictive": _IN_A_JOB | {"pf pfinterval": "warning", "interval frequency every": "inspect_every"},
    "Hidden": {"interval frequency every prooftest testinterval": "inspect_every"},
    "Mode": {"mttf": "mtbf", "mttr mdt repairtime tat leadtime": "turnaround"},
}


def key_meant(word: str, table: str) -> str | None:
    """What to write for this word, in a distribution or in the table of the schema with this name."""
    folded = re.sub(r"[\W_]", "", word.casefold())
    return next((key for words, key in _BY_TABLE.get(table, {}).items() if folded in words.split()), None)
