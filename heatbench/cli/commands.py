"""The application itself, with the commands that run experiments: `gui` and `record`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from config.errors import HeatbenchError, InputError
from config.language import languages, tr
from config.version import installed_version
from gui.display import why_no_window
from heatbench.cli.options import (
    CaptureFile,
    Duration,
    RunLog,
    refuse_existing,
    seconds,
)

if TYPE_CHECKING:
    from gui.live.session import Setup

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.callback(
    invoke_without_command=True,
    help=tr("Record and reduce heat-transfer experiments. With no command, it opens the window."),
)
def _start(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help=tr("Show the version."))] = False,
    _debug: Annotated[bool, Option("--debug", help=tr("Print the traceback of each error."))] = False,
    _language: Annotated[
        str | None,
        Option("--language", metavar="|".join(languages()), help=tr("Of messages and reports, for any command.")),
    ] = None,
) -> None:
    if version:
        print(f"heatbench {installed_version()}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        gui()


@app.command(help=tr("Open the window."))
def gui(file: Annotated[Path | None, Argument(metavar="[RIG or LOG]", help=tr("A file to open."))] = None) -> None:
    if obstacle := why_no_window():
        raise HeatbenchError(
            tr("{obstacle}. The commands demo, record and reduce need no window: see --help.", obstacle=obstacle)
        )
    open_window(file, None)


@app.command(help=tr("Open the manual."))
def manual(
    page: Annotated[str, Argument(metavar="[PAGE]", help=tr("Like operating. Else the contents."))] = "",
) -> None:
    from config.manual import DOCS, page_called

    wanted = page_called(page)
    if obstacle := why_no_window():
        raise HeatbenchError(
            tr("{obstacle}. The manual's pages are text files in {docs}.", obstacle=obstacle, docs=DOCS)
        )
    from gui.app import show_manual

    show_manual(wanted)


@app.command(
    help=tr(
        "Record a rig's instruments, with a live table.\n\n"
        "Type NAME = value for a manual channel, capture for a point, ack for an alarm, "
        "limit NAME high = value, or a note."
    )
)
def record(
    rig: Annotated[
        Path | None, Option(metavar="RIG.toml", help=tr("The rig file. A continued run needs none."))
    ] = None,
    out: RunLog = None,
    duration: Duration = None,
    notes: Annotated[str, Option(metavar="TEXT", help=tr("Kept at the top of the log."))] = "",
    values: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help=tr("A manual channel's first value. Repeatable."))
    ] = None,
    capture: CaptureFile = None,
    name: Annotated[str, Option(metavar="TEXT", help=tr("The run's name."))] = "",
    operator: Annotated[str, Option(metavar="TEXT", help=tr("Who runs it."))] = "",
    purpose: Annotated[str, Option(metavar="TEXT", help=tr("What it is for."))] = "",
    continued: Annotated[
        Path | None, Option("--continue", metavar="LOG", help=tr("Go on with this run, in a new file beside it."))
    ] = None,
) -> None:
    from config.runlog import UNNAMED, About
    from gui.live.continuing import continuation
    from gui.live.session import real_setup
    from heatbench.cli.live import record_in_terminal

    about = About(name, operator, purpose, notes)
    if continued:
        if out or about != UNNAMED:
            raise InputError(tr("A continued run keeps its place, name, operator, purpose and notes. Leave those out."))
        setup, earlier = continuation(continued, rig, seconds(duration))
        record_in_terminal(setup, earlier.next_path, earlier.about, values or (), capture, earlier)
    elif rig:
        refuse_existing(out)
        record_in_terminal(real_setup(rig, seconds(duration)), out, about, values or (), capture)
    else:
        raise InputError(tr("Name a rig file with --rig, or a run to go on with, with --continue."))


def open_window(first: "Callable[[], Setup] | Path | None", out: Path | None) -> None:
    """Shows the window with a demo or a file, and once it is closed says how its last recording ended."""
    from gui.app import show_window
    from heatbench.cli.live import report_end_of_run

    if run := show_window(first, out):
        report_end_of_run(run)
