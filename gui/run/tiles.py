"""The newest values: large tiles for the main results and the energy balance, and lists for the rest."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from statistics import median

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QWidget

from config.language import has_decimal_comma, localised, tr
from gui.live.readouts import Readout, flags_of, last_value, shown_name
from gui.widgets.controls import Line, add_grid_row, column, label, row, set_state
from reduction.framework.flags import Flag, concerns_measurement
from reduction.framework.words import in_words
from reduction.output.formatting import format_reading, format_value
from reduction.workflows.live import LiveRows

_NARROW = 230  # pixels: with less, a large value would lose its last digit
_LOW_WINDOW = 620  # pixels: with less, the plots need the room more
_MARGINS = 34  # pixels beside and between the value and its unit
_RECENT_ROWS = 10
_WORTH_A_LOOK = 0.1  # an imbalance, even where the instruments are too coarse to prove it
_OF_A_TRANSIENT = (Flag.IMBALANCE, Flag.SMALL_DIFFERENCE)  # any sound bench has these while it warms up


class Card(QFrame):
    """The frame of a tile: a caption, a large value with its unit, and a line of detail."""

    def __init__(self, caption: str, unit: str, analysis: str) -> None:
        super().__init__()
        self.analysis = analysis
        self.gives_hints = True  # which a quiz turns off
        self.setObjectName("card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        title = Line("caption")
        title.setText(caption)
        self.detail = Line()
        self.value = label(role="big")
        self.unit = Line("unit")
        self.unit.setText(unit)
        self.unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.line = row(self.value, self.unit, grow=self.unit)
        self._layout = column(title, self.line, self.detail, grow=self.line)
        self._layout.setSpacing(0)
        self._layout.setContentsMargins(12, 4, 8, 5)
        self.unit.setContentsMargins(0, 0, 0, 0)
        self.value.setContentsMargins(0, 0, 6, 0)
        self.setLayout(self._layout)

    def show_batch(self, batch: LiveRows | None, truth: Mapping[str, float]) -> None:
        """Shows the batch's newest row. `truth` holds any true values to show beside it, by column."""
        raise NotImplementedError

    def show_stopped(self, last: LiveRows) -> None:
        """Greys the tile, and says that its value is the run's last, with any flags that it had."""
        flags = [flag.replace("-", " ") for flag in self._flags(last)]
        self.detail.setText(" · ".join([tr("stopped"), *(flags or [tr("last value")])]))
        set_state(self, "doubted", value=False)
        self.setEnabled(False)

    def _flags(self, batch: LiveRows | None) -> list[str]:
        """Those that doubt the measurement."""
        return [flag for flag in flags_of(batch, self.analysis) if concerns_measurement(flag) and self.gives_hints]

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_narrow(self.width() < _NARROW or self.window().height() < _LOW_WINDOW)
        self._shrink_to_fit()

    def _set_narrow(self, narrow: bool) -> None:
        for part in (self.value, self.unit):
            set_state(part, "narrow", narrow)

    def _shrink_to_fit(self) -> None:
        """Uses smaller type if the value does not fit.

        It grows again only with the tile, so that a changing number does not make it flicker.
        """
        needed = sum(part.fontMetrics().horizontalAdvance(part.text()) for part in (self.value, self.unit))
        if needed + _MARGINS > self.width():
            self._set_narrow(True)

    def _show(self, value: str, detail: str, *, doubted: bool) -> None:
        self.value.setText(value)
        self.detail.setText(detail)
        set_state(self, "doubted", doubted)
        self._shrink_to_fit()
        self._layout.activate()  # now, or for one frame a longer number would show with its last digit cut off


class Tile(Card):
    """One result, with its uncertainty and any flags that doubt it."""

    def __init__(self, readout: Readout) -> None:
        if shown_name(readout.name, readout.label).casefold() == readout.label.casefold():
            caption = readout.label
        else:
            caption = f"{readout.name} · {readout.label}"
        super().__init__(caption, readout.unit, readout.analysis)
        self.readout = readout
        self.show_batch(None, {})

    def show_batch(self, batch: LiveRows | None, truth: Mapping[str, float]) -> None:
        value, uncertainty = self.readout.newest(batch)
        flags = self._flags(batch)
        is_settling = bool(batch and batch.why_unsteady) and all(flag in _OF_A_TRANSIENT for flag in flags)
        notes = [f"± {uncertainty}"] if uncertainty else []
        if self.readout.column in truth:
            true_value, _ = format_value(truth[self.readout.column])
            notes.append(tr("true {truth}", truth=true_value))
        elif flags and is_settling:
            notes.append(tr("not steady"))
        elif flags:
            notes += [flag.replace("-", " ") for flag in flags]
        elif uncertainty:
            notes = [f"± {uncertainty} (95 %)"]
        self._show(value, " · ".join(notes), doubted=bool(flags) and not is_settling)


class ImbalanceTile(Card):
    """The energy balance between two measured duties, as a percentage."""

    def __init__(self, imbalance: Readout, duties: Sequence[Readout]) -> None:
        super().__init__(tr("Energy balance"), "%", imbalance.analysis)
        self._imbalance = imbalance
        self._duties = duties
        self._recent = deque[float](maxlen=_RECENT_ROWS)
        self._last_batch: LiveRows | None = None
        self.show_batch(None, {})

    def show_batch(self, batch: LiveRows | None, truth: Mapping[str, float]) -> None:
        duties = [
            f"{in_words(duty.name.rpartition('_')[2])} {format_value(last_value(batch, duty.column))[0]}"
            for duty in self._duties
        ]
        detail = f"{('; ' if has_decimal_comma() else ', ').join(duties)} {self._duties[0].unit}"
        percent = 100 * last_value(batch, self._imbalance.column)
        flags = self._flags(batch)
        if math.isfinite(percent):
            rounded = round(percent, 1) + 0.0  # adding zero turns -0.0 into 0.0
            u95 = 100 * last_value(batch, self._imbalance.uncertainty_column or "")
            self.unit.setText(localised(f"± {u95:.{0 if u95 >= 10 else 1}f} %") if u95 > 0 else "%")
            is_large = self.gives_hints and batch is not None and self._is_lastingly_large(batch)
            self._show(localised(f"{rounded:+.1f}"), detail, doubted=Flag.IMBALANCE in flags or is_large)
        else:
            self.unit.setText("%" if flags or batch is None else tr("unchecked"))
            self._show("—", detail, doubted=bool(flags))

    def _is_lastingly_large(self, batch: LiveRows) -> bool:
        """Judges by the middle one of the recent rows, since a noisy flowmeter upsets single ones."""
        if batch is not self._last_batch:
            self._last_batch = batch
            self._recent.extend(filter(math.isfinite, batch.columns[self._imbalance.column][-_RECENT_ROWS:]))
        return abs(median(self._recent)) > _WORTH_A_LOOK


class TermsTile(Card):
    """The terms of a balance that nothing checks."""

    def __init__(self, terms: Sequence[Readout]) -> None:
        super().__init__(tr("Energy balance"), "", terms[0].analysis)
        self._terms = terms
        self._amounts = label(role="reading")
        self.value.setObjectName("")
        self.value.setText("\n".join(term.name for term in terms))
        self.line.insertWidget(1, self._amounts)
        self.detail.hide()
        self.show_batch(None, {})

    def show_batch(self, batch: LiveRows | None, truth: Mapping[str, float]) -> None:
        amounts = (f"{format_value(last_value(batch, term.column))[0]} {term.unit}" for term in self._terms)
        self._amounts.setText("\n".join(amounts))


def balance_tile(terms: Sequence[Readout]) -> ImbalanceTile | TermsTile:
    """Makes the tile for an analysis's energy balance. A term without a unit is its imbalance."""
    imbalances = [term for term in terms if not term.unit]
    if not imbalances:
        return TermsTile(terms)
    duties = [term for term in terms if term.unit]
    return ImbalanceTile(imbalances[0], [duties[0], duties[-1]])  # any between them are losses


class ReadoutList(QWidget):
    """A titled list of newest values, a line for each."""

    def __init__(self, title: str, readouts: Sequence[Readout]) -> None:
        super().__init__()
        self.values = {readout: label(role="reading") for readout in readouts}
        self.truths = {readout: label(role="caption") for readout in readouts}
        layout = QGridLayout(self)
        layout.setVerticalSpacing(2)
        layout.setColumnStretch(1, 1)
        layout.addWidget(label(title, "caption"), 0, 0, 1, 4)
        for at, (readout, value) in enumerate(self.values.items(), start=1):
            name = label(readout.name)
            name.setToolTip(readout.label)
            unit = label(readout.unit)
            unit.setMinimumWidth(60)
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            add_grid_row(layout, at, name, value, unit, self.truths[readout])
        self.show_batch(None, {})

    def show_batch(self, batch: LiveRows | None, truth: Mapping[str, float]) -> None:
        """Shows the batch's newest row. `truth` holds any true values to show beside it, by column."""
        for readout, value_label in self.values.items():
            value, uncertainty = readout.newest(batch)
            value_label.setText(f"{value} ± {uncertainty}" if uncertainty else value)
            true_text = ""
            if readout.column in truth:
                true_text = tr("true {truth}", truth=format_reading(truth[readout.column]))
            self.truths[readout].setText(true_text)
