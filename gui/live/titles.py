"""What to call a bench or a run in a list, where a file's name would say little."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from config.documents.document import Document
from config.errors import HeatbenchError
from config.language import tr, tr_stored
from config.runlog import Preamble
from reduction.logs.sources.run_parts import own_preamble


def bench_title(rig_file: Path) -> str:
    """The name that a rig file gives its bench, or else the file's own."""
    with suppress(HeatbenchError):
        return tr_stored(str(Document.read(rig_file).data.get("name") or rig_file.name))
    return rig_file.name


def run_title(log: Path) -> tuple[str, str]:
    """A run's name, or else its bench's; and when and by whom it was made. Another log has its file and folder."""
    preamble = own_preamble(log)
    if preamble is None:
        return log.name, str(log.parent)
    details = (_start(preamble), preamble.operator, tr("simulated") if preamble.simulated else "")
    return preamble.name or _bench_name(preamble) or log.name, " · ".join(filter(None, details))


def _bench_name(preamble: Preamble) -> str:
    with suppress(HeatbenchError):
        return tr_stored(str(Document(preamble.rig_text, tr("the rig")).data.get("name", "")))
    return ""


def _start(preamble: Preamble) -> str:
    with suppress(ValueError):
        return f"{datetime.fromisoformat(preamble.started):%Y-%m-%d %H:%M}"
    return ""
