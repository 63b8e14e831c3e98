"""A formula's text as a tree.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom [("^" | "**") signed]
    atom    = number | 'text' | name | name "(" sum {"," sum} ")" | "(" sum ")"

A rig's names may hold a hyphen, so splitting the text into words needs to know them.
"""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from config.language import tr

MOST_CHARACTERS = 1000
MOST_DEPTH = 50  # of operations that each wait for the result of another

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*(?:\.[^\W\d]\w*)?)"
    r"|(?P<text>'[^']*'|\"[^\"]*\")"
    r"|`(?P<quoted>[^`]+)`"
    r"|(?P<sign>\*\*|[-+*/^(),−×·])"
)
_HYPHENATED = re.compile(r"[^\W\d][\w-]*")
_RESULT = re.compile(r"\.[^\W\d]\w*")
_PLAIN_SIGNS = {"**": "^", "−": "-", "×": "*", "·": "*"}
_TOO_DEEP = tr(
    "This is more than {most_depth} operations deep. Make a part of it a formula of its own.", most_depth=MOST_DEPTH
)


@dataclass(frozen=True)
class Node:
    """A part of a formula, which stands from `start` to `end` in its text."""

    kind: Literal["number", "text", "name", "call", "operation"]
    word: str  # the digits, the text without its quotes, the name or the sign
    start: int
    end: int
    parts: tuple["Node", ...] = ()
    depth: int = 0

    def walk(self) -> Iterator["Node"]:
        """Itself, and all that is in it."""
        yield self
        for part in self.parts:
            yield from part.walk()


class _Token(NamedTuple):
    kind: str
    word: str
    start: int
    end: int


def parse(text: str, names: Collection[str]) -> Node:
    """The tree of a formula in a rig that has these names. Raises ValueError."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(
            tr(
                "This is longer than {most_characters} characters. Make a part of it a formula of its own.",
                most_characters=MOST_CHARACTERS,
            )
        )
    return _Parser(text, list(_tokens(text, names))).whole()


def _tokens(text: str, names: Collection[str]) -> Iterator[_Token]:
    at = 0
    while at < len(text):
        if text[at].isspace():
            at += 1
            continue
        token = _hyphenated_name(text, at, names) or _plain_token(text, at)
        yield token
        at = token.end
    yield _Token("end", "", len(text), len(text))


def _plain_token(text: str, at: int) -> _Token:
    match = _TOKEN.match(text, at)
    if not match:
        if text[at] in "'\"`":
            raise ValueError(
                tr("The quote at character {at} is not closed. Add the other {text}.", at=at + 1, text=text[at])
            )
        remedy = tr("A formula holds names, numbers, + - * / ^, round brackets, and amounts in quotes like '5 K'.")
        raise ValueError(
            tr("{text!r} at character {at} has no meaning here. {remedy}", text=text[at], at=at + 1, remedy=remedy)
        )
    kind = str(match.lastgroup)
    word = match[kind]
    if kind == "text":
        word = word[1:-1]
    elif kind == "sign":
        word = _PLAIN_SIGNS.get(word, word)
    elif kind == "number" and not math.isfinite(float(word)):
        raise ValueError(tr("The number {word} is too large. Check its exponent.", word=word))
    return _Token("name" if kind == "quoted" else kind, word, at, match.end())


def _hyphenated_name(text: str, at: int, names: Collection[str]) -> _Token | None:
    """The longest of the rig's names with a hyphen that stands here, if any does."""
    match = _HYPHENATED.match(text, at)
    pieces = match[0].split("-") if match else []
    for count in range(len(pieces), 1, -1):
        name = "-".join(pieces[:count])
        if name not in names:
            continue
        for cut in range(1, count):
            left = "-".join(pieces[:cut])
            right = "-".join(pieces[cut:count])
            if left in names and (right in names or right.isdigit()):
                raise ValueError(
                    tr(
                        "{name} is a name, and also a subtraction. Write `{name}` or {left} - {right}.",
                        name=name,
                        left=left,
                        right=right,
                    )
                )
        result = _RESULT.match(text, at + len(name))
        end = result.end() if result else at + len(name)
        return _Token("name", text[at:end], at, end)
    return None


class _Parser:
    """A method for each line of the grammar."""

    def __init__(self, text: str, tokens: list[_Token]) -> None:
        self._text = text
        self._tokens = tokens[::-1]
        self._open = 0  # calls of `_signed` that have not returned

    def whole(self) -> Node:
        tree = self._sum()
        if self._tokens[-1].kind != "end":
            raise self._unexpected(tr("an operator such as *"))
        return tree

    def _sum(self) -> Node:
        tree = self._product()
        while sign := self._take("+", "-"):
            tree = _joined(sign.word, tree, self._product())
        return tree

    def _product(self) -> Node:
        tree = self._signed()
        while sign := self._take("*", "/"):
            tree = _joined(sign.word, tree, self._signed())
        return tree

    def _signed(self) -> Node:
        self._open += 1
        if self._open > MOST_DEPTH:
            raise ValueError(_TOO_DEEP)
        if sign := self._take("+", "-"):
            operand = self._signed()
            tree = _above("operation", sign.word, sign.start, operand.end, (operand,))
        else:
            tree = self._atom()
            if self._take("^"):
                tree = _joined("^", tree, self._signed())
        self._open -= 1
        return tree

    def _atom(self) -> Node:
        if opening := self._take("("):
            inner = self._sum()
            return _above("operation", "+", opening.start, self._closing().end, (inner,))
        token = self._tokens[-1]
        if token.kind not in ("number", "text", "name"):
            raise self._unexpected(tr("a name, a number or a bracket"))
        self._tokens.pop()
        if token.kind != "name":
            return Node("number" if token.kind == "number" else "text", token.word, token.start, token.end)
        if not self._take("("):
            return Node("name", token.word, token.start, token.end)
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        return _above("call", token.word, token.start, self._closing().end, tuple(arguments))

    def _closing(self) -> _Token:
        if closing := self._take(")"):
            return closing
        raise self._unexpected(tr("an operator or a closing bracket"))

    def _take(self, *signs: str) -> _Token | None:
        token = self._tokens[-1]
        return self._tokens.pop() if token.kind == "sign" and token.word in signs else None

    def _unexpected(self, wanted: str) -> ValueError:
        token = self._tokens[-1]
        if token.kind == "end":
            return ValueError(tr("The formula ends too soon. Add {wanted}.", wanted=wanted))
        cause = tr(
            '"{text}" at character {start} stands where {wanted} should.',
            text=self._text[token.start : token.end],
            start=token.start + 1,
            wanted=wanted,
        )
        if token.word == ",":
            return ValueError(tr("{cause} Write decimals with a point.", cause=cause))
        if token.kind == "name":
            return ValueError(
                tr("{cause} Write a product like 2 * D, and an amount in quotes like '5 K'.", cause=cause)
            )
        return ValueError(tr("{cause} Check the signs and brackets before it.", cause=cause))


def _joined(sign: str, left: Node, right: Node) -> Node:
    return _above("operation", sign, left.start, right.end, (left, right))


def _above(kind: Literal["call", "operation"], word: str, start: int, end: int, parts: tuple[Node, ...]) -> Node:
    depth = 1 + max(part.depth for part in parts)
    if depth > MOST_DEPTH:
        raise ValueError(_TOO_DEEP)
    return Node(kind, word, start, end, parts, depth)
