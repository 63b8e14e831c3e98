"""The values in a rig that nobody has vouched for: those that are still a template's, and those that were guessed.

A value is a template's if it is written as in the packaged rig that this one is most like. That is only a doubt if the
file says that it was made from a template, and its [checks] table does not list the value as confirmed. Everything
here reads the file's plain data, so that it works on a rig that still has mistakes.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib import resources
from typing import Any

from config.documents.document import Document
from config.language import tr
from config.model.checks import CHECKS
from config.model.formulas import FORMULAS
from config.units.quantities import AREA, LENGTH
from config.units.unit import parse_amount
from reduction.framework.assumptions import Assumption

# The first line of a rig file that was made from a template. Deleting it says that the file has been checked.
UNCHECKED = "# Check every size, flow, unit and uncertainty here: they are the template's, not your bench's."
_AMOUNT = re.compile(r"\s*[-+−.\d]")
_CHOICES = ("arrangement", "fluid", "shape", "orientation", "through_wall", "routing", "tube_side")
_SETTINGS = ("alarms", "imbalance_limit", "probe_limit", "step", "wilson")  # which describe no bench

Data = Mapping[str, Any]


def unconfirmed_values(document: Document) -> Iterator[Assumption]:
    """Names the values that are the template's or a guess. Of a rig that is not marked `UNCHECKED`, only the sizes."""
    is_unchecked = UNCHECKED in document.text
    template, same = _from_template(document.data, sizes_only=not is_unchecked)
    if same:
        source = tr("the template {template}", template=template) if template else tr("a template")
        text = tr(
            "These are as in {source}, and taken to be your bench's: {same}.",
            source=source,
            same=", ".join(map(_named, same)),
        )
        remedy = tr(" Change them, or confirm them in Set up.") if is_unchecked else ""
        yield Assumption("", text + remedy, doubtful=is_unchecked)
    channels = _table(document.data, "channels")
    guessed = [key for key in listed(document.data, "guessed") if key.partition(".")[2].partition(".")[0] in channels]
    if guessed:
        text = tr(
            "These were guessed, and nobody has confirmed them: {guessed}.", guessed=", ".join(map(_named, guessed))
        )
        yield Assumption("", tr("{text} Check them in Set up.", text=text), doubtful=True)


def template_keys(document: Document) -> list[str]:
    """The dotted keys whose values came from a template, and have been neither changed nor confirmed."""
    return _from_template(document.data, sizes_only=False)[1] if UNCHECKED in document.text else []


def listed(data: Data, which: str) -> list[str]:
    """One of the lists in [checks]."""
    keys = _table(data, CHECKS).get(which)
    return [key for key in keys if isinstance(key, str)] if isinstance(keys, list) else []


def _from_template(data: Data, *, sizes_only: bool) -> tuple[str, list[str]]:
    """The likeliest template's name, and the unconfirmed keys that are written as there."""
    by_template = {
        name: list(_same_keys(data, original, sizes_only=sizes_only))
        for name, original in _templates().items()
        if _is_of_a_kind(data, original)
    }
    template = max(by_template, key=lambda name: len(by_template[name]), default="")
    same = by_template.get(template, [])
    if not sizes_only:
        same += listed(data, "template")
    confirmed = listed(data, "confirmed")
    return template, [key for key in dict.fromkeys(same) if key not in confirmed]


def _is_of_a_kind(data: Data, original: Data) -> bool:
    """Whether the rig shares a kind of analysis with the template or, if it has none, the name of a formula."""
    kinds = [_table(data["analysis"], name).get("kind") for name in _table(data, "analysis")]
    if kinds:
        return any(table["kind"] in kinds for table in _table(original, "analysis").values())
    return bool(_table(data, FORMULAS).keys() & _table(original, FORMULAS).keys())


def _same_keys(data: Data, original: Data, *, sizes_only: bool) -> Iterator[str]:
    for name in _table(data, "analysis"):
        own = _table(data["analysis"], name)
        for theirs in _table(original, "analysis").values():
            if own.get("kind") == theirs["kind"]:
                same = _same_amounts(own, [theirs], f"analysis.{name}")
                yield from (key for key, amount in same if not sizes_only or _is_size(amount))
    if sizes_only:
        return
    yield from (key for key, _ in _same_amounts(_table(data, "constants"), [original.get("constants")], "constants"))
    yield from (key for key, _ in _same_amounts(data.get("ambient_pressure"), [original.get("ambient_pressure")], ""))
    for name in _table(data, "channels"):
        own = _table(data["channels"], name)
        theirs = _table(_table(original, "channels"), name)
        for key in ("accuracy", "uncertainty"):
            if key in own and own[key] == theirs.get(key):
                yield f"channels.{name}.{key}"


def _same_amounts(own: object, originals: Sequence[object], key: str) -> Iterator[tuple[str, object]]:
    """Each amount or choice in `own` that one of `originals` has in the same place, or elsewhere in a list."""
    amount = amount_in(own)
    if amount is not None:
        if any(amount == amount_in(original) for original in originals):
            yield key or "ambient_pressure", amount
    elif isinstance(own, dict):
        for name, inner in own.items():
            theirs = [original.get(name) for original in originals if isinstance(original, dict)]
            if name in _CHOICES and not isinstance(inner, dict):
                yield from [(f"{key}.{name}", inner)] if inner in theirs else []
            elif name not in _SETTINGS:
                yield from _same_amounts(inner, theirs, f"{key}.{name}")
    elif isinstance(own, list):
        entries = [entry for original in originals if isinstance(original, list) for entry in original]
        for number, entry in enumerate(own, start=1):
            yield from _same_amounts(entry, entries, f"{key}.{number}")


def amount_in(written: object) -> object:
    """The number or amount that is written here, without its error; None if it is anything else."""
    value = written.get("value") if isinstance(written, dict) else written
    is_amount = type(value) in (int, float) or (isinstance(value, str) and _AMOUNT.match(value))
    return value if is_amount else None


def _is_size(amount: object) -> bool:
    try:
        _, unit = parse_amount(str(amount))
    except ValueError:
        return False
    return LENGTH.measured_in(unit) or AREA.measured_in(unit)


def _named(key: str) -> str:
    """A dotted key as a notice names it."""
    match key.split("."):
        case ["channels", name, "accuracy" | "uncertainty"]:
            return tr("the error of {name}", name=name)
        case ["channels", name, "source"]:
            return tr("which sensor is {name}", name=name)
        case ["channels", name, "unit"]:
            return tr("the unit of {name}", name=name)
    return key.removeprefix("analysis.").removeprefix("constants.")


def _table(data: Data, name: str) -> Data:
    table = data.get(name)
    return table if isinstance(table, dict) else {}


@cache
def _templates() -> dict[str, dict[str, Any]]:
    files = sorted((resources.files("config") / "rigs").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8")) for file in files}
