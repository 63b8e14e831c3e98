"""Sets heatbench up in .venv beside this file, then runs it.

python run.py demo      any heatbench command
python run.py test      the tests; further arguments go to pytest
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Nothing is ever compiled. odfpy, which the tests use, has no wheel, but is plain Python.
WHEELS_ONLY = ["--only-binary", ":all:", "--no-binary", "odfpy"]


def install(extra: str) -> None:
    """Installs heatbench, with an extra such as "[test]", into .venv.

    Does nothing once done, until the dependencies change or the folder moves.
    """
    requirements = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(requirements + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / f"installed{extra}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Installing into {VENV}. This happens once, and takes a few minutes.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
    has_pip = PYTHON.exists() and subprocess.call([*pip, "--version"], stdout=subprocess.DEVNULL) == 0
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]) != 0:
        sys.exit("Could not make a virtual environment. On Debian or Ubuntu: sudo apt install python3-venv")
    command = [*pip, "install", "-q", *WHEELS_ONLY, "-e", f".{extra}"]
    if subprocess.call([*command, "-c", "constraints.txt"], cwd=ROOT) != 0:
        print("The tested versions could not be installed here. Trying others that heatbench allows.", file=sys.stderr)
        if subprocess.call(command, cwd=ROOT) != 0:
            if not has_pip:
                shutil.rmtree(VENV, ignore_errors=True)  # or another Python would find it, and use this one again
            sys.exit(what_to_do())
    spell_path_in_ascii()
    stamp.write_text(wanted, encoding="ascii")


def what_to_do() -> str:
    """The message for a failed installation, with a remedy for each usual cause."""
    first_step = f"delete {VENV}, " if VENV.exists() else ""
    return (
        f"heatbench could not be installed on Python {sys.version.split()[0]} for {sysconfig.get_platform()}.\n"
        "- If the lines above speak of a connection: check the network or its proxy, and run this again.\n"
        "- If they find no matching distribution: a library has no ready-made build for this Python. "
        f"Then {first_step}install 64-bit Python 3.13 from python.org, and run this with that. "
        "On Windows take the x64 one, also on an ARM laptop, and type: py -3.13 run.py\n"
        "- If they speak of space or of a long path: free 2 GB, or move this folder nearer to the top of the drive.\n"
        "On Windows there is also an installer that needs no Python: see docs/installing.md."
    )


def spell_path_in_ascii() -> None:
    """Rewrites the file that leads Python to this folder, if the folder has a name such as José.

    pip writes it as UTF-8, and before 3.13 Python may read it in Windows's own code page.
    """
    for pattern in ("Lib/site-packages/*heatbench*.pth", "lib/*/site-packages/*heatbench*.pth"):
        for file in VENV.glob(pattern):
            if not file.read_bytes().isascii():
                file.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")


def main(arguments: "list[str]") -> int:
    """Installs if need be, then runs heatbench or its tests, and returns the exit code."""
    if sys.version_info < (3, 11):  # noqa: UP036 (this file has to run on the wrong Python, to say so)
        sys.exit(f"heatbench needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        module_and_arguments = ["pytest", *arguments[1:]]
    else:
        install("")
        module_and_arguments = ["heatbench", *arguments]
    # -P keeps a config.py in the current folder from being imported in place of ours.
    command = [str(PYTHON), "-P", "-m", *module_and_arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the child, which has a log to close
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
