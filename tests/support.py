"""Helpers that many tests share."""

from pathlib import Path

import pytest

import mcmaint
from mcmaint.loading import from_text
from mcmaint.model.toml_text import inline, key

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"


def toml_of(**sections):
    return "".join(f"{key(name)} = {inline(table)}\n" for name, table in sections.items())


def plant(components, **sections):
    return from_text(toml_of(components=components, **sections), "plant.toml")


def example(name, values=None):
    return mcmaint.load(MODELS / f"{name}.toml", values)


def weibull(shape, scale):
    return {"dist": "weibull", "shape": shape, "scale": scale}


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def row(table, /, **wanted):
    (found,) = [each for each in table if all(each[name] == value for name, value in wanted.items())]
    return found


def assert_near(figures, name, expected, most_error=None):
    """Within 4.5 standard errors, which must themselves be small enough for that to mean something."""
    error = figures[f"{name}_se"]
    assert error <= (most_error or 0.02 * abs(expected))
    assert figures[name] == pytest.approx(expected, abs=4.5 * error + 1e-12 * abs(expected))


def lives(result, **where):
    return sorted((each["time"], each["status"]) for each in result["lives"] if where.items() <= each.items())
