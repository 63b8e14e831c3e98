"""The lists and switches that say what a figure or a table shows. Keys with no control are left as they are."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from config.language import tr
from config.model.figures import AUTO, FIGURES
from gui.setup.sheets import UNITS
from gui.study.edits import as_list
from gui.study.work import Shown
from gui.widgets.controls import Picker, row
from reduction.figures.variables import Variable
from reduction.framework.typesetting import printed_unit

_UNITS = (*UNITS, *"kW W/K kW/K W/m^2 kW/m^2 W/m^2/K kW/m^2/K J/kg kJ/kg kg/h Pa MPa mm m %".split())  # noqa: SIM905
# What was said of an axis's old quantity, or in its old unit, would be wrong of the new.
_OUTDATED = {
    "x": ("x_unit", "x_label", "x_limits", "fit_breaks"),
    "y": ("y_unit", "y_label", "y_limits", "curves", "parity"),
    "x_unit": ("x_limits", "fit_breaks"),
    "y_unit": ("y_limits",),
}


class Choices(QWidget):
    """The controls of the figure or table in view."""

    chosen = Signal(dict)  # its new values by key, with None for one to remove

    def __init__(self) -> None:
        super().__init__()
        self._keys: Mapping[str, Any] = {}
        self._values: dict[str, list[object]] = {}
        self._is_figure = True
        titles = {
            "x": tr("Across (x)"),
            "x_unit": tr("Unit of x"),
            "y": tr("Up (y)"),
            "y_unit": tr("Unit of y"),
            "series": tr("Series"),
            "fit": tr("Fit"),
            "baseline": tr("Gains over"),
        }
        self.lists = {key: Picker() for key in titles}
        self.logarithmic = {axis: QCheckBox(axis) for axis in ("x", "y")}
        self.error_bars = QCheckBox(tr("Error bars"))
        self.average = QCheckBox(tr("Average the repeats"))
        self.across = QCheckBox(tr("Quantities down the side"))
        self.caption = QLineEdit(placeholderText=tr("Automatic"))
        self.caption.setAccessibleName(tr("Caption"))
        self._axes = row(*self.logarithmic.values())
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 4, 0)
        self._form.setVerticalSpacing(4)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for key, picker in self.lists.items():
            picker.setAccessibleName(titles[key])
            picker.setMinimumContentsLength(6)
            picker.setMaxVisibleItems(16)
            picker.activated.connect(lambda at, key=key: self._pick(key, self._values[key][at]))
            self._form.addRow(titles[key], picker)
        self._form.addRow(tr("Logarithmic"), self._axes)
        for axis, box in self.logarithmic.items():
            box.setAccessibleName(tr("Logarithmic {axis}", axis=axis))
            box.clicked.connect(self._set_logarithmic)
        for key, box in (("error_bars", self.error_bars), ("average", self.average), ("across", self.across)):
            box.clicked.connect(lambda is_on, key=key: self.chosen.emit({key: is_on}))
            self._form.addRow(box)
        self._form.addRow(tr("Caption"), self.caption)
        self.caption.editingFinished.connect(self.finish_typing)

    def finish_typing(self) -> None:
        if self.caption.isModified():
            self.caption.setModified(False)
            self.chosen.emit({"caption": self.caption.text().strip() or None})

    def show_keys(self, shown: Shown, keys: Mapping[str, Any]) -> None:
        """Shows the keys of the figure or table that is in view."""
        assert shown.item
        self._keys = keys
        self._is_figure = shown.item[0] == FIGURES
        named = _titles(shown.variables)
        numbers = {name: title for name, title in named.items() if not shown.variables[name].is_text}
        self._fill("x", {**named}, named)
        self._fill("y", {**numbers}, named)
        unnamed = {None: tr("All in one"), AUTO: tr("Whatever was varied")}
        self._fill("series", {**(unnamed if self._is_figure else {None: tr("By the labels")}), **named}, named)
        self._fill("fit", {None: tr("No fit"), "line": tr("Straight line"), "power": tr("Power law")})
        self._fill("baseline", {None: tr("No baseline"), **{level: level for level in shown.levels}})
        for axis, box in self.logarithmic.items():
            variable = shown.variables.get(next(iter(as_list(keys.get(axis))), ""))
            self._fill(f"{axis}_unit", {None: tr("As measured"), **_units(variable)})
            box.setChecked(axis in as_list(keys.get("log")))
        self.error_bars.setChecked(keys.get("error_bars", True))
        self.average.setChecked(keys.get("average", shown.loaded.study.keys.average))
        self.across.setChecked(keys.get("across", False))
        if not self.caption.isModified():
            self.caption.setText(keys.get("caption", ""))
        has_series = self._is_figure or "fluids" not in keys
        for key, picker in self.lists.items():
            is_wanted = key == "series" or self._is_figure != (key == "baseline")
            self._form.setRowVisible(picker, has_series and is_wanted)
        self._form.setRowVisible(self._axes, self._is_figure)
        self._form.setRowVisible(self.error_bars, self._is_figure)
        self._form.setRowVisible(self.average, self._is_figure)
        self._form.setRowVisible(self.across, not self._is_figure)

    def _fill(self, key: str, offered: Mapping[Any, str], titles: Mapping[str, str] | None = None) -> None:
        """A value that the file has and the list lacks, such as several quantities, is offered too."""
        value = self._keys.get(key)
        values = list(offered)
        texts = list(offered.values())
        if value not in values:
            parts = value.values() if isinstance(value, dict) else as_list(value)
            values.insert(0, value)
            texts.insert(0, "; ".join((titles or {}).get(str(part), str(part)) for part in parts))
        picker = self.lists[key]
        if texts != [picker.itemText(at) for at in range(picker.count())]:
            picker.clear()
            picker.addItems(texts)
            picker.view().setMinimumWidth(picker.view().sizeHintForColumn(0) + 30)
        self._values[key] = values
        picker.setCurrentIndex(values.index(value))

    def _pick(self, key: str, value: object) -> None:
        if value == self._keys.get(key):
            return
        changes: dict[str, object] = {key: value, **dict.fromkeys(_OUTDATED.get(key, ()))}
        if key == "fit" and value is None:
            changes["fit_breaks"] = None
        if not self._is_figure:
            baseline = value if key == "baseline" else None
            changes |= {"baseline": baseline, "kind": "means"} | ({} if baseline else {"gains": None})
        self.chosen.emit(changes)

    def _set_logarithmic(self) -> None:
        others = [axis for axis in as_list(self._keys.get("log")) if axis not in self.logarithmic]
        ticked = [axis for axis, box in self.logarithmic.items() if box.isChecked()]
        self.chosen.emit({"log": [*ticked, *others] or None})


def _titles(variables: Mapping[str, Variable]) -> dict[str, str]:
    """Each one's words and symbol, and its name too where another has the same."""
    titles = [str(variable.title) for variable in variables.values()]
    return {
        name: title if titles.count(title) == 1 else f"{title} ({name})"
        for name, title in zip(variables, titles, strict=True)
    }


def _units(variable: Variable | None) -> dict[str, str]:
    units = {}
    for unit in _UNITS:
        with suppress(ValueError):  # it is of another kind
            if variable and variable.in_unit(unit) and printed_unit(unit):
                units[unit] = printed_unit(unit)
    return units
