"""What a study has to tell of its runs, with each thing said once for all the runs that it is true of."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from config.interfaces import worded
from config.language import tr, tr_counted
from reduction.framework.analysis import flags_column
from reduction.framework.assumptions import Assumption
from reduction.framework.flags import meaning
from reduction.workflows.simulated import simulation_notice
from reduction.workflows.studies.loading import is_simulated
from reduction.workflows.studies.reducing import StudyRun

_MOST_NAMED = 4


def notices_about(runs: Sequence[StudyRun]) -> list[str]:
    """The runs that have no points or repeat another's readings, the points' flags, and the runs' own notices."""
    said_of: dict[str, list[StudyRun]] = {}
    for run in runs:
        for notice in run.reduced.notices:
            if notice != simulation_notice(run.reduced.simulation):
                said_of.setdefault(notice, []).append(run)
    own = [f"{_named(these, runs)}: {notice}" for notice, these in said_of.items()]
    return [*_without_points(runs), *_same_readings(runs), *_flags(runs), *own]


def assumptions_about(runs: Sequence[StudyRun]) -> list[Assumption]:
    """The runs' assumptions. One that only some of them make names those."""
    made_by: dict[Assumption, list[StudyRun]] = {}
    for run in runs:
        for assumption in run.assumptions:
            made_by.setdefault(assumption, []).append(run)
    return [
        one if len(these) == len(runs) else Assumption(one.key, f"{_named(these, runs)}: {one.text}", one.doubtful)
        for one, these in made_by.items()
    ]


def simulated_sentence(runs: Sequence[StudyRun]) -> str:
    """What every document says if any reading was made up."""
    simulated = [run for run in runs if is_simulated(run.reduced)]
    if not simulated:
        return ""
    if is_all_simulated(runs):
        return tr("The readings of this study are simulated. None was measured on a real bench.")
    return tr(
        "Some readings are simulated, and were not measured on a real bench: {simulated}.",
        simulated=_named(simulated, runs),
    )


def is_all_simulated(runs: Sequence[StudyRun]) -> bool:
    """Whether no run has readings from a real bench."""
    return all(is_simulated(run.reduced) for run in runs if run.planned.log)


def names_in_brief(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _MOST_NAMED
    return (
        "; ".join(names) if more < 2 else tr("{names} and {more} more", names="; ".join(names[:_MOST_NAMED]), more=more)
    )


def _named(these: Sequence[StudyRun], runs: Sequence[StudyRun]) -> str:
    """These runs in words. A sweep whose steps are all among them goes by its name."""
    if len(these) == len(runs) > 1:
        return tr("Every run")
    steps = Counter(run.planned.name for run in runs)
    steps.subtract(run.planned.name for run in these)
    names = (run.planned.title if steps[run.planned.name] else run.planned.name for run in these)
    return names_in_brief(list(dict.fromkeys(names)))


def _without_points(runs: Sequence[StudyRun]) -> Iterator[str]:
    if empty := [run for run in runs if run.reduced.points.empty]:
        remedy = worded(
            tr(
                'In a study, a stretch is chosen like windows = ["10 min", "15 min"], and a whole log is taken with '
                'set = { "log.rows" = "one-point" }.'
            ),
            tr("Under Study, review the run to mark a stretch of it, or take the whole run as one point."),
        )
        yield tr(
            "{empty}: no point was found, so there is nothing to draw. {remedy}",
            empty=_named(empty, runs),
            remedy=remedy,
        )


def _same_readings(runs: Sequence[StudyRun]) -> Iterator[str]:
    """Copies of one file, and one file in several entries, which a mean or a fit would take for repeats."""
    by_bytes: dict[str, dict[str, StudyRun]] = {}
    for run in (run for run in runs if run.files):
        by_bytes.setdefault(next(iter(run.files.values())), {}).setdefault(run.planned.name, run)
    for named in by_bytes.values():
        sharing = [
            name
            for name, run in named.items()
            if any(other is not run and _may_share_rows(run, other) for other in named.values())
        ]
        if sharing:
            yield tr(
                "{sharing}: these hold the same readings, so a mean or a fit counts them twice.",
                sharing=names_in_brief(sharing),
            )


def _may_share_rows(run: StudyRun, other: StudyRun) -> bool:
    windows = itertools.product(run.planned.windows, other.planned.windows)
    overlaps = [min(one[1], two[1]) > max(one[0], two[0]) for one, two in windows]
    if overlaps and not any(overlaps):
        return False
    own = run.planned.where
    others = other.planned.where
    if run.reduced.rig and other.reduced.rig:
        tables = [(rig.log.sheet, rig.log.range) for rig in (run.reduced.rig, other.reduced.rig)]
        if tables[0] != tables[1]:
            return False
    return all(set(own[column]) & set(others[column]) for column in own.keys() & others.keys())


def _flags(runs: Sequence[StudyRun]) -> Iterator[str]:
    flagged: dict[tuple[str, str, str], list[StudyRun]] = {}  # a run for each point that has the flag
    points = Counter[str]()
    for run in runs:
        own_flags = {name: analysis.flags() for name, analysis in run.reduced.analyses.items()} or {"": {}}
        for name, own in own_flags.items():
            points[name] += len(run.reduced.points)
            for text in run.reduced.points.get(flags_column(name), ()):
                for flag in text.split():
                    flagged.setdefault((name, flag, meaning(flag, own)), []).append(run)
    for (name, flag, sentence), these in flagged.items():
        share = tr_counted(
            "{flagged} of {count:,} point", "{flagged} of {count:,} points", points[name], flagged=len(these)
        )
        with_flag = list(dict.fromkeys(these))
        where = tr(", in {with_flag}", with_flag=_named(with_flag, runs)) if len(with_flag) < len(runs) else ""
        yield f"{name + ': ' if name else ''}{flag} ({share}{where}). {sentence}"
