"""Builds heatbench's Windows installer and its portable zip, which need no Python.

Both hold one folder: CPython's embeddable zip with the pinned Windows wheels, two launchers, the manual and the
licences. Run this on Debian or Ubuntu with the package nsis, and with the Python (3.13, say) that is to be packed,
since it compiles the bytecode. docs/installing.md has the steps of a release.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import launchers
import licences
import manual
import runtime

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def main() -> None:
    options = _parse_options()
    if not shutil.which("makensis"):
        sys.exit("makensis is missing. Install it: sudo apt install nsis")
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    name = f"heatbench-{version}-windows" + ("-trial" if options.trial else "")
    out = options.out.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        folder = work / "heatbench"
        print("Python")
        runtime.unpack_python(runtime.checked_zip(options.python, options.sha256), folder / "python")
        _install_tools(work / "tools")
        print("heatbench and its libraries")
        site = runtime.install_packages(ROOT, folder / "python")
        print("The licences, the manual and the launchers")
        licences.collect(site, folder / "licences")
        manual.write(ROOT, folder / "manual")
        launchers.write(ROOT / "gui" / "icon.svg", folder)
        print("Bytecode")
        runtime.prune(site)
        runtime.compile_bytecode(site)
        out.mkdir(parents=True, exist_ok=True)
        print(shutil.make_archive(str(out / f"{name}-portable"), "zip", work, folder.name))
        installer = out / f"{name}-setup.exe"
        write_installer(folder, version, installer, "zlib" if options.trial else "/SOLID lzma")
        print(installer)


def write_installer(folder: Path, version: str, installer: Path, compressor: str) -> None:
    """Packs the folder, with an uninstaller that knows each of its files and removes no other."""
    paths = sorted(folder.rglob("*"), reverse=True)  # what is inside a folder comes before it
    lines = []
    for path in paths:
        name = str(path.relative_to(folder)).replace("/", "\\").replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"\n')
    removals = folder.parent / "removals.nsh"
    removals.write_text("".join(lines), encoding="utf-8-sig")
    launchers.makensis(
        HERE / "installer.nsi",
        FOLDER=folder,
        VERSION=version,
        OUT=installer,
        REMOVALS=removals,
        COMPRESSOR=compressor,
        KILOBYTES=sum(path.stat().st_size for path in paths) // 1024,
    )


def _install_tools(target: Path) -> None:
    """Makes the tools of requirements.txt importable, and leaves this Python as it is."""
    pip = [sys.executable, "-m", "pip", "install", "-q", "--disable-pip-version-check", "--only-binary", ":all:"]
    subprocess.run([*pip, "--target", target, "-r", HERE / "requirements.txt"], check=True)
    sys.path.insert(0, str(target))


def _parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", required=True, help="a version to fetch from python.org, or an embeddable zip")
    parser.add_argument("--sha256", required=True, help="that zip's hash, as python.org publishes it")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="where the two files go (default: dist)")
    parser.add_argument("--trial", action="store_true", help="put 'trial' in their names, and compress less")
    return parser.parse_args()


if __name__ == "__main__":
    main()
