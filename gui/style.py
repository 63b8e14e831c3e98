"""The themes: colours and type."""

from dataclasses import dataclass, replace

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget


@dataclass(frozen=True)
class Theme:
    """The colours and sizes from which the style sheet, the plots and the schematic are drawn."""

    name: str
    text: str
    muted: str  # captions and axes
    paper: str  # behind cards, fields and plots
    ground: str  # behind the rest of the window
    edge: str  # borders
    accent: str  # main buttons and selections
    caution: str  # behind a warning
    curves: tuple[str, ...]
    hot_curves: tuple[str, ...]  # of traces on a bench's hot side
    cold_curves: tuple[str, ...]
    other_curves: tuple[str, ...]  # as many as one plot has curves
    danger: str  # of text and lines, on paper
    field_edge: str  # around a box that can be typed in or ticked
    size: int = 14  # of body text, in pixels
    line_width: int = 2


# The curves are after Okabe and Ito: distinct with any kind of colour blindness.
_CURVES = ("#d55e00", "#e69f00", "#0072b2", "#56b4e9", "#009e73", "#cc79a7", "#000000", "#8c8c8c")
_CURVES_ON_DARK = ("#ff7f35", "#f0e442", "#3d9be0", "#a8dcf7", "#1fc497", "#e396c1", "#ffffff", "#9c9c9c")
HOT = "#d55e00"
COLD = "#0072b2"
GOOD = "#009e73"
CAUTION = "#e69f00"
DANGER = "#b3261e"
NEUTRAL = "#808a95"  # legible in every theme

LIGHT = Theme(
    name="light",
    text="#1c2530",
    muted="#55616e",
    paper="#ffffff",
    ground="#eef1f4",
    edge="#c5cdd5",
    accent="#0072b2",
    caution="#fff1cc",
    curves=_CURVES,
    hot_curves=(*_CURVES[:2], "#8f1d14"),
    cold_curves=(*_CURVES[2:4], "#1b2f7a"),
    other_curves=(*_CURVES[4:], "#7b3fbf", "#8a8a00"),
    danger=DANGER,
    field_edge="#8a96a3",
)
DARK = Theme(
    name="dark",
    text="#eef1f4",
    muted="#aab4be",
    paper="#1d232a",
    ground="#12161b",
    edge="#414c58",
    accent="#1f78b4",
    caution="#4a3b0b",
    curves=_CURVES_ON_DARK,
    hot_curves=(*_CURVES_ON_DARK[:2], "#ff5252"),
    cold_curves=(*_CURVES_ON_DARK[2:4], "#7986ff"),
    other_curves=(*_CURVES_ON_DARK[4:], "#b388ff", "#b5c24a"),
    danger="#ff6b61",
    field_edge="#8c99a7",
)
PROJECTOR = replace(
    LIGHT,
    name="projector",
    text="#000000",
    muted="#000000",
    ground="#ffffff",
    edge="#000000",
    field_edge="#000000",
    size=17,
    line_width=3,
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK, PROJECTOR)}

_current = LIGHT


def theme() -> Theme:
    """The theme in use."""
    return _current


def apply_theme(window: QWidget, chosen: Theme) -> None:
    """Makes `chosen` the theme in use, and restyles the window.

    Widgets that paint themselves then get a StyleChange event, and ask `theme` again.
    """
    global _current
    _current = chosen
    QApplication.setPalette(_palette(chosen))
    window.setStyleSheet(_style_sheet(chosen))


def _palette(t: Theme) -> QPalette:
    palette = QPalette(QColor(t.ground))
    role = QPalette.ColorRole
    for colour, roles in (
        (t.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (t.paper, (role.Base, role.Button, role.ToolTipBase)),
        (t.ground, (role.Window, role.AlternateBase)),
        (t.accent, (role.Highlight,)),
        ("#ffffff", (role.HighlightedText,)),
        (NEUTRAL, (role.PlaceholderText,)),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    return palette


def _style_sheet(t: Theme) -> str:
    return f"""
QWidget {{ color: {t.text}; font-size: {t.size}px; }}
QWidget:disabled {{ color: {NEUTRAL}; }}
QMainWindow, QScrollArea, #ground, QDialog {{ background: {t.ground}; border: none; }}
QScrollArea#paper, #paper {{ background: {t.paper}; }}
#card, QTabWidget::pane, QTableWidget, QTreeWidget, QMenu {{ background: {t.paper}; border: 1px solid {t.edge}; }}
#card {{ border-radius: 6px; }}
#card[doubted="true"] {{ background: {t.caution}; border: 2px solid {CAUTION}; }}
#card:disabled {{ background: {t.ground}; }}
#nested {{ border: none; border-left: 2px solid {t.edge}; }}
#title {{ font-size: {t.size + 5}px; font-weight: 600; }}
#small {{ font-size: {t.size - 2}px; padding-top: 2px; }}
#caption {{ color: {t.muted}; }}
#big {{ font-size: {t.size * 3}px; font-weight: 600; }}
#big[narrow="true"] {{ font-size: {t.size * 2 - 2}px; }}
#unit {{ font-size: {t.size + 3}px; padding-bottom: 7px; }}
#unit[narrow="true"] {{ font-size: {t.size}px; padding-bottom: 3px; }}
#reading {{ font-weight: 600; }}
#state {{ font-size: {t.size + 4}px; font-weight: 600; }}
#simulated, #recording {{ color: white; font-weight: 600; border-radius: 4px; padding: 4px 8px; }}
#simulated {{ background: #5b3f9e; }}
#recording, #alarm {{ background: {DANGER}; }}
#alarm {{ border-radius: 6px; }}
#alarm QLabel {{ color: white; font-size: {t.size + 2}px; font-weight: 600; }}
#alarm[acknowledged="true"] {{ background: #6b3a36; }}
#warning, #mistake {{ background: {t.caution}; border: 1px solid {CAUTION}; border-radius: 4px; padding: 4px 6px; }}
#crosshair {{ background: {t.paper}; border: 1px solid {t.edge}; padding: 4px; }}
QLineEdit, QComboBox QAbstractItemView {{ background: {t.paper}; border: 1px solid {t.field_edge}; padding: 4px; }}
QLineEdit[doubted="true"] {{ background: {t.caution}; border-color: {CAUTION}; }}
QCheckBox::indicator:unchecked, QTableView::indicator:unchecked
  {{ background: {t.paper}; border: 1px solid {t.field_edge}; border-radius: 2px; }}
QComboBox {{ background: {t.paper}; padding: 3px 4px; }}
QComboBox#compact {{ padding: 0 4px; }}
QHeaderView::section {{ background: {t.ground}; border: none; padding: 2px 6px; font-weight: 600; }}
QAbstractItemView::item:selected, QMenu::item:selected {{ background: {t.accent}; color: white; }}
QTableWidget::item {{ padding: 0 5px; }}
QTreeWidget::item {{ padding: 2px; }}
QTabBar::tab {{ background: transparent; padding: 6px 12px; border-bottom: 3px solid transparent; }}
QTabBar::tab:selected {{ border-bottom-color: {t.accent}; }}
#side::tab {{ padding: 4px 7px; }}
#pages::tab {{ font-size: {max(t.size, 16)}px; font-weight: 600; padding: 6px 7px; }}
QPushButton {{ background: {t.paper}; border: 1px solid {t.edge}; border-radius: 6px; padding: 6px 12px; }}
QPushButton:focus, QPushButton:checked {{ border-color: {t.text}; }}
QPushButton:hover {{ border-color: {t.accent}; }}
QPushButton#compact {{ padding-top: 1px; padding-bottom: 1px; }}
QPushButton#tool {{ border-color: transparent; color: {t.muted}; padding: 1px 7px; }}
QPushButton#tool:hover, QPushButton#tool:focus {{ border-color: {t.accent}; }}
QPushButton#messages {{ background: {t.caution}; border-color: {CAUTION}; border-radius: 4px; padding: 0; }}
QPushButton::menu-indicator {{ width: 0; }}
QPushButton#primary {{ background: {t.accent}; color: white; font-weight: 600; }}
QPushButton#choice {{ text-align: left; }}
QPushButton#link {{ border: none; background: transparent; padding: 2px 0; text-decoration: underline; }}
QPushButton:disabled, QPushButton#primary:disabled {{ background: {t.ground}; color: {NEUTRAL}; }}
QStatusBar::item {{ border: none; }}
"""
