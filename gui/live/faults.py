"""Errors that a view shows as one line or survives: the words for them, and the record of their tracebacks."""

from config.diagnostics import log_fault, where_details_are
from config.errors import HeatbenchError
from config.language import tr


def describe_error(error: BaseException) -> str:
    """Puts any error into words for the user. Whoever caught it calls `log_if_unexpected`."""
    if isinstance(error, HeatbenchError):
        return str(error)
    sentence = tr("Something unexpected went wrong: {error}.", error=repr(error))
    return f"{sentence} {where_details_are()}".rstrip()


def log_if_unexpected(doing: str, error: BaseException) -> None:
    """Records an error's traceback, unless its message explains it in full."""
    if not isinstance(error, HeatbenchError):
        log_fault(doing, error)
