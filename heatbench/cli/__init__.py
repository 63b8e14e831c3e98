"""The command line. Each command imports what it needs when it runs, so that --help is quick.

Nothing that holds a message is imported until `main` has chosen the language.
"""

import atexit
import gc
import io
import os
import sys
from typing import Any

from config.language import languages, use_language
from gui.language import use_window_language
from heatbench.cli.language_option import opens_window, split_language


def main() -> None:
    """Runs the command that `sys.argv` gives, and exits with its code."""
    atexit.register(gc.freeze)  # else Python spends a third of a second on its way out, looking for garbage
    _allow_any_character()
    # Taken out here, so that they may stand anywhere on the line.
    debug = "--debug" in sys.argv
    code, arguments = split_language([argument for argument in sys.argv[1:] if argument != "--debug"])
    if code and code in languages():
        use_language(code)
    elif opens_window(arguments):
        use_window_language()

    from heatbench.cli.application import run_command

    run_command(arguments, language=code, debug=debug)


def __getattr__(name: str) -> Any:
    """Gives `app`, the typer application, on first use."""
    if name != "app":
        raise AttributeError(f"module 'heatbench.cli' has no attribute {name!r}")
    from heatbench.cli.application import app

    return app


def _allow_any_character() -> None:
    """Writes UTF-8 to pipes and files, unless the user chose otherwise. Windows's code page may have no ε."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_its_own = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if keeps_its_own else "utf-8", errors="replace")
