"""Finding the unit in a heading.

The places where people write one are tried in turn: in brackets at the end, as degrees, in brackets further in, and
after a comma, a space or a slash. The less plainly a place is meant for a unit, the more its text must look like one.
"""

import re
from typing import NamedTuple

from config.units.quantities import DURATION
from config.units.standard_flows import plain_flow
from config.units.unit import is_common_unit, unit_or_none
from reduction.logs.cells.time_words import words

_BRACKETS = re.compile(r"\[(?P<square>[^\[\]]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\)")
_NESTED = re.compile(r"(?P<name>.*[(\[](?P<remark>[^\W\d][\w ]{3,})) [(\[](?P<unit>[^][()]+)[)\]](?P<end>[)\]])")
_DEGREES = re.compile(r"[\s,/_]*(°[CFK])(?![^\s_])")
_BETWEEN_COMMAS = re.compile(r"(?<=[^,]), ?([^,]{1,12})(?=,)")
# As in (in kPa), [ITS-90, deg C] and (±0.5 °C).
_QUALIFIED = re.compile(r"(?:(?:in|en|em|dalam) (?!H2O|lb)|.+, (?=°|deg)|(?:±|\+/?-) ?[\d.,]+ ?)(?P<unit>.+)")
_UNIT_SIGN = re.compile(r"[/°%^]")
_CYRILLIC = re.compile("[А-я]")  # whose words for units are the usual symbols of Russian
_LONGEST_UNIT = 30
# Symbols that are no word or subscript. "P_bar" and "P atm" may well be the barometer's, and "T_f" the film's.
_UNMISTAKABLE = re.compile(
    r"(?i:deg(?:rees?)? ?[CFK]|cel[sc]ius|centigrade|fahrenheit|kelvin"
    r"|[hk]pa[ag]?|mbarg?|bar[ag]|psi[ag]?|[lg]p[mh]|cfm|%(?:rh)?)"
    r"|M?Pa|m[VA]|k[Ww]|Hz|mm|kg"
)
# A letter before a slash is a quantity's symbol, as in t/s and m/kg, except in these.
_COMPOUND = re.compile(r"(?:[^\W\d][\w^]+|[LlgWJ])/.+|m/(?:s|min|h)")
_PER_AREA = re.compile(r"(?i)k?W/c?m2|kg/m3")
_TEMPERATURE_WORD = re.compile(
    r"\w*(?<!at)temp(?![os]$|lat)\w*|tmp|suhu|teplota|sicaklik|lampotila|therm\w*|\w*温度\w*"
)
_REMARK_WORDS = re.compile(
    r"(?i)\b(?:in|out|inlet|outlet|hot|cold|top|bottom|left|right|mid(?:dle)?|upper|lower|inner|outer|water|air|oil|wall"
    r"|amb(?:ient)?|room|supply|return|shell|tube|dry|wet|avg|ave|average|mean|min|max|rms|raw|calc\w*|meas\w*|actual|set"
    r"|ref\w*|type|sensor|probe|channel|masuk|keluar|panas|dingin|entrada|sa[lí]i?da|ein|aus|[a-z]+[ _-]?\d+|\d+)\b"
)


class NameAndUnit(NamedTuple):
    """A heading without its unit, and that unit."""

    name: str
    unit_text: str = ""
    is_doubtful: bool = False  # it may be no unit, like the A of "Probe (A)" or the remark in "T (inlet)"
    before_unit: str = ""  # the start of the name, where the unit stood in its middle


def split_unit(text: str) -> NameAndUnit:
    """Takes the unit out of a heading, whose degree signs are the usual ones."""
    return _nested(text) or _at_the_end(text) or _in_the_middle(text) or _after_a_mark(text) or NameAndUnit(text)


def names_a_temperature(name: str) -> bool:
    return any(map(_TEMPERATURE_WORD.fullmatch, words(name)))


def unit_ending(name: str) -> str:
    """The unit that a name such as "flow_kg_h" or "T_degF" ends in, or that it is. Empty if there is none."""
    *rest, last = name.split("_")
    if len(rest) > 1 and rest[-1] == "per":
        rest.pop()
    if rest and _is_duration(last) and _is_unmistakable(f"{rest[-1]}/{last}", is_common=True):
        return f"{rest[-1]}/{last}"
    if _PER_AREA.fullmatch(compound := f"{''.join(rest[-1:])}/{last}"):
        return compound
    return last if _is_unmistakable(last, is_common=True) else ""


def _nested(text: str) -> NameAndUnit | None:
    """A unit in brackets that ends a remark in brackets, as in "Tap 1 (height change [mm])"."""
    found = _NESTED.fullmatch(text) if text.endswith(("))", ")]", "])", "]]")) else None
    if not found or unit_or_none(found["remark"]) or not is_common_unit(found["unit"], or_words=True):
        return None
    before = text[: found.start("remark") - 1].strip()
    return NameAndUnit(found["name"] + found["end"], found["unit"], len(found["unit"]) == 1, before)


def _at_the_end(text: str) -> NameAndUnit | None:
    """Brackets that end the heading. P(SUM) is a name, but after a space even an unknown word is meant as a unit."""
    for found in _BRACKETS.finditer(text):
        if found.end() < len(text):
            continue
        before = text[: found.start()]
        written = found[0][1:-1].strip()
        if (qualified := _QUALIFIED.fullmatch(written)) and is_common_unit(qualified["unit"], or_words=True):
            written = qualified["unit"]
        is_round = found["round"] is not None
        is_known = is_common_unit(written, or_words=True)
        if is_round and not (is_known or (written and before.endswith(" ")) or _looks_like_unit(written)):
            return None
        is_remark = written.isdigit() or (is_round and _is_remark(written))
        if is_remark and not is_known and (inner := split_unit(before.strip())).unit_text:
            return inner._replace(name=f"{inner.name} {found[0]}", before_unit=inner.name)  # T (°F) (inlet)
        return NameAndUnit(before.rstrip(), written, is_doubtful=is_remark)
    return None


def _in_the_middle(text: str) -> NameAndUnit | None:
    """Units in brackets or between commas, and degrees, anywhere, as in "Inlet (°F) Run #1"."""
    for found in _BRACKETS.finditer(text):
        written = found[0][1:-1].strip()
        is_glued = text[found.end() : found.end() + 1] in ("/", "*", "^")  # to a formula, as in Re(Z)/Ohm
        is_unit = is_common_unit(written, or_words=True) or _looks_like_unit(written) or found["square"] == "-"
        if found.start() and is_unit and not is_glued:
            return _without(text, found, written, is_doubtful=len(written) == 1 or written in ("in", "min"))
    for found in _BETWEEN_COMMAS.finditer(text):
        if is_common_unit(found[1]) and found[1] not in ("in", "min"):
            name = text[: found.start()] + text[found.end() :]
            return NameAndUnit(name, found[1], is_doubtful=len(found[1]) == 1, before_unit=text[: found.start()])
    degrees = _DEGREES.search(text)
    if degrees and not re.search(r"[/*·(]", text[: degrees.start()]) and not _ends_a_compound(text, degrees):
        # In "Bath 60 °C out" they tell which bath.
        is_setting = degrees.end() < len(text) and text[: degrees.start()][-1:].isdigit()
        return _without(text, degrees, degrees[1], is_doubtful=is_setting)
    return None


def _ends_a_compound(text: str, degrees: re.Match[str]) -> bool:
    """Whether the degrees divide another unit, as in "UA W/°C"."""
    *name, last = text[: degrees.start()].split(" ")
    return "/" in degrees[0] and bool(name) and _is_unmistakable(f"{last}/K", is_common=True)


def _without(text: str, found: re.Match[str], written: str, *, is_doubtful: bool) -> NameAndUnit:
    before = text[: found.start()].strip(" '")
    after = text[found.end() :].strip(" '_")
    return NameAndUnit(f"{before} {after}".strip(), written, is_doubtful, before_unit=before if after else "")


def _after_a_mark(text: str) -> NameAndUnit | None:
    """The longest ending that is a unit, after a comma, a space or a slash."""
    if _is_unmistakable(text, is_common=True) or text in ("N/A", "T/C"):
        return None
    for mark in re.finditer(r",\s*|\s*/\s*|\s+(?:in\s+)?", text):
        name = text[: mark.start()]
        written = text[mark.end() :]
        if not name or not 0 < len(written) <= _LONGEST_UNIT:
            continue
        if mark[0].strip() not in (",", "/"):
            if _is_unmistakable(written, is_common=False):
                return NameAndUnit(name, written, is_doubtful=True)
        elif is_common_unit(written, or_words=bool(_CYRILLIC.match(written))):
            # As well as a unit, x/L may be a ratio and counts/s a rate.
            is_doubtful = mark[0] == "/" and (len(written) == 1 or written == "in" or _is_duration(written))
            if not (is_doubtful and written in ("a", "c", "f", "k")):
                return NameAndUnit(name, written, is_doubtful)
    return None


def _is_unmistakable(text: str, *, is_common: bool) -> bool:
    """Whether it is a unit even with nothing to set it apart. `is_common` leaves out compounds that need pint."""
    if _UNMISTAKABLE.fullmatch(text) or (len(text) > 3 and plain_flow(text)):
        return True
    if not _COMPOUND.fullmatch(text) or text.lower().startswith(("in/", "min/")):
        return False
    if is_common_unit(text, or_words=True):
        return True
    return not is_common and _is_duration(text.partition("/")[2]) and unit_or_none(text) is not None


def _is_duration(text: str) -> bool:
    unit = unit_or_none(text) if is_common_unit(text, or_words=True) else None
    return bool(unit and DURATION.measured_in(unit))


def _looks_like_unit(text: str) -> bool:
    """Whether it has the signs of a unit, and a known part, though the whole may be unknown."""
    parts = re.findall(r"[^\W\d]+", text)
    has_known_part = "°" in text or any(is_common_unit(part) and part != "in" for part in parts)
    return len(text) <= _LONGEST_UNIT and bool(_UNIT_SIGN.search(text)) and has_known_part


def _is_remark(text: str) -> bool:
    """Whether words in round brackets may say which reading this is, and not what it is in."""
    if _looks_like_unit(text) or re.search(r"(?i)\b(?:per|deg\w*|h2o|hg|wc|[mk]m\d|m\d)\b", text):
        return False
    if len(text) == 1 or _REMARK_WORDS.fullmatch(text):
        return text not in "CFKVWLgms%"
    parts = text.split()
    has_unit = any(len(word) > 1 and word not in ("in", "min") and is_common_unit(word) for word in parts)
    return not has_unit and (len(parts) > 1 or bool(_REMARK_WORDS.search(text)))
