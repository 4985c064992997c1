"""A register's rows as the tables of a model file."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from mcmaint.errors import InputError, listing, suggestion
from mcmaint.model.numbers import to_time
from mcmaint.model.schema import UNLIMITED_CREW
from mcmaint.model.usage import usage_in
from mcmaint.register.cells import Columns
from mcmaint.register.columns import BY_KEY
from mcmaint.register.reading import KEYED_SHEETS, Book

Table = dict[str, Any]


def merged(under: Mapping[str, Any], over: Mapping[str, Any]) -> Table:
    """Keys of `over` win. A distribution that names its family or its data replaces the one under it whole."""
    found = dict(under)
    for key, value in over.items():
        both = isinstance(value, dict) and isinstance(found.get(key), dict) and not {"dist", "data"} & set(value)
        found[key] = merged(found[key], value) if both else value
    return found


def _nested(row: Mapping[str, Any]) -> Table:
    table: Table = {}
    for key, value in sorted(row.items(), key=lambda item: item[0].count(".")):
        *parents, last = key.split(".")
        inner = table
        for parent in parents:
            if not isinstance(inner.setdefault(parent, {}), dict):  # a duration beside its spread is the mean
                inner[parent] = {"mean": inner[parent]}
            inner = inner[parent]
        inner.update({} if key.startswith("/") else {last: value})
    return table


class Register:
    """`document` is the model file with all that the register adds to it."""

    def __init__(self, book: Book, own: Mapping[str, Any]) -> None:
        self.book, self.warnings = book, list(book.warnings)
        self.rows: dict[tuple[str, ...], tuple[Columns, int]] = {}
        """By the keys of a table, where it is written."""
        self._found: Table = {"components": {}}
        self._own = own
        self._spellings: dict[str, dict[str, str]] = {}
        for section, columns in book.tables.items():
            self._add_table(section, columns)
        self.names = self._component_names()
        """By row."""
        for row in range(len(self.names)):
            self._add_component(row)
        self._add_assets()
        self._add_packages()
        self._add_undescribed()
        self._note_gaps()
        self.document = merged(self._found, own)

    def place_of(self, path: str) -> str | None:
        """Of the cell or row behind a dotted key."""
        for keys, (columns, row) in self.rows.items():
            if f"{path}.".startswith(prefix := ".".join(keys) + "."):
                key = path[len(prefix) :]
                if keys[0] in KEYED_SHEETS:
                    return f"sheet '{columns.title}', key {key}" if key in columns.places else None
                column = next((each for each in (key, f"/{key.rpartition('.')[2]}") if each in columns.places), None)
                return columns.place(row, column) + (f", {key}" if key and not column else "")
        return None

    def _add_table(self, section: str, columns: Columns) -> None:
        if section in KEYED_SHEETS:
            self._found[section], self.rows[section,] = _nested(columns.rows[0]), (columns, 0)
            return
        entries = self._found.setdefault(section, {})
        for row, values in enumerate(columns.rows):
            if (name := values.get("/name")) is None or name in entries:
                raise InputError(f"{columns.place(row)}: needs a name of its own in the first column; give it one")
            entries[name], self.rows[section, name] = _nested(values), (columns, row)

    def _component_names(self) -> list[str]:
        parts = self.book.parts
        pairs = [(row.get("/asset"), row.get("/name")) for row in parts.rows]
        counts = Counter(name or asset for asset, name in pairs)
        assets = Counter(asset for asset, _ in pairs)
        names: dict[str, int] = {}
        for row, (asset, own) in enumerate(pairs):
            name = own or asset
            if not name:
                raise InputError(f"{parts.place(row, '/name')}: is empty; give the part a name")
            if asset and (counts[name] > 1 or name in assets) and not (name == asset and assets[asset] == 1):
                name = f"{asset} {own or 'itself'}"
            if name in names:
                raise InputError(
                    f"{parts.place(row, '/name')}: '{name}' stands in row {parts.sheet.rows[names[name]]} too; "
                    "rename one, give each its asset, or merge them with a count"
                )
            names[name] = row
        return list(names)

    def _add_component(self, row: int) -> None:
        parts, name = self.book.parts, self.names[row]
        values = parts.rows[row]
        table = _nested(values)
        life = table.get("life", {})
        if "/lives" in values:
            table["life"] = life | {"data": self._lives(row, life)}
        elif "data" not in life and life:
            table["life"] = self._life(row, life)
        elif not life and "life" not in self._own.get("components", {}).get(name, {}):
            raise InputError(f"{parts.place(row)}: '{name}' has no life; give its MTBF, or its beta and eta")
        if table.get("preventive") == {"interval": "never"}:
            del table["preventive"]
        for key in ("crew", "spare"):
            jobs = ["corrective", *(job for job in ("preventive", "predictive") if job in table)]
            for job in jobs if f"/{key}" in values else ():
                table.setdefault(job, {}).setdefault(key, self._spelled(f"{key}s", values[f"/{key}"]))
        self._found["components"][name], self.rows["components", name] = table, (parts, row)

    def _spelled(self, section: str, name: str) -> str:
        """As its description or its first mention has it, whatever the letter case."""
        if name in self._found.get(section, {}) or name in self._own.get(section, {}):
            return name
        if section not in self._spellings:
            self._spellings[section] = {
                each.casefold(): each for each in (*self._found.get(section, {}), *self._own.get(section, {}))
            }
        return self._spellings[section].setdefault(name.casefold(), name)

    def _life(self, row: int, life: Table) -> Table:
        place = self.book.parts.place(row)
        if "scale" in life and "mean" in life:
            self.warnings.append("where a row has both eta and an MTBF, eta was used")
            del life["mean"]
        if "dist" not in life and "shape" not in life and "scale" in life:
            raise InputError(f"{place}: has eta but no beta; add it, or give an MTBF instead")
        if set(life) == {"shape"}:
            raise InputError(f"{place}: has beta but neither eta nor an MTBF; add one")
        return {"dist": "weibull" if "shape" in life else "exponential"} | life

    def _lives(self, row: int, life: Table) -> Table:
        parts = self.book.parts
        group = parts.rows[row]["/lives"]
        if set(life) - {"dist"}:
            raise InputError(f"{parts.place(row, '/lives')}: stands beside a life of its own; empty one of them")
        if group not in self.book.lives:
            fix = suggestion(group, self.book.lives)
            raise InputError(f"{parts.place(row, '/lives')}: '{group}' is not in the sheet lives; {fix}")
        return self.book.lives[group]

    def _shared(self, rows: list[int], key: str) -> Any:
        """What these rows say of the whole that they belong to. It may be written in one of them."""
        parts = self.book.parts
        filled = [row for row in rows if key in parts.rows[row]]
        for row in (row for row in filled if parts.rows[row][key] != parts.rows[filled[0]][key]):
            whole = "asset" if key == "/downtime_cost" else "package"
            raise InputError(
                f"{parts.place(row, key)}: differs from row {parts.sheet.rows[filled[0]]} of the same {whole}; "
                "make them equal, or fill in only one"
            )
        return parts.rows[filled[0]][key] if filled else None

    def _rows_by(self, key: str) -> dict[str | None, list[int]]:
        found: dict[str | None, list[int]] = {}
        for row, values in enumerate(self.book.parts.rows):
            found.setdefault(values.get(key), []).append(row)
        return found

    def _add_assets(self) -> None:
        components = self._found["components"]
        for asset, rows in self._rows_by("/asset").items():
            if asset is None or asset == self.names[rows[0]]:
                for row in (row for row in rows if "/downtime_cost" in self.book.parts.rows[row]):
                    components[self.names[row]]["downtime_cost"] = self.book.parts.rows[row]["/downtime_cost"]
                continue
            group = self._found.setdefault("groups", {}).setdefault(asset, {})
            group["members"] = [*group.get("members", []), *(self.names[row] for row in rows)]
            if (cost := self._shared(rows, "/downtime_cost")) is not None:
                group["downtime_cost"] = cost
            self.rows.setdefault(("groups", asset), (self.book.parts, rows[0]))

    def _add_packages(self) -> None:
        parts = self.book.parts
        by_name: dict[str, list[int]] = {}
        for written, rows in self._rows_by("/package").items():
            if written is not None:
                by_name.setdefault(self._spelled("packages", written), []).extend(rows)
        for name, rows in by_name.items():
            package = self._found.setdefault("packages", {}).setdefault(name, {})
            for row in (row for row in rows if "preventive" not in self._found["components"][self.names[row]]):
                raise InputError(f"{parts.place(row, '/package')}: needs a planned job; give its PM cost or duration")
            package["members"] = [*package.get("members", []), *(self.names[row] for row in rows)]
            package["every"] = {
                self.names[row]: parts.rows[row]["/every"] for row in rows if "/every" in parts.rows[row]
            }
            package |= {
                key: each for key in ("interval", "cost") if (each := self._shared(rows, f"/{key}")) is not None
            }
            self.rows.setdefault(("packages", name), (parts, rows[0]))
            own = self._own.get("packages", {}).get(name, {})
            timed = [
                row for row in rows if "preventive.interval" in parts.rows[row] and "/every" not in parts.rows[row]
            ]
            if "interval" not in package and "interval" not in own and timed:
                self._take_dates_from_members(name, timed)
            elif timed and "every" not in own:
                self.warnings.append(
                    f"the package {name} sets the dates of {listing((self.names[row] for row in timed), 3)}, at every "
                    "visit, so their PM interval is unused; for less often, fill a column Every"
                )

    def _take_dates_from_members(self, name: str, rows: list[int]) -> None:
        document, times = merged({"model": self._found.get("model", {})}, self._own), {}
        unit, package = document["model"].get("time_unit", "h"), self._found["packages"][name]
        for row in rows:
            component = self._found["components"][self.names[row]]
            usage, written = usage_in(document, component, unit), component["preventive"]["interval"]
            try:
                times[self.names[row]] = written != "never" and to_time(
                    usage.to_time(written) if usage else written, unit
                )
            except ValueError as error:
                raise InputError(f"{self.book.parts.place(row, 'preventive.interval')}: {error}") from None
        base = package["interval"] = min(filter(None, times.values()), default=0) or "never"
        package["every"] |= {member: round(time / float(base)) if time else "never" for member, time in times.items()}
        self.warnings.append(
            f"nothing gives the package {name} an interval, so it takes its members' shortest, and each member the "
            "nearest multiple; give its interval and set-up cost in a sheet named packages"
        )

    def _add_undescribed(self) -> None:
        parts = self.book.parts
        for key in ("crew", "spare"):
            section, users = f"{key}s", Counter[str]()
            for row in parts.rows:
                for name in {name for column, name in row.items() if column.endswith((f"/{key}", f".{key}"))}:
                    users[self._spelled(section, name) if name == row.get(f"/{key}") else name] += (
                        int(row.get("count", 1)) if row.get("count") != "never" else 1
                    )
            known = {*self._found.get(section, {}), *self._own.get(section, {})}
            if new := [name for name in users if name not in known]:
                for name in new:
                    entry = {"size": UNLIMITED_CREW} if key == "crew" else {"stock": users[name]}
                    self._found.setdefault(section, {})[name] = entry
                self.warnings.append(
                    f"nothing describes the {key} {listing(new, 5)}, so it has no limit and no cost; "
                    f"describe it in a workbook's sheet named {section}"
                )

    def _note_gaps(self) -> None:
        parts, tables = self.book.parts, [self.book.parts, *self.book.tables.values()]
        if unused := [f"'{header}'" for columns in tables for header in columns.unused]:
            self.warnings.append(f"the column{'s' * (len(unused) > 1)} {listing(unused, 20)} played no part")
        for key in ("corrective.cost", "preventive.cost"):
            job = key.partition(".")[0]
            has_job = [job == "corrective" or job in self._found["components"][name] for name in self.names]
            gaps = [
                parts.sheet.rows[row] for row, values in enumerate(parts.rows) if has_job[row] and key not in values
            ]
            if gaps and (key in parts.places or (job == "preventive" and "preventive.duration" not in parts.places)):
                self.warnings.append(f"the {BY_KEY[key].header} is empty in row {listing(gaps, 8)}, and counts as 0")
        if currency := next((columns.currency for columns in tables if columns.currency), None):
            self._found.setdefault("model", {}).setdefault("currency", currency)
        self.warnings = list(dict.fromkeys(self.warnings))
