"""A [fleet] as the Markov chain of one unit."""

from dataclasses import dataclass

from mcmaint.distributions import Distribution
from mcmaint.errors import KeyProblem, listing, suggestion
from mcmaint.model.schema import Fleet

MOST_STATES = 200
WORKING = "W"


@dataclass(frozen=True)
class Arrow:
    name: str
    source: int
    target: int
    mean_time: Distribution


@dataclass(frozen=True)
class Chain:
    states: list[str]
    up: list[int]
    arrows: list[Arrow]
    recurrent: list[int]
    """The states that a unit keeps returning to; any others have probability 0."""

    @property
    def down(self) -> list[int]:
        return [state for state in range(len(self.states)) if state not in self.up]

    @property
    def failure_states(self) -> list[int]:
        """The down states that a working unit can fall into."""
        return sorted(
            {arrow.target for arrow in self.arrows if arrow.source in self.up and arrow.target not in self.up}
        )


def chain_of(fleet: Fleet) -> Chain:
    if bool(fleet.modes) == bool(fleet.up or fleet.transitions):
        raise KeyProblem("fleet", "needs either [fleet.modes.NAME] tables, or up and transitions; give one of the two")
    states, up, arrows = _from_modes(fleet) if fleet.modes else _from_transitions(fleet)
    if len(states) > MOST_STATES:
        raise KeyProblem("fleet", f"has {len(states)} states, over the limit of {MOST_STATES}; merge some")
    return Chain(states, up, arrows, _recurrent(states, up, arrows))


def _from_modes(fleet: Fleet) -> tuple[list[str], list[int], list[Arrow]]:
    arrows = []
    for state, (name, mode) in enumerate(fleet.modes.items(), 1):
        arrows += [Arrow(f"{name}.mtbf", 0, state, mode.mtbf), Arrow(f"{name}.turnaround", state, 0, mode.turnaround)]
    working = WORKING
    while working in fleet.modes:
        working += " (working)"
    return [working, *fleet.modes], [0], arrows


def _from_transitions(fleet: Fleet) -> tuple[list[str], list[int], list[Arrow]]:
    for key in ("up", "transitions"):
        if not getattr(fleet, key):
            raise KeyProblem(
                f"fleet.{key}", "is missing; a chain needs its transitions and the states that count as up"
            )
    names = dict.fromkeys(name for each in fleet.transitions for name in (each.source, each.target))
    numbers = {name: number for number, name in enumerate(names)}
    for name in fleet.up:
        if name not in numbers:
            raise KeyProblem("fleet.up", f"'{name}' is in no transition; {suggestion(name, numbers)}")
    arrows = []
    for place, each in enumerate(fleet.transitions, 1):
        if each.source == each.target:
            raise KeyProblem(f"fleet.transitions.{place}", f"leads from '{each.source}' to itself; remove it")
        arrows.append(
            Arrow(f"{each.source} -> {each.target}", numbers[each.source], numbers[each.target], each.mean_time)
        )
    return list(names), sorted({numbers[name] for name in fleet.up}), arrows


def _recurrent(states: list[str], up: list[int], arrows: list[Arrow]) -> list[int]:
    reach = [{state} for state in range(len(states))]
    for arrow in arrows:
        reach[arrow.source].add(arrow.target)
    for via in range(len(states)):
        for reached in reach:
            if via in reached:
                reached |= reach[via]
    closed = sorted({tuple(sorted(each)) for state, each in enumerate(reach) if all(state in reach[to] for to in each)})
    traps = " and ".join(f"[{listing(states[state] for state in group)}]" for group in closed)
    if len(closed) > 1:
        problem = f"has no single long run: a unit never leaves {traps}; add transitions that connect them"
        raise KeyProblem("fleet.transitions", problem)
    if set(up).isdisjoint(closed[0]):
        raise KeyProblem("fleet.transitions", f"a unit that reaches {traps} never works again; add a way out")
    if set(up).issuperset(closed[0]):
        raise KeyProblem(
            "fleet.up", f"a unit stays in {traps}, which all count as up, so it never fails; add a down state"
        )
    return list(closed[0])
