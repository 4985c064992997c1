"""All the harm that downtime does, from the chance that each of a plant's independent parts is down."""

from typing import NamedTuple

import numpy as np

from mcmaint.figures import Array
from mcmaint.formulas.output import shortfall
from mcmaint.formulas.structure import TooComplex, unavailability
from mcmaint.model import output
from mcmaint.model.model import Model

DOWN, PENALTY, FORGONE, SHORT, SHORT_TIME = range(5)
"""The rows of the harms: the share of time down; the costs of downtime per time unit; and the shares of the benefit,
of the demand and of the time that are missed."""
_MOST_CELLS = 4_000_000


class Harms(NamedTuple):
    levels: Array
    """By harm and case."""
    importance: Array
    """By harm, part and case: how much more of it there is while that part is down."""


class HarmModel:
    def __init__(self, model: Model) -> None:
        self._model, structure = model, model.structure
        self._worth = np.array([output.availability_weights(model.file, structure), output.downtime_costs(structure)])
        self._is_partial = output.has_partial_output(model.file)

    def __call__(self, down: Array, with_importance: bool = True) -> Harms:
        """`down` is by part and case. Without `with_importance`, those for output are only the system's."""
        rows = [DOWN, PENALTY, DOWN, DOWN, DOWN]
        levels, importance = (each[rows] for each in unavailability(self._model.structure, down, self._worth))
        if self._is_partial and self._model.structure.paths:  # only the seasons count
            demands = np.array(self._model.file.system.demand.values)
            levels[[FORGONE, SHORT_TIME]] *= np.mean(demands > 0)
        elif self._is_partial:
            levels[FORGONE:] = shortfall(self._model, down)
            if with_importance:
                importance[FORGONE:] = self._output_importance(down, levels[FORGONE:])
        return Harms(levels, importance)

    def _output_importance(self, down: Array, usual: Array) -> Array:
        """The output is linear in each part's chance, so one case per part, with it down, tells its slope."""
        parts, cases = down.shape
        if parts**2 * cases > _MOST_CELLS:
            raise TooComplex
        each_down = np.where(np.eye(parts, dtype=bool)[..., None], 1.0, down[:, None])
        missed = shortfall(self._model, each_down.reshape(parts, -1)).reshape(-1, parts, cases)
        return np.asarray((missed - usual[:, None]) / np.maximum(1 - down, 1e-12))

    def in_series(self) -> Harms:
        """Where only one part is down at a time: the harms with all working, and what each part adds to them."""
        down = np.zeros((len(self._model.structure.parts), 1))
        levels, importance = self(down, with_importance=False)
        if self._is_partial:
            importance[FORGONE:] = (shortfall(self._model, down + 1) - levels[FORGONE:])[:, None]
        return Harms(levels, importance)
