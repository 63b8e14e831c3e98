"""The manual's window."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from config.language import tr
from config.manual import CONTENTS, DOCS, as_html
from gui.style import theme
from gui.widgets.controls import button, column, label, row

_STYLE = """
a {{ color: {link} }}
pre {{ background-color: {ground}; white-space: pre-wrap }}
th {{ background-color: {ground} }}
table {{ border-collapse: collapse; margin-top: 8px; margin-bottom: 8px }}
td, th {{ border: 1px solid {edge}; padding: 4px }}
"""
_PICTURE_MARGIN = 60  # for the scroll bar and the page's own margins


class _Pages(QTextBrowser):
    """Shows Markdown pages as web pages, with pictures no wider than itself."""

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        url = self.source().resolved(QUrl(name))
        path = Path(url.toLocalFile())
        if kind == QTextDocument.ResourceType.ImageResource.value:
            picture = QImage(str(path))
            room = self.width() - _PICTURE_MARGIN
            smooth = Qt.TransformationMode.SmoothTransformation
            return picture.scaledToWidth(room, smooth) if picture.width() > room else picture
        markdown = (path if path.is_file() else DOCS / CONTENTS).read_text(encoding="utf-8")
        colours = _STYLE.format(link=theme().cold_curves[0], ground=theme().ground, edge=theme().edge)
        body = re.sub(r'<(h\d) id="([^"]*)">(.*)</\1>', r'<\1><a name="\2">\3</a></\1>', as_html(markdown))
        return f"<html><head><style>{colours}</style></head><body>{body}</body></html>"


class ManualWindow(QWidget):
    """The manual, with Back, Contents and Find."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(tr("heatbench manual"))
        self.pages = _Pages()
        self.pages.setOpenLinks(False)
        self.pages.document().setDocumentMargin(14)
        self.pages.anchorClicked.connect(self._follow)
        self.back = button(tr("Back"), self.pages.backward)
        self.back.setEnabled(False)
        self.pages.backwardAvailable.connect(self.back.setEnabled)
        self.contents = button(tr("Contents"), lambda: self.open(CONTENTS))
        self.sought = QLineEdit()
        self.sought.setPlaceholderText(tr("Find on this page (Ctrl+F)"))
        self.sought.setAccessibleName(tr("Find"))
        self.sought.returnPressed.connect(self._find)
        self.note = label()
        self.pages.sourceChanged.connect(self.note.clear)
        find = button(tr("Find next"), self._find)
        bar = row(self.back, self.contents, self.sought, find, self.note, grow=self.sought)
        self.setLayout(column(bar, self.pages, grow=self.pages))
        self.setContentsMargins(8, 8, 8, 8)
        for key, action in (("Ctrl+F", self.sought.setFocus), ("F3", self._find), ("Esc", self.close)):
            QShortcut(QKeySequence(key), self).activated.connect(action)
        self.resize(900, min(720, self.screen().availableSize().height() - 60))

    def open(self, page: str) -> None:
        """Comes to the front with a page, like "operating.md#keys"."""
        self.show()
        self.raise_()
        self.activateWindow()
        name, _, heading = page.partition("#")
        url = QUrl.fromLocalFile(str(DOCS / name))
        if heading:
            url.setFragment(heading)
        self.pages.setSource(url, QTextDocument.ResourceType.HtmlResource)

    def _follow(self, link: QUrl) -> None:
        url = self.pages.source().resolved(link)
        path = Path(url.toLocalFile())
        if not url.isLocalFile():
            QDesktopServices.openUrl(url)
        elif path.suffix == ".md" and (path.is_file() or path.name == CONTENTS):
            self.pages.setSource(url, QTextDocument.ResourceType.HtmlResource)
        elif not (path.exists() and QDesktopServices.openUrl(url)):
            self.note.setText(tr("{name} cannot be opened from here.", name=path.name))

    def _find(self) -> None:
        """Selects the next match, going on from the top after the last."""
        text = self.sought.text()
        is_found = self.pages.find(text)
        if not is_found and not self.pages.document().find(text).isNull():
            self.pages.moveCursor(QTextCursor.MoveOperation.Start)
            is_found = self.pages.find(text)
        self.note.setText("" if is_found else tr("It is not on this page."))
