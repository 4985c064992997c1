"""The plant as a block diagram: what is all needed lies in a row, and what stands in for another lies below it."""

import math
from dataclasses import dataclass, field

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from mcmaint.digits import percent
from mcmaint.errors import listing
from mcmaint.output.plots.chart import GREY, short
from mcmaint.output.rows import copies_once
from mcmaint.results import Result, Row

_MOST_BLOCKS, _MOST_STACKED = 72, 4
_RAIL, _HEIGHT = 0.12, 0.42
"""Against a block's width of 1."""


@dataclass
class _Block:
    name: str
    share: float
    members: list["_Block"] = field(default_factory=list)
    redundancy: str = ""

    @property
    def leaves(self) -> int:
        return sum(member.leaves for member in self.members) or 1

    @property
    def size(self) -> tuple[float, float]:
        if not self.members:
            return 1, _HEIGHT
        widths, heights = zip(*(member.size for member in self.members), strict=True)
        return (max(widths) + 2 * _RAIL, sum(heights) + _HEIGHT / 2) if self.redundancy else (sum(widths), max(heights))


def loss_shown(system: Row) -> tuple[str, str]:
    """The tree's column that colours the blocks, and its name: the first that the plant has any of."""
    losses = {"lost_benefit": "lost production", "downtime_share": "downtime", "cost": "maintenance cost"}
    column = next((column for column in losses if system[column]), "cost")
    return column, losses[column]


def _share_of_loss(row: Row, system: Row) -> float:
    column = loss_shown(system)[0]
    return float((row[column] or 0) / (system[column] or 1))


def _in_per_cent(share: float) -> str:
    return percent(share, 2) if share >= 1e-4 else "0 %"


def _blocks(result: Result, deepest: int) -> list[_Block]:
    """The system's members. Groups below this level are single blocks."""
    tree = list(result["tree"])
    needs = dict(zip(*map(result._series["needs"].column, ("name", "need")), strict=True))
    members: dict[str, list[Row]] = {}
    outside = set(result._series["outside"].column("name"))
    for row in (row for row in tree[1:] if row["kind"] in ("component", "group") and row["name"] not in outside):
        members.setdefault(row["parent"] if row["level"] > 1 else "", []).append(row)

    def block(row: Row) -> _Block:
        own = members.get(row["name"] if row["level"] else "", []) if row["kind"] != "component" else []
        found = _Block(row["name"], _share_of_loss(row, tree[0]))
        if own and (need := needs[row["name"]]) and need < len(own):
            found.redundancy = f"{row['name']}: {need} of {len(own)}"
        if row["level"] < deepest:
            found.members = list(
                map(block, own if found.redundancy and len(own) <= _MOST_STACKED else copies_once(own))
            )
        return found

    root = block(tree[0])
    return [root] if root.redundancy and len(root.members) <= 2 * _MOST_STACKED else root.members


def draw_blocks(result: Result, axes: Axes) -> None:
    system, outside = result._series["needs"][-1], result._series["outside"].column("name")
    for deepest in (6, 3, 2, 1):
        blocks = _blocks(result, 1 if result.meta["independent"] and len(result["tree"]) > 30 else deepest)
        if sum(block.leaves for block in blocks) <= _MOST_BLOCKS:
            break
    left_out = sorted(blocks, key=lambda block: -block.share)[_MOST_BLOCKS:]
    members = sum(row["level"] == 1 and row["kind"] in ("component", "group") for row in result["tree"]) - len(outside)
    needs_all = system["need"] and (len(blocks) == 1 or system["need"] == members)
    is_series = bool(needs_all and not result.meta["independent"] and not left_out)
    blocks = [block for block in blocks if block not in left_out] if left_out else blocks
    width, lines = _in_lines(blocks)
    heights = [max((block.size[1] for block in line), default=0) + 0.08 * is_series for line in lines]
    painter = _Painter(axes, _largest(blocks), min(10, 60 / width, 25 / (sum(heights) or 1)))
    top = 0.0
    for number, (line, height) in enumerate(zip(lines, heights, strict=True)):
        x = 0.0
        for block in line:
            painter.draw(block, x, top + height / 2, joined=is_series)
            x += block.size[0]
        top += height
        if is_series and number + 1 < len(lines):  # on to the start of the next line
            painter.line([x, x, 0, 0], [top - height / 2, top, top, top + heights[number + 1] / 2])
    kind = "" if is_series else f"The system needs {'all' if needs_all else 'only some'} of these."
    notes = ["Separate assets." if result.meta["independent"] else kind]
    notes.append(f"The {len(left_out):,} with the least loss are left out." if left_out else "")
    shares = {row["name"]: _share_of_loss(row, result["tree"][0]) for row in result["tree"] if row["name"] in outside}
    named = (f"{name} ({_in_per_cent(shares[name])})" for name in sorted(outside, key=lambda name: -shares[name]))
    notes.append(f"Outside the structure: {short(listing(named, 4), 70)}." if outside else "")
    axes.text(0, 0, " ".join(notes).strip(), transform=axes.transAxes, va="top", color=GREY, fontsize=9)
    axes.set(xlim=(-0.05, width + 0.05), ylim=(max(top, width / 3.2) + 0.02, -0.02))
    axes.set_axis_off()


def _in_lines(blocks: list[_Block]) -> tuple[float, list[list[_Block]]]:
    """A width that suits a wide picture, and the blocks wrapped to it."""
    area = sum(math.prod(block.size) for block in blocks)
    width = max(5.0, math.ceil(math.sqrt(2.6 * area)), *(block.size[0] for block in blocks))
    lines: list[list[_Block]] = [[]]
    for block in blocks:
        if sum(each.size[0] for each in (*lines[-1], block)) > width:
            lines.append([])
        lines[-1].append(block)
    return width, lines


def _largest(blocks: list[_Block]) -> float:
    return max((_largest(block.members) if block.members else block.share for block in blocks), default=0)


@dataclass(frozen=True)
class _Painter:
    axes: Axes
    largest: float
    font_size: float

    def line(self, xs: list[float], ys: list[float]) -> None:
        self.axes.plot(xs, ys, color=GREY, linewidth=1, zorder=1)

    def draw(self, block: _Block, x: float, middle: float, joined: bool = True) -> None:
        width, height = block.size
        if not block.members:
            self._box(block, x, middle, joined)
        elif not block.redundancy:
            for member in block.members:
                self.draw(member, x, middle)
                x += member.size[0]
            if not joined:  # an asset ends here
                self.axes.add_patch(
                    Rectangle(
                        (x - width + 0.02, middle - height / 2 + 0.02),
                        width - 0.04,
                        height - 0.04,
                        fill=False,
                        edgecolor=GREY,
                    )
                )
        else:
            top, ys = middle - height / 2 + _HEIGHT / 4, []
            self.axes.text(
                x + width / 2,
                top,
                short(block.redundancy),
                ha="center",
                va="bottom",
                color=GREY,
                fontsize=0.85 * self.font_size,
            )
            for member in block.members:
                ys.append(top + member.size[1] / 2)
                self.line([x + _RAIL, x + width - _RAIL], [ys[-1]] * 2)
                self.draw(member, x + (width - member.size[0]) / 2, ys[-1])
                top += member.size[1]
            for rail, end in ((x + _RAIL, x), (x + width - _RAIL, x + width)):
                self.line([end, rail, rail, rail], [middle, middle, ys[0], ys[-1]])

    def _box(self, block: _Block, x: float, middle: float, joined: bool) -> None:
        depth = 0.8 * block.share / (self.largest or 1)
        if joined:
            self.line([x, x + 1], [middle] * 2)
        corner = (x + 0.07, middle - 0.4 * _HEIGHT)
        self.axes.add_patch(
            Rectangle(corner, 0.86, 0.8 * _HEIGHT, facecolor=colormaps["Oranges"](depth), edgecolor=GREY, zorder=2)
        )
        text = f"{short(block.name, 20)}\n{_in_per_cent(block.share)}"
        self.axes.text(
            x + 0.5,
            middle,
            text,
            ha="center",
            va="center",
            fontsize=self.font_size,
            color="white" if depth > 0.6 else "black",
            zorder=3,
        )
