"""The tabs of a review: one for its columns and rig, and one for each part of its results."""

from PySide6.QtWidgets import QTabBar

from config.language import tr
from gui.review.results import BUDGET_PART, CALCULATION, CHART, TRACES, Results

COLUMNS_TAB, FIRST_RESULTS_TAB = range(2)


class ReviewTabs(QTabBar):
    def __init__(self) -> None:
        super().__init__(drawBase=False, usesScrollButtons=False, expanding=False)
        self.setAccessibleName(tr("What the review shows"))
        for title in (tr("Columns and rig"), *self._titles(None).values()):
            self.addTab(title)

    def show_parts_of(self, view: Results | None) -> None:
        """Enables the parts that these results have, and names the chosen point in their titles."""
        for part, title in self._titles(view).items():
            tab = FIRST_RESULTS_TAB + part
            is_enabled = view is not None and (part == TRACES or view.has_part(part))
            if (is_enabled, title) != (self.isTabEnabled(tab), self.tabText(tab)):  # or it is laid out anew
                self.setTabEnabled(tab, is_enabled)
                self.setTabText(tab, title)

    def _titles(self, view: Results | None) -> dict[int, str]:
        point = view.chosen_point if view else None
        return {
            TRACES: tr("Points") if view and not view.has_part(TRACES) else tr("Traces and points"),
            CHART: tr("Chart"),
            BUDGET_PART: tr("Budget of {point}", point=point) if point else tr("Budget"),
            CALCULATION: tr("Calculation of {point}", point=point) if point else tr("Calculation"),
        }
