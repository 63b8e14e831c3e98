"""What the window remembers from one day to the next."""

import json
from pathlib import Path

import platformdirs
from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtWidgets import QSplitter, QWidget

_MOST_RECENT = 5


def settings() -> QSettings:
    """Opens the user's file of window settings."""
    return QSettings(str(platformdirs.user_config_path("heatbench") / "window.ini"), QSettings.Format.IniFormat)


def recent(kind: str) -> list[Path]:
    """The files of this kind, "rigs", "logs" or "studies", that were opened lately. The newest comes first."""
    return [Path(name) for name in _texts(f"recent/{kind}")]


def remember(kind: str, path: Path) -> None:
    """Puts a file first among the recent ones of its kind."""
    paths = list(dict.fromkeys([path.resolve(), *recent(kind)]))[:_MOST_RECENT]
    settings().setValue(f"recent/{kind}", json.dumps(list(map(str, paths))))


def last_folder(kind: str) -> str:
    """The folder of the newest recent file of this kind, or "" if there is none."""
    paths = recent(kind)
    return str(paths[0].parent) if paths else ""


def hidden_plots() -> list[str]:
    """The names of the plots that the user has hidden."""
    return _texts("layout/hidden_plots")


def remember_plot(name: str, *, is_hidden: bool) -> None:
    others = [other for other in hidden_plots() if other != name]
    settings().setValue("layout/hidden_plots", json.dumps([*others, name] if is_hidden else others))


def _texts(key: str) -> list[str]:
    try:
        return [str(text) for text in json.loads(str(settings().value(key, "[]")))]
    except (ValueError, TypeError):
        return []


def saved_state(key: str) -> QByteArray:
    """A widget's saved layout. It is empty if there is none, and Qt then restores nothing."""
    state = settings().value(key)
    return state if isinstance(state, QByteArray) else QByteArray()


def splitter(key: str, parts: dict[QWidget, int], way: Qt.Orientation = Qt.Orientation.Horizontal) -> QSplitter:
    """Makes a splitter whose position is remembered under `key`.

    `parts` gives each widget's share of the room, until the user moves the handle.
    """
    widget = QSplitter(way)
    widget.setChildrenCollapsible(False)
    for at, part in enumerate(parts):
        widget.addWidget(part)
        widget.setStretchFactor(at, 1)
    widget.setSizes([100 * share for share in parts.values()])
    widget.restoreState(saved_state(f"layout/{key}"))
    widget.splitterMoved.connect(lambda: settings().setValue(f"layout/{key}", widget.saveState()))
    return widget
