"""Units that free text mentions, as a note such as "Temperatures in Celsius" does. They are told of, never applied."""

import re

from config.units.degrees import with_degree_signs
from config.units.unit import is_common_unit
from reduction.logs.headings.units import unit_ending

_LONGEST_TEXT = 200
_PIECE = re.compile(r"(?P<opening>[(\[]|\b(?:in|en|em|dalam) )?(?P<word>(?:deg )?[°%\w][\w°/^]*)")
_ALSO_WORDS = ("in", "min", "a", "s", "h", "d", "t")


def units_mentioned(text: str) -> list[str]:
    """The units that are unmistakable, in brackets or after "in". One after a number is only that number's."""
    found = []
    for piece in _PIECE.finditer(
        re.sub(r"(?<![^\W_])[\d.,]*\d ?(?!in )[°%\w/]*", "", with_degree_signs(text[:_LONGEST_TEXT]))
    ):
        word = piece["word"]
        if word in _ALSO_WORDS or "_" in word or word[0].isdigit():
            continue
        is_marked = piece["opening"] or word.startswith("°")
        if (word != "%" and unit_ending(word)) or (is_marked and is_common_unit(word, or_words=True)):
            found.append(word)
    return found
