"""A sweep's objective as a few lines of text."""

import numpy as np

from mcmaint.digits import rounded
from mcmaint.figures import MAXIMISED, Array
from mcmaint.output.catalogue import column_of
from mcmaint.output.labels import label_of, scale_of
from mcmaint.results import Result

_HEIGHT, _WIDTH = 7, 56


def curve_lines(result: Result, room: int, ascii_only: bool) -> list[str]:
    objective, table = result.meta["objective"], result._series.get("curve") or result["sweep"]
    pairs = zip(table.column("value"), table.column(objective), strict=True)
    points = sorted({x: y for x, y in pairs if isinstance(x, int | float) and y is not None}.items())
    if len(points) < 3 or room < 40:
        return []
    scales = [scale_of(column_of("sweep", name).quantity, result.meta) for name in ("value", objective)]
    xs, ys = (np.array(points, float) * scales).T
    across = np.linspace(xs[0], xs[-1], min(_WIDTH, room - 16))
    heights = np.interp(across, xs, ys)
    low, high = _range(heights, objective in MAXIMISED)
    if not high - low > 1e-12 * abs(high):
        return []
    levels = np.round((heights - low) / (high - low) * (_HEIGHT - 1))
    dot, best_mark, side, corner, floor = ".O|+-" if ascii_only else "·●│└─"
    best = result["optimum"][0]["value"]
    best = best * scales[0] if isinstance(best, int | float) else None
    marked = (
        int(np.argmin(np.abs(across - best))) if isinstance(best, int | float) and xs[0] <= best <= xs[-1] else None
    )
    labels = {_HEIGHT - 1: rounded(high, (high - low) / 20), 0: rounded(low, (high - low) / 20)}
    margin = max(map(len, labels.values()))
    lines = [
        "",
        " ".join(label_of("sweep", objective, result.meta)).strip()
        + (f" ({best_mark} best)" if marked is not None else ""),
    ]
    for level in reversed(range(_HEIGHT)):
        cells = [(best_mark if place == marked else dot) if each == level else " " for place, each in enumerate(levels)]
        lines.append(f"{labels.get(level, ''):>{margin}} {side}{''.join(cells)}")
    first, last = (
        rounded(xs[0], digits=4),
        f"{rounded(xs[-1], digits=4)} {label_of('sweep', 'value', result.meta)[1]}".strip(),
    )
    return [
        *lines,
        f"{'':{margin}} {corner}{floor * len(across)}",
        f"{'':{margin}}  {first}{last:>{len(across) - len(first)}}",
    ]


def _range(heights: Array, maximised: bool) -> tuple[float, float]:
    """The worst few points are left off, so that the shape near the optimum shows."""
    low, high = np.quantile(heights, [0.12, 1] if maximised else [0, 0.88])
    return float(low), float(high)
