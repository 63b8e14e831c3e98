"""What is on a line besides values: noise from the boot or the wire, clocks, probes' names, and messages of failure."""

import re

_CLOCK = r"\d{1,2}:\d\d?:\d\d?(?:\.\d+|:\d{3})?(?: ?[AP]M\b|Z\b|[+-]\d\d:?\d\d\b)?"
_DATE = r"(?:\d{1,4}[/-]\d{1,2}[/-]\d{1,4}|\d{1,2}\.\d{1,2}\.\d{4})"
_DAY = r"(?:(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day|Senin|Selasa|Rabu|Kamis|Jum'?at|Sabtu|Minggu)\b"
TIME = re.compile(rf"(?<![\w.])(?:{_DAY}|{_DATE}(?:[T ]+(?:{_CLOCK}|\d\d?:\d\d))?|{_CLOCK}(?: +{_DATE})?)(?![\d.])")
ADDRESS = r"(?:28|10|22|3B)[0-9A-F]{14}"  # of a one-wire thermometer

_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_DEGREE_SIGN = re.compile(r"Â[°º]|[º˚]|(?<=[\d (])[ß\ufffd⸮ø^'`´](?= ?[CF]\b)")  # as code pages and typists have it
_LONG_RULE = re.compile(r"([-=*#. _]{20})[-=*#. _]+([-=*#. _]{20})")  # thousands of these would stall the parsers
_NOT_TEXT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffd⸮]")
_BOOT_MESSAGE = re.compile(
    r"ets [A-Z][a-z]{2} |rst:0x|configsip:|clk_drv:|mode:[DQ]|load[: ]0x|entry 0x|ho \d+ tail|tail \d|c(?:hk)?sum 0x"
    r"|ESP-ROM:|Build:[A-Z]|SPIWP:|Saved PC:|v[0-9a-f]{8}$|~ld$|=~=~="
)
_SPACED_ADDRESS = re.compile(r"(?i)\b(?:0x)?(?:28|10|22|3B)(?:[ :,-]+(?:0x)?[0-9A-F]{1,2}){7}\b(?!\.\d)")
_PROBE_WORD = r"(?i:device|sensor|probe|index|channel|ch|thermocouple|termokopel|node|modul[eo]?|pzem|id|dispositivo)"
_PROBE_NUMBER = rf"(?<![^\W\d]){_PROBE_WORD}(?: (?i:no\.?|number|ke|suhu))?[ #:=-]*(\d{{1,2}})"
_HEADING = re.compile(rf"[^\d:=]*?[= ]*{_PROBE_NUMBER}[\W_]*")
_LEADING_PROBE = re.compile(rf"\W*{_PROBE_WORD} ?[:=] ?(\d{{1,2}})[ ,;|\t]+[^\W\d]")
_ADDRESS_HEADING = re.compile(rf"\D*\b({ADDRESS})\W*")
_TITLE = re.compile(
    r"(?:[-=*#]{2,}|\[) *([^\W\d]\w*(?: [^\W\d]\w*){0,4}) *(?:[-=*#]{2,}|\])|([^\W\d]\w*(?: [^\W\d]\w*){0,4}) *:"
)
_FAILURE = re.compile(
    r"(?i)\b(?:error|erro|erreur|fehler|fail\w*|fault|gagal|disconnected|terputus|not found|could not|tidak)\b"
)
_OF_A_SENSOR = re.compile(r"(?i)read|baca|sensor|probe|device|therm|leer|lectura|leitura|lecture|lesen|^error\W*$")


def tidied(line: str) -> str:
    """The line with one spelling each for a degree, a minus and a probe's address, and with no colour codes."""
    line = _COLOUR.sub("", line).replace("−", "-").replace("：", ":").replace("℃", "°C").replace("℉", "°F")
    line = _DEGREE_SIGN.sub("°", line).replace("\xa0", " ").strip()
    line = _LONG_RULE.sub(r"\1\2", line)
    if re.search("(?i)rom|addr|alamat|sensor|device", line):
        line = _SPACED_ADDRESS.sub(_joined_address, line)
    return line


def _joined_address(spaced: re.Match[str]) -> str:
    octets = re.findall("[0-9A-F]+", spaced[0].upper().replace("0X", ""))
    return "".join(octet.zfill(2) for octet in octets)


def count_garbage(text: str) -> int:
    """How many of its characters no sketch would print."""
    return len(_NOT_TEXT.findall(text))


def after_garbage(line: str) -> str:
    """What follows the last character that no sketch would print."""
    return _NOT_TEXT.split(line)[-1]


def is_boot_message(line: str) -> bool:
    """Whether the line is from an ESP chip's boot ROM, or a terminal's own header."""
    return bool(_BOOT_MESSAGE.match(line))


def probe_headed_by(line: str) -> str:
    """Whose values follow: the number, address or title in a line like "Temperature for device: 0" or "-- Tank --"."""
    numbered = _HEADING.fullmatch(line) or _ADDRESS_HEADING.fullmatch(line) or _LEADING_PROBE.match(line)
    heading = numbered or _TITLE.fullmatch(line)
    return heading[heading.lastindex or 0] if heading else ""


def tells_of_a_failed_sensor(line: str) -> bool:
    """Whether it is a message such as "Error: Could not read temperature data"."""
    return bool(_FAILURE.search(line) and _OF_A_SENSOR.search(line))
