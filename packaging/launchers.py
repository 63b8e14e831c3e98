"""What a user starts: the window's launcher with its icon, the command, and a prompt that knows the command."""

import io
import subprocess
import zipfile
from importlib import resources
from pathlib import Path

_ICON_SIZES = (16, 24, 32, 48, 64, 256)
_MAIN = 'if __name__ == "__main__":\n    from heatbench.cli import main\n\n    main()\n'
_PROMPT = """\
@echo off
rem Opens a prompt in which the command heatbench is known.
set "PATH=%~dp0;%PATH%"
title heatbench
cmd /k echo Type heatbench --help to see the commands.
"""


def write(svg: Path, folder: Path) -> None:
    """Writes the icon and the three launchers, which find Python beside them wherever the folder is."""
    _write_icon(svg, folder / "heatbench.ico")
    _write_command(folder / "heatbench.exe")
    makensis(Path(__file__).with_name("window.nsi"), FOLDER=folder)
    (folder / "heatbench-prompt.cmd").write_text(_PROMPT, encoding="ascii", newline="\r\n")


def makensis(script: Path, **definitions: object) -> None:
    """Compiles an NSIS script, in which each definition is a ${NAME}."""
    defined = [f"-D{name}={value}" for name, value in definitions.items()]
    subprocess.run(["makensis", "-V2", "-WX", *defined, script], check=True)


def _write_icon(svg: Path, icon: Path) -> None:
    import resvg_py
    from PIL import Image

    png = bytes(resvg_py.svg_to_bytes(svg_string=svg.read_text(encoding="utf-8")))
    Image.open(io.BytesIO(png)).save(icon, sizes=[(size, size) for size in _ICON_SIZES], bitmap_format="bmp")


def _write_command(path: Path) -> None:
    """Writes a launcher as pip does: distlib's stub, a line that names Python, and a zip of the script."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", _MAIN)
    stub = (resources.files("distlib") / "t64.exe").read_bytes()
    path.write_bytes(stub + b"#!<launcher_dir>\\python\\python.exe\n" + script.getvalue())
