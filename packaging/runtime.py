"""The Python that is packed: checked, filled with Windows wheels, pruned and compiled."""

import compileall
import hashlib
import io
import re
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path
from py_compile import PycInvalidationMode

_ADDRESS = "https://www.python.org/ftp/python/{0}/python-{0}-embed-amd64.zip"
_LIBRARY = f"python{sys.version_info.major}{sys.version_info.minor}"
_VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"

# The window and pyqtgraph import these. The rest of Qt is two thirds of it, and includes tools that are not LGPL.
QT_MODULES = ("Core", "Gui", "Widgets", "Svg", "SvgWidgets", "OpenGL", "OpenGLWidgets", "PrintSupport", "Test")
_QT_PLUGINS = ("iconengines", "imageformats", "platforms", "styles")
_UNUSED = ("bin", "pandas/tests", "scipy/**/tests", "pyarrow/tests", "pyarrow/include", "pyqtgraph/examples")


def checked_zip(source: str, sha256: str) -> zipfile.ZipFile:
    """The embeddable zip of a version such as 3.13.9, or at a path. Exits unless it has this hash."""
    place = _ADDRESS.format(source) if re.fullmatch(r"3\.\d+\.\d+", source) else Path(source).resolve().as_uri()
    try:
        with urllib.request.urlopen(place, timeout=60) as response:
            contents = response.read()
    except OSError as error:
        sys.exit(f"{place}: cannot be read: {error}. Download the zip, and give its path as --python.")
    if hashlib.sha256(contents).hexdigest() != sha256.strip().lower():
        sys.exit(f"{place}: its SHA-256 is not the one given. Take both from python.org's page of that release.")
    return zipfile.ZipFile(io.BytesIO(contents))


def unpack_python(archive: zipfile.ZipFile, folder: Path) -> None:
    """Unpacks Python, and has it import only from its own folder, whatever other Python the computer has."""
    if not any(Path(name).name == f"{_LIBRARY}.dll" for name in archive.namelist()):
        sys.exit(f"The zip is not Python {_VERSION}, which runs this. Run this with the Python that the zip holds.")
    folder.mkdir(parents=True)
    for entry in archive.infolist():
        if not entry.is_dir():
            (folder / Path(entry.filename).name).write_bytes(archive.read(entry))
    (folder / f"{_LIBRARY}._pth").write_text(f"{_LIBRARY}.zip\n.\nLib\\site-packages\n", encoding="ascii")


def install_packages(project: Path, python: Path) -> Path:
    """Installs the project with its pinned Windows wheels, and returns their folder."""
    import uv  # pip would evaluate environment markers for this computer

    site = python / "Lib" / "site-packages"
    command = [uv.find_uv_bin(), "pip", "install", "-q", "--python", sys.executable, "--link-mode", "copy"]
    command += ["--target", str(site), "--python-platform", "x86_64-pc-windows-msvc"]
    pinned = ["--only-binary", ":all:", "-c", "constraints.txt", "-r", "pyproject.toml"]
    subprocess.run([*command, *pinned], cwd=project, check=True)
    subprocess.run([*command, "--no-deps", "--refresh-package", "heatbench", "."], cwd=project, check=True)
    for record in site.glob("heatbench-*.dist-info/direct_url.json"):
        record.unlink()  # it names the builder's folder
    # Several wheels need Microsoft's C++ runtime, which a new Windows lacks. Qt's wheel brings it.
    for library in (site / "PySide6").glob("msvcp140*.dll"):
        shutil.copy(library, python)
    return site


def prune(site: Path) -> None:
    """Deletes the libraries' own tests, what only a compiler reads, and the parts of Qt that are not used."""
    qt = site / "PySide6"
    unused = [path for pattern in (*_UNUSED, "**/*.lib", "**/*.pyi") for path in site.glob(pattern)]
    unused += [path for path in qt.iterdir() if not _is_needed_of_qt(path)]
    unused += [path for path in (qt / "plugins").iterdir() if path.name not in _QT_PLUGINS]
    unused.append(qt / "plugins" / "imageformats" / "qpdf.dll")  # its library is not in the wheel
    unused += [path for path in qt.glob("translations/*") if not path.name.startswith("qtbase_")]
    for path in unused:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def _is_needed_of_qt(path: Path) -> bool:
    if module := re.fullmatch(r"Qt6?(\w+)\.(dll|pyd)", path.name):
        return module[1] in QT_MODULES
    if path.suffix == ".dll":
        return not path.name.startswith(("opengl32sw", "pyside6qml"))
    return path.suffix == ".py" or path.name in ("plugins", "support", "translations")


def compile_bytecode(site: Path) -> None:
    """Compiles every module. The bytecode is never checked against its source, whose time a zip does not keep."""
    mode = PycInvalidationMode.UNCHECKED_HASH
    if not compileall.compile_dir(site, quiet=1, workers=0, stripdir=str(site), invalidation_mode=mode):
        sys.exit("Some modules could not be compiled, for the reasons above.")
