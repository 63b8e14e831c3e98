"""What an instructor can change on a bench."""

from dataclasses import dataclass

from config.errors import suggest
from config.language import tr
from config.units.unit import parse_amount, parse_unit


@dataclass(frozen=True)
class Control:
    """A slider that goes from `low` to `high`, or a selector between `choices`."""

    name: str
    label: str
    unit: str = ""
    low: float = 0.0
    high: float = 0.0
    # Empty for a slider. The first is the default; another changes the right analysis, and so takes a new run.
    choices: tuple[str, ...] = ()

    def checked(self, value: float) -> float:
        """Returns a value that is within the slider's range, forgiving a rounding error. Raises ValueError."""
        slack = 1e-9 * (self.high - self.low)
        if not self.low - slack <= value <= self.high + slack:
            raise ValueError(
                tr(
                    "{label} goes from {low:g} to {high:g} {unit}, not to {value:g}.",
                    label=self.label,
                    low=self.low,
                    high=self.high,
                    unit=self.unit,
                    value=value,
                )
            )
        return min(max(value, self.low), self.high)

    def parse(self, written: object) -> float:
        """Reads a number with any unit that fits, and returns it in this control's own. Raises ValueError."""
        own = parse_unit(self.unit)
        number, unit = parse_amount(str(written))
        if not unit.converts_to(own):
            raise ValueError(
                tr(
                    '"{written}" needs a unit that converts to {unit}, like "{high} {unit}".',
                    written=written,
                    unit=self.unit,
                    high=f"{self.high:g}",
                )
            )
        return self.checked(unit.convert(number, own))

    def chosen(self, word: str) -> str:
        """The choice that this word names, whatever its case. Raises ValueError."""
        for choice in self.choices:
            if choice.casefold() == word.strip().casefold():
                return choice
        raise ValueError(
            tr(
                '"{word}" is no choice of {name}. {remedy}',
                word=word,
                name=self.name,
                remedy=suggest(word, self.choices),
            )
        )
