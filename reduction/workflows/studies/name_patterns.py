"""Guessing the patterns that a folder's logs were named by, such as `{folder}/T{T}_{variant}.csv`.

Logs that lie equally deep and end alike make one group. Within it, each level of folders that differs is a label. The
names are cut at their separators: if all have the same number of pieces, each piece that differs is a label too. A
guess is kept only if the pattern, matched against the folder, gives back these logs with these very labels.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from config.documents.schema import Mistake
from config.model.study import check_label
from reduction.workflows.studies.patterns import find_logs

_SEPARATOR = re.compile(r"([_ -]+)")
_NUMBERED = re.compile(r"([^\W\d]*)(\d+(?:\.\d+)?)([^\W\d]*|%)")  # like T50, 2.5lpm or run3
_STAMP = re.compile(r"(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d([T_ -]+\d\d([-_.h]?\d\d){1,2})?")
_COUNTING_WORDS = ("run", "trial", "test", "rep", "repeat", "r", "no", "percobaan")
# By what follows a number: the label's name, and its unit.
_AMOUNTS = {
    "c": ("temperature", "degC"),
    "degc": ("temperature", "degC"),
    "lpm": ("flow", "L/min"),
    "lph": ("flow", "L/h"),
    "w": ("power", "W"),
    "kw": ("power", "kW"),
    "v": ("voltage", "V"),
    "bar": ("pressure", "bar"),
    "rpm": ("speed", ""),
    "mm": ("size", "mm"),
}


@dataclass
class Pattern:
    """One [[runs]] entry, with paths from the folder."""

    text: str = ""
    values: dict[str, list[str]] = field(default_factory=dict)  # that each placeholder takes, log by log
    labels: dict[str, str] = field(default_factory=dict)  # that give placeholders their units
    skipped: list[str] = field(default_factory=list)  # the other files that fit it

    def add_placeholder(self, wanted: str, values: Sequence[str], taken: Collection[str]) -> str:
        """Adds one to the text, under a free name like the `wanted`, which is returned."""
        names = (wanted, f"{wanted}_set", *(f"{wanted}{number}" for number in range(2, 1000)))
        name = next(name for name in names if name not in (*taken, *self.values) and _is_allowed(name))
        self.text += f"{{{name}}}"
        self.values[name] = list(values)
        return name


def patterns_for(folder: Path, logs: Sequence[Path], taken: Collection[str]) -> list[Pattern]:
    """Patterns that find these logs and no others. No label gets one of the names that are `taken`."""
    groups: dict[tuple[int, str], list[Path]] = {}
    for log in logs:
        groups.setdefault((len(log.parts), log.suffix.lower()), []).append(log)
    patterns = []
    for group in groups.values():
        names = [log.relative_to(folder) for log in group]
        guesses = (_guess(names, taken, cuts_names=cuts_names) for cuts_names in (True, False))
        guess = next((one for one in guesses if _finds(one, folder, group)), None)
        patterns += [guess] if guess else [Pattern(name.as_posix()) for name in names]
    return patterns


def _finds(pattern: Pattern, folder: Path, logs: Sequence[Path]) -> bool:
    """Whether it finds the logs with the labels that were meant. If so, it is finished for writing."""
    found = find_logs(folder, pattern.text)
    for at, log in enumerate(logs):
        if found.get(log) != {name: values[at] for name, values in pattern.values.items()}:
            return False
    pattern.skipped = [log.relative_to(folder).as_posix() for log in found if log not in logs]
    pattern.values = {name: list(dict.fromkeys(values)) for name, values in pattern.values.items()}
    return True


def _guess(names: Sequence[Path], taken: Collection[str], *, cuts_names: bool) -> Pattern:
    pattern = Pattern()
    for level in zip(*(name.parts[:-1] for name in names), strict=True):
        _add_piece(pattern, level, "folder", taken)
        pattern.text += "/"
    # A date tells runs apart, but is no condition.
    pieces = [_SEPARATOR.split(_STAMP.sub("*", name.stem)) for name in names]
    if len(names) == 1:
        pattern.text += names[0].stem
    elif cuts_names and len({len(own) for own in pieces}) == 1:
        for piece in zip(*pieces, strict=True):
            _add_piece(pattern, piece, "variant", taken)
    elif len({name.stem for name in names}) < len(names) or not any(_STAMP.search(name.stem) for name in names):
        pattern.add_placeholder("file", [name.stem for name in names], taken)
    else:
        pattern.text += "*"
    pattern.text += names[0].suffix
    return pattern


def _add_piece(pattern: Pattern, texts: Sequence[str], word: str, taken: Collection[str]) -> None:
    """Adds what stands at one place in all the names: as it is if they agree, and otherwise as a placeholder."""
    if len(set(texts)) == 1:
        pattern.text += texts[0]
        return
    numbered = [found for text in texts if (found := _NUMBERED.fullmatch(text))]
    if len(numbered) < len(texts) or len({(found[1], found[3]) for found in numbered}) > 1:
        pattern.add_placeholder(word, texts, taken)
        return
    before, _, after = numbered[0].groups()
    quantity, unit = _AMOUNTS.get(after.lower(), ("number", ""))
    pattern.text += before
    if before.lower() in _COUNTING_WORDS and not after:
        pattern.text += "*"  # a repeat's number would keep it from being averaged with the others
        return
    name = pattern.add_placeholder(
        before if len(before) > 1 and before.isascii() else quantity, [found[2] for found in numbered], taken
    )
    pattern.text += after
    if unit:
        pattern.labels[name] = f"{{{name}}} {unit}"


def _is_allowed(name: str) -> bool:
    try:
        check_label(name)
    except Mistake:
        return False
    return name.isascii()
