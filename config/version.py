"""Versions of heatbench and of the libraries that its numbers depend on."""

import platform
from functools import cache
from importlib import metadata


@cache
def installed_version(package: str = "heatbench") -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


def versions(*libraries: str) -> dict[str, str]:
    return {
        "heatbench": installed_version(),
        "Python": platform.python_version(),
        **{library: installed_version(library) for library in libraries},
    }
