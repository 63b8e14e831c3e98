"""Words for the interface in use, since a remedy for the terminal is none for someone at the window.

A message that names a command, an option or the rig file has a second wording, and `worded` picks one. One that only
names keys needs none, if it writes them as a rig file does (`key = "value"`, `two_words`, `[log]`): the window knows
those by their syntax, in any language, and shows their forms' titles.
"""

import threading

IN_WINDOW = threading.Event()  # set while the window is open; its workers' threads make messages too


def worded(for_terminal: str, for_window: str) -> str:
    """The wording for the interface in use. Call it when the message is made, and not on import."""
    return for_window if IN_WINDOW.is_set() else for_terminal
