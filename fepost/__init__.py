"""Fatigue post-processing of finite-element results.

The names in `__all__`, and those of `fepost.plugins`, are public. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fepost.errors import FepostWarning, InputError
from fepost.status import Status

if TYPE_CHECKING:
    from fepost.assessment import assess
    from fepost.materials.material import Material
    from fepost.model import Model
    from fepost.reading.read import read
    from fepost.result import Result

__version__ = "0.1.0"
__all__ = [
    "FepostWarning",
    "InputError",
    "Material",
    "Model",
    "Result",
    "Status",
    "assess",
    "read",
]

# Imported on first use, so that `fepost --help` does not wait for numba and VTK.
_HOMES = {
    "Material": "fepost.materials.material",
    "Model": "fepost.model",
    "Result": "fepost.result",
    "assess": "fepost.assessment",
    "read": "fepost.reading.read",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'fepost' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
