"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import atexit
import gc
import io
import sys

from config.coolprop import load_fluids_on_demand
from config.errors import HeatbenchError, InputError
from heatbench.cli.commands import app
from heatbench.cli.result_commands import results_app
from heatbench.cli.setup_commands import setup_app
from heatbench.cli.teaching_commands import teaching_app

app.add_typer(teaching_app)
app.add_typer(results_app)
app.add_typer(setup_app)


def main() -> None:
    atexit.register(gc.freeze)  # else Python spends a third of a second on its way out, looking for garbage
    load_fluids_on_demand()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy Windows code page lacks some of our symbols
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    try:
        app(arguments, prog_name="heatbench")
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        known = isinstance(error, HeatbenchError)
        message = str(error) if known else f"{error!r}. This is a fault in heatbench; --debug shows where."
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
