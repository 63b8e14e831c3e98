"""What several reports share: the figures' fits, what was assumed, and where the results came from."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from config.language import localised, tr
from reduction.framework.assumptions import Assumption
from reduction.output.folder import PROVENANCE
from reduction.output.presentation import TextTable
from reduction.output.stored_words import shown_word
from reduction.report.frame_tables import printed_frame
from reduction.report.page import Page

FITS = "fits"
_MOST_INPUTS = 6
_DECIMAL_NUMBER = re.compile(r"(?<![^\s−])\d+\.\d+(?![^\s,])")


def add_fits(page: Page, fits: pd.DataFrame | None) -> None:
    """Adds the parameters that were fitted in the page's figures so far."""
    if fits is None:
        return
    numbers = {figure.chart.name: str(figure.number) for figure in page.all_figures}
    shown = fits[fits["figure"].isin(numbers)]
    numbered = shown[["figure", "series", "parameter", "value", "u95"]].assign(
        figure=shown["figure"].map(numbers), series=shown["series"].map(_shown_series)
    )
    table = printed_frame(numbered, tr("Parameters of the fits, in the units of the figures' axes"), left=3)
    page.table(table, FITS, sheet=tr("Fitted parameters"))


def _shown_series(series: str) -> str:
    """A series of fits.csv, with the language's decimal mark in its amounts. Its words are the user's own."""
    return _DECIMAL_NUMBER.sub(lambda number: localised(number[0]), series)


def add_assumptions(page: Page, assumptions: Sequence[Assumption]) -> None:
    if assumptions:
        page.heading(tr("Assumptions"))
        rows = [[assumption.text, assumption.key] for assumption in assumptions]
        note = tr("If one is untrue, that error is not in the results' ±.")
        table = TextTable(
            [tr("Assumption"), tr("Key in the rig file")], rows, 2, tr("What the results take for granted"), note
        )
        page.table(table, "assumptions", is_data=False)


def add_provenance(page: Page, facts: Mapping[str, Any], files: Mapping[str, str]) -> None:
    """Adds where the results came from, and then the text of these `files` under their titles."""
    page.heading(tr("Provenance"))
    rows = [[tr("Made"), facts["created"]]]
    inputs = [[tr("Input"), f"{source['file']}\nSHA-256 {source['sha256']}"] for source in facts["inputs"]]
    if len(inputs) > _MOST_INPUTS:
        inputs[1:] = [
            [
                "",
                tr(
                    "and {count} more files, each with its SHA-256 in {provenance}",
                    count=len(inputs) - 1,
                    provenance=PROVENANCE,
                ),
            ]
        ]
    rows += inputs
    rows += [[shown_word(name), text] for name, text in facts.get("log", {}).items()]
    if settings := [f"{name} = {value}" for name, value in facts.get("settings", {}).items() if value]:
        rows.append([tr("Settings"), "\n".join(settings)])
    rows.append([tr("Versions"), ", ".join(f"{name} {version}" for name, version in facts["versions"].items())])
    page.table(TextTable(["", ""], rows, 2, tr("Where these results came from")), "provenance", is_data=False)
    for title, text in files.items():
        if text:
            page.heading(title, 3)
            page.listing(text)
