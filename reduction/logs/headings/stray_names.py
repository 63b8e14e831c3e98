"""Names for the columns of a table that has no line of headings: from a list above it, or from labels in its rows."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence

from config.units.degrees import with_degree_signs
from config.units.unit import is_common_unit
from reduction.logs.cells.kinds import Row, is_time, kind_of

# Such as "Sig2 Temperature (°C)", "# Column 2: Temperature" and "[Channel 2]", whose name follows among its settings.
_LIST_ITEM = re.compile(r"[#%\s\[]*([^\W\d]+)[\s.#_]*(\d{1,3})(?:\]\s*$|(?:\s*[:=)]\s*|\s+(?:- )?)(\S.*))")
_SETTING = re.compile(r"\W*([^=:\t]+?)\s*[=:\t]\s*(\S.*)")
_NAME_KEY = re.compile(r"(?i)(?:channel )?(?:name|identification|label|title|parameter|quantity|description)")
_UNIT_KEY = re.compile(r"(?i)units?|range")
_ROWS_EXAMINED = 50


def listed_names(above: Sequence[Row], first_row: Row) -> tuple[Row, list[int]]:
    """The names in a numbered list with an item for each column, or each after the stamp, and that list's lines."""
    texts = ["\t".join(row).strip() for row in above]
    lists: dict[str, list[tuple[int, int, str]]] = defaultdict(list)
    for line, text in enumerate(texts):
        if (item := _LIST_ITEM.match(text)) and not (text.startswith("[") and item[3]):
            # Other settings may follow the unit, in cells of their own.
            name = re.sub(r"(?<=[)\]])\t.*", "", item[3]) if item[3] else _name_in_section(texts[line + 1 :])
            lists[item[1]].append((line, int(item[2]), name.replace("\t", " ")))
    stamps = max((at + 1 for at, cell in enumerate(first_row) if is_time(cell)), default=0)
    for items in reversed(lists.values()):
        lines, numbers, names = map(list, zip(*items, strict=True))
        is_numbered = numbers in (list(range(len(items))), list(range(1, len(items) + 1)))
        are_names = len(set(names)) == len(names) > 1 and all(kind_of(name.split(" ")[0]) == "text" for name in names)
        unnamed = len(first_row) - len(names)
        if is_numbered and are_names and unnamed in (0, stamps):
            return [""] * unnamed + names, lines
    return [], []


def _name_in_section(lines: Sequence[str]) -> str:
    """The name among a channel's settings, which end at the next section, with the unit that they give."""
    name = ""
    unit = ""
    for line in itertools.takewhile(lambda line: not line.startswith("["), lines):
        if setting := _SETTING.fullmatch(line):
            value = with_degree_signs(" ".join(setting[2].lstrip("=: \t").split())) or "?"
            if _NAME_KEY.fullmatch(setting[1]):
                name = name or value
            elif _UNIT_KEY.fullmatch(setting[1]):
                written = re.sub(r"^[-+\d., ]+", "", value)
                unit = written if is_common_unit(written, or_words=True) else unit
    return f"{name} [{unit}]" if name and unit else name


def labelled_names(sample: Sequence[Row], width: int) -> Row:
    """For each lone value, the word that every row has before it. Empty unless several have one, each its own."""
    rows = [row for row in sample[:_ROWS_EXAMINED] if len(row) >= width]
    if len(rows) < 3:
        return []
    words = [_constant_word([row[at] for row in rows]) for at in range(width)]
    if words[-1]:  # then the words may follow their values
        return []
    is_value = [kind_of(cell) == "value" for cell in rows[-1][:width]] + [False]
    names = ["", *(words[at - 1] if is_value[at] and not is_value[at + 1] else "" for at in range(1, width))]
    labels = list(filter(None, names))
    return names if len(set(labels)) == len(labels) > 1 else []


def _constant_word(cells: Sequence[str]) -> str:
    """The word that all these cells hold, unless it is a unit."""
    word, *others = {cell.strip().rstrip(":= ") for cell in cells}
    is_word = not others and kind_of(word) == "text" and word[0].isalpha()
    return word if is_word and not is_common_unit(word, or_words=True) else ""
