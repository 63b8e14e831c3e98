"""Finding out whether a window can open, without loading Qt here: when it cannot, Qt aborts the process."""

import os
import re
import subprocess
import sys

from config.language import tr

_TRIAL_PROGRAM = "from PySide6.QtWidgets import QApplication; QApplication([])"
_DEBIAN_PACKAGES = {
    "libEGL": "libegl1",
    "libGL.": "libgl1",
    "libxkbcommon-x11": "libxkbcommon-x11-0",
    "libxkbcommon.": "libxkbcommon0",
    "libfontconfig": "libfontconfig1",
    "libdbus": "libdbus-1-3",
    "libglib": "libglib2.0-0",
    "libxcb-cursor": "libxcb-cursor0",
    "libxcb-icccm": "libxcb-icccm4",
    "libxcb-keysyms": "libxcb-keysyms1",
    "libxcb-shape": "libxcb-shape0",
}


def why_no_window() -> str | None:
    """Returns the reason why no window can open, or None if one can. On Linux it starts Qt in another process."""
    if sys.platform in ("win32", "darwin"):
        return None
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        return tr("There is no display")
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL_PROGRAM],
            env={**os.environ, "QT_DEBUG_PLUGINS": "1"},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=60,
        )
    except subprocess.TimeoutExpired:
        return tr("The display does not answer")
    if probe.returncode:
        return explain_failure(probe.stderr)
    return None


def explain_failure(qt_output: str) -> str:
    """Turns what Qt printed as it failed to start into one line, with a remedy if one is known."""
    if missing := re.search(r"(lib[\w.+-]+): cannot open shared object", qt_output):
        library = missing[1]
        problem = tr("Qt needs the system library {library}", library=library)
        for prefix, package in _DEBIAN_PACKAGES.items():
            if library.startswith(prefix):
                return tr(
                    "{problem} (on Debian or Ubuntu: sudo apt install {package})", problem=problem, package=package
                )
        return problem
    if "could not connect to display" in qt_output:
        return tr('The display "{display}" cannot be reached', display=os.environ.get("DISPLAY", ""))
    return tr("Qt cannot start on this display")
