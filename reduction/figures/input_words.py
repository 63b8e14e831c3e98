"""What an analysis's input is called on an axis, from the words of its key."""

import re
from functools import reduce

from config.language import tr, tr_as
from config.model.inputs import Input
from config.units import quantities

_SHOWN = {
    "hot": tr_as("in an input's name", "hot"),
}


def words_of(key: str) -> list[str]:
    """Those of a key such as `hx.hot.inlet`, after its analysis's name."""
    return [word for word in re.split(r"[._]", key.partition(".")[2]) if not word.isdigit()]


def label_of_input(key: str, wanted: Input) -> str:
    """Such as "Hot inlet temperature". Each word qualifies those after it, which some languages put first."""
    words = [word for word in words_of(key) if word != "stream"]
    if wanted.quantity is quantities.TEMPERATURE and "temperature" not in words:
        words.append("temperature")
    shown = [_SHOWN.get(word, word) for word in words] or [""]
    return reduce(lambda first, then: tr("{qualifier} {noun}", qualifier=first, noun=then), shown).capitalize()
