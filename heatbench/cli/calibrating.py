"""`heatbench calibrate` in the terminal."""

from pathlib import Path

from config.documents.editing import edit_rig_file, inline_table
from config.language import tr
from config.model.rig import read_rig
from config.units.unit import pretty_unit
from heatbench.cli.console import plain_console, print_table
from reduction.output.formatting import format_number
from reduction.workflows.calibration import fit_to_reference, match_thermometers

_MOST_POINTS_SHOWN = 20


def calibrate_rig(log: Path, rig_file: Path, names: list[str], reference: str, degree: int, dry_run: bool) -> None:
    """Fits the channels to the reference, or with none to each other. Prints the fits, and writes them into the rig."""
    console = plain_console()
    rig = read_rig(rig_file)
    fits = fit_to_reference(log, rig, names, reference, degree) if reference else match_thermometers(log, rig, names)
    for name, fit in fits.items():
        console.print(f"{name}: calibration = {inline_table(fit.calibration).as_string()}", soft_wrap=True)
        if reference:
            points = zip(fit.readings, fit.true, fit.residuals, strict=True)
            rows = [list(map(format_number, point, (".5g", ".5g", "+.2g"))) for point in points]
            unit = pretty_unit(rig.channels[name].unit.text)
            titles = [f"{title} {unit}" for title in (name, reference, tr("residual"))]
            print_table(console, titles, rows[:_MOST_POINTS_SHOWN])
            console.print()
    if reference and not all("shared_uncertainty" in fit.calibration for fit in fits.values()):
        console.print(
            tr(
                "Note: {reference} states no uncertainty, so each channel keeps its own stated error.",
                reference=reference,
            )
        )
    if dry_run:
        console.print(tr("{rig_file} was not changed.", rig_file=rig_file), soft_wrap=True)
        return
    edit_rig_file(rig_file, {("channels", name, "calibration"): fit.calibration for name, fit in fits.items()})
    console.print(
        tr("Written into {rig_file}. To apply it to an earlier run, reduce that with --rig.", rig_file=rig_file),
        soft_wrap=True,
    )
