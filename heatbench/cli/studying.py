"""`heatbench study` and `heatbench init study` in the terminal."""

from pathlib import Path

from config.errors import InputError
from config.language import tr, tr_counted
from config.model.study import read_study
from heatbench.cli.console import plain_console, print_table
from heatbench.cli.report import print_failure, print_notices, print_written
from reduction.output.writer import Output
from reduction.workflows.studies.examples import STUDY_FILE, example_files, example_titles
from reduction.workflows.studies.loading import LoadedStudy, load_study
from reduction.workflows.studies.notices import names_in_brief
from reduction.workflows.studies.presenting import cache_in, finish_study, write_finished
from reduction.workflows.studies.progress import Progress
from reduction.workflows.studies.starting import create_files, first_study

_MOST_RUNS_SHOWN = 40


def make_study(path: Path, output: Output) -> None:
    """Reduces a study's runs and writes its files. Raises InputError at the end if a run failed."""
    study = read_study(path)
    cache = cache_in(output.folder)
    console = plain_console()
    with plain_console(stderr=True).status(tr("Working…")) as status:

        def show_run(done: int, total: int, _: object) -> None:
            status.update(tr("Reducing run {number} of {total}…", number=done + 1, total=total))

        def show_figure(done: int, total: int, _: object) -> None:
            status.update(tr("Drawing figure {number} of {total}…", number=done + 1, total=total))

        loaded = load_study(study, cache, Progress(show_run))
        finished = finish_study(loaded)
        write_finished(finished, output, cache, Progress(show_figure))
    _print_runs(loaded)
    print_notices(console, [*filter(None, [finished.simulated]), *finished.notices])
    for count, names in (
        (
            tr_counted("{count:,} figure", "{count:,} figures", len(finished.figures)),
            [chart.name for chart in finished.figures],
        ),
        (
            tr_counted("{count:,} table", "{count:,} tables", len(finished.tables)),
            [table.name for table in finished.tables],
        ),
    ):
        console.print(f"{count}{': ' if names else ''}{', '.join(names)}", soft_wrap=True)
    print_written(output.folder, output.formats)
    if loaded.failures:
        total = tr_counted("{count:,} run", "{count:,} runs", len(loaded.failures) + len(loaded.runs))
        failed = names_in_brief(list(loaded.failures))
        raise InputError(
            tr(
                "{count} of {total} could not be reduced, and are in no result: {failed}.",
                count=len(loaded.failures),
                total=total,
                failed=failed,
            )
        )


def _print_runs(loaded: LoadedStudy) -> None:
    console = plain_console()
    by_name: dict[str, list[int]] = {}  # the steps of a sweep make one line
    labels: dict[str, dict[str, str]] = {}
    for run in loaded.runs:
        name = run.planned.name
        by_name.setdefault(name, []).append(len(run.reduced.points))
        own = labels.setdefault(name, dict(run.planned.labels))
        labels[name] = {key: text if run.planned.labels[key] == text else tr("swept") for key, text in own.items()}
    reused = len(by_name.keys() - {run.planned.name for run in loaded.runs if not run.is_reused})
    unchanged = tr(", {reused} of them unchanged since the last time", reused=reused) if reused else ""
    counts = tr(
        "{points} from {runs}{unchanged}",
        points=tr_counted("{count:,} point", "{count:,} points", len(loaded.points)),
        runs=tr_counted("{count:,} run", "{count:,} runs", len(by_name)),
        unchanged=unchanged,
    )
    console.print(f"{loaded.study.keys.name}: {counts}\n", soft_wrap=True)
    titles = list(dict.fromkeys(key for own in labels.values() for key in own))
    rows = [[name, *(labels[name].get(key, "") for key in titles), str(sum(own))] for name, own in by_name.items()]
    print_table(console, [tr("Run"), *titles, tr("Points")], rows[:_MOST_RUNS_SHOWN], left=1 + len(titles))
    if len(rows) > _MOST_RUNS_SHOWN:
        console.print(tr("… and {count} more runs", count=len(rows) - _MOST_RUNS_SHOWN))
    console.print()
    failed: dict[str, list[str]] = {}
    for name, reason in loaded.failures.items():
        failed.setdefault(reason, []).append(name)
    for reason, names in failed.items():
        print_failure(console, names_in_brief(names), reason)


def start_study(folder: Path | None, example: str | None, rig: Path | None, out: Path | None) -> None:
    """Writes a first study file for a folder of logs, or copies an example. With neither, lists the examples."""
    if example and (folder or rig):
        raise InputError(tr("An example brings its own logs and rig. Give either --example or --from."))
    if example:
        target = out or Path(example)
        if target.suffix.lower() == ".toml":
            raise InputError(tr("{target}: an example is a folder of files. Name a folder with --out.", target=target))
        create_files(example_files(example, target))
        print(tr("Wrote the example to {target}. Its readings are simulated.", target=target))
        _print_next_step(target / STUDY_FILE)
    elif folder:
        path = out or Path(STUDY_FILE)
        first = first_study(folder, path, rig)
        create_files(first.files)
        print_notices(plain_console(), first.notices)
        print(
            tr(
                "Wrote {path}, for {logs}. Open it, and check its labels.",
                path=path,
                logs=tr_counted("{count:,} log", "{count:,} logs", first.logs),
            )
        )
        _print_next_step(path)
    else:
        print_table(plain_console(), [tr("Example"), tr("Study")], example_titles().items(), left=2)
        print(tr("\nCopy one with --example NAME, or start from your own logs with --from FOLDER."))


def _print_next_step(path: Path) -> None:
    quoted = f'"{path}"' if " " in str(path) else path
    print(tr("Then: heatbench study {quoted} --out results", quoted=quoted))
