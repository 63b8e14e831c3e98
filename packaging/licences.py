"""The licences of all that is packed, copied from each wheel, with a list of them."""

import re
import shutil
import sys
from importlib import metadata
from pathlib import Path

_COMMON = Path("/usr/share/common-licenses")
_OF_NSIS = Path("/usr/share/doc/nsis/copyright")
_NOTICE = re.compile(r"(?i)(licen[cs]e|copying|notice|copyright)(?!.*\.py[ci]?$)")
_INTRODUCTION = """\
heatbench is under the MIT licence. It comes with the software listed below, each under its own licence. The texts
are in the folders beside this file, and Python's is python\\LICENSE.txt.

Qt, PySide6 and Shiboken6 are copyright The Qt Company and others, and are used, unchanged, under the GNU Lesser
General Public License 3: see LGPL-3.txt, and GPL-3.txt which it extends. They are separate libraries in
python\\Lib\\site-packages\\PySide6 and shiboken6, which you may replace with your own builds. The source of the version
listed below is at https://download.qt.io/official_releases/, under qt and QtForPython. The notices of what Qt itself
includes are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.

npTDMS is under the same licence, and is there as its unchanged source, in the folder nptdms, which you may replace.
pyserial is copyright Chris Liechti, under the 3-clause BSD licence, as the top of each of its files says.

The installer and heatbench-window.exe are made with NSIS (see NSIS.txt), and heatbench.exe with distlib.
"""


def collect(site: Path, folder: Path) -> None:
    """Copies every distribution's notices into the folder, and lists them in README.txt."""
    folder.mkdir()
    for source, name in ((_COMMON / "LGPL-3", "LGPL-3"), (_COMMON / "GPL-3", "GPL-3"), (_OF_NSIS, "NSIS")):
        if not source.exists():
            sys.exit(f"{source} is missing, and must be packed. Build on Debian or Ubuntu, with their documentation.")
        shutil.copy(source, folder / f"{name}.txt")
    distributions = [*metadata.distributions(path=[str(site)]), metadata.distribution("distlib")]
    lines = []
    for distribution in sorted(distributions, key=lambda one: one.name.lower()):
        copy_notices(distribution, folder / distribution.name)
        lines.append(f"{distribution.name} {distribution.version}: {licence_name(distribution)}\n")
    (folder / "README.txt").write_text(f"{_INTRODUCTION}\n{''.join(lines)}", encoding="utf-8", newline="\r\n")


def copy_notices(distribution: metadata.Distribution, folder: Path) -> None:
    """Copies a distribution's notices. Its metadata goes too: that names its authors, and may be all that it has."""
    folder.mkdir()
    (folder / "METADATA.txt").write_text(distribution.read_text("METADATA") or "", encoding="utf-8")
    for file in distribution.files or ():
        if _NOTICE.match(file.name) or file.parts[1:2] == ("licenses",):
            shutil.copy(str(file.locate()), folder / "-".join(file.parts[1:][-3:] or file.parts))


def licence_name(distribution: metadata.Distribution) -> str:
    """The licence in a few words, from whichever of its three fields the wheel fills."""
    fields = distribution.metadata
    classifiers = [text for text in fields.get_all("Classifier", []) if text.startswith("License ::")]
    classified = ", ".join(text.rpartition(":: ")[2] for text in classifiers)
    stated = fields.get_all("License-Expression") or [classified or "".join(fields.get_all("License", []))]
    return stated[0].partition("\n")[0] or "see its folder"
