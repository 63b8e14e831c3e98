"""Which text commands may be sent. heatbench only reads, so a rig file must not be able to switch a heater.

A command is cut at each semicolon, and every part must pass:

1. A part that is known to change an output is refused, whatever else the map says.
2. A query is allowed, and so is a listed request for a reading or a listed setting of how something is measured.
3. Anything else is refused, unless the map's author has vouched for it in `harmless`.

This judges text, and cannot know what an instrument makes of it: a source-meter turns its output on for `MEAS?`.
"""

import re
from collections.abc import Collection

from config.language import tr


def _scpi(*headers: str) -> str:
    """A pattern for SCPI headers as manuals write them: the lower-case letters may be left out, all or none."""
    either_form = [re.sub(r"(?<=[A-Z])([a-z]+)", r"(?:\1)?", header) for header in headers]
    return f":?(?:{'|'.join(either_form)})"


_ARGUMENTS = r"""(?: +[\w ,.:@()'"+-]*)?"""
_SUBSYSTEM = r"(?::[A-Z]+\d*)*"
_QUANTITY = "(?:VOLTage|CURRent|RESistance|FRESistance|TEMPerature|FREQuency|PERiod)(?::AC|:DC)?"

# Each word starts with a letter, so that the Korad's VSET1:5 is no query with a question mark added.
_QUERY = rf"[*:]?[A-Z_]+\d*[A-Z]?(?::[A-Z_]+\d*)*\?{_ARGUMENTS}"
_READING_REQUESTS = (
    r"Q|\?[A-Z]{2}",  # A&D
    r"SI?|I[0-5]",  # MT-SICS
    r"IP",  # Ohaus
    r"FData,0(?:,\w+)*|FD0(?:,\w+)*|_MFG|_INF",  # Yokogawa's recorders
    r"IN_PV_\d+",  # NAMUR: baths and stirrers
)
_MEASURING_SETTINGS = _scpi(
    r"\*CLS|\*WAI|\*OPC",
    "SYSTem:(?:REMote|UNIT)",
    "INSTrument(?::NSELect|:SELect)?",
    f"CONFigure(?::SCALar)?:{_QUANTITY}",
    "SENSe:FUNCtion",
    r"""FUNCtion(?= +['"])""",  # unquoted, it is the mode of a load or a generator
    f"SENSe:{_QUANTITY}:RANGe(?::AUTO|:UPPer)?",  # without SENSe, it is the range of a supply's output
    f"(?:SENSe:)?{_QUANTITY}:(?:NPLCycles|APERture)",
    f"(?:SENSe:)?TEMPerature:(?:TRANsducer|TCouple|RTD|FRTD|THERmistor|UNIT){_SUBSYSTEM}",
    "UNIT:TEMPerature",
    f"(?:FORMat|NUMeric|ROUTe:SCAN){_SUBSYSTEM}",
    "(?:COMMunicate:)?(?:HEADer|VERBose)",
    "MEASure:(?:STARt|RATE)",
    "(?:SAMPle|TRIGger):COUNt",
    "TRIGger:SOURce",
    "INITiate:CONTinuous(?= +(?:OFF|0)$)",
    "TRACe:CLEar",
    "MEMory:GETReal",
)
_ALLOWED = re.compile("|".join([_QUERY, *_READING_REQUESTS, _MEASURING_SETTINGS + _ARGUMENTS]), re.IGNORECASE)

_ALWAYS_CHANGES = (
    r"\*(?:RST|RCL|SAV|TRG|TST|CAL)",
    r"(?:OUT|OCP|OVP|RCL|SAV|TRACK)\d",  # a Korad has no terminator, so it acts before it sees what follows
    r"[VI]SET\d*[: ]",
    r"(?:@|ZI?|T|TI|TAC?)(?: |$)",  # a balance's reset, zero and tare
    r"OUT_|START_|STOP_",  # NAMUR
)
_CHANGES_UNLESS_ASKED = _scpi(
    "OUTPut|SOURce|APPLy|INPut|LOAD|VOLTage|CURRent|POWer|RESistance|SETPoint",
    "CONFigure:OUTPut|ROUTe:(?:CLOSe|OPEN)|SYSTem:PRESet",
)


def check_command(command: str, harmless: Collection[str] = ()) -> None:
    """Raises ValueError unless the command only reads, or only sets how something is measured."""
    if not command.strip() or not command.isascii():
        raise ValueError(tr('A command is plain ASCII text, like "MEAS:VOLT?".'))
    parts = [part.strip() for part in re.split(r"[;\r\n]", command)]
    for part in parts:
        if _changes_an_output(part):
            raise ValueError(
                tr('"{part}" would change an output, and heatbench only reads. Remove it.', part=_printable(part))
            )
    if re.search(r"[\r\n]", command):
        raise ValueError(tr("A command holds no line break. Give each one by itself; the terminator is added."))
    for position, part in enumerate(parts):
        if position > 0 and "?" not in part and not part.startswith((":", "*")):
            raise ValueError(
                tr('After a semicolon, "{part}" depends on what came before. Give it by itself.', part=part)
            )
        if command not in harmless and not _ALLOWED.fullmatch(part):
            raise ValueError(
                tr(
                    '"{part}" is not known to leave the outputs alone, and heatbench only reads. If the manual says '
                    "that it does, list the command under harmless too.",
                    part=_printable(part),
                )
            )


def _changes_an_output(part: str) -> bool:
    text = _printable(part).strip()
    if re.match("|".join(_ALWAYS_CHANGES), text.lstrip(":"), re.IGNORECASE):
        return True
    if _ALLOWED.fullmatch(text):
        return False
    return bool(re.match(rf"{_CHANGES_UNLESS_ASKED}(?![A-Z])", text, re.IGNORECASE))


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text.replace("\t", " ")))
