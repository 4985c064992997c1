"""Packages as planners read them: what each saves, and which tasks each visit takes."""

from collections.abc import Mapping

from mcmaint.formulas.guide import Guide, Waits, Weights
from mcmaint.formulas.part import visits_of
from mcmaint.model.model import Model
from mcmaint.results import Row, Table, table_of
from mcmaint.search.packages import PackageSolver

VISITS_SHOWN = 12


def package_tables(model: Model, waits: Mapping[str, Waits] | None) -> dict[str, Table]:
    """None for a model without packages."""
    if not model.file.packages:
        return {}
    guide, weights, visits = Guide(model, waits), Weights.of(model.file), visits_of(model)
    state = guide.state_at(guide.intervals)
    packages: list[Row] = []
    tasks: list[Row] = []
    for name, package in model.file.packages.items():
        multiples = {member: package.multiple(member) if package.interval else None for member in package.members}
        packages.append(
            {
                "package": name,
                "interval": package.interval if visits[name] else None,
                "tasks": sum(map(bool, multiples.values())),
                "visit_frequency": visits[name],
                "bundling_saving": PackageSolver(guide, name, None, {}).saving(state, weights),
            }
        )
        for member, every in sorted(multiples.items(), key=lambda item: item[1] or float("inf")):
            row = {
                "package": name,
                "name": member,
                "every": every,
                "interval": every and every * (package.interval or 0),
            }
            visited = {f"visit_{number}": bool(every and number % every == 0) for number in range(1, VISITS_SHOWN + 1)}
            tasks.append(row | visited)
    return {"packages": table_of(packages), "visits": table_of(tasks)}
