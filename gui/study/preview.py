"""The figure or table in view, as it will be exported."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from config.language import tr
from gui.setup.wording import plain
from gui.study.work import Shown
from gui.widgets.controls import TableView, column, label, panel, placeholder, scrolling
from reduction.framework.typesetting import as_html
from reduction.output.presentation import TextTable


class Picture(QWidget):
    """An image, as large as fits. It is white in every theme, as the page of a report is."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Figure"))
        self.setMinimumSize(200, 120)
        self.image = QImage()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        ratio = self.devicePixelRatioF()
        scaled = self.image.scaled(
            self.size() * ratio, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        )
        scaled.setDevicePixelRatio(ratio)
        spare = self.size() - scaled.size() / ratio
        with QPainter(self) as painter:
            painter.drawImage(QPoint(spare.width() // 2, spare.height() // 2), scaled)


class Preview(QWidget):
    """A picture or a table over its caption, or else why there is none. The page finds `fits` a place."""

    def __init__(self) -> None:
        super().__init__()
        self.picture = Picture()
        self.table = TableView()
        self.fits = TableView()
        self.fits.setAccessibleName(tr("Parameters of the fits"))
        self.reason = placeholder(wrap=True)
        self.caption = label(role="caption", wrap=True)
        self.caption.setTextFormat(Qt.TextFormat.RichText)
        self._under = scrolling(panel(column(self.caption), "ground"))
        layout = column()
        for part in (self.picture, self.table, self.reason):
            layout.addWidget(part, 5)
        layout.addWidget(self._under, 1)
        self.setLayout(layout)

    def show_reason(self, reason: str) -> None:
        self.reason.setText(reason)
        self.picture.image = QImage()
        self._show_only(self.reason)

    def show_item(self, shown: Shown) -> None:
        if shown.chart:
            self.picture.image = QImage.fromData(shown.picture)
            self.picture.update()
            self.caption.setText(as_html(shown.chart.caption))
            titles = [tr("Fit"), tr("Value ± 95 %"), tr("Series")]
            count = 3 if any(series for _, _, series in shown.fits) else 2
            self.fits.show_table(TextTable(titles[:count], [fit[:count] for fit in shown.fits], count))
            self._show_only(self.picture, self._under, *([self.fits] if shown.fits else []))
        elif shown.table:
            self.table.show_table(shown.table)
            self.caption.setText(f"{as_html(shown.table.caption)}<br>{as_html(shown.table.note)}")
            self._show_only(self.table, self._under)
        elif shown.item:
            self.show_reason(plain(shown.mistakes[shown.item]))
        else:
            self.show_reason(tr("No run has points yet. Select one, and review it or choose its rig."))

    def _show_only(self, *wanted: QWidget) -> None:
        for part in (self.picture, self.table, self.reason, self._under, self.fits):
            part.setVisible(part in wanted)
