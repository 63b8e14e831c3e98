"""Units such as SLPM and Nm³/h, which count a gas by the volume that it would fill at a standard state.

Each has the scale of its plain volume flow and a dimension of its own, so that neither is ever read as the other.
The unit does not say which state is meant: makers differ, so the stream that uses it must.
"""

import re

from config.units.symbols import Dimension

STANDARD_STATE: Dimension = frozenset({("[standard_state]", 1)})

_ABBREVIATIONS = {
    "L/min": "slpm slm nlpm nlm",
    "L/h": "slph nlph",
    "L/s": "slps nlps",
    "mL/min": "sccm nccm smlm",
    "ft^3/min": "scfm",
    "ft^3/h": "scfh",
    "m^3/h": "scmh ncmh",
}
_PLAIN = {word: plain for plain, words in _ABBREVIATIONS.items() for word in words.split()}
_VOLUME = r"(?P<volume>m?l|c?m\^?3|cc|ft\^?3)"
_PER_TIME = r" ?/ ?(?P<time>[^\W\d]+)"
_MARKED = (
    re.compile(rf"(?i)(?:n|s|std\.? ?|standard |normal ){_VOLUME}{_PER_TIME}"),  # NL/min, Sm3/h
    re.compile(rf"(?i){_VOLUME} ?(?:n|\(n\)){_PER_TIME}"),  # ln/min, m3(n)/h
    re.compile(rf"(?P<volume>l)s{_PER_TIME}"),
    re.compile(rf"(?i){_VOLUME}{_PER_TIME} ?\((?:n|anr|stp|ntp|std)\)"),  # L/min (ANR)
)


def plain_flow(text: str) -> str | None:
    """The volume flow in a unit of standard flow, such as "L/min" for "SLPM". None for any other text."""
    if text.startswith("nL"):  # a nanolitre
        return None
    for pattern in _MARKED:
        if match := pattern.fullmatch(text):
            return f"{match['volume'].lower()}/{match['time']}"
    return _PLAIN.get(text.casefold())
