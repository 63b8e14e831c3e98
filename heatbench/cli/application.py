"""All the commands as one application, and running one of them. Importing this fixes the language of their help."""

import sys
from collections.abc import Sequence

from typer.main import get_command

from config.coolprop import load_fluids_on_demand
from config.diagnostics import log_refusal
from config.errors import HeatbenchError, InputError
from config.language import languages, listed, tr
from heatbench.cli.commands import app
from heatbench.cli.faults import diagnostic_log, errors_never_unseen, report_fault
from heatbench.cli.result_commands import results_app
from heatbench.cli.setup_commands import setup_app
from heatbench.cli.teaching_commands import teaching_app

__all__ = ["app", "run_command"]

app.add_typer(teaching_app)
app.add_typer(results_app)
app.add_typer(setup_app)


def run_command(arguments: Sequence[str], *, language: str | None, debug: bool) -> None:
    """Runs a command, and exits with its code. `language` is what --language asked for, if it was given."""
    load_fluids_on_demand()
    with errors_never_unseen(), diagnostic_log(arguments, debug=debug):
        try:
            _refuse_unknown(language)
            command = get_command(app)  # calling the app itself would replace sys.excepthook with typer's
            command(arguments, prog_name="heatbench")
        except HeatbenchError as error:
            log_refusal(error)
            print(tr("Error: {error}", error=error), file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except Exception as error:
            report_fault("The command", error)
            sys.exit(1)


def _refuse_unknown(language: str | None) -> None:
    if language is not None and language not in languages():
        codes = listed(languages(), any_of=True)
        raise InputError(tr('--language: there is no language "{code}". Write {codes}.', code=language, codes=codes))
