"""Units as people type them, reduced to a scale and an offset.

The text is first given one spelling for degrees, powers and gauge pressures. It is then split into symbols with their
powers, each symbol is looked up, and their dimensions and scales are multiplied.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar

from config.arrays import Array
from config.errors import suggest
from config.language import tr
from config.units.degrees import with_degree_signs
from config.units.standard_flows import STANDARD_STATE, plain_flow
from config.units.symbols import GAUGE, USUAL, Dimension, Symbol, dimension_of, look_up
from config.units.words import symbol_for

Values = TypeVar("Values", float, Array)

DEGREE_WORD = "(?:degrees?|degr[eé]s?|deg|derajat|drajat|grados?|graus?|gradi|grad|độ)"
PER_WORD = "(?:per|por|par|pro)"

_COMMON_COMPOUNDS = ("L/min", "L/h", "m^3/h", "kg/s", "kg/h", "g/s", "m/s", "m^2", "J/kg/K", "W/m/K")
_FACTOR = re.compile(r"(?P<symbol>[^\W\d]+2O|°?[^\W\d]+|%\w*)\^?(?P<power>-?\d)?")
_GLUED_SECOND = re.compile(r"^(c?m\^?2)([sh])$")  # as in kg/m2s
_GLUED_KELVIN = re.compile(r"^((?:m|cm|ft|k?g|lb)(?:\^?\d)?)(K|°[CF]|deg[CF]|C)$")
# Dials drop the f of kgf/cm². With a g or an a after it, there is no doubt that it is a pressure.
_MARKED_KILOGRAM_FORCE = re.compile(r"(?i)kgf? ?/ ?cm\^?2[ .-]?\(?(?P<mark>[ga])\)?")
_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)


class UnitError(ValueError):
    """Text that is not a unit, or not one that fits."""


class AmbiguousUnitError(UnitError):
    """Text that could be either of two units, such as mpa."""


@dataclass(frozen=True)
class Unit:
    """A unit of measurement: SI value = reading × scale + offset. A gauge pressure still lacks the ambient pressure."""

    text: str = field(compare=False)
    dimension: Dimension
    scale: float
    offset: float = 0.0
    gauge: bool = False
    is_far_fetched: bool = field(default=False, compare=False)  # so that only a rig file may state it

    def to_si(self, reading: Values) -> Values:
        if self.scale != 1:
            reading = reading * self.scale
        return reading + self.offset if self.offset else reading

    def from_si(self, value: Values) -> Values:
        if self.offset:
            value = value - self.offset
        return value / self.scale if self.scale != 1 else value

    def over(self, other: "Unit") -> "Unit":
        """This unit divided by another."""
        dimension = dimension_of((self.dimension, 1), (other.dimension, -1))
        return Unit(f"{self.text} per {other.text}", dimension, self.scale / other.scale)

    def converts_to(self, other: "Unit") -> bool:
        """Whether both measure the same thing. A gauge pressure does not convert to an absolute one."""
        return self.dimension == other.dimension and self.gauge == other.gauge

    def convert(self, reading: Values, target: "Unit") -> Values:
        """A reading in this unit, expressed in `target`."""
        return reading if self == target else target.from_si(self.to_si(reading))


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Parses a unit as people type it. Raises UnitError.

    Everything after the first slash divides, so W/m2K, W/m^2/K and W/(m²·K) are one unit.
    """
    text = " ".join(text.split())
    if plain := plain_flow(_normalized(text)):
        flow = parse_unit(plain)
        return replace(flow, text=text, dimension=dimension_of((flow.dimension, 1), (STANDARD_STATE, 1)))
    if marked := _MARKED_KILOGRAM_FORCE.fullmatch(_normalized(text)):
        return replace(parse_unit("kgf/cm^2"), text=text, gauge=marked["mark"].lower() == "g")
    factors = [] if text in ("", "-", "1") else _factors(text)
    symbols = [(_look_up(name, text), power) for name, power in factors]
    dimension = dimension_of(*((symbol.dimension, power) for symbol, power in symbols))
    scale = math.prod(symbol.scale**power for symbol, power in symbols)
    scale = float(f"{scale:.15g}")  # rounded, so that two ways to write one unit are equal
    is_far_fetched = any(symbol.is_far_fetched for symbol, _ in symbols)
    if [power for _, power in factors] != [1]:  # in a compound, a degree is a difference
        return Unit(text or "-", dimension, scale, is_far_fetched=is_far_fetched)
    name, _ = factors[0]
    symbol, _ = symbols[0]
    return Unit(
        text, dimension, scale, offset=round(symbol.offset, 10), gauge=name in GAUGE, is_far_fetched=is_far_fetched
    )


def unit_or_none(text: str) -> Unit | None:
    """Parses what a file or an instrument gives as a unit. None if it is blank, unknown or far-fetched."""
    try:
        unit = parse_unit(text)
    except UnitError:
        return None
    return unit if text.strip() and not unit.is_far_fetched else None


def is_common_unit(text: str, *, or_words: bool = False) -> bool:
    """Whether the text holds only a bench's usual symbols, or with `or_words` also words for them, as in L/jam.

    This is for guessing what a word is. To pint nearly any short one is a unit: Tc is a trillion times light speed.
    """
    if plain_flow(_normalized(text)) or _MARKED_KILOGRAM_FORCE.fullmatch(_normalized(text)):
        return True
    try:
        return all((symbol_for(name) if or_words else name) in USUAL for name, _ in _factors(text))
    except UnitError:
        return False


def parse_amount(text: str) -> tuple[float, Unit]:
    """The number and the unit of a text such as "2 L/min"."""
    match = _NUMBER_AND_UNIT.fullmatch(text.strip().replace("−", "-"))
    if not match or not math.isfinite(float(match[1])):
        raise UnitError(tr('"{text}" is not a number followed by a unit. Write it like "2.5 L/min".', text=text))
    number, unit = match.groups()
    if re.match(r"[,.\d]", unit) and not unit.startswith("1/"):
        raise UnitError(tr('"{text}" is unclear. Use a point for decimals and no thousands separator.', text=text))
    return float(number), parse_unit(unit)


def pretty_unit(text: str) -> str:
    """A unit for the eye: W/m^2/K as W/m²/K."""
    for plain, pretty in (("degC", "°C"), ("degF", "°F"), ("^2", "²"), ("^3", "³"), ("*", "·")):
        text = text.replace(plain, pretty)
    return "" if text == "-" else text


def _factors(text: str) -> list[tuple[str, int]]:
    """Splits a unit into its symbols, each with its power."""
    plain = _normalized(text)
    has_slash_or_power_on_brackets = re.search(r"\([^)]*/|\)\^?\d", plain)
    if has_slash_or_power_on_brackets or plain.count("(") != plain.count(")") or plain.endswith("/"):
        raise UnitError(tr('The unit "{text}" is unclear. Write it without brackets, like "W/m^2/K".', text=text))
    numerator, _, denominator = plain.partition("/")
    denominator = re.sub(r"-(?=\D)", " ", denominator)  # as in Btu/h-ft2-F
    factors = []
    for sign, part in ((1, numerator), (-1, denominator)):
        for piece in _pieces(part, is_denominator=sign < 0):
            match = _FACTOR.fullmatch(piece)
            if not match:
                raise _unknown(text, piece)
            power = int(match["power"] or 1)
            factors.append((_spelling(match["symbol"], text), sign * power))
    if not factors:
        raise _unknown(text, text)
    return factors


def _normalized(text: str) -> str:
    """The unit with one spelling each for a degree, a power, a minus and a gauge pressure."""
    plain = with_degree_signs(text).replace("º", "°").replace("˚", "°")
    plain = unicodedata.normalize("NFKC", plain)  # m² becomes m2
    plain = re.sub(r"(?i)^([CF])°$", r"°\1", plain)
    plain = plain.replace("−", "-").replace("**", "^")
    plain = re.sub(rf"(?i)(?:°|^\*|\b{DEGREE_WORD})[ .]*(?=[CFK]\b)", "°", plain)  # deg C and *C become °C
    plain = re.sub(rf"(?i)(?:°|^\*|\b{DEGREE_WORD})[ .]*(?=cel|cent|sel|fa|kel)", "", plain)  # as in degrees Celsius
    plain = re.sub(rf"(?i) {PER_WORD} ", "/", plain)
    plain = re.sub(r"(?i)^% ?(?:r\.?[hf]\.?|hr)$|^rh ?%$", "%RH", plain)
    plain = re.sub(r"(?i)^(in|mm|cm)\.? (?:of )?h2o$", lambda found: f"{found[1].lower()}H2O", plain)
    plain = re.sub(r"(?i)^(in|mm)\.? (?:of )?hg$", lambda found: f"{found[1].lower()}Hg", plain)
    plain = re.sub(r"\bNm\b(?!\^)", "N*m", plain)
    plain = re.sub(r"(?i)(bar|pa|psi|torr|hg)(?:[ ,_-]*\(?abs(?:olute?)?\.?\)?| a| ?\(a\))$", r"\1", plain)
    return re.sub(r"(?i)(bar|pa|psi)(?:[ ,_-]*\(?ga(?:ug|g)e\)?| g| ?\(g\))$", r"\1g", plain)  # bar (g) becomes barg


def _pieces(part: str, *, is_denominator: bool) -> list[str]:
    """Splits one side of the slash into words that each hold a symbol and perhaps its power."""
    pieces: list[str] = []
    for word in re.findall(r"[^\s*·⋅./()]+", part):
        # mK is metre-kelvin in W/mK, and millikelvin alone. After a power, as in m2K, there is no doubt.
        may_be_glued = is_denominator or word[-2:-1].isdigit()
        glued = (_GLUED_KELVIN.match(word) or _GLUED_SECOND.match(word)) if may_be_glued else None
        if glued:
            pieces += glued.groups()
        elif word != "1":
            pieces.append(word)
    return pieces


def _spelling(typed: str, text: str) -> str:
    """The usual symbol that differs from `typed` only in letter case, or else `typed` itself."""
    if typed in USUAL:
        return typed
    alike = [name for name in USUAL if name.casefold() == typed.casefold()]
    if len(alike) > 1:
        raise AmbiguousUnitError(
            tr(
                'The unit "{text}" is ambiguous. Write "{alike}" or "{alike2}".',
                text=text,
                alike=alike[0],
                alike2=alike[1],
            )
        )
    return alike[0] if alike else typed


def _look_up(name: str, text: str) -> Symbol:
    symbol = look_up(symbol_for(name)) if name in USUAL or name.isalpha() else None
    if symbol is None:
        raise _unknown(text, name)
    return symbol


def _unknown(text: str, symbol: str) -> UnitError:
    """The error for a unit with an unknown symbol, and the nearest unit that is known."""
    repairs = [text.replace(symbol, known) for known in USUAL if symbol != text and len(known) > 1]
    choices = [*_COMMON_COMPOUNDS, *(repairs or USUAL)]
    remedy = suggest(text, choices, tr('Write it like "degC", "L/min", "kPa" or "m^2".'))
    return UnitError(tr('Unknown unit "{text}". {remedy}', text=text, remedy=remedy))
