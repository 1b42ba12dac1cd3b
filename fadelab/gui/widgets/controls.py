"""Small controls, and short ways to lay them out."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from fadelab.gui.widgets.entry import (
    finish_typing,
)


def label(
    text: str = "", wrap: bool = True, muted: bool = False, bold: bool = False, scale: float = 1
) -> QLabel:
    """Plain text: a user's `<b>` stays those three characters."""
    made = QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if muted:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    if bold or scale != 1:
        font = made.font()
        font.setBold(bold)
        font.setPointSizeF(font.pointSizeF() * scale)
        made.setFont(font)
    return made


class Button(QPushButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter presses the button that has the focus, and not a dialog's default one."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def button(text: str, clicked: Callable[[], object], tip: str = "", primary: bool = False) -> QPushButton:
    made = Button(text, autoDefault=False)
    made.setToolTip(tip)
    made.clicked.connect(lambda: finish_typing() and clicked())
    if primary:
        font = made.font()
        font.setBold(True)
        made.setFont(font)
    return made


class Choice(QComboBox):
    """A list of values, each with its words. `chosen` is emitted only for the user's own choice."""

    chosen = Signal(object)

    def __init__(self, options: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(24)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._values: list[Any] = []
        self.set_options(options or {})
        self.activated.connect(lambda index: self.chosen.emit(self._values[index]))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def set_options(self, options: Mapping[Any, str]) -> None:
        current = self.value()
        self._values = list(options)
        with QSignalBlocker(self):
            self.clear()
            self.addItems(list(options.values()))
        self.setMinimumContentsLength(min(14, max(map(len, options.values()), default=4)))
        self.view().setMinimumWidth(min(520, self.view().sizeHintForColumn(0) + 24))
        self.set_value(current)

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def set_value(self, value: Any) -> None:
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def choose(self, value: Any) -> None:
        """Choose as the user would."""
        self.setCurrentIndex(self._values.index(value))
        self.chosen.emit(value)


def _boxed(layout: QHBoxLayout | QVBoxLayout, items: tuple[QWidget | None, ...]) -> QWidget:
    holder = QWidget()
    holder.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    for item in items:
        if item is None:
            layout.addStretch(1)
        else:
            layout.addWidget(item)
    return holder


def row(*items: QWidget | None) -> QWidget:
    """Side by side. None is a stretch."""
    return _boxed(QHBoxLayout(), items)


def column(*items: QWidget | None) -> QWidget:
    """One above the other. None is a stretch."""
    return _boxed(QVBoxLayout(), items)


class Form(QGroupBox):
    """A titled group of rows: `(words, control)`, or a widget that takes the whole width."""

    def __init__(self, title: str, *rows: tuple[str, QWidget] | QWidget) -> None:
        super().__init__(title)
        self.rows = QFormLayout(self)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.rows.setContentsMargins(8, 6, 8, 6)
        self.rows.setVerticalSpacing(4)
        for entry in rows:
            self.add(entry)

    def add(self, entry: tuple[str, QWidget] | QWidget) -> None:
        if isinstance(entry, tuple):
            entry[1].setAccessibleName(entry[0].replace("&", ""))
            self.rows.addRow(*entry)
        else:
            self.rows.addRow(entry)


def side_panel(*items: QWidget, width: int = 300) -> QScrollArea:
    """A column of controls that scrolls when the window is low."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(column(*items, None))
    area.setFixedWidth(width)
    return area
