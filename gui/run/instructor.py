"""The instructor's controls of a virtual bench."""

import math

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QLayout, QMenu, QScrollArea, QSlider, QWidget

from config.language import tr
from config.units.unit import pretty_unit
from daq.sim.controls import Control
from daq.sim.simulation import Simulation
from gui.choice_words import choice_words
from gui.widgets.controls import STRETCH, Line, Picker, add_grid_row, button, column, label, row
from reduction.output.formatting import format_number

_FASTEST = 100


class _Slider(QSlider):
    """A slider in round steps of a control's own unit. It ignores the wheel, which scrolls the panel."""

    def __init__(self, low: float, high: float, step: float) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.step = step
        self.setRange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6))

    def show_value(self, value: float) -> None:
        """Moves the handle without a signal, unless the user is holding it."""
        if not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(round(min(value / self.step, self.maximum())))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class InstructorFrame(QScrollArea):
    """Holds the panel, in a tab or as a window of its own."""

    closed = Signal()

    def __init__(self, panel: QWidget) -> None:
        super().__init__()
        self.setObjectName("paper")
        self.setWindowTitle(tr("Instructor"))
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, on=False)
        self.setWidget(panel)
        self.setWidgetResizable(True)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # it goes back into its tab
        self.closed.emit()


class InstructorPanel(QWidget):
    """Steers a simulation: its pace, its controls, its faults and its roughness."""

    taken_over = Signal()  # the run then goes on past its lesson's end
    variant_wanted = Signal(str, str)  # a control that restarts the bench, and the choice for it

    def __init__(self, simulation: Simulation) -> None:
        super().__init__()
        self._simulation = simulation
        self.pause_button = button(tr("Pause"), self._toggle_pause)
        self.skip_button = button(tr("Skip to steady state"), simulation.skip_to_steady)
        self.reset_button = button(tr("Reset"), simulation.reset)
        self.shows_truth = QCheckBox(tr("Show the true values"))
        self.quiz = QCheckBox(tr("Quiz: hide the hints"))
        self.own_window = QCheckBox(tr("In its own window"))
        self.lesson = Line("caption")
        self.speed = _Slider(low=1, high=_FASTEST, step=1)
        self.speed.valueChanged.connect(self._set_speed)
        self._speed_text = label(role="reading")
        self.sliders: dict[str, _Slider] = {}
        self.pickers: dict[str, Picker] = {}
        self._slider_texts: dict[Control, QLabel] = {}
        self.faults: dict[str, QCheckBox] = {}
        controls = self._control_grid()
        faults = self._fault_grid()
        for pressed in (self.skip_button, self.reset_button, *self.faults.values()):
            pressed.clicked.connect(self.taken_over)
        self.habits: dict[str, QAction] = {}
        self.roughness_button = button("", lambda: None, "compact")
        self.roughness_button.setMenu(self._habit_menu())
        options = row(self.shows_truth, STRETCH, self.roughness_button)
        buttons = row(self.pause_button, self.skip_button, self.reset_button, STRETCH)
        buttons.setSpacing(6)
        audience = row(self.own_window, self.quiz, STRETCH)
        audience.setSpacing(12)
        layout = column(audience, buttons, self.lesson, controls, options, faults, STRETCH)
        self.setLayout(layout)
        self.setObjectName("paper")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        layout.setContentsMargins(8, 4, 8, 2)
        layout.setSpacing(3)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetMinimumSize)  # it scrolls sooner than be squeezed
        self.refresh()

    def refresh(self) -> None:
        """Shows the simulation's present state, which its lesson changes too."""
        simulation = self._simulation
        settings = simulation.settings()
        for control, text in self._slider_texts.items():
            value = float(settings[control.name])
            self.sliders[control.name].show_value(value)
            text.setText(f"{format_number(value, '.4g')} {pretty_unit(control.unit)}")
        self.speed.show_value(simulation.speed)
        self._speed_text.setText(
            f"{format_number(simulation.speed)}×" if math.isfinite(simulation.speed) else tr("max")
        )
        self.pause_button.setText(tr("Resume") if simulation.paused else tr("Pause"))
        self.skip_button.setEnabled(not simulation.skipping)
        self.lesson.setText(simulation.lesson_step() or tr("Under your control. Reset returns to the lesson."))
        faults = simulation.active_faults()
        for name, box in self.faults.items():
            box.setChecked(name in faults)
        habits = simulation.active_habits()
        for name, action in self.habits.items():
            action.setChecked(name in habits)
        self.roughness_button.setText(tr("Roughness: {count} of {total} ▾", count=len(habits), total=len(self.habits)))

    def _control_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(6)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(2, 96)
        controls = self._simulation.controls
        for at, control in enumerate(controls):
            if control.choices:
                editor = self._picker(control)
                remark = label(tr("starts anew"), "caption")
            else:
                editor = self._slider(control)
                remark = label(role="reading")
                self._slider_texts[control] = remark
            add_grid_row(grid, at, label(control.label), editor, remark)
        add_grid_row(grid, len(controls), label(tr("Speed")), self.speed, self._speed_text)
        return grid

    def _fault_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for at, (name, description) in enumerate(self._simulation.faults.items()):
            box = QCheckBox(description.partition(" (")[0])
            box.setToolTip(description)
            box.clicked.connect(lambda on, name=name: self._simulation.set_fault(name, on))
            grid.addWidget(box, *divmod(at, 2))
            self.faults[name] = box
        return grid

    def _habit_menu(self) -> QMenu:
        """A switch for each habit of roughness. They are in a menu, because a projector has no room for more rows."""
        menu = QMenu(self)
        for name, text in self._simulation.habits.items():
            action = menu.addAction(text)
            action.setCheckable(True)
            action.triggered.connect(lambda on, name=name: self._switch_habit(name, on))
            self.habits[name] = action
        return menu

    def _switch_habit(self, name: str, on: bool) -> None:
        self._simulation.set_habit(name, on)
        self.taken_over.emit()
        self.refresh()

    def _set_speed(self, speed: int) -> None:
        self._simulation.speed = speed

    def _toggle_pause(self) -> None:
        self._simulation.paused = not self._simulation.paused
        self.refresh()

    def _slider(self, control: Control) -> QWidget:
        step = 10.0 ** math.floor(math.log10((control.high - control.low) / 20))  # gives 20 to 200 steps
        slider = _Slider(control.low, control.high, step)
        self.sliders[control.name] = slider

        def move(position: int) -> None:
            self._simulation.set(control.name, position * step)
            self.taken_over.emit()
            self.refresh()

        slider.valueChanged.connect(move)
        return slider

    def _picker(self, control: Control) -> QWidget:
        current = str(self._simulation.settings()[control.name])
        picker = Picker([choice_words(choice, control.choices) for choice in control.choices])
        picker.setMinimumContentsLength(8)
        picker.setCurrentIndex(control.choices.index(current))
        self.pickers[control.name] = picker

        def choose(at: int) -> None:
            if control.choices[at] != current:
                self.variant_wanted.emit(control.name, control.choices[at])

        picker.activated.connect(choose)
        return picker
