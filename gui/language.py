"""The window's language. Labels are translated as their modules load, so it is settled before any of those is."""

import os
from contextlib import suppress

from config.language import ENGLISH, VARIABLE, languages, use_language

_SETTING = "language"


def use_window_language() -> None:
    """Uses the window's own language, unless this process has been given one."""
    if not os.environ.get(VARIABLE):
        with suppress(ImportError):  # Qt lacks a library, which opening the window will explain
            use_language(window_language())


def window_language() -> str:
    """The one that was chosen in the View menu, or else the first of the system's that has a catalogue."""
    from PySide6.QtCore import QLocale

    from gui.settings import settings

    wanted = [str(settings().value(_SETTING, "")), *QLocale.system().uiLanguages()]
    codes = (name.partition("-")[0] for name in wanted)
    return next((code for code in codes if code in languages()), ENGLISH)


def choose_language(code: str) -> None:
    """Keeps this choice for every later window."""
    from gui.settings import settings

    settings().setValue(_SETTING, code)


def own_name(code: str) -> str:
    """What a language calls itself."""
    from babel import Locale

    name = Locale.parse(code).get_display_name() or code
    return name[:1].upper() + name[1:]
