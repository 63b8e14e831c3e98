"""The sheets that offer a choice of large buttons: an instrument, a kind of bench, or an analysis."""

import re
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QGridLayout, QPushButton, QScrollArea, QSizePolicy

from config.language import tr, tr_stored
from config.model.rig import packaged_document
from daq.registry import driver_titles
from gui.setup import placing, references
from gui.setup.draft import Draft
from gui.setup.live import LiveBench
from gui.setup.sheets import Sheet, kind_titles
from gui.widgets.controls import STRETCH, button, column, panel, scrolling
from reduction.workflows.templates import measuring_templates

_DEVICE_NAMES = {"text-lines": "arduino", "query": "instrument", "and-balance": "balance", "mt-sics": "balance"}
_ANALYSIS_NAMES = {"exchanger": "hx"}
_FIRST_TEMPLATES = ("double-pipe", "radiators", "heated-tube", "heated-body")


class _ChoiceSheet(Sheet):
    def _offer(self, titles: Mapping[str, str], choose: Callable[[str], object], columns: int) -> QScrollArea:
        """Makes a button for each choice. `choices` holds them by name."""
        self.choices: dict[str, QPushButton] = {}
        grid = QGridLayout()
        for at, (name, title) in enumerate(titles.items()):
            choice = button(title, partial(choose, name), "choice")
            choice.setAccessibleName(title)
            choice.setToolTip(title)
            choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(choice, *divmod(at, columns))
            self.choices[name] = choice
        self._advise_beside_title()
        return scrolling(panel(column(grid, STRETCH), "ground"))


class InstrumentChoice(_ChoiceSheet):
    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("Plug it in, and pick it here. Gauges that you read by eye come under Places.")
        super().__init__(draft, live, ("devices",), tr("Add an instrument"), advice)
        self._body.addWidget(self._offer(driver_titles(), self._add, 2))

    def _add(self, driver: str) -> None:
        stem = _DEVICE_NAMES.get(driver) or re.split(r"\W", driver)[0]
        name = references.free_name(self._draft, "devices", stem if stem[:1].isalpha() else "instrument")
        self._draft.set(("devices", name), {"driver": driver})
        self.moved.emit(("devices", name, "port"))


class BenchChoice(_ChoiceSheet):
    """Stands for Places in a rig that has none yet."""

    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("Pick the nearest. Its sizes stay marked until you confirm them.")
        super().__init__(draft, live, ("places",), tr("What is the bench?"), advice)
        names = dict.fromkeys([*_FIRST_TEMPLATES, *measuring_templates()])
        titles = {name: tr_stored(str(packaged_document(name).data["name"])) for name in names}
        self._body.addWidget(self._offer(titles, self._add, 2))

    def _add(self, template: str) -> None:
        placing.add_template(self._draft, template)
        self.moved.emit(self.key)


class AnalysisChoice(_ChoiceSheet):
    def __init__(self, draft: Draft, live: LiveBench) -> None:
        advice = tr("It starts empty. A bench that is picked under Places brings its own.")
        super().__init__(draft, live, ("analysis",), tr("Add an analysis"), advice)
        self._body.addWidget(self._offer(kind_titles(), self._add, 2))

    def _add(self, kind: str) -> None:
        stem = _ANALYSIS_NAMES.get(kind) or re.split(r"\W", kind)[-1]
        name = references.free_name(self._draft, "analysis", stem if stem[:1].isalpha() else "analysis")
        self._draft.set(("analysis", name), {"kind": kind})
        self.moved.emit(("analysis", name))
