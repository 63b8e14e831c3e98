"""Finding the encoding of a text file as Windows, loggers and spreadsheets save it."""

import codecs
import re

LEGACY_ENCODING = "cp1252"
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_DEGREES = re.compile(r"(?:°[CFС]|[℃℉])(?![^\W\d])")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that starts with `head`, which may end inside a character."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:200]
    # Without a mark, UTF-16 shows in the zero that is half of each ASCII character.
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """Guesses the code page of text that is not Unicode.

    A degree sign before C or F speaks for the pages that show it. Apart from that, Western text has its few high
    bytes one at a time. Words made of them are Cyrillic, Greek or East Asian.
    """
    lines = b"\n".join(line for line in head.splitlines()[:500] if not line.isascii())
    with_degrees = [page for page in _CODE_PAGES if _DEGREES.search(lines.decode(page, errors="replace"))]
    if len(with_degrees) == 1:
        return with_degrees[0]
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", head)]
    if sum(length for length in runs if length > 1) <= sum(runs) / 2:
        return LEGACY_ENCODING
    import charset_normalizer

    guess = charset_normalizer.from_bytes(lines, cp_isolation=with_degrees or _CODE_PAGES).best()
    return guess.encoding if guess else [*with_degrees, LEGACY_ENCODING][0]


def encoding_for_excel(text: str) -> str:
    """UTF-8, with a byte-order mark if the text needs one: without it Excel shows ° as Â°."""
    return "utf-8" if text.isascii() else "utf-8-sig"


def unify_line_ends(text: str) -> str:
    """Makes every line end a line feed, also the doubled return of a file that was converted twice."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
