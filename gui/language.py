"""The window's language. Labels are translated as their modules load, so it is settled before any of those is."""

import os

from config.language import ENGLISH, VARIABLE, languages, use_language

_SETTING = "language"


def use_window_language() -> None:
    """Uses the language chosen in the View menu, or else the system's; unless this process has been given one."""
    if os.environ.get(VARIABLE):
        return
    try:
        from PySide6.QtCore import QLocale

        wanted = [chosen_language(), *QLocale.system().uiLanguages()]
    except ImportError:  # Qt lacks a library, which opening the window will explain
        return
    codes = (name.partition("-")[0] for name in wanted)
    use_language(next((code for code in codes if code in languages()), ENGLISH))


def chosen_language() -> str:
    """The code that was chosen in the View menu, or "" for the system's language."""
    from gui.settings import settings

    return str(settings().value(_SETTING, ""))


def choose_language(code: str) -> None:
    """Keeps this choice for every later window."""
    from gui.settings import settings

    settings().setValue(_SETTING, code)


def own_name(code: str) -> str:
    """What a language calls itself."""
    from babel import Locale

    name = Locale.parse(code).get_display_name() or code
    return name[:1].upper() + name[1:]
