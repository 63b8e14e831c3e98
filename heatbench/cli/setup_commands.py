"""The commands that set a bench up."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from config.errors import InputError
from config.language import tr
from heatbench.cli.options import CaptureFile, DemoName, Duration, RigFile, Seed, Speed, seconds, speed_factor

setup_app = typer.Typer()

_LONGEST_RANGE = 256  # else 9600-19200 would mean ten thousand speeds


@setup_app.command(help=tr("List serial ports with their USB identity. None is opened."))
def ports() -> None:
    from heatbench.cli.probing import print_ports

    print_ports()


@setup_app.command(help=tr("Check a rig file, and read each of its devices once."))
def check(
    rig: RigFile,
    raw: Annotated[
        bool, Option("--raw", help=tr("Show the bytes that passed, and each way to read Modbus words."))
    ] = False,
    capture: CaptureFile = None,
) -> None:
    from heatbench.cli.probing import check_rig

    check_rig(rig, raw, capture)


@setup_app.command(help=tr("Read a capture of the wire through the drivers, with no port."))
def replay(
    capture: Annotated[Path, Argument(metavar="CAPTURE", help=tr("A file that check or record made with --capture."))],
    rig: Annotated[
        Path | None, Option(metavar="RIG.toml", help=tr("Use these devices' settings, not its own."))
    ] = None,
    raw: Annotated[bool, Option("--raw", help=tr("Show all the bytes that passed."))] = False,
) -> None:
    from heatbench.cli.wire import replay_capture

    replay_capture(capture, rig, raw)


@setup_app.command(help=tr("Look for Modbus devices on one port, with reads only."))
def scan(
    port: Annotated[str, Argument(metavar="PORT", help=tr("The one port to search."))],
    addresses: Annotated[str, Option(metavar="LIST", help=tr("Like 1-247 or 1,2,10."))] = "1-16",
    baudrates: Annotated[str, Option(metavar="LIST")] = "9600,4800,2400,19200,38400,115200",
    parity: Literal["none", "even", "odd"] = "none",
    stopbits: Annotated[int, Option(min=1, max=2)] = 1,
    framing: Literal["rtu", "ascii"] = "rtu",
    timeout: Annotated[str, Option(metavar="TIME", help=tr("The wait for each reply."))] = "0.15s",
) -> None:
    from heatbench.cli.probing import scan_port

    scan_port(
        port,
        addresses=_numbers(addresses, "--addresses", 1, 255),
        baudrates=_numbers(baudrates, "--baudrates", 50, 4_000_000),
        parity=parity,
        stopbits=stopbits,
        framing=framing,
        timeout=seconds(timeout, "--timeout") or 0.0,
    )


@setup_app.command(
    help=tr("Fit channels to a reference, or match thermometers, and write the result into the rig file.")
)
def calibrate(
    log: Annotated[Path, Argument(metavar="LOG", help=tr("The calibration run, or a table of typed readings."))],
    rig: RigFile,
    channel: Annotated[str, Option(metavar="NAMES", help=tr("Channels to fit, separated by commas."))] = "",
    reference: Annotated[str, Option(metavar="NAME", help=tr("The channel that holds the true values."))] = "",
    degree: Annotated[int, Option(min=0, max=5, help=tr("Of the polynomial; 0 fits only an offset."))] = 1,
    match: Annotated[str, Option(metavar="NAMES", help=tr("Thermometers that were all at one temperature."))] = "",
    dry_run: Annotated[bool, Option("--dry-run", help=tr("Show the result, and leave the rig file alone."))] = False,
) -> None:
    is_fit = channel and reference and not match
    is_match = match and not channel and not reference
    if not (is_fit or is_match):
        raise InputError(tr("Give either --channel with --reference, or --match."))
    from heatbench.cli.calibrating import calibrate_rig

    names = [name.strip() for name in (match or channel).split(",")]
    calibrate_rig(log, rig, names, reference=reference, degree=degree, dry_run=dry_run)


@setup_app.command(help=tr("Serve a virtual rig's instruments on this computer, for other programs to read."))
def simulate(
    name: DemoName = None,
    out: Annotated[Path | None, Option(metavar="RIG.toml", help=tr("Write a rig file that names the ports."))] = None,
    pty: Annotated[
        bool, Option("--pty", help=tr("Serve serial devices on pseudo-terminals (not on Windows)."))
    ] = False,
    speed: Speed = "1",
    seed: Seed = 0,
    duration: Duration = None,
) -> None:
    from heatbench.cli.simulating import serve

    serve(name, out, pty=pty, speed=speed_factor(speed), seed=seed, duration=seconds(duration))


def _numbers(text: str, flag: str, lowest: int, highest: int) -> list[int]:
    """Parses a list of numbers and ranges, such as 1,2,10-16."""
    numbers: list[int] = []
    for part in text.split(","):
        ends = [int(end) if end.strip().isdecimal() else -1 for end in part.split("-", 1)]
        first, last = ends[0], ends[-1]
        if not lowest <= first <= last <= highest or last - first >= _LONGEST_RANGE:
            raise InputError(
                tr(
                    '{flag}: "{part}" is not a number or a range from {lowest} to {highest}.',
                    flag=flag,
                    part=part,
                    lowest=lowest,
                    highest=highest,
                )
            )
        numbers += range(first, last + 1)
    return numbers
