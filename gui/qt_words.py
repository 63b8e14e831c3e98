"""Qt's own buttons, menus and dialogs in the language in use, since Qt has few languages of its own.

The words are handed over as a compiled Qt catalogue. A translator written in Python would be called from the file
dialog's threads, and could wait for ever for the interpreter's lock.
"""

import struct
from collections.abc import Mapping
from functools import cache

from PySide6.QtCore import QCoreApplication, QTranslator

from config.language import ENGLISH, language, tr_as

_WORDS = {
    "OK": tr_as("Qt", "OK"),
    "&Yes": tr_as("Qt", "&Yes"),
    "&No": tr_as("Qt", "&No"),
    "Cancel": tr_as("Qt", "Cancel"),
    "&Cancel": tr_as("Qt", "&Cancel"),
    "Save": tr_as("Qt", "Save"),
    "&Save": tr_as("Qt", "&Save"),
    "Discard": tr_as("Qt", "Discard"),
    "Don't Save": tr_as("Qt", "Don't Save"),
    "Close without Saving": tr_as("Qt", "Close without Saving"),
    "Close": tr_as("Qt", "Close"),
    "Open": tr_as("Qt", "Open"),
    "&Open": tr_as("Qt", "&Open"),
    "&Choose": tr_as("Qt", "&Choose"),
    "&OK": tr_as("Qt", "&OK"),
    "&Undo": tr_as("Qt", "&Undo"),
    "&Redo": tr_as("Qt", "&Redo"),
    "Cu&t": tr_as("Qt", "Cu&t"),
    "&Copy": tr_as("Qt", "&Copy"),
    "Copy &Link Location": tr_as("Qt", "Copy &Link Location"),
    "&Paste": tr_as("Qt", "&Paste"),
    "Delete": tr_as("Qt", "Delete"),
    "Select All": tr_as("Qt", "Select All"),
    "Look in:": tr_as("Qt", "Look in:"),
    "&Look in:": tr_as("Qt", "&Look in:"),
    "File &name:": tr_as("Qt", "File &name:"),
    "Files of type:": tr_as("Qt", "Files of type:"),
    "Files of &type:": tr_as("Qt", "Files of &type:"),
    "Directory:": tr_as("Qt", "Directory:"),
    "Directories": tr_as("Qt", "Directories"),
    "All Files (*)": tr_as("Qt", "All Files (*)"),
    "Computer": tr_as("Qt", "Computer"),
    "Name": tr_as("Qt", "Name"),
    "Size": tr_as("Qt", "Size"),
    "Type": tr_as("Qt", "Type"),
    "Date Modified": tr_as("Qt", "Date Modified"),
    "Back": tr_as("Qt", "Back"),
    "Forward": tr_as("Qt", "Forward"),
    "Parent Directory": tr_as("Qt", "Parent Directory"),
    "Create New Folder": tr_as("Qt", "Create New Folder"),
    "New Folder": tr_as("Qt", "New Folder"),
    "List View": tr_as("Qt", "List View"),
    "Detail View": tr_as("Qt", "Detail View"),
    "&Rename": tr_as("Qt", "&Rename"),
    "&Delete": tr_as("Qt", "&Delete"),
    "Show &hidden files": tr_as("Qt", "Show &hidden files"),
    "&New Folder": tr_as("Qt", "&New Folder"),
    "%1 already exists.\nDo you want to replace it?": tr_as("Qt", "%1 already exists.\nDo you want to replace it?"),
}
# The marks of a .qm file: its start, its two sections, and the parts of a message.
_MAGIC = bytes.fromhex("3cb86418caef9c95cd211cbf60a1bddd")
_HASHES, _MESSAGES = 0x42, 0x69
_END, _TRANSLATION, _SOURCE = 1, 3, 6


def translate_qt(application: QCoreApplication) -> None:
    """Has Qt use our words for its own, from now on."""
    if language() != ENGLISH:
        translator = QTranslator(application)
        translator.load(_catalogue())
        application.installTranslator(translator)


@cache  # Qt reads these very bytes for as long as it runs
def _catalogue() -> bytes:
    return _compiled(_WORDS)


def _compiled(words: Mapping[str, str]) -> bytes:
    """A .qm file whose messages name no context, and so serve every part of Qt."""
    hashes = messages = b""
    for source in sorted(words, key=_hash):
        hashes += struct.pack(">II", _hash(source), len(messages))
        messages += _tagged(_TRANSLATION, words[source].encode("utf-16-be"))
        messages += _tagged(_SOURCE, source.encode()) + bytes([_END])
    return _MAGIC + _tagged(_HASHES, hashes) + _tagged(_MESSAGES, messages)


def _tagged(tag: int, content: bytes) -> bytes:
    return struct.pack(">BI", tag, len(content)) + content


def _hash(text: str) -> int:
    """The ELF hash, by which Qt looks a message up."""
    value = 0
    for byte in text.encode():
        value = ((value << 4) + byte) & 0xFFFFFFFF
        top = value & 0xF0000000
        value = (value ^ (top >> 24)) & ~top
    return value or 1
