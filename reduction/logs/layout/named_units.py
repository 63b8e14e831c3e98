"""Units that stand as a word of a column's name, as in temp_C, pressure_bar and flow_kg_h.

Some words are a unit wherever they stand. A letter or two may as well be a subscript, like the f of a film's T_f, so
they count only if the name says what is measured, they are a unit of that, and the neighbouring names agree.
"""

import re
from collections.abc import Sequence

from reduction.logs.cells.time_words import words
from reduction.logs.headings.heading import Heading
from reduction.logs.headings.units import names_a_temperature, unit_ending

_SCALES = {"c": "°C", "f": "°F", "k": "K"}
# The words for a quantity, and its short units.
_QUANTITIES = {
    r"volt\w*|tegangan|spannung|tensao|tension|batt\w*|vbat": "V mV",
    r"current|arus|strom|corrente|corriente|courant": "A mA",
    r"power|daya|leistung|potencia|puissance|heat\w*": "W kW",
    r"energy|energie|energia|energi": "J kJ Wh kWh",
    r"\w*press?(ure|ao|ion|ione)?|tekanan|\w*druck|baro": "Pa hPa kPa bar mbar atm",
    r"mass[ae]?|weight|berat|gewicht|peso": "g kg",
    r"depth|level|height|distance|length|position|jarak": "m cm mm",
    r"\w*(humid|umidade|humedad|feucht|kelemba)\w*|hum|rh": "percent pct",
    r"resist\w*|widerstand": "ohm ohms kohm",
}
_WORD = re.compile(r"[A-Z]{2,}(?![a-z])|(?:[hk]Pa|[mk][VAWJ]h?|deg[CFK])(?![a-z])|[A-Z]?[^\W\dA-Z_]+|[A-Z]|\d+|%")
_WARMEST_CELSIUS = 200  # under a bare T, larger numbers may be a cold side's kelvins
_COLDEST_KELVIN = 150


def unit_in_name(heading: Heading, others: Sequence[Heading], usual: float) -> str:
    """The unit among the name's words; "" if there is none. `usual` is the size of the column's numbers."""
    name = heading.name
    if ending := unit_ending(name):
        return ending
    parts = _WORD.findall(re.sub(r"(?<= )[\d.]+ (?![CF]\b)\w+", "", name))  # the V of "Fan at 12 V" is a setting's
    for at in reversed(range(1, len(parts))):
        unit = _unit_of(parts[:at], parts[at], usual)
        if unit and not _is_a_subscript(parts, at, others):
            return unit
    return ""


def _unit_of(before: Sequence[str], word: str, usual: float) -> str:
    """The word's usual spelling, if it is a unit of what the words before it name."""
    named = words(" ".join(before))
    folded = word.casefold()
    letter = folded.removeprefix("deg")
    if letter in _SCALES:
        is_in_degrees = letter != folded or named[-1:] in (["deg"], ["degrees"], ["o"])
        is_named = names_a_temperature(" ".join(before))
        is_a_symbol = "T" in (before[0], before[-1]) and word.isupper() and (len(before) > 1 or word != "F")
        is_possible = usual > _COLDEST_KELVIN if letter == "k" else is_named or usual < _WARMEST_CELSIUS
        return _SCALES[letter] if is_in_degrees or ((is_named or is_a_symbol) and is_possible) else ""
    for quantity, units in _QUANTITIES.items():
        if any(re.fullmatch(quantity, one) for one in named):
            for unit in units.split():
                if unit.casefold() == folded:
                    return "%" if unit in ("percent", "pct") else unit
    return ""


def _is_a_subscript(parts: Sequence[str], at: int, others: Sequence[Heading]) -> bool:
    """Whether another name differs only by a letter in this place that is no unit, as Temp B does from Temp C."""
    if len(parts[at]) > 1:
        return False
    for other in others:
        theirs = _WORD.findall(other.name)
        is_parallel = len(theirs) == len(parts) and theirs[:at] == list(parts[:at])
        if is_parallel and len(theirs[at]) == 1 and theirs[at].isalpha() and theirs[at] != parts[at]:
            are_scales = {theirs[at].casefold(), parts[at].casefold()} <= set(_SCALES)
            if not are_scales:
                return True
    return False
