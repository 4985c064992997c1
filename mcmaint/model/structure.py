"""Names resolved into a component tree: copies, groups, operating paths, and who stops whom."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from mcmaint.errors import KeyProblem, listing, suggestion
from mcmaint.model.schema import Component, Group, Job, ModelFile

MOST_COMPONENTS = 50_000
MOST_LEVELS = 100
MOST_LINKS = 2_000_000
ROOT = "system"


@dataclass(frozen=True)
class Assembly:
    """A group, or the system itself. Members are node numbers."""

    name: str
    members: tuple[int, ...]
    need: int
    standby: bool = False
    duty: int = 0
    """How many members of a standby group operate."""


class Structure:
    """Nodes are numbered: the parts in file order, then the assemblies, members before their group, the system last."""

    def __init__(self, file: ModelFile) -> None:
        self._file = file
        _check_size(file)
        self.parts: list[str] = []
        self.copies: dict[str, range] = {}
        """The parts that each [components.NAME] stands for."""
        self.assemblies: list[Assembly] = []
        self.paths: list[tuple[int, ...]] = []
        self.parent: dict[int, int] = {}
        self._nodes: dict[str, Iterable[int]] = {}
        self._levels: dict[int, int] = {}
        self._links = 0
        self._add_parts()
        for name in file.groups:
            self._add_group(name, [])
        self._add_system()
        self.stops = self._stopped_parts()
        """For each component and shutdown, every part that it stops, directly or through others."""

    @property
    def root(self) -> int:
        return len(self.parts) + len(self.assemblies) - 1

    def with_shutdowns(self, node: int) -> int:
        """The node's number in results, where shutdowns and packages come between the parts and the assemblies."""
        return node if node < len(self.parts) else node + len(self._file.shutdowns) + len(self._file.packages)

    def name_of(self, node: int) -> str:
        return self.parts[node] if node < len(self.parts) else self.assembly(node).name

    def assembly(self, node: int) -> Assembly:
        return self.assemblies[node - len(self.parts)]

    def parts_below(self, node: int) -> list[int]:
        if node < len(self.parts):
            return [node]
        return [part for member in self.assembly(node).members for part in self.parts_below(member)]

    def parts_named(self, names: Iterable[str], key: str) -> list[int]:
        parts = [part for name in names for node in self._resolve(name, key) for part in self.parts_below(node)]
        self._count_links(len(parts), key)
        return sorted(set(parts))

    def renewed_by(self, job: Job) -> list[int]:
        return sorted({part for name in job.renews for node in self._nodes[name] for part in self.parts_below(node)})

    @cached_property
    def in_exchanges(self) -> set[str]:
        """The components that renew others or are renewed by them, by any job that is written down."""
        found: set[str] = set()
        for name, each in self._file.components.items():
            for job in (job for job in (each.corrective, each.preventive, each.predictive) if job and job.renews):
                found |= {name, *(self.owners[part] for part in self.renewed_by(job))}
        return found | {self.owners[part] for job in self._file.shutdowns.values() for part in self.renewed_by(job)}

    @cached_property
    def needed_parts(self) -> set[int]:
        """The parts in the structure; the others act only through `stops`."""
        tops = {self.root, *(node for path in self.paths for node in path)}
        return {part for node in tops for part in self.parts_below(node)}

    @cached_property
    def targets(self) -> dict[str, list[int]]:
        shutdowns = self._file.shutdowns.items()
        return {name: self.parts_named(job.targets, f"shutdowns.{name}.targets") for name, job in shutdowns}

    @cached_property
    def owners(self) -> list[str]:
        """By part, the name of its component."""
        return [name for name, parts in self.copies.items() for _ in parts]

    @cached_property
    def node_keys(self) -> list[Component | Group | None]:
        """By node, its table in the file; None for the system."""
        file = self._file
        groups = [file.groups[assembly.name] for assembly in self.assemblies[:-1]]
        return [*(file.components[name] for name in self.owners), *groups, None]

    @cached_property
    def flat_series(self) -> tuple[list[int], list[int], list[int]]:
        """The groups that need all their members, which are all parts; those parts; and how many each has."""
        groups = enumerate(self.assemblies[:-1], len(self.parts))
        flat = {
            node: each.members
            for node, each in groups
            if each.need == len(each.members) and max(each.members) < len(self.parts)
        }
        return list(flat), [part for members in flat.values() for part in members], list(map(len, flat.values()))

    def asset_of(self, node: int) -> int:
        """The member of the system that it belongs to; or if there is none, its topmost group."""
        while self.parent.get(node, self.root) != self.root:
            node = self.parent[node]
        return node

    def _claim(self, name: str, nodes: Iterable[int], key: str) -> None:
        if not name.strip():
            raise KeyProblem(key, "has an empty name; give it one")
        if name in self._nodes:
            raise KeyProblem(key, f"the name '{name}' is used twice; rename one of them")
        self._nodes[name] = nodes

    def _add_parts(self) -> None:
        for name, component in self._file.components.items():
            key, first = f"components.{name}", len(self.parts)
            self.copies[name] = range(first, first + (component.count or 1))
            self._claim(name, self.copies[name], key)
            for number, part in enumerate(self.copies[name], 1):
                if component.count:
                    self._claim(f"{name}.{number}", [part], key)
                self.parts.append(f"{name}.{number}" if (component.count or 1) > 1 else name)
        taken = set(self._nodes)
        for section in ("groups", "shutdowns", "packages"):
            for name in getattr(self._file, section):
                if name in taken:
                    raise KeyProblem(f"{section}.{name}", f"the name '{name}' is used twice; rename one of them")
                taken.add(name)

    def _resolve(self, name: str, key: str) -> Iterable[int]:
        if name not in self._nodes:
            known = [*self._file.components, *self._file.groups]
            raise KeyProblem(key, f"'{name}' is not a component or group; {suggestion(name, known)}")
        return self._nodes[name]

    def _add_group(self, name: str, enclosing: list[str]) -> None:
        key = f"groups.{name}"
        if name in enclosing:
            loop = " → ".join([*enclosing[enclosing.index(name) :], name])
            raise KeyProblem(key, f"is inside itself ({loop}); remove one of these memberships")
        if name in self._nodes:
            return
        _check_depth(len(enclosing) + 1, key)
        group = self._file.groups[name]
        for member in group.members:
            if member in self._file.groups:
                self._add_group(member, [*enclosing, name])
        members = [node for member in group.members for node in self._resolve(member, f"{key}.members")]
        node = self._add_assembly(name, members, group.need, key, group.standby, group.duty)
        self._levels[node] = 1 + max(self._levels.get(member, 0) for member in members)
        _check_depth(self._levels[node], key)
        self._claim(name, [node], key)

    def _add_assembly(
        self, name: str, members: list[int], need: int | None, key: str, standby: bool = False, duty: int | None = None
    ) -> int:
        if need is not None and need > len(members):
            raise KeyProblem(f"{key}.need", f"is {need}, but there are {len(members)} members; lower it or add members")
        need = need or len(members) or 1
        if duty is not None and not (standby and need <= duty <= len(members)):
            fix = (
                f"must lie between need, {need}, and the {len(members)} members" if standby else "needs standby = true"
            )
            raise KeyProblem(f"{key}.duty", fix)
        self.assemblies.append(Assembly(name, tuple(members), need, standby, duty or need))
        for member in members:
            if member in self.parent:
                other = self.name_of(self.parent[member])
                fix = "list it once, or use [system] paths to share it"
                raise KeyProblem(f"{key}.members", f"'{self.name_of(member)}' is already a member of '{other}'; {fix}")
            self.parent[member] = self.root
        return self.root

    def _add_system(self) -> None:
        system = self._file.system
        if system.paths and (system.members or system.need):
            raise KeyProblem("system.paths", "cannot be combined with members or need; keep one or the other")
        for path in system.paths or ():
            nodes = [node for name in path for node in self._resolve(name, "system.paths")]
            if not nodes:
                raise KeyProblem("system.paths", "has an empty path; list the names that must all work")
            if len(set(nodes)) < len(nodes):
                raise KeyProblem("system.paths", f"[{listing(path)}] names something twice; list it once")
            self._count_links(len(nodes), "system.paths")
            self.paths.append(tuple(nodes))
        if system.paths:
            members = []
        elif system.members:
            members = [node for name in system.members for node in self._resolve(name, "system.members")]
        else:
            members = [node for node in range(self.root + 1) if node not in self.parent]
        self._add_assembly(ROOT, members, system.need, "system")

    def _stopped_parts(self) -> dict[str, list[int]]:
        components = self._file.components
        direct = {name: self.parts_named(item.stops, f"components.{name}.stops") for name, item in components.items()}
        owners = self.owners
        stops = {}
        for name, first in (direct | self.targets).items():
            reached, expanded, frontier = set(first), {name}, list(first)
            while frontier:
                owner = owners[frontier.pop()]
                if owner not in expanded:
                    expanded.add(owner)
                    frontier += [part for part in direct[owner] if part not in reached]
                    reached.update(direct[owner])
            self._count_links(len(reached), f"components.{name}.stops" if name in components else f"shutdowns.{name}")
            stops[name] = sorted(reached)
        return stops

    def _count_links(self, links: int, key: str) -> None:
        self._links += links
        if self._links > MOST_LINKS:
            raise KeyProblem(key, f"paths, stops and targets make over {MOST_LINKS:,} links; use groups to simplify")


def _check_size(file: ModelFile) -> None:
    total = 0
    for name, component in file.components.items():
        total += component.count or 1
        if total > MOST_COMPONENTS:
            problem = f"brings the model over the limit of {MOST_COMPONENTS:,} components"
            raise KeyProblem(f"components.{name}", f"{problem}; lower its count, or model large numbers as a [fleet]")
    for section in ("groups", "shutdowns", "packages", "crews", "spares", "calendars"):
        if len(getattr(file, section)) > MOST_COMPONENTS:
            raise KeyProblem(section, f"has over {MOST_COMPONENTS:,} entries, the limit; split the model")


def _check_depth(levels: int, key: str) -> None:
    if levels > MOST_LEVELS:
        raise KeyProblem(key, f"groups are nested over {MOST_LEVELS} levels deep, the limit; flatten them")
