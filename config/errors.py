"""Errors whose message is written for the user: place, cause and remedy."""

from collections.abc import Iterable
from difflib import get_close_matches

from config.language import tr

_MOST_CHOICES_LISTED = 16


class HeatbenchError(Exception):
    """A failure that the message explains in full. The command line exits with 1."""


class InputError(HeatbenchError):
    """A mistake in a file or an argument. The command line exits with 2."""


class RigError(InputError):
    """Mistakes in a rig file. `findings` pairs each with its key, where that is known."""

    def __init__(self, message: str = "", findings: Iterable[tuple[tuple[str | int, ...], str]] = ()) -> None:
        super().__init__(message)
        self.findings = list(findings) or [((), message)]


class LogError(InputError):
    """A log that cannot be read, or that does not fit its rig."""


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice most like `word`, letter case aside, if any is near enough."""
    by_folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return by_folded[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str], otherwise: str | None = None) -> str:
    """The remedy for a name that is not among `choices`: the nearest one, or else the list."""
    names = list(choices)
    if match := closest(word, names):
        return tr('Did you mean "{match}"?', match=match)
    if otherwise is not None:
        return otherwise
    if not names:
        return tr("There are none to choose from.")
    more = ", …" if len(names) > _MOST_CHOICES_LISTED else "."
    return tr("Choose from: ") + ", ".join(names[:_MOST_CHOICES_LISTED]) + more


def os_reason(error: OSError) -> str:
    """The operating system's reason, without its number and its copy of the path."""
    return (error.strerror or str(error) or type(error).__name__).rstrip(".")
