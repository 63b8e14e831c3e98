"""The example studies that come with heatbench."""

import tomllib
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path

from config.errors import InputError, suggest
from config.language import tr

STUDY_FILE = "study.toml"


def example_titles() -> dict[str, str]:
    """Each example's title, by its name."""
    folders = sorted((one for one in _examples().iterdir() if (one / STUDY_FILE).is_file()), key=lambda one: one.name)
    return {one.name: tomllib.loads((one / STUDY_FILE).read_text(encoding="utf-8"))["name"] for one in folders}


def example_files(name: str, folder: Path) -> dict[Path, str]:
    """The text of each of an example's files, by where it would lie in this folder. Raises InputError."""
    names = example_titles()
    if name not in names:
        raise InputError(tr('There is no example study "{name}". {remedy}', name=name, remedy=suggest(name, names)))
    return _texts(_examples() / name, folder)


def _examples() -> Traversable:
    return resources.files("sample_logs") / "studies"


def _texts(source: Traversable, folder: Path) -> dict[Path, str]:
    """Without the results of a study that was run where it is installed."""
    texts: dict[Path, str] = {}
    for entry in source.iterdir():
        if entry.is_dir() and not (entry / "provenance.json").is_file() and not entry.name.startswith("."):
            texts |= _texts(entry, folder / entry.name)
        elif entry.name.endswith((".toml", ".csv")):
            texts[folder / entry.name] = entry.read_text(encoding="utf-8")
    return texts
