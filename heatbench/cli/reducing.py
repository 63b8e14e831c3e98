"""`heatbench reduce` in the terminal, for one log or a batch."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from config.errors import InputError
from config.language import tr, tr_counted
from config.model.rig import Rig
from heatbench.batch import BatchSettings, ReducedLog, find_logs, reduce_batch
from heatbench.cli.console import plain_console, row_counter
from heatbench.cli.report import print_failure, print_notices, print_results, print_written, rows_and_points
from reduction.analyses import load_analyses
from reduction.logs.merging import Merge
from reduction.output.presentation import flag_sentences
from reduction.steady.review import Review
from reduction.steady.windows import Window
from reduction.workflows.jobs import Job, reduce_log
from reduction.workflows.pipeline import Pipeline


def reduce_logs(
    named: Sequence[Path],
    rig: Rig | None,
    settings: Mapping[str, object],
    job: Job,
    windows: Sequence[Window],
    merges: Sequence[Merge],
    *,
    uses_review: bool = True,
) -> None:
    """Reduces what the command names, as a batch unless that is one file, and prints the results.

    `settings` are the keys of [log], and win over the rig's own.
    """
    assert job.output
    review = None if uses_review else Review()
    logs, passed_over = find_logs(named)
    if len(logs) == 1 and not named[0].is_dir():
        with row_counter() as count:
            pipeline = Pipeline(logs[0], rig, windows, merges, log_settings=settings, review=review)
            summary = reduce_log(pipeline, job, count)
        print_results(pipeline.rig.name, summary.results, summary.rows, summary.flagged)
        print_written(job.output.folder, job.output.formats)
        return
    if merges:
        raise InputError(tr("--merge is for one run at a time. Name only its main log."))
    if any(path.is_dir() and path.resolve() == job.output.folder.resolve() for path in named):
        raise InputError(
            tr(
                "{folder}: the results would mix with the logs. Name another folder with --out.",
                folder=job.output.folder,
            )
        )
    if rig:
        load_analyses(rig)  # a mistake there is one error, not one for each log
    if passed_over:
        print_notices(
            plain_console(),
            [tr("Not taken for logs: {passed_over}.", passed_over=", ".join(path.name for path in passed_over))],
        )
    batch_settings = BatchSettings.of(job, rig, windows, settings, review)
    batch = reduce_batch(logs, batch_settings, _print_outcome, on_all_cores=True)
    if batch.notices:
        points = tr_counted("{count:,} point", "{count:,} points", len(batch.points))
        print(
            tr(
                "\nAll {points} are in {folder}, and each log has a folder there.",
                points=points,
                folder=job.output.folder,
            )
        )
    if batch.failures:
        names = ", ".join(batch.failures)
        raise InputError(
            tr(
                "{count} of {total} logs could not be reduced: {names}.",
                count=len(batch.failures),
                total=len(logs),
                names=names,
            )
        )


def _print_outcome(name: str, outcome: ReducedLog | str) -> None:
    console = plain_console()
    if isinstance(outcome, str):
        print_failure(console, name, outcome)
        return
    points = outcome.points
    console.print(f"{name}: {rows_and_points(outcome.rows, len(points))}", soft_wrap=True)
    flags = []
    for analysis, own_flags in outcome.own_flags.items():
        flags += [sentence for sentence, _ in flag_sentences(points, analysis, own_flags, {}, 0)]
    print_notices(console, [*outcome.notices, *flags], indent="  ")
