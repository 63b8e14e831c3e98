"""The words of rig files' choices, such as "hot", as they are shown in a sentence or a drawing."""

from config.language import tr_as

_WORDS = {
    "hot": tr_as("choice", "hot"),
    "cold": tr_as("choice", "cold"),
    "heated": tr_as("choice", "heated"),
    "cooled": tr_as("choice", "cooled"),
    "counterflow": tr_as("choice", "counterflow"),
    "parallel": tr_as("choice", "parallel"),
    "shell-and-tube": tr_as("choice", "shell-and-tube"),
    "crossflow": tr_as("choice", "crossflow"),
    "crossflow-approximate": tr_as("choice", "crossflow-approximate"),
    "crossflow-hot-mixed": tr_as("choice", "crossflow-hot-mixed"),
    "crossflow-cold-mixed": tr_as("choice", "crossflow-cold-mixed"),
    "horizontal": tr_as("choice", "horizontal"),
    "vertical": tr_as("choice", "vertical"),
    "facing-up": tr_as("choice", "facing-up"),
    "facing-down": tr_as("choice", "facing-down"),
    "cylinder": tr_as("choice", "cylinder"),
    "plate": tr_as("choice", "plate"),
}


def in_words(choice: str) -> str:
    """The choice in the language in use. "parallel" is the arrangement, and one that is not listed stays as it is."""
    return _WORDS.get(choice, choice)
