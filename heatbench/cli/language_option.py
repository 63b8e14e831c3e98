"""The option --language, which is read before the commands are imported, and so before typer can parse the line."""

from collections.abc import Sequence

_OPTION = "--language"
_KEEPING_TO_THE_TERMINAL = {"--help", "--version", "--headless", "--list"}


def split_language(arguments: Sequence[str]) -> tuple[str | None, list[str]]:
    """The code that the last --language gives, if there is one, and the other arguments."""
    code = None
    others = []
    remaining = iter(arguments)
    for argument in remaining:
        name, equals, value = argument.partition("=")
        if name == _OPTION:
            code = (value if equals else next(remaining, "")).lower()
        elif argument == "--":  # after which nothing is an option
            others += [argument, *remaining]
        else:
            others.append(argument)
    return code, others


def opens_window(arguments: Sequence[str]) -> bool:
    """Whether this command line asks for a window."""
    is_for_window = not arguments or arguments[0] in ("gui", "manual", "demo")
    return is_for_window and _KEEPING_TO_THE_TERMINAL.isdisjoint(arguments)
