"""The choices of a rig's keys, as a list shows them."""

from collections.abc import Collection

from config.language import tr_as
from reduction.framework.words import in_words

# Those that no rig file holds as they stand: switches, and kinds of table.
_NOT_WRITTEN = {
    "yes": tr_as("choice", "yes"),
    "no": tr_as("choice", "no"),
    "double pipe": tr_as("choice", "double pipe"),
    "shell and tube": tr_as("choice", "shell and tube"),
    "orifice": tr_as("choice", "orifice"),
    "bucket": tr_as("choice", "bucket"),
    "tube heater": tr_as("choice", "tube heater"),
    "jacket": tr_as("choice", "jacket"),
    "constant fluid": tr_as("choice", "constant fluid"),
    "tabulated fluid": tr_as("choice", "tabulated fluid"),
    "nanofluid": tr_as("choice", "nanofluid"),
}
_WRITTEN = {
    "mean": tr_as("choice", "mean"),
    "weighted": tr_as("choice", "weighted"),
    "segments": tr_as("choice", "segments"),
    "fluid": tr_as("choice", "fluid"),
    "electric": tr_as("choice", "electric"),
    "pump-outlet": tr_as("choice", "pump-outlet"),
    "pump-inlet": tr_as("choice", "pump-inlet"),
    "expander-inlet": tr_as("choice", "expander-inlet"),
    "vertical-down": tr_as("choice", "vertical-down"),
    "none": tr_as("choice", "none"),
    "even": tr_as("choice", "even"),
    "odd": tr_as("choice", "odd"),
    "auto": tr_as("choice", "auto"),
    "unknown": tr_as("choice", "unknown"),
    "whole-degrees": tr_as("choice", "whole-degrees"),
    "tenths": tr_as("choice", "tenths"),
    "samples": tr_as("choice", "samples"),
    "one-point": tr_as("choice", "one-point"),
    "day": tr_as("choice", "day"),
    "point": tr_as("choice", "point"),
    "points": tr_as("choice", "points"),
    "comma": tr_as("choice", "comma"),
    "inlet": tr_as("choice", "inlet"),
    "outlet": tr_as("choice", "outlet"),
    "series": tr_as("choice", "series"),
    "triangular": tr_as("choice", "triangular"),
    "square": tr_as("choice", "square"),
    "both": tr_as("choice", "both"),
    "heat-loss": tr_as("choice", "heat-loss"),
    "error": tr_as("choice", "error"),
    "corner": tr_as("choice", "corner"),
    "flange": tr_as("choice", "flange"),
    "other": tr_as("choice", "other"),
    "plain": tr_as("choice", "plain"),
    "twisted-tape": tr_as("choice", "twisted-tape"),
    "water": tr_as("choice", "water"),
}
_ROUTINGS = {"parallel": tr_as("routing", "parallel"), "single": tr_as("routing", "single")}


def choice_words(choice: str, among: Collection[object] = ()) -> str:
    """A choice in the language in use, and then the rig file's word for it, which messages and the manual use."""
    if choice in _NOT_WRITTEN:
        return _NOT_WRITTEN[choice]
    known = _WRITTEN | _ROUTINGS if "series" in among else _WRITTEN
    words = known.get(choice) or in_words(choice)
    return choice if words == choice else f"{words} ({choice})"
