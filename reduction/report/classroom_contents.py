"""A student's worksheet, and the answer key that goes with it."""

from dataclasses import replace

import pandas as pd

from config.language import tr
from reduction.engine.reduced_runs import ReducedRun
from reduction.engine.results import PointResults
from reduction.figures.dataset import Dataset
from reduction.framework.analysis import flags_column
from reduction.framework.flags import measurement_flags
from reduction.framework.steps import Step
from reduction.framework.typesetting import joined_by, printed_unit
from reduction.output.formatting import amount, format_number, with_uncertainty
from reduction.output.presentation import TextTable
from reduction.report.page import Page
from reduction.report.result_tables import PointTables
from reduction.report.symbols import add_symbols
from reduction.report.working import equals, step_symbols, steps_noting_their_origin, typeset_note, worked_table


def worksheet(student: str, run: ReducedRun, results: PointResults) -> Page:
    """The readings and the given values, with an empty cell for each step of each point. It holds no result."""
    page = Page(
        tr("Worksheet for {student}: {name}", student=student, name=run.name),
        tr("Name and date:"),
        tr("These readings are simulated."),
    )
    page.heading(tr("Readings"))
    flags = [flags_column(name) for name in run.analyses]
    without_results = replace(run, points=results.readings.drop(columns=flags))
    PointTables(page, Dataset([without_results])).add_readings(with_uncertainties=False)
    for name in run.analyses:
        page.heading(tr("Calculation") + (f": {name}" if len(run.analyses) > 1 else ""))
        given, steps = _given_and_steps(run, results, name)
        page.table(given, "given", is_data=False)
        page.table(steps, "steps", is_data=False, is_form=True)
    if run.rig:
        page.heading(tr("The bench's sizes and its instruments' errors"))
        page.listing(run.rig.document.text)
    return page


def answer_key(student: str, seed: int, run: ReducedRun, results: PointResults, answers: pd.DataFrame) -> Page:
    """The readings, what they give beside the true values, and the worked calculation of every point."""
    advice = tr("Mark against “from the readings”: the true values differ by the instruments' errors.")
    page = Page(
        tr("Answer key for {student}: {name}", student=student, name=run.name),
        advice,
        tr("These readings are simulated, with seed {seed}.", seed=seed),
    )
    dataset = Dataset([run])
    tables = PointTables(page, dataset)
    page.heading(tr("Readings"))
    tables.add_readings(with_uncertainties=False)
    page.heading(tr("Answers"))
    page.table(_answers(dataset, answers), "answers")
    page.heading(tr("Worked calculations"))
    for point in range(1, len(run.points) + 1):
        for name, analysis in run.analyses.items():
            _, steps = results.worked(name, point)
            of_which = f": {name}" if len(run.analyses) > 1 else ""
            caption = tr("Worked calculation of point {point}", point=point) + of_which
            page.table(worked_table(analysis, steps, caption), "worked")
    add_symbols(page, [*tables.shown, *(dataset[_name(column)] for column in answers["result"].unique())])
    return page


def _name(column: str) -> str:
    return column.partition(" [")[0]


def _answers(dataset: Dataset, answers: pd.DataFrame) -> TextTable:
    rows = []
    for column, own in answers.groupby("result", sort=False):
        result = dataset[_name(str(column))]
        for at, (point, _, value, u95, true, flags) in enumerate(own.itertuples(index=False)):
            naming = ["", ""] if at else [result.title, printed_unit(result.unit)]
            numbers = [with_uncertainty(value, u95), amount(with_uncertainty(true, u95).partition(" ± ")[0], true)]
            rows.append([*naming, str(point), *numbers, measurement_flags(flags)])
    titles = [tr("Result"), tr("Unit"), tr("Point"), tr("From the readings"), tr("True (simulated)"), tr("Flags")]
    return TextTable(
        titles, rows, 3, tr("What the readings give, and what the bench did"), tr("± is the 95 % uncertainty.")
    )


def _given_and_steps(run: ReducedRun, results: PointResults, name: str) -> tuple[TextTable, TextTable]:
    """The bench's constants with their values; and every other step that some point has, with none."""
    analysis = run.analyses[name]
    points = range(1, len(run.points) + 1)
    of_all_points = pd.concat(results.worked(name, point)[1] for point in points)
    order = {step.name: at for at, step in enumerate(analysis.steps())}
    steps = of_all_points.drop_duplicates("symbol").sort_values("symbol", key=lambda names: names.map(order))
    symbols = step_symbols(analysis, steps)
    labels = {result.name: result.label for result in analysis.results()}
    constants = {step.name for step in analysis.steps() if _is_constant(step)}
    origins = steps_noting_their_origin(analysis)
    given = []
    to_do = []
    for step, equation, _, value, unit, note in steps.itertuples(index=False):
        if step in constants:
            given.append([symbols[step], labels.get(step, note), format_number(value, ".7g"), printed_unit(unit)])
            continue
        lines = [
            equals(equation, symbols) if equation else "",
            note if step in origins else typeset_note(note, symbols),
        ]
        to_do.append([symbols[step], joined_by("\n", filter(None, lines)), printed_unit(unit), *[""] * len(points)])
    titles = [
        tr("Symbol"),
        tr("Equation, or where it comes from"),
        tr("Unit"),
        *(tr("Point {point}", point=point) for point in points),
    ]
    return (
        TextTable([tr("Symbol"), tr("What it is"), tr("Value"), tr("Unit")], given, 2, tr("Given values")),
        TextTable(titles, to_do, 3, tr("Fill in each step for each point, in the unit shown")),
    )


def _is_constant(step: Step) -> bool:
    """Whether it is written in the rig file, and so is neither read nor worked out."""
    if step.given:
        return not step.given.channels_read
    return step.is_stated
