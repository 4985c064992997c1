"""The models that come with the package."""

from pathlib import Path

from mcmaint.errors import require_choice

REGISTER = "register"
"""The example that is a workbook. It is made when asked for, so that its dates are recent."""


def _folder() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    here = Path(__file__).parent
    return here / "models" if (here / "models").is_dir() else here.parent / "models"


def example_names() -> list[str]:
    return sorted(path.stem for path in _folder().glob("*.toml"))


def example_path(name: str) -> Path:
    """The file of the example with this name."""
    return _folder() / f"{require_choice('--example', name, [*example_names(), REGISTER])}.toml"
