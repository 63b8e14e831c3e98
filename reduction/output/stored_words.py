"""Words that files keep in English for programs, such as a heading or a verdict, as people are shown them."""

from config.language import tr

_SHOWN = {
    # Verdicts.
    "yes": tr("yes"),
    "no": tr("no"),
    "unknown": tr("unknown"),
    "yes, if it repeats": tr("yes, if it repeats"),
}


def shown_word(stored: str) -> str:
    """The word in the language in use. One that is not heatbench's own stays as it is."""
    return _SHOWN.get(stored, stored)


def shown_heading(heading: str) -> str:
    """As `shown_word`, for words that a unit in square brackets may follow."""
    name, bracket, unit = heading.partition(" [")
    return shown_word(name) + bracket + unit
