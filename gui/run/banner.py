"""The alarms' banner, which lies in the status bar, so that it is under every page and takes room from none."""

import html
import time
from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QApplication, QFrame

from config.language import tr
from gui.setup.wording import titled
from gui.widgets.controls import Line, button, row, set_state
from reduction.engine.reducer import Reducer
from reduction.workflows.alarms import RaisedAlarm

_BEEP_EVERY = 2.0  # s


class AlarmBanner(QFrame):
    """Lists the raised alarms, and beeps until they are acknowledged."""

    def __init__(self, acknowledge: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("alarm")
        self.text = Line()
        self.button = button(tr("Acknowledge (F8)"), acknowledge, "compact")
        layout = row(self.text, self.button, grow=self.text)
        self.setLayout(layout)
        layout.setContentsMargins(10, 1, 3, 1)
        self._next_beep = 0.0
        self.hide()

    def show_alarms(self, alarms: Sequence[RaisedAlarm], reducer: Reducer | None = None) -> None:
        """Shows the most urgent alarms, and beeps if that is due. With none, the banner hides."""
        sounding = not all(alarm.acknowledged for alarm in alarms)
        newest_first = alarms[::-1]
        ordered = sorted(newest_first, key=lambda alarm: (alarm.acknowledged, not alarm.active))
        texts = [alarm.text if alarm.active else tr("{alarm} (cleared)", alarm=alarm.text) for alarm in ordered]
        texts = [titled(text, reducer) if reducer else text for text in texts]
        if len(alarms) > 1:
            self.text.setText(tr("{count} ALARMS: {alarms}", count=len(alarms), alarms="; ".join(texts)))
        else:
            self.text.setText(tr("ALARM: {alarm}", alarm="".join(texts)))
        self.setToolTip("".join(f"<p>{html.escape(text)}</p>" for text in texts))
        self.button.setVisible(sounding)
        set_state(self, "acknowledged", not sounding)
        self.setVisible(bool(alarms))
        if sounding and time.monotonic() >= self._next_beep:
            self._next_beep = time.monotonic() + _BEEP_EVERY
            QApplication.beep()
            QApplication.alert(self.window())
