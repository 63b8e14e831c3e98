"""XML that repeats one element for each record, as a table.

1. The file is parsed. One that declares entities is refused, so nothing is expanded or fetched.
2. The records are the repeated element that holds most values. Its attributes and inner elements are the columns.
3. A column takes its name and unit from its own attributes, or from the one element elsewhere that describes it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from config.errors import LogError
from config.language import tr
from reduction.logs.cells.kinds import kind_of
from reduction.logs.sources.grids import Row, check_span
from reduction.logs.sources.source import TextFile, unreadable

_START = re.compile(r"\s*<(\?xml|[A-Za-z_][\w:.-]*(\s[^<>]*)?>\s*<[A-Za-z_])")
_PAGE_OR_SHEET = re.compile(r"(?i)<(html|td|(ss:)?workbook)\b")
_NAMES = ("name", "identification", "label", "channel", "ch", "id")
_UNITS = ("unit", "units", "uom")
_MOST_LEVELS = 4  # inside a record
_MANY_LINES = 10

Field = tuple[str, str]  # a column's name and unit


def xml_rows(file: TextFile, head: bytes) -> list[Row] | None:
    """The headings and the records. None if the file is not XML, or only wraps lines of text. Raises LogError."""
    start = head.decode(file.encoding, errors="replace").lstrip("\ufeff")
    root = (
        _parsed(file, is_declared="<?xml" in start)
        if _START.match(start) and not _PAGE_OR_SHEET.search(start)
        else None
    )
    if root is None or any((one.text or "").strip().count("\n") >= _MANY_LINES for one in root.iter()):
        return None
    records = _records(root)
    fields = list(dict.fromkeys(field for record in records for field in record))
    if not any(kind_of(cell) == "value" for record in records[:100] for cell in record.values()):
        raise LogError(
            tr(
                "{path}: this is XML with no repeated element that holds readings. Export it as CSV from the "
                "logger's own program.",
                path=file.path,
            )
        )
    check_span(file.path, len(records), len(fields))
    headers = [one for one in root.iter() if _stated(one, _UNITS)]
    headings = [_heading(field, headers) for field in fields]
    return [headings, *([record.get(field, "") for field in fields] for record in records)]


def _parsed(file: TextFile, *, is_declared: bool) -> Element | None:
    """The outermost element. None if more follows it, as a table may follow a header in XML."""

    def refuse_entity(*_: object) -> None:
        raise expat.ExpatError(tr("it declares entities, which are not expanded"))

    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, stated: builder.start(tag.rpartition(":")[2], stated)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    try:
        with file.path.open(encoding=file.encoding, errors="replace") as text:
            parser.Parse(text.read().lstrip("\ufeff \t\n"), True)
    except OSError as error:
        raise unreadable(file.path, error) from None
    except expat.ExpatError as error:
        if not is_declared:  # a logger may put its remarks in angle brackets
            return None
        if str(error).startswith((expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT, expat.errors.XML_ERROR_SYNTAX)):
            return None
        raise LogError(
            tr(
                "{path}: cannot read its XML: {error}. Export it as CSV from the logger's own program.",
                path=file.path,
                error=error,
            )
        ) from None
    return builder.close()


def _records(root: Element) -> list[dict[Field, str]]:
    """The cells of each record. Where several elements hold records, a first cell tells which one does."""
    runs: dict[tuple[str, str], list[tuple[Element, list[Element]]]] = defaultdict(list)
    for parent in root.iter():
        for tag, count in Counter(child.tag for child in parent).items():
            if count > 1:
                runs[parent.tag, tag].append((parent, [child for child in parent if child.tag == tag]))
    # An element that is repeated a few times around long runs of another is a series, and no record.
    longest = max((len(run) for group in runs.values() for _, run in group), default=0)
    groups = [group for group in runs.values() if 2 * max(len(run) for _, run in group) > longest]
    best = max(groups, key=lambda group: sum(_size(one) for _, run in group for one in run), default=[])
    records = []
    for number, (parent, run) in enumerate(best, start=1):
        series = {}
        if len(best) > 1:
            series[parent.tag, ""] = _stated(parent, _NAMES) or f"{parent.tag} {number}"
            if unit := _stated(parent, _UNITS):
                series["unit", ""] = unit
        records += [dict(_cells(one)) | series for one in run]
    return records


def _size(element: Element) -> int:
    return sum(1 + len(one.attrib) for one in element.iter())


def _cells(element: Element, name: str = "", level: int = 0) -> Iterator[tuple[Field, str]]:
    """The values in a record or in a part of it, each under the names that lead to it."""
    unit = _stated(element, _UNITS) if level else ""
    if text := (element.text or "").strip():
        yield (name or element.tag, unit), text
    for key, cell in element.attrib.items():
        if not (level and key.lower() in (*_NAMES, *_UNITS)) and not key.startswith(("xmlns", "xsi:")):
            yield (f"{name} {key}".strip(), unit if key.lower() == "value" else ""), cell
    seen = Counter[str]()
    for child in element if level < _MOST_LEVELS else ():
        own = _stated(child, _NAMES) or child.tag
        own = own if own[:1].isalpha() else f"{child.tag} {own}"
        seen[own] += 1
        yield from _cells(child, f"{name} {own} {seen[own] if seen[own] > 1 else ''}".strip(), level + 1)


def _stated(element: Element, keys: tuple[str, ...]) -> str:
    """What the element's attribute or inner element with the earliest of these names says."""
    if not (len(element) or element.attrib):
        return ""
    stated = {child.tag.lower(): child.text or "" for child in element[:20]}
    stated |= {key.lower(): text for key, text in element.attrib.items()}
    return next((stated[key].strip() for key in keys if stated.get(key, "").strip()), "")


def _heading(field: Field, headers: list[Element]) -> str:
    """The column's heading. That of ch1 may be in an element such as Ch1_header, or in one whose id is ch1."""
    name, unit = field
    own = re.compile(rf"(?i){re.escape(name)}(?:[_-]\D*)?")
    found = [one for one in headers if own.fullmatch(one.tag) or one.get("id") == name]
    described = {(_stated(one, _NAMES), _stated(one, _UNITS)) for one in found}
    if not unit and len(described) == 1 and " " not in name:
        ((stated_name, unit),) = described
        name = stated_name or name
    return f"{name} [{unit}]" if unit else name
