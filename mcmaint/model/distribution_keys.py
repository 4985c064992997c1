"""Between the keys of a model file and a Distribution."""

import dataclasses
import math
from typing import Any

import numpy as np
from scipy import special

from mcmaint import distributions as families
from mcmaint.distributions import Distribution
from mcmaint.errors import KeyProblem, KeyProblems, each_problem, suggestion
from mcmaint.model.field_words import key_meant
from mcmaint.model.numbers import LARGEST, describe, in_range, positive, to_number, to_time
from mcmaint.units import DISTRIBUTION_TIMES

FORMS: dict[str, list[tuple[str, ...]]] = {
    "exponential": [("mean",), ("rate",)],
    "weibull": [("shape", size, *shift) for shift in ((), ("location",)) for size in ("scale", "mean", "coefficient")],
    "weibull3": [("shape", size, "location") for size in ("scale", "mean")],
    "normal": [("mean", "sd"), ("location", "scale")],
    "gumbel": [("location", "scale"), ("mean", "sd")],
    "lognormal": [("mean", "sd"), ("mu", "sigma")],
    "gamma": [("shape", "scale")],
    "erlang": [("shape", "scale")],
    "loglogistic": [("shape", "scale")],
    "uniform": [("low", "high")],
    "triangular": [("low", "mode", "high")],
    "empirical": [("values",)],
    "mixture": [("parts",)],
}
"""The sets of keys that each family accepts."""
_MIXABLE = (families.Weibull, families.Exponential, families.LogNormal, families.Normal)
_ALPHA = (
    "books use alpha for the scale, the shape and the coefficient alike; write shape with scale, "
    "or with coefficient for F = 1 − exp(−coefficient·t^shape)"
)


def to_distribution(value: object, unit: str) -> Distribution:
    """A time stands for a constant."""
    if isinstance(value, Distribution):  # fitted
        return value
    if not isinstance(value, dict):
        return families.Constant(to_time(value, unit))
    keys = dict(value)
    if "dist" not in keys:
        missing = KeyProblem("dist", f"is missing; name the distribution: {', '.join(FORMS)}")
        translated = {key: meant for key in keys if (meant := key_meant(key, "distribution"))}
        raise KeyProblems([missing, *(KeyProblem(key, f"is called {to} here") for key, to in translated.items())])
    name = str(keys.pop("dist")).strip().lower()
    if name not in FORMS:
        raise KeyProblem("dist", f"'{name}' is not a distribution; {suggestion(name, FORMS)}")
    _check_form(name, keys)
    try:
        distribution = _build(name, _read_all(name, keys, unit))
        usable = 0 <= distribution.expected <= LARGEST
    except (OverflowError, ZeroDivisionError):
        usable = False
    if not usable:
        raise KeyProblem("", "has a mean too large to compute with; check its parameters")
    return distribution


def to_keys(distribution: Distribution) -> dict[str, Any]:
    """The inline table that `to_distribution` reads back."""
    if isinstance(distribution, families.Mixture):
        parts = zip(distribution.weights, distribution.parts, strict=True)
        return {"dist": distribution.name, "parts": [{"weight": weight, **to_keys(part)} for weight, part in parts]}
    keys = {field.name: getattr(distribution, field.name) for field in dataclasses.fields(distribution)}  # type: ignore[arg-type]
    if isinstance(distribution, families.Weibull) and not np.any(distribution.location):
        del keys["location"]
    return {"dist": distribution.name, **keys}


def _check_form(name: str, keys: dict[str, Any]) -> None:
    known = dict.fromkeys(key for form in FORMS[name] for key in form)

    def fix(key: str) -> str:
        if (name, key) == ("weibull", "alpha"):
            return _ALPHA
        meant = key_meant(key, "distribution")
        return f"write {meant}" if meant in known else suggestion(key, known)

    if unknown := [key for key in keys if key not in known]:
        raise KeyProblems([KeyProblem(key, f"is not a key of the {name} distribution; {fix(key)}") for key in unknown])
    if set(keys) not in map(set, FORMS[name]):
        forms = ", or ".join(" and ".join(form) for form in FORMS[name][:3])
        raise KeyProblem("", f"the {name} distribution takes {forms}; it was given {', '.join(keys) or 'no keys'}")


def _read_all(name: str, keys: dict[str, Any], unit: str) -> dict[str, Any]:
    values, problems = {}, []
    for key, given in keys.items():
        try:
            values[key] = _read(name, key, given, unit)
        except KeyProblem as problem:
            problems.append(problem)
    if problems:
        raise KeyProblems(problems)
    return values


def _read(name: str, key: str, value: object, unit: str) -> Any:
    if key == "parts":
        return _mixture(value, unit)
    try:
        if key == "values":
            if not isinstance(value, list) or not value:
                raise ValueError(f"must be a list of at least one time, not {describe(value)}")
            return tuple(sorted(to_time(item, unit) for item in value))
        if key not in DISTRIBUTION_TIMES:
            number = to_number(value)
            return in_range(number) if key == "mu" else positive(number)
        if name in ("normal", "gumbel") and key in ("mean", "location") and not isinstance(value, str):
            return in_range(to_number(value))  # the centre of a truncated law may lie below zero
        time = to_time(value, unit)
        may_be_zero = key in ("location", "low", "mode", "high") or (key == "sd" and name != "gumbel")
        return time if may_be_zero else positive(time)
    except ValueError as error:
        raise KeyProblem(key, str(error)) from None


def _build(name: str, keys: dict[str, Any]) -> Distribution:
    if keys.get("sd") == 0:
        return families.Constant(positive(keys["mean"]))
    match name:
        case "exponential":
            return families.Exponential(keys["mean"] if "mean" in keys else 1 / keys["rate"])
        case "mixture":
            return keys["parts"]
        case "weibull" | "weibull3":
            return _weibull(**keys)
        case "normal" | "gumbel":
            return _truncated(name, keys)
        case "lognormal" if "mean" in keys:
            variance = math.log1p((keys["sd"] / keys["mean"]) ** 2)
            return families.LogNormal(math.log(keys["mean"]) - variance / 2, math.sqrt(variance))
        case "lognormal":
            return families.LogNormal(**keys)
        case "erlang" if not keys["shape"].is_integer():
            raise KeyProblem("shape", f'must be a whole number, not {keys["shape"]:g}; or use dist = "gamma"')
        case "erlang" | "gamma":
            return (families.Erlang if name == "erlang" else families.Gamma)(**keys)
        case "loglogistic" if keys["shape"] <= 1:
            raise KeyProblem("shape", f"must be above 1, not {keys['shape']:g}, or the time has no finite mean")
        case "loglogistic":
            return families.LogLogistic(**keys)
        case "empirical":
            return families.Empirical(**keys)
    return _between(name, keys)


def _mixture(parts: object, unit: str) -> Distribution:
    if not isinstance(parts, list) or len(parts) < 2 or not all(isinstance(part, dict) for part in parts):
        raise KeyProblem("parts", 'must list at least two tables, such as { weight = 0.2, dist = "weibull", … }')
    weights, laws = [], []
    for number, part in enumerate(parts, 1):
        try:
            if "weight" not in part:
                raise KeyProblem("weight", "is missing; give this part's share, such as 0.2")
            weights.append(_read("mixture", "weight", part["weight"], unit))
            laws.append(to_distribution({key: each for key, each in part.items() if key != "weight"}, unit))
            if not isinstance(laws[-1], _MIXABLE):
                raise KeyProblem("dist", "cannot be part of a mixture; use weibull, exponential, lognormal or normal")
        except KeyProblem as error:
            inner = [KeyProblem(f"parts.{number}.{each.key}".rstrip("."), each.problem) for each in each_problem(error)]
            raise KeyProblems(inner) from None
    if abs(sum(weights) - 1) > 0.011:
        raise KeyProblem("parts", f"the weights add up to {sum(weights):g}; make them shares that add up to 1")
    return families.Mixture(tuple(weight / sum(weights) for weight in weights), tuple(laws))


def _weibull(shape: float, location: float = 0.0, **size: float) -> Distribution:
    if "mean" in size:
        if size["mean"] <= location:
            raise KeyProblem("mean", f"must be above the location, {location:g}")
        scale = (size["mean"] - location) / float(special.gamma(1 + 1 / shape))
    else:
        scale = size["scale"] if "scale" in size else size["coefficient"] ** (-1 / shape)
    return families.Weibull(shape, positive(scale), location)


def _truncated(name: str, keys: dict[str, float]) -> Distribution:
    centre, spread = (keys["mean"], keys["sd"]) if "mean" in keys else (keys["location"], keys["scale"])
    if name == "gumbel" and "mean" in keys:
        spread *= math.sqrt(6) / math.pi
        centre -= float(special.digamma(1)) * spread
    distribution = (families.Normal if name == "normal" else families.Gumbel)(centre, spread)
    if distribution.share_cut > 0.999:
        raise KeyProblem("", "lies almost wholly below zero; raise its mean")
    return distribution


def _between(name: str, keys: dict[str, float]) -> Distribution:
    low, high = keys["low"], keys["high"]
    if high < low:
        raise KeyProblem("high", f"must be at least low, {low:g}, not {high:g}")
    if not low <= keys.get("mode", low) <= high:
        raise KeyProblem("mode", f"must lie between low and high, {low:g} and {high:g}")
    if low == high:
        return families.Constant(low)
    return (families.Uniform if name == "uniform" else families.Triangular)(**keys)
