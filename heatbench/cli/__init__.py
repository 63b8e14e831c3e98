"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import atexit
import gc
import io
import os
import sys

from typer.main import get_command

from config.coolprop import load_fluids_on_demand
from config.diagnostics import log_refusal
from config.errors import HeatbenchError, InputError
from heatbench.cli.commands import app
from heatbench.cli.faults import diagnostic_log, errors_never_unseen, report_fault
from heatbench.cli.result_commands import results_app
from heatbench.cli.setup_commands import setup_app
from heatbench.cli.teaching_commands import teaching_app

app.add_typer(teaching_app)
app.add_typer(results_app)
app.add_typer(setup_app)


def main() -> None:
    """Runs the command that `sys.argv` gives, and exits with its code."""
    atexit.register(gc.freeze)  # else Python spends a third of a second on its way out, looking for garbage
    load_fluids_on_demand()
    _allow_any_character()
    # Taken out here, so that it may stand anywhere on the line.
    debug = "--debug" in sys.argv
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    with errors_never_unseen(), diagnostic_log(arguments, debug=debug):
        try:
            command = get_command(app)  # calling the app itself would replace sys.excepthook with typer's
            command(arguments, prog_name="heatbench")
        except HeatbenchError as error:
            log_refusal(error)
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except Exception as error:
            report_fault("The command", error)
            sys.exit(1)


def _allow_any_character() -> None:
    """Writes UTF-8 to pipes and files, unless the user chose otherwise. Windows's code page may have no ε."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_its_own = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if keeps_its_own else "utf-8", errors="replace")
