"""The light and dark themes, and the colours of curves, which read on both."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
FOREGROUND = "foreground"
"""A curve colour that follows the theme's text colour."""

INK_COLOURS = {"C": "#0a9fd0", "M": "#dd3d97", "Y": "#c9a100", "K": FOREGROUND}
SERIES_COLOURS = ("#3585d6", "#e0701f", "#22a078", "#b565c9", "#d9484f", "#9a8a2e", "#3aabbd", "#8a8f98")
IMAGE_SURROUND = "#777777"
"""Neutral grey, L* 50, whatever the theme."""

_Role = QPalette.ColorRole
_COLOURS = {  # light, dark
    _Role.Window: ("#f2f3f5", "#26282c"),
    _Role.WindowText: ("#1c1e21", "#e6e7e9"),
    _Role.Base: ("#ffffff", "#1b1c1f"),
    _Role.AlternateBase: ("#f5f6f8", "#232529"),
    _Role.Text: ("#1c1e21", "#e6e7e9"),
    _Role.ButtonText: ("#1c1e21", "#e6e7e9"),
    _Role.PlaceholderText: ("#62676e", "#bbc0c7"),
    _Role.Highlight: ("#2468b4", "#3579c6"),
    _Role.Accent: ("#2468b4", "#4b8fdc"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Link: ("#1a5fa8", "#7db4f2"),
    _Role.ToolTipBase: ("#fffef2", "#33363b"),
    _Role.ToolTipText: ("#1c1e21", "#e6e7e9"),
}


def apply_theme(name: str) -> None:
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = name == "dark" or (name == "system" and system_dark)
    palette = QPalette(QColor(("#eceef1", "#3a3d43")[dark]), QColor(_COLOURS[_Role.Window][dark]))
    for role, pair in _COLOURS.items():
        palette.setColor(role, QColor(pair[dark]))
    for role in (_Role.Text, _Role.WindowText, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(("#969ba3", "#777c84")[dark]))
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    if dark:  # Fusion's dark outline would leave an empty box all but invisible
        palette.setColor(_Role.Base, QColor("#62676f"))
    for ticked in ("QCheckBox", "QRadioButton"):
        QApplication.setPalette(palette, ticked)  # type: ignore[arg-type]
