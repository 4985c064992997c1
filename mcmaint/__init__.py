"""Maintenance planning by Monte Carlo simulation.

The names in ``__all__`` are the public API; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mcmaint.errors import InputError
    from mcmaint.loading import load
    from mcmaint.model.model import Model
    from mcmaint.results import Result, Table
    from mcmaint.studies.compare import compare
    from mcmaint.studies.fit import fit
    from mcmaint.studies.optimise import optimise
    from mcmaint.studies.schedule import schedule
    from mcmaint.studies.simulate import simulate
    from mcmaint.studies.spares import spares
    from mcmaint.studies.sweep import sweep

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Model",
    "Result",
    "Table",
    "compare",
    "fit",
    "load",
    "optimise",
    "schedule",
    "simulate",
    "spares",
    "sweep",
]

_HOMES = {
    "InputError": "errors",
    "Model": "model.model",
    "Result": "results",
    "Table": "results",
    "load": "loading",
}


def __getattr__(name: str) -> Any:
    # Lazy, so that the command line starts without NumPy.
    if name not in __all__:
        raise AttributeError(f"module 'mcmaint' has no attribute {name!r}")
    return getattr(import_module(f"mcmaint.{_HOMES.get(name, f'studies.{name}')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
