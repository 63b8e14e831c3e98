"""Loading CoolProp, which the reduction and the virtual benches share.

Nine tenths of its import go into the saturation curves ("superancillaries") of all its fluids. The command has it
skip them, then loads again, whole, each fluid that is used. The numbers are the same.
"""

import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

from config.version import installed_version

_MODULE = "CoolProp.CoolProp"
_SKIP_CURVES = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
_TRIED_WITH = "8."


class _Loader:
    def __init__(self) -> None:
        self.on_demand = False
        self._skipped = False
        self._whole: set[str] = set()
        self._lock = threading.Lock()

    def library(self, fluid: str) -> Any:
        with self._lock:
            if self.on_demand and _MODULE not in sys.modules and _SKIP_CURVES not in os.environ:
                self._skipped = installed_version("CoolProp").startswith(_TRIED_WITH)
                if self._skipped:
                    _import_without_curves()
            library = import_module(_MODULE)
            if self._skipped and fluid and fluid not in self._whole:
                for component in _components(library, fluid):
                    self._complete(library, component)
                self._whole.add(fluid)
        return library

    def _complete(self, library: Any, name: str) -> None:
        if name in self._whole:
            return
        self._whole.add(name)
        definition = library.get_fluid_param_string(name, "JSON")
        library.set_config_bool(library.OVERWRITE_FLUIDS, True)
        library.add_fluids_as_JSON("HEOS", definition)
        # Some fluids' viscosity and conductivity are scaled from another's.
        for reference in re.findall(r'"reference_fluid":\s*"([^"]+)"', definition):
            self._complete(library, reference)


_loader = _Loader()


def coolprop(fluid: str = "") -> Any:
    """The module CoolProp.CoolProp, ready for this fluid."""
    return _loader.library(fluid)


def load_fluids_on_demand() -> None:
    """Only for a process of heatbench's own: in a user's script, their other fluids would lack their curves."""
    _loader.on_demand = True


def _components(library: Any, fluid: str) -> list[str]:
    """None for a glycol or an oil, or for a name that the first use will refuse."""
    try:
        return list(library.AbstractState("HEOS", re.sub(r"\[[^]]*]", "", fluid)).fluid_names())
    except ValueError:
        return []


def _import_without_curves() -> None:
    os.environ[_SKIP_CURVES] = "1"
    try:
        with _standard_output_muted():  # it announces the variable, from C++
            import_module(_MODULE)
    finally:
        del os.environ[_SKIP_CURVES]


@contextmanager
def _standard_output_muted() -> Iterator[None]:
    with ExitStack() as undo:
        with suppress(OSError, AttributeError):  # under pythonw there is none
            sys.stdout.flush()
            undo.callback(os.close, original := os.dup(1))
            undo.callback(os.close, nowhere := os.open(os.devnull, os.O_WRONLY))
            undo.callback(os.dup2, original, 1)
            os.dup2(nowhere, 1)
        yield
