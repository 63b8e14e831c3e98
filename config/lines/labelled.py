"""Lines in which words name the values, such as "Suhu air : 25,3 *C  Debit = 2 L/menit".

The values are found first, and the text between them is then shared out:

1. A value is a number or a fault word after a mark such as ":" or "=". Without a mark, a number counts only if it is
   plainly a reading: it has decimals, or a unit, or a label that says what it measures, or it follows another
   reading in the same style.
2. The text after a value starts with its unit, if it has one, and ends with the next value's label.
3. Words that stand before a label, as in "Tank 1: T = 25 P = 2", are a group, which joins the names: "Tank 1.T".

A value with no label takes the one before it, or else its position. A line with a damaged number gives nothing at all.
"""

import re
from dataclasses import replace
from functools import lru_cache

from config.language import tr
from config.lines.text import ADDRESS, TIME
from config.lines.values import FAULT_WORD, Value, may_hold_thousands, to_number
from config.lines.vocabulary import (
    UNIT_SHAPE,
    is_known_unit,
    is_prose,
    names_one_quantity,
    split_label,
    unit_text_of,
)

_LONGEST_LABEL = 80
_MARK = r"(?::-(?= )|[-=]+>+|[:=]+>*|→)"
_DIGITS = r"[+-]?(?:\d+\.\d*|\.\d+|\d+(?:,\d+(?![\d.]))*)(?:[eE][+-]?\d+)?"
_CANDIDATE = re.compile(
    rf"(?P<mark>{_MARK})\s*[\[(\"]?(?P<marked>(?!0x|{ADDRESS}){_DIGITS}|{FAULT_WORD})"
    rf"|(?<![^\s(\[|;,/])(?P<loose>(?!0x|{ADDRESS}){_DIGITS}|nan\b)"
)
_DAMAGE = re.compile(r"\.\d|[^\w\s,;|&/]+\.?\d|[^\W\d]+\.\d")  # what a number may not run into
_NOT_A_READING = re.compile(r"\b\d+(?:\.\d+){3}\b|(?:^|(?<=[:=] ))\d\d:\d\d(?![\d.:])")  # an IP address, or h:mm
# Around the 512 of "Temp 21.5 Light 512 CO2 400". A probe's number is followed by its own reading instead.
_LABEL_ALONE = re.compile(r"(?: ?[°*%]\w*| \w)?[\s,;|-]+(?!(?i:sensor|probe|ch|channel|try|attempt|step)\b)[A-Z]\w* ")
_NEXT_LABEL_OR_END = re.compile(r"\s*(?:$|[,;|\t]|- ?[A-Z])| +[A-Z]\w* -?\d+(?: |$)")
_LEFT_OUT = "~|"  # reads as a word, which ends its part of the line
_BREAK = re.compile(r"[,;|\t&]|\.{2,}|[.!] ")
_DECORATION = re.compile(r"^(?:[^\w(\[°%]|\*(?![CF]\b)|\[[\d .]*\]|\(\d+\)|\d+ (?=\D)|(?:and|dan|und|et) )+")
_SAYS_NOTHING = re.compile(
    r"(?i)(?:info|debug|log|data|ok|[iwd]|reading|sample|measurement|pembacaan|no)?(?: ke)?[\W\d]*"  # a level or count
    r"|.*(?:\b(?:on|off|ok)|~.*)"
)


def read_labelled(line: str) -> list[Value]:
    """The values on the line, in order. A label that has words after it, and no number, gives those words."""
    line = _NOT_A_READING.sub(_LEFT_OUT, TIME.sub(_LEFT_OUT, line))
    line = re.sub(rf"\b({ADDRESS}) +(?=[^\W\d])", r"\1: ", line)
    found = _find_values(line)
    values: list[Value] = []
    labels = _Labels()
    before = line[: found[0].start()] if found else line
    for match, following in zip(found, [*found[1:], None], strict=False):
        if _DAMAGE.match(line, match.end()) or (match["loose"] and re.search("[:=] +[-+<>] *$", before)):
            return []
        value = labels.take(before, is_marked=bool(match["mark"]))
        after = line[match.end() : following.start() if following else None]
        printed = match["marked"] or match["loose"]
        if printed.isalpha() and following:
            after = re.sub(r"^(?: [a-z]+)+(?= +[A-Z])", "", after)  # the rest of a phrase such as "Error reading"
        label_follows = bool(following and (following["mark"] or _is_a_bare_label(after)))
        unit, before = _split_unit(after, label_follows=label_follows)
        if value.name:
            values.append(_with_number(value, printed, unit))
    return [*values, *labels.worded, *_worded(_BREAK.split(before))]


def _find_values(line: str) -> list[re.Match[str]]:
    found: list[re.Match[str]] = []
    position = 0
    while match := _CANDIDATE.search(line, position):
        before = line[found[-1].end() if found else 0 : match.start()]
        if match["mark"] or _is_a_reading(match["loose"], before, line[match.end() :], is_first=not found):
            found.append(match)
        position = match.end()
    return found


def _is_a_reading(number: str, before: str, after: str, *, is_first: bool) -> bool:
    """Whether a number with no mark before it is a value, and not a part of a label or of prose."""
    if re.match(rf" ?\w{{0,3}}[)\]]? *{_MARK} *[-+\d]", after) and not re.match(r" ?[°*]?[CF] *=", after):
        return False
    unit = UNIT_SHAPE.match(after.lstrip(" "))
    has_unit = bool(unit and is_known_unit(unit[0]))
    if is_first and not re.search(r"[^\W\d]", before):
        return has_unit and not re.search(r"\d", before)
    if re.search(r"\.\d|nan", number):
        return True
    if re.match(rf"[^,;|\t\d]*{_MARK}", after):
        return False
    if has_unit or (not is_first and _LABEL_ALONE.fullmatch(before) and _NEXT_LABEL_OR_END.match(after)):
        return True
    is_last_word = bool(re.match(r" *(?:$|[,;|\t\]])", after))
    continues_a_list = not is_first and not before.strip(" ,;\t")
    return continues_a_list or (is_last_word and names_one_quantity(before.strip()))


def _is_a_bare_label(text: str) -> bool:
    """Whether the text between two numbers is one word that names the second, as in "T1 25.3 T2 30.1"."""
    word = re.fullmatch(r"\s+(\w+)\s+", text)
    return bool(word and not is_known_unit(word[1]) and (not word[1].islower() or names_one_quantity(word[1])))


@lru_cache(maxsize=1024)
def _split_unit(text: str, *, label_follows: bool) -> tuple[str, str]:
    """The unit at the start of the text after a value, as printed, and the rest of that text."""
    stripped = text.lstrip()
    gap = text[: len(text) - len(stripped)]
    if bracketed := re.match(r"[(\[]([^()\[\]]+)[)\]]", stripped):
        return (bracketed[1], stripped[bracketed.end() :]) if is_known_unit(bracketed[1]) else ("", text)
    shape = UNIT_SHAPE.match(stripped)
    if not shape:
        return "", text
    # The longest that is known, as in "C / Humidity" or "degrees outside".
    for end in reversed([word.end() for word in re.finditer(r"\S+", shape[0])]):
        unit = stripped[:end]
        rest = stripped[end:]
        is_of_the_label = label_follows and unit[0] not in "°*" and _starts_the_label(gap, rest)
        if is_known_unit(unit) and not (is_of_the_label or _is_cut_short(unit, rest, label_follows)):
            return unit, rest
    if label_follows and (not gap or re.fullmatch(r"\S+/\S+ *", stripped)):
        return _split_glued(stripped)
    word = shape[0]
    rest = stripped[len(word) :]
    if is_prose(word):
        return "", rest if re.match(r"\s{2}|\t", rest) or word.isupper() else text
    if _seems_a_unit(word, gap, rest, label_follows=label_follows):
        return word, rest
    return "", text


def _starts_the_label(gap: str, rest: str) -> bool:
    """Whether the word between this gap and this text is the next label's, as V is in "V2", "V (rms)" or "V-in"."""
    leaves_no_label = not re.search(r"[^\W\d]", re.sub(r"[(\[].*[)\]]\s*$", "", rest)) and not _BREAK.search(rest)
    is_nearer_to_it = gap not in ("", " ") and re.match(r" \w", rest)
    return bool(leaves_no_label or is_nearer_to_it or re.match(r"[\d_]|-\w", rest))


def _is_cut_short(unit: str, rest: str, label_follows: bool) -> bool:
    """Whether the next word belongs to the unit, as in "liter per cycle" or "degrees Reaumur"."""
    next_word = re.match(r" ?([^\W\d]+)", rest)
    if not next_word:
        return False
    may_be_a_scale = not (unit_text_of(unit) or is_prose(next_word[1]) or label_follows)
    return may_be_a_scale or next_word[1].casefold() == "per"


def _split_glued(text: str) -> tuple[str, str]:
    """Parts a unit from a label that was printed right after it, as in "CHumidity" or "L/minVolume"."""
    first_word = re.split(r"[\s,;|]", text)[0]
    if first_word != text.rstrip() and not first_word.istitle():
        return first_word, text[len(first_word) :]
    starts = [capital.start() for capital in re.finditer("[A-Z](?=[a-z]|\\d|$)", first_word)]
    for start in starts:
        if is_known_unit(text[:start]):
            return text[:start], text[start:]
    if not starts:
        return first_word, text
    return text[: starts[0]], text[starts[0] :]


def _seems_a_unit(word: str, gap: str, rest: str, *, label_follows: bool) -> bool:
    """Whether an unknown word after a number is meant as its unit. In doubt it is, which costs no wrong number."""
    if gap not in ("", " ") or (label_follows and _starts_the_label(gap, rest)):
        return False
    if not gap or re.search("[/°% ]", word):
        return True
    if re.match(rf"\w| *{_MARK}(?!\s*$)", rest) and not word.islower():
        return False
    next_word = re.match(r" (\w+)", rest)
    if not next_word:
        return True
    if label_follows:
        return word.islower() and next_word[1].istitle() and names_one_quantity(next_word[1]) and len(next_word[1]) > 2
    return not word.istitle()


def _with_number(value: Value, printed: str, unit: str) -> Value:
    """Completes a named value. A comma is decimal only where it cannot well be anything else."""
    unit_text = unit_text_of(unit) or value.unit_text
    if "," in printed:
        is_one_number = printed.count(",") == 1 and (unit_text or names_one_quantity(value.name))
        if may_hold_thousands(printed) or not is_one_number:
            problem = tr(
                'the comma in "{printed}" may or may not be a decimal one; give the device a pattern', printed=printed
            )
            return replace(value, problem=problem, is_refused=True)
    if not re.search(r"\d", printed) and not is_known_unit(unit):
        unit_text = value.unit_text
    return replace(value, number=to_number(printed), unit_text=unit_text)


class _Labels:
    """Takes the labels of one line in turn, and keeps what lasts from one to the next."""

    def __init__(self) -> None:
        self.worded: list[Value] = []
        self._group = ""
        self._last: Value | None = None

    def take(self, text: str, *, is_marked: bool) -> Value:
        """The value, still with no number, that the end of this text names. A mark with no label names none."""
        group_before = self._group
        *earlier, label = _BREAK.split(text.rstrip(" \t."))
        self.worded += _worded(earlier)
        if earlier and "..." not in text and (self._last is None or re.fullmatch(r"\D+\d{1,2}\W*", earlier[-1])):
            self._set_group("" if re.search(_MARK, earlier[-1].rstrip(" :")) else earlier[-1])
        label = _undecorated(self._after_group(label))
        if not is_marked:
            label = re.sub(r"(?:^| +)(?:is|adalah|ist|est|es|or|atau|and|dan|-)$", "", label)
        if not re.search(r"\w", label) and self._last and self._group == group_before:
            if self._last.name.isdigit():  # a position
                self._last = Value(str(int(self._last.name) + 1))
            return replace(self._last, unit_text="")
        if is_marked and not (label or self._group):
            return Value("")
        name, unit_text = split_label(label[-_LONGEST_LABEL:])
        without_note = re.fullmatch(r"(.+?) *[(\[]\S+[)\]]", name)
        if self._group:
            self._last = Value(f"{self._group}.{name}" if name else self._group, unit_text=unit_text)
        else:
            self._last = Value(name or "1", unit_text=unit_text, other_name=without_note[1] if without_note else "")
        return self._last

    def _after_group(self, text: str) -> str:
        """Takes off what stands before the label itself: a group, or another label with its words."""
        if tag := re.match(r"\s*\[([^\]]*)\]:?(?=\W*\w|\s*$)", text):
            self._set_group(tag[1])
            text = text[tag.end() :]
        *heads, label = re.split(_MARK, text)
        if not heads:
            return label
        state = re.match(r"\s*(\S+(?: \S+)*)\s{2,}(?=\S)", label) or re.match(r"\s*(\w+) (?=\S)", label)
        if state and (is_prose(state[1]) or state[0].endswith("  ")):
            self.worded.append(Value(_undecorated(heads[-1]), words=state[1]))
            return label[state.end() :]
        if not re.search(r"\w", label):
            return heads[-1]
        self._set_group(heads[-1])
        return label

    def _set_group(self, text: str) -> None:
        group = _undecorated(text).strip("[]:")
        if not _SAYS_NOTHING.fullmatch(group):
            self._group = group


@lru_cache(maxsize=1024)
def _undecorated(text: str) -> str:
    """The text without the bullets, quotes and counters around it."""
    return _DECORATION.sub("", text).rstrip(" \t\"'")


def _worded(pieces: list[str]) -> list[Value]:
    """The labels among these pieces of a line that have words after them, as in "T2: not connected"."""
    pairs = (re.fullmatch(rf"(.+?){_MARK}\s*(\S.*)", piece) for piece in pieces)
    return [Value(split_label(_undecorated(pair[1]))[0], words=pair[2]) for pair in pairs if pair]


def label_left_open(line: str) -> Value | None:
    """The label of a line such as "Suhu:", whose value is on the next."""
    label = re.fullmatch(r"([^\W\d][^:=,]{0,40}?) *[:=]", line)
    if not label:
        return None
    name, unit_text = split_label(label[1])
    return Value(name, unit_text=unit_text)
