"""The fields in which a run is named before it is recorded."""

from PySide6.QtWidgets import QLineEdit, QWidget

from config.language import tr
from config.runlog import About
from gui import settings
from gui.widgets.controls import row

_OPERATOR_KEY = "run/operator"


class RunNaming(QWidget):
    """A name, an operator and a purpose, none of which is required. The operator is remembered."""

    def __init__(self) -> None:
        super().__init__()
        self.name = QLineEdit()
        self.operator = QLineEdit(str(settings.settings().value(_OPERATOR_KEY, "")))
        self.purpose = QLineEdit()
        layout = row()
        for field, title, share in (
            (self.name, tr("Name of the run"), 3),
            (self.operator, tr("Operator"), 2),
            (self.purpose, tr("Purpose"), 4),
        ):
            field.setPlaceholderText(title)
            field.setAccessibleName(title)
            field.setToolTip(title)
            layout.addWidget(field, share)
        self.setLayout(layout)

    def take(self) -> About:
        """What has been typed. The name is then cleared, so that the next run does not get it unawares."""
        about = About(*(" ".join(field.text().split()) for field in (self.name, self.operator, self.purpose)))
        settings.settings().setValue(_OPERATOR_KEY, about.operator)
        self.name.clear()
        return about
