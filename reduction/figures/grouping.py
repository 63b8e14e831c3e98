"""Which names part a figure's rows into series, where the figure leaves that to whatever was varied."""

from collections.abc import Sequence

import numpy as np

from config.documents.schema import errors_under_key
from config.model.figures import AUTO, LABELS
from reduction.figures.dataset import Dataset, Group
from reduction.figures.levels import levels_of, tolerance
from reduction.figures.run_variables import RUN
from reduction.figures.variables import Variable
from reduction.framework.charts import MOST_CURVES
from reduction.framework.point_tables import POINT

MOST_SERIES = 8  # that colours and markers tell apart
_MOST_SETTINGS = 2  # in one entry of a legend
_ON_THEIR_OWN = 1 / 3  # of the rows: a setting that leaves more in series of one is not worth it


def is_automatic(written: Sequence[str]) -> bool:
    return AUTO in written or LABELS in written


def series_names(data: Dataset, written: Sequence[str], x: str, prefer: Sequence[str] = ()) -> list[str]:
    """The names as they are written, with "auto" replaced by what it finds. Raises Mistake under `series`."""
    with errors_under_key("series"):
        names = [data[data.name_of_the_point(name)].name for name in written if name not in (AUTO, LABELS)]
    if not is_automatic(written):
        return names
    settings = 0
    labels = data.labels()
    for name in _candidates(data, prefer):
        is_setting = name not in labels
        if data[name].name == data[x].name or (is_setting and settings == _MOST_SETTINGS * (AUTO in written)):
            continue
        if _parts_usefully(data, names, name, x):
            names.append(name)
            settings += is_setting
    return names


def design_lines(data: Dataset, names: Sequence[str], x: str) -> list[str]:
    """These names, and those that tell one sweep from another, so that each is a line of its own."""
    found = list(names)
    for name in (*data.labels(), RUN, *data.settings()):
        if data[name].name != data[x].name and _is_grid(data, found, name, x):
            found.append(name)
    return found


def runs_along(data: Dataset, x: str) -> bool:
    """Whether x was varied, and does not merely differ between layouts or the like that each vary something else."""
    if not data.varies(x):
        return False
    words = [name for name in data.study_labels() if data[name].is_text]
    parts = [data.take(group.rows) for group in data.grouped(words)] if words else [data]
    return any(part.varies(x) for part in parts) or not any(part.varied() for part in parts)


def few_profiles(data: Dataset, prefer: Sequence[str]) -> tuple[Dataset, list[str]]:
    """A table's rows for a few of its points, each at another condition, and the names that tell those apart."""
    _, firsts = np.unique(data.point_of_row, return_index=True)
    points = data.take(firsts)
    labels = points.labels()
    names: list[str] = []
    count = 1
    for name in _candidates(points, prefer):
        has_room = name in labels or len(set(names) - set(labels)) < _MOST_SETTINGS
        if has_room and (parted := len(points.grouped([*names, name], finely=False))) > count:
            names.append(name)
            count = parted
    if not names:
        names = [RUN, POINT] if points.varies(RUN) else [POINT]
    groups = points.grouped(names, finely=False)
    evenly = np.linspace(0, len(groups) - 1, min(MOST_CURVES, len(groups))).round().astype(int)
    chosen = points.point_of_row[[groups[at].rows[0] for at in evenly]]
    return data.take(np.isin(data.point_of_row, chosen)), names


def _candidates(data: Dataset, prefer: Sequence[str]) -> list[str]:
    labels = [name for name in data.labels() if name in data.study_labels() or not _counts_trials(data[name])]
    names = [*labels, *(data.name_of_the_point(name) for name in prefer if name in data), *data.settings()]
    return [name for name in dict.fromkeys(names) if data.varies(name) and levels_of(data[name]).are_held]


def _counts_trials(label: Variable) -> bool:
    """Whether a log's label is just 1, 2, 3…"""
    numbers = np.unique(label.values)
    return np.array_equal(numbers, np.arange(1, len(numbers) + 1))


def _parts_usefully(data: Dataset, names: Sequence[str], name: str, x: str) -> bool:
    """Whether parting the rows by `name` too gives a few more series, each of which still runs along x."""
    before = data.grouped(names, finely=False)
    after = data.grouped([*names, name], finely=False)
    if data[name].is_text and name in data.study_labels():
        return len(before) < len(after) <= 2 * MOST_SERIES
    if not len(before) < len(after) <= MOST_SERIES:
        return False
    return sum(_held_groups(data, after, x)) <= _ON_THEIR_OWN * len(data)


def _is_grid(data: Dataset, names: Sequence[str], name: str, x: str) -> bool:
    if not data.varies(name):
        return False
    after = data.grouped([*names, name])
    return len(after) > len(data.grouped(names)) and any(np.ptp(data[x].values[one.rows]) > 0 for one in after)


def _held_groups(data: Dataset, groups: Sequence[Group], x: str) -> list[int]:
    """How many rows each group has that does not run along x."""
    values = data[x].values
    if data[x].is_text:
        return [len(group.rows) for group in groups if len(set(levels_of(data[x]).codes[group.rows])) == 1]
    return [
        len(group.rows)
        for group in groups
        if np.ptp(values[group.rows]) <= tolerance(data[x], values[group.rows]).max()
    ]
