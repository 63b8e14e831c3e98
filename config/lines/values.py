"""One printed value, and the ways in which a number or the lack of one is written."""

import math
import re
from dataclasses import dataclass

from config.language import tr
from config.units.unit import Unit, unit_or_none

NUMBER = r"[+-]?(?:\d+\.\d*|\.\d+|\d+)(?:[eE][+-]?\d+)?"
FAULT_WORD = (
    r"(?i:[+-]?(?:nan|inf(?:inity)?|ovf)|(?:n/a|null|none|err(?:or|o|eur)?|fehler|fault|fail(?:ed)?|open|gagal|rusak"
    r"|disconnected|terputus|invalid|timeout)\b|-{2,}(?:\.-+)?(?![\d>-])|\?+)"
)


@dataclass(frozen=True)
class Value:
    """What was printed for one output. With no `number`, its sensor has failed, unless it `is_refused`."""

    name: str
    number: float = math.nan
    unit_text: str = ""  # perhaps of a unit that is not known
    label: str = ""  # that it shares with other probes, if it does
    other_name: str = ""  # which the output also goes by
    words: str = ""  # that stood in place of a number
    problem: str = ""  # why there is no number, where more can be said than that the sensor failed
    is_refused: bool = False  # a number was printed, but what it means cannot be told
    line: int = 0  # counted from 1
    arrived_at: float | None = None  # s

    @property
    def unit(self) -> Unit | None:
        return unit_or_none(self.unit_text)

    @property
    def has_number(self) -> bool:
        return not math.isnan(self.number)

    @property
    def unknown_unit_problem(self) -> str:
        """What to tell someone whose sketch prints a unit that is not known."""
        label = self.label or self.name
        return tr(
            "the unit {unit_text} is not known; say what {label} is in, by giving the device a key like units = {{ "
            '"{label}" = "L/min" }}',
            unit_text=self.unit_text,
            label=label,
        )


def to_number(text: str) -> float:
    """The number in a text, whose comma is a decimal one. NaN for anything else, such as a word for a fault."""
    text = text.replace(",", ".")
    if not re.fullmatch(NUMBER, text):
        return math.nan
    number = float(text)
    return number if math.isfinite(number) else math.nan


def may_hold_thousands(text: str) -> bool:
    """Whether a number such as 1,234 could have a thousands separator as well as a decimal comma."""
    return bool(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text))
