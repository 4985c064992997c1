"""Plans' figures by formula, where there is one."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from mcmaint.experiments.plan_figures import exact_row
from mcmaint.figures import Totals
from mcmaint.formulas import plant
from mcmaint.model.model import Model
from mcmaint.renewal import exact as element
from mcmaint.renewal.element import obstacle, policy_of
from mcmaint.results import Row

_KNOWN: WeakKeyDictionary[Model, Totals | None] = WeakKeyDictionary()


def is_one_element(model: Model) -> bool:
    """Whether the renewal engine can run it."""
    return obstacle(model) is None


def exact_for(models: Sequence[Model]) -> Totals | None:
    """The figures by formula, if every plan has one."""
    if all(map(is_one_element, models)):
        return element.exact_totals([policy_of(model) for model in models])
    found = []
    for model in models:
        if model not in _KNOWN:
            _KNOWN[model] = plant.exact_totals(model)
        if (totals := _KNOWN[model]) is None:
            return None
        found.append(totals)
    return Totals.stacked(found)


def tested_figures(plan: Model, simulated: Row) -> Row:
    """What requirements and advice rest on: the plan's formula as far as it has one, whatever its rivals have."""
    exact = exact_for([plan])
    return with_exact_figures(
        simulated | {f"{name}_exact": each for name, each in (exact_row(exact) if exact else {}).items()}
    )


def with_exact_figures(row: Row) -> Row:
    """The row with its exact values in place of the simulated ones, whose errors then go."""
    known = {
        name.removesuffix("_exact"): each for name, each in row.items() if name.endswith("_exact") and each is not None
    }
    return {name: each for name, each in row.items() if name.removesuffix("_se") not in known} | known
