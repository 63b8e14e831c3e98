"""Names that Windows does not take for a file or a folder.

It seldom says so. `run 12:30.csv` becomes a hidden stream of an empty file called `run 12`, `aux.csv` is a device, and
a folder loses a space or a dot at its end. Other systems take all of these, so there nothing is refused or changed.
"""

import re
import sys
from pathlib import PurePath, PureWindowsPath

from config.errors import InputError
from config.language import tr

ON_WINDOWS = sys.platform == "win32"
DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³])(?= *(\.|$))")  # at a name's start
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


def usable_name(name: str) -> str:
    """The name itself, or the nearest one that this system takes."""
    if not ON_WINDOWS:
        return name
    name = _FORBIDDEN.sub("-", name).rstrip(" .") or "_"
    if device := DEVICE.match(name):
        return f"{device[0]}_{name[device.end() :]}"
    return name


def refuse_unusable(path: PurePath) -> None:
    """Raises InputError if this system cannot make a file or a folder at a path that the user has chosen."""
    on_windows = PureWindowsPath(path)
    for name in on_windows.parts:
        if name not in (on_windows.anchor, "..") and usable_name(name) != name:
            raise InputError(
                tr(
                    '{path}: Windows does not allow the name "{name}". Write "{name2}" instead.',
                    path=path,
                    name=name,
                    name2=usable_name(name),
                )
            )
