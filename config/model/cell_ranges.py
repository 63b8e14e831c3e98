"""A rectangle of a sheet's cells, written as spreadsheets write it."""

import re
from typing import NamedTuple

from config.language import tr

_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})?:([A-Z]{1,3})([1-9]\d{0,6})?")


class CellRange(NamedTuple):
    """Rows and columns count from 0, and the ends are left out, as in a slice."""

    top: int
    left: int
    bottom: int | None  # None for all the rows that there are
    right: int

    @classmethod
    def parse(cls, text: str) -> "CellRange":
        """Reads "B4:H20", "B4:H" or "B:H". Raises ValueError."""
        found = _RANGE.fullmatch(re.sub(r"[\s$]", "", text).upper())
        if not found:
            raise ValueError(
                tr('"{text}" is not a range of cells. Write it like "B4:H20", or "B4:H" for all rows on.', text=text)
            )
        left, top, right, bottom = found.groups()
        if column_number(left) > column_number(right) or (bottom and int(top or 1) > int(bottom)):
            raise ValueError(tr('"{text}" runs backwards. Give the top left cell first, like "B4:H20".', text=text))
        return cls(int(top or 1) - 1, column_number(left) - 1, int(bottom) if bottom else None, column_number(right))

    def __str__(self) -> str:
        first = f"{column_letters(self.left + 1)}{self.top + 1}"
        last = f"{column_letters(self.right)}{self.bottom or ''}"
        return first if first == last else f"{first}:{last}"


def column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    """1 is A, and 27 is AA."""
    letters = ""
    while number:
        number, remainder = divmod(number - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters
