"""Data acquisition and reduction for heat-transfer laboratories.

The names in `__all__` are the public interface. The other packages are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from heatbench._shadowing import refuse_shadowed_packages

refuse_shadowed_packages()

if TYPE_CHECKING:
    from config.errors import HeatbenchError, InputError, LogError, RigError
    from config.model.rig import Rig
    from heatbench.api import (
        Conversion,
        Reduction,
        StudyResults,
        compare,
        convert,
        design,
        load_rig,
        reduce,
        reduce_batch,
        study,
    )
    from heatbench.batch import Batch
    from reduction.logs.merging import Merge

__all__ = [
    "Batch",
    "Conversion",
    "HeatbenchError",
    "InputError",
    "LogError",
    "Merge",
    "Reduction",
    "Rig",
    "RigError",
    "StudyResults",
    "compare",
    "convert",
    "design",
    "load_rig",
    "reduce",
    "reduce_batch",
    "study",
]


def __getattr__(name: str) -> Any:
    """Imports on first use, so that the command line starts without pandas."""
    if name == "__version__":
        return import_module("config.version").installed_version()
    if name not in __all__:
        raise AttributeError(f"module 'heatbench' has no attribute {name!r}")
    module = "config.errors" if name.endswith("Error") else "heatbench.api"
    return getattr(import_module(module), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
