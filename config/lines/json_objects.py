"""Lines that hold a JSON object."""

import json
import math
import re

from config.language import tr
from config.lines.rows import read_cell
from config.lines.values import Value

_MOST_LISTS = 64


class JsonReader:
    """Reads objects into values. A list's items are numbered from 1 and an object's are named: T.1 or T.hot."""

    def __init__(self) -> None:
        self._longest: dict[str, int] = {}  # that each list has been

    def read(self, line: str) -> list[Value]:
        """The values of the object that the line ends with. None at all if it is not valid."""
        # Arduino prints a failed reading bare, which is not JSON.
        text = re.sub(r"(?<=[:,\[])\s*-?(nan|inf|ovf)\b", "null", line[line.index("{") :])
        try:
            found = json.loads(text.rstrip(",;"), parse_int=float)
        except (ValueError, RecursionError):
            return []
        return [value for key, item in found.items() for value in self._values(key, item)]

    def _values(self, name: str, item: object) -> list[Value]:
        if isinstance(item, dict):
            return [value for key, inner in item.items() for value in self._values(f"{name}.{key}", inner)]
        if isinstance(item, list):
            return self._list_values(name, item)
        if isinstance(item, float):
            return [Value(name, item if math.isfinite(item) else math.nan)]
        if item is None:
            return [Value(name)]
        value = read_cell(name, item) if isinstance(item, str) and "," not in item else None
        return [value or Value(name, words=str(item))]

    def _list_values(self, name: str, items: list[object]) -> list[Value]:
        longest = max(len(items), self._longest.get(name, 0))
        if name in self._longest or len(self._longest) < _MOST_LISTS:
            self._longest[name] = longest
        if len(items) < longest:
            problem = tr(
                'the list "{name}" has only {count} of its {longest} items, so which is which cannot be told',
                name=name,
                count=len(items),
                longest=longest,
            )
            return [Value(f"{name}.{number}", problem=problem) for number in range(1, longest + 1)]
        return [value for at, item in enumerate(items, start=1) for value in self._values(f"{name}.{at}", item)]
