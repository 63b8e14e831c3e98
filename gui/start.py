"""The Start page: an interrupted run to continue, a demo, a rig or a log."""

import html
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QLayout, QPushButton, QVBoxLayout, QWidget

from config.language import tr
from daq.recording import underway
from daq.sim.demos import DEMOS
from gui import settings
from gui.live.titles import bench_title, run_title
from gui.widgets import dialogs
from gui.widgets.controls import (
    STRETCH,
    Line,
    Messages,
    Part,
    Picker,
    button,
    column,
    discard_contents,
    label,
    panel,
    row,
    scrolling,
    set_state,
)
from reduction.logs.sources.run_parts import first_part, own_preamble
from reduction.workflows.templates import measuring_templates

_BLANK = ""  # in place of a template's name
_MOST_OFFERS = 2  # of interrupted runs: the others follow once these are dealt with


class StartPage(QWidget):
    """Three cards, which ask the main window to open a demo, a rig or a log."""

    demo_wanted = Signal(str)
    file_wanted = Signal(Path)
    template_wanted = Signal(str)  # empty for a blank rig
    continuation_wanted = Signal(Path, Path)  # the log, and the first file of its run

    def __init__(self) -> None:
        super().__init__()
        self.demos = {name: button(name, partial(self.demo_wanted.emit, name), "choice") for name in DEMOS}
        self.rig_button = button(tr("Open a rig… (Ctrl+O)"), partial(self.choose, dialogs.choose_rig), "primary")
        self.log_button = button(tr("Open a log… (Ctrl+L)"), partial(self.choose, dialogs.choose_log), "primary")
        templates = measuring_templates()
        self._template_names = [*templates, _BLANK]
        self.template = Picker([*templates, tr("(blank)")])
        self.template.setCurrentText("double-pipe")
        self.new_button = button(tr("Make a rig"), self._ask_for_new_rig)
        self.recent: dict[Path, QPushButton] = {}
        self._recent_lists = {"rigs": column(), "logs": column(), "studies": column()}
        self.offers: list[InterruptedRun] = []
        self._offer_list = column()
        self.messages = Messages()

        cards = row()
        cards.addWidget(self._demo_card(), 3)  # wider, so that each summary takes one line and all are in view
        for card in (self._rig_card(), self._log_card()):
            cards.addWidget(card, 2)
        body = scrolling(panel(cards, "ground"))
        self.setLayout(column(self._offer_list, body, self.messages, grow=body))

    def choose(self, ask: Callable[[QWidget], Path | None]) -> None:
        """Asks for a file with this dialog, and has it opened."""
        if path := ask(self):
            self.file_wanted.emit(path)

    def showEvent(self, event: QShowEvent) -> None:
        self._list_files()

    def _list_files(self) -> None:
        self.recent = {}
        for kind, layout in self._recent_lists.items():
            self._list_recent(layout, [path for path in settings.recent(kind) if path.exists()], kind)
        self._list_interrupted()

    def _list_interrupted(self) -> None:
        discard_contents(self._offer_list)
        self.offers = [InterruptedRun(note) for note in underway.interrupted_runs()[:_MOST_OFFERS]]
        for offer in self.offers:
            offer.continuation_wanted.connect(self.continuation_wanted)
            offer.review_wanted.connect(self.file_wanted)
            offer.dismissed.connect(self._list_files)
            self._offer_list.addWidget(offer)

    def _ask_for_new_rig(self) -> None:
        self.template_wanted.emit(self._template_names[self.template.currentIndex()])

    def _demo_card(self) -> QWidget:
        parts: list[Part] = []
        for name, demo in DEMOS.items():
            summary = label(demo.summary, "caption", wrap=True)
            summary.setContentsMargins(12, 0, 0, 10)
            parts += [self.demos[name], summary]
        return self._card(tr("Try a demo"), tr("A simulated bench. It needs no hardware."), parts)

    def _rig_card(self) -> QWidget:
        about = tr("A rig lists its instruments, channels and analyses. Open yours, or make one from a template.")
        new_rig = row(self.template, self.new_button, grow=self.template)
        return self._card(tr("Your bench"), about, [self.rig_button, new_rig, self._recent_lists["rigs"]])

    def _log_card(self) -> QWidget:
        about = tr("A run of heatbench's, or any logger's file or workbook. You can also drop it on this window.")
        lists = [self._recent_lists["logs"], self._recent_lists["studies"]]
        return self._card(tr("A saved log"), about, [self.log_button, *lists])

    @staticmethod
    def _card(title: str, about: str, parts: Sequence[Part]) -> QWidget:
        content = column(label(title, "title"), label(about, "caption", wrap=True), *parts, STRETCH)
        return panel(content, "card", margin=16)

    def _list_recent(self, layout: QVBoxLayout, paths: list[Path], kind: str) -> None:
        discard_contents(layout)
        if paths:
            heading = label(tr("Recent studies") if kind == "studies" else tr("Recent"), "reading")
            heading.setContentsMargins(0, 12, 0, 0)
            layout.addWidget(heading)
        for path in paths:
            title, detail = run_title(path) if kind == "logs" else (bench_title(path), str(path))
            self.recent[path] = self._recent_button(path, title, detail)
            layout.addWidget(self.recent[path])

    def _recent_button(self, path: Path, title: str, detail: str) -> QPushButton:
        choice = button("", partial(self.file_wanted.emit, path), "choice")
        choice.setAccessibleName(title)
        choice.setToolTip(f"<p>{html.escape(str(path))}</p>")
        lines = [Line("reading"), Line("small", Qt.TextElideMode.ElideMiddle)]
        for line, text in zip(lines, (title, detail), strict=True):
            line.setText(text)
        layout = column(*lines)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.setSpacing(0)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetMinimumSize)
        choice.setLayout(layout)
        return choice


class InterruptedRun(QFrame):
    """The offer to continue a run that never ended."""

    continuation_wanted = Signal(Path, Path)
    review_wanted = Signal(Path)
    dismissed = Signal()

    def __init__(self, note: underway.RunNote) -> None:
        super().__init__()
        self.note = note
        self.log = note.log if own_preamble(note.log) else note.run  # a power cut may have left the last file empty
        self.setObjectName("card")
        set_state(self, "doubted", value=True)
        title, detail = run_title(self.log)
        self.text = label(
            tr("“{title}” ({detail}) was interrupted. Its rows are safe.", title=title, detail=detail), wrap=True
        )
        self.continue_button = button(
            tr("Continue the run"), partial(self.continuation_wanted.emit, self.log, note.run), "primary"
        )
        self.review_button = button(tr("Review it"), partial(self.review_wanted.emit, self.log))
        self.dismiss_button = button(tr("It is finished"), self._dismiss)
        layout = row(self.text, self.continue_button, self.review_button, self.dismiss_button, grow=self.text)
        self.setLayout(layout)
        layout.setContentsMargins(12, 6, 6, 6)

    def _dismiss(self) -> None:
        underway.forget(self.note.run)
        settings.remember("logs", first_part(self.log))
        self.dismissed.emit()
