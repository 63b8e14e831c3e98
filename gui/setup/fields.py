"""What a form needs to know of a table's keys, read from the model that checks them; and values as typed text."""

import re
import types
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from config.documents.document import Document
from config.documents.editing import on_one_line
from config.errors import RigError
from config.language import has_decimal_comma, localised
from config.model.inputs import Expects, Input
from config.units.quantities import MASS_FLOW, SPEED, VOLUME_FLOW, Quantity

Model = type[BaseModel]

_CONSTANT_KEYS = {"value", "uncertainty", "accuracy"}
_FREE_TEXT = ("name", "label", "column", "sheet", "formula")  # whose commas are the user's own
_DECIMAL_COMMA = re.compile(r"(?<![\w,.])(\d+),(\d+)(?![\d.]|,\d)")
_FLOW_QUANTITIES = (MASS_FLOW, VOLUME_FLOW, SPEED)  # a flow is the one input whose type carries no `Expects`


@dataclass(frozen=True)
class Field:
    """One key of a table, with what its value may be."""

    name: str
    required: bool
    default: object
    types: tuple[Any, ...]  # all that it may be
    quantities: tuple[Quantity, ...] = ()  # of an analysis's input
    title: str = ""  # in the lab's words
    help: str = ""

    @property
    def choices(self) -> list[object]:
        """The values to pick from, if there are only a few."""
        if self.types == (bool,):
            return [True, False]
        return [choice for literal in self._types_of(Literal) for choice in get_args(literal)]

    @property
    def tables(self) -> list[Model]:
        """The models of the tables that it may be."""
        return [kind for kind in self.types if _is_model(kind)]

    @property
    def is_plain(self) -> bool:
        """Whether it can be a single value, even if it can also be a table."""
        return len(self.tables) < len(self.types) and self.entries is None

    @property
    def entries(self) -> Model | None:
        """The model of each entry, if it is a table of named tables, such as registers."""
        value_types = (get_args(kind)[1] for kind in self._types_of(dict))
        return next(filter(_is_model, value_types), None)

    @property
    def named_value(self) -> "Field | None":
        """What each entry is, if it is a table of plain values under names of the user's, such as units by label."""
        tables = self._types_of(dict)
        if not tables or self.entries:
            return None
        return Field(name=self.name, required=True, default=None, types=_kinds(_flatten(get_args(tables[0])[1])))

    @property
    def listed_table(self) -> Model | None:
        """The model of each item, if it is a list of tables, such as a tube's stations."""
        return next(filter(_is_model, self._item_types), None)

    @property
    def lists_inputs(self) -> bool:
        """Whether it is a list of an analysis's inputs, each with an error of its own."""
        return Input in self._item_types

    @property
    def _lists_text(self) -> bool:
        """Whether it is a list of texts, such as commands, which may hold commas themselves."""
        return [item for item in self._item_types if isinstance(item, type)] == [str]

    @property
    def _is_free_text(self) -> bool:
        return self.name in _FREE_TEXT or self._lists_text

    @property
    def _item_types(self) -> list[Any]:
        """All that the items of its lists may be, however deep they lie."""
        return [part for kind in self._types_of(list) for part in _innermost(kind)]

    def table_of(self, value: object) -> Model | None:
        """Returns the one of `tables` that this value is most like. An uncertain constant is none of them."""
        if not isinstance(value, dict):
            return None
        if self.quantities and value.keys() & _CONSTANT_KEYS:
            return None
        value_has_lists = any(isinstance(inner, list) for inner in value.values())

        def likeness(model: Model) -> tuple[bool, bool, int]:
            is_named_kind = value.get("kind") == kind_of(model)
            model_has_lists = any(field._types_of(list) for field in fields_of(model))
            shared_keys = value.keys() & model.model_fields.keys()
            return is_named_kind, value_has_lists == model_has_lists, len(shared_keys)

        return max(self.tables, key=likeness, default=None)

    def text_of(self, value: object) -> str:
        """Writes the key's value as the user would type it. That is TOML, for what plain text cannot hold."""
        if _is_invisible(value):
            return on_one_line(value)
        text = as_text(value)
        if isinstance(value, list) and (self.lists_inputs or self._lists_text):
            return text if self.parse(text) == value else on_one_line(value)
        return text if self._is_free_text else as_typed(text)

    def parse(self, text: str) -> object:
        """Turns typed text into the key's value. No text gives None, which removes the key.

        What cannot be parsed stays text, for the model to object to.
        """
        text = text.strip()
        if not text:
            return None
        if self.lists_inputs and text.startswith(("[", "{")):
            return _toml_or_text(text)
        if self._lists_text and text.startswith("["):
            return _toml_or_text(text)
        if text.startswith('"') and _is_invisible(quoted := _toml_or_text(text)):
            return quoted
        if not self._is_free_text:
            text = as_written(text)
        if self.quantities:
            names = _split_items(text)
            return names if len(names) > 1 else text
        if lists := self._types_of(list):
            return _parse_list(text, item_type=get_args(lists[0])[0])
        if {int, float, object} & set(self.types):
            return _number_or_text(text)
        return text

    def _types_of(self, origin: object) -> list[Any]:
        """Those of `types` that are this generic type, such as `list[int]` for `list`."""
        return [kind for kind in self.types if get_origin(kind) is origin]


@cache
def fields_of(model: Model) -> list[Field]:
    """Describes each key of a model, in the model's order."""
    return [_field(model, name, info) for name, info in model.model_fields.items()]


def _field(model: Model, name: str, info: FieldInfo) -> Field:
    parts = [*_flatten(info.annotation), *info.metadata]
    kinds = _kinds(parts)
    quantities: tuple[Quantity, ...] = ()
    if Input in kinds:
        quantities = next((part.allowed for part in parts if isinstance(part, Expects)), _FLOW_QUANTITIES)
    default = None if info.is_required() or info.default_factory else info.default
    title, help_text = _words(model, name)
    return Field(name, info.is_required(), default, kinds, quantities, title, help_text)


def _kinds(parts: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(part for part in parts if isinstance(part, type) or get_origin(part))


def _words(model: Model, name: str) -> tuple[str, str]:
    """A key's title and help, from the nearest class that gives them. Another package's key may have only its name."""
    for base in filter(_is_model, model.__mro__):
        info = getattr(base, "model_fields", {}).get(name) if base is not BaseModel else None
        if info and (info.title or info.description):
            return info.title or caption_of(name), info.description or ""
    return caption_of(name), ""


def caption_of(name: str) -> str:
    """A key's name as a caption: "Inner diameter" for inner_diameter."""
    return name[:1].upper() + name[1:].replace("_", " ")


def as_text(value: object) -> str:
    """Writes a value as the user would type it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        separator = "; " if any(isinstance(item, list) for item in value) else ", "
        return separator.join(map(as_text, value))
    if isinstance(value, Mapping):
        return on_one_line(value)
    return str(value)


def as_written(typed: str) -> str:
    """Numbers or an amount as a rig file has them: with a point, where the language has a decimal comma."""
    if has_decimal_comma() and re.match(r"\s*[-+−±]?\s*\d", typed):
        return _DECIMAL_COMMA.sub(r"\1.\2", typed)
    return typed


def as_typed(written: str) -> str:
    """The opposite of `as_written`, for one number or amount. Other text, such as an address, stays as it is."""
    shown = localised(written)
    return shown if "," not in written and as_written(shown) == written else written


def words_of(model: Model) -> str:
    """A model's name in words: "constant fluid" for ConstantFluid."""
    return re.sub(r"(?<!^)(?=[A-Z])", " ", model.__name__).lower()


def kind_of(model: Model) -> str:
    """A model's name as a `kind` key gives it, with hyphens between the words."""
    return words_of(model).replace(" ", "-")


def _is_invisible(value: object) -> bool:
    """Whether it is text that needs quotes to be seen or typed, such as a terminator: empty, blank or with controls."""
    return isinstance(value, str) and not (value.strip() and value.isprintable())


def _is_model(kind: object) -> bool:
    return isinstance(kind, type) and not get_origin(kind) and issubclass(kind, BaseModel)


def _flatten(annotation: Any) -> Iterator[Any]:
    """Yields each alternative of a union but None, and whatever `Annotated` adds to them."""
    if get_origin(annotation) in (Annotated, Union, types.UnionType):
        for inner in get_args(annotation):
            yield from _flatten(inner)
    elif annotation is not type(None):
        yield annotation


def _innermost(annotation: Any) -> Iterator[Any]:
    """Like `_flatten`, but looks inside lists too."""
    for part in _flatten(annotation):
        if get_origin(part) is list:
            yield from _innermost(get_args(part)[0])
        else:
            yield part


def _toml_or_text(text: str) -> object:
    try:
        return Document(f"value = {text}", "").data["value"]
    except RigError:
        return text


def _parse_list(text: str, item_type: Any) -> list[Any]:
    """Items are parted by commas. In a list of lists, the inner lists are parted by semicolons."""
    if get_origin(next(_flatten(item_type))) is list:
        return [_parse_list(part, object) for part in text.split(";") if part.strip()]
    if next(_flatten(item_type)) is str:
        return _split_items(text)
    return [_number_or_text(item) for item in _split_items(text)]


def _split_items(text: str) -> list[str]:
    """Splits at semicolons and commas, but not at a decimal comma: that is to be refused, not read as two numbers."""
    return [item.strip() for item in re.split(r";|,(?!\d)", text) if item.strip()]


def _number_or_text(text: str) -> object:
    if re.fullmatch(r"[-+]?[0-9]{1,18}", text):
        return int(text)
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", text):
        return int(text, 16)
    if re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text):
        return float(text)
    return text
