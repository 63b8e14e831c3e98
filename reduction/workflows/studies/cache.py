"""What a study has reduced or drawn before, kept under a digest of all that it was made from.

An entry is never out of date: a change to anything that went into it gives another digest, and so another entry. That
includes heatbench's own code and its libraries' versions. An entry is a ZIP file, whose checksums show any damage, and
it holds only data. One that cannot be read or written is simply made again.
"""

import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

import config
import reduction
from config.language import language
from config.version import versions

CACHE_FOLDER = ".heatbench-cache"  # within a study's results

_ENTRY = re.compile(r"[0-9a-f]{64}\.zip")


class Cache:
    """Entries of named bytes, in a folder. With no folder it keeps nothing."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._used: set[str] = set()

    def get(self, digest: str) -> dict[str, bytes] | None:
        """The entry, if it is there and whole."""
        if not self._folder:
            return None
        self._used.add(digest)
        try:
            with zipfile.ZipFile(self._folder / f"{digest}.zip") as archive:
                entry = {name: archive.read(name) for name in archive.namelist()}
                return entry if archive.comment == _seal(digest, entry) else None
        except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
            return None

    def put(self, digest: str, entry: Mapping[str, bytes]) -> None:
        """Keeps an entry, whole or not at all."""
        if not self._folder:
            return
        self._used.add(digest)
        partial = self._folder / f"{digest}.{os.getpid()}.part"
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with zipfile.ZipFile(partial, "w") as archive:
                archive.comment = _seal(digest, entry)
                for name, contents in entry.items():
                    archive.writestr(name, contents)
            partial.replace(self._folder / f"{digest}.zip")
        with suppress(OSError):
            partial.unlink()

    def remove_unused(self) -> None:
        """Deletes the entries that have not been asked for since this was made."""
        with suppress(OSError):
            for path in self._folder.iterdir() if self._folder else ():
                if _ENTRY.fullmatch(path.name) and path.stem not in self._used:
                    path.unlink()


def digest_of(*ingredients: object) -> str:
    """The digest of these values, and of the program that will work on them."""
    return hashlib.sha256(repr((_program(), _spelt_out(ingredients))).encode(errors="backslashreplace")).hexdigest()


def file_digest(path: Path) -> str:
    """The SHA-256 of a file's bytes. Raises OSError."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _seal(digest: str, entry: Mapping[str, bytes]) -> bytes:
    """What shows that a file was written under its name, and has lost none of its members."""
    return f"{digest} {zlib.crc32(repr(sorted(entry)).encode())}".encode()


def _spelt_out(value: object) -> object:
    """The value in a form whose repr leaves nothing out, as an array's or a typeset string's own would."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tolist() if value.dtype == object else value.tobytes().hex()
    if is_dataclass(value):
        return type(value).__name__, [_spelt_out(getattr(value, field.name)) for field in fields(value)]
    if isinstance(value, Mapping):
        return [_spelt_out(pair) for pair in value.items()]
    if isinstance(value, list | tuple):
        return [_spelt_out(item) for item in value]
    if isinstance(value, str):
        return str.__str__(value), _spelt_out(getattr(value, "__dict__", {}))
    if value is None or isinstance(value, int | float | np.generic):
        return value
    raise TypeError(f"A {type(value).__name__} has no digest.")


@cache
def _program() -> str:
    """The digest of the language, the libraries' versions and the code, which can change while its version stays."""
    digest = hashlib.sha256(repr((versions(*_libraries()), language())).encode())
    for package in (config, reduction):
        folder = Path(package.__path__[0])
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.toml"), *folder.rglob("*.po")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _libraries() -> list[str]:
    try:
        required = metadata.requires("heatbench") or []
    except metadata.PackageNotFoundError:  # it runs from a folder, without being installed
        required = ["CoolProp", "fluids", "ht", "matplotlib", "numpy", "pandas", "pint", "pyarrow", "scipy"]
    return [re.split(r"[^\w.-]", line)[0] for line in required if "extra ==" not in line]
