"""A class's data sets from a virtual bench: a table of readings and a worksheet for each student, and a key."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from config.documents.editing import edited, without_instruments
from config.errors import HeatbenchError, InputError, os_reason
from config.file_names import refuse_unusable
from config.language import tr
from config.model.rig import Rig, read_rig
from config.runlog import heading
from daq.sim.scenario import Scenario
from reduction.report.classroom_contents import answer_key, worksheet
from reduction.report.formats.html import html_document
from reduction.workflows.pipeline import Pipeline
from reduction.workflows.runs import run_of

STUDENTS_FOLDER = "students"
WORKSHEETS_FOLDER = "worksheets"
KEY_FOLDER = "answer-key"
_SPREAD = 0.03  # of each slider's span: how far one student's settings stray from the lesson's
_READINGS_AVERAGED = 25


@dataclass(frozen=True)
class DataSet:
    """One student's readings, and what the bench really did. Both have a row for each step of the lesson."""

    readings: pd.DataFrame
    truth: pd.DataFrame


def data_set(scenario: Scenario, random: np.random.Generator) -> DataSet:
    """Simulates one student's run of the lesson.

    Their bench has its own instruments, and each slider is off by the same amount at every step.
    """
    sliders = scenario.demo.sliders
    sensors = scenario.new_sensors(random)
    shifts = {name: random.uniform(-_SPREAD, _SPREAD) * (slider.high - slider.low) for name, slider in sliders.items()}
    headings = {name: heading(name, channel.unit.text) for name, channel in scenario.rig.channels.items()}
    readings = []
    truth = []
    for step in scenario.lesson.steps:
        settings = {}
        for name, slider in sliders.items():
            shifted = step.settings[name] + shifts[name]
            settings[name] = min(max(shifted, slider.low), slider.high)
        model = scenario.settled(settings)
        true = scenario.true_readings(model)
        row = {headings[name]: sensor.average(true[name], _READINGS_AVERAGED) for name, sensor in sensors.items()}
        readings.append(row)
        truth.append(model.results())
    return DataSet(pd.DataFrame(readings), pd.DataFrame(truth))


def write_classroom(scenario: Scenario, students: int, seed: int, out: Path) -> None:
    """Writes the students' tables with their rig, their worksheets and the answer key, into a new or empty folder."""
    refuse_unusable(out)
    try:
        if out.exists() and (not out.is_dir() or any(out.iterdir())):
            raise InputError(tr("{out}: this exists and is not an empty folder. Name another with --out.", out=out))
        for folder in (STUDENTS_FOLDER, WORKSHEETS_FOLDER, KEY_FOLDER):
            (out / folder).mkdir(parents=True)
        rig = out / STUDENTS_FOLDER / "rig.toml"
        rig.write_text(_rig_for_tables(scenario), encoding="utf-8")
        answers = list(_write_students(scenario, students, seed, out, read_rig(rig)))
        pd.concat(answers).to_csv(out / KEY_FOLDER / "answers.csv", index=False, float_format="%.6g", encoding="utf-8")
    except OSError as error:
        raise HeatbenchError(
            tr("{out}: cannot write the data sets: {reason}.", out=out, reason=os_reason(error))
        ) from None


def _write_students(scenario: Scenario, students: int, seed: int, out: Path, rig: Rig) -> Iterator[pd.DataFrame]:
    """Writes each student's table, worksheet and key page, and yields that student's answers."""
    digits = max(2, len(str(students)))
    for number in range(1, students + 1):
        name = f"student-{number:0{digits}d}"
        data = data_set(scenario, np.random.default_rng([seed, number]))
        table = out / STUDENTS_FOLDER / f"{name}.csv"
        note = tr(
            "Simulated readings of the virtual {name} bench. Each row is a steady point.", name=scenario.demo.name
        )
        table.write_text(f"# {note}\n" + data.readings.to_csv(index=False, lineterminator="\n"), encoding="utf-8")
        results = Pipeline(table, rig).run(lambda _: None).results
        run = run_of(scenario.rig.name, rig, results)
        answers = _answers(results.points, data.truth)
        pages = {
            WORKSHEETS_FOLDER: worksheet(name, run, results),
            KEY_FOLDER: answer_key(name, seed, run, results, answers),
        }
        for folder, page in pages.items():
            (out / folder / f"{name}.html").write_bytes(html_document(page, svgs={}))
        answers.insert(0, "student", name)
        yield answers


def _rig_for_tables(scenario: Scenario) -> str:
    """The text of the bench's rig file without its devices, for reducing the students' tables."""
    changes = without_instruments(scenario.rig) | {("simulated",): True}
    text = edited(scenario.rig.document, changes).text
    after_opening_comments = text[text.index("format = ") :]
    note = tr("The virtual bench's sizes, and its instruments' stated errors.")
    return f"# {note}\n{after_opening_comments}"


def _answers(points: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """What the readings give, beside what the bench really did."""
    rows = []
    for (_, point), (_, true) in zip(points.iterrows(), truth.iterrows(), strict=True):
        for column in truth:
            name = str(column)
            analysis = name.partition(".")[0]
            rows.append(
                {
                    "point": point["point"],
                    "result": name,
                    "from the readings": point[name],
                    "u95": point[name.replace(" [", ".u95 [")],
                    "true (simulated)": true[name],
                    "flags": point[f"{analysis}.flags"],
                }
            )
    return pd.DataFrame(rows)
