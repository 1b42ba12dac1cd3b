"""Small controls, and short ways to lay them out."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPalette, QValidator, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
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
    made.clicked.connect(lambda: clicked())
    if primary:
        font = made.font()
        font.setBold(True)
        made.setFont(font)
    return made


class _Spin(QDoubleSpinBox):
    """Takes a decimal point or a comma. Qt drops the one that is not the system's, and so reads 0,5 as 5."""

    def _marked(self, text: str) -> str | None:
        """The figures without their unit, if they hold a point or a comma."""
        figures = text.removeprefix(self.prefix()).removesuffix(self.suffix()).strip().replace("−", "-")
        return figures if re.fullmatch(r"[+-]?\d*[.,][\d.,]*", figures) else None

    def _read(self, figures: str) -> float | None:
        """The other mark parts thousands where it can, as in 1,500 lx."""
        other = "." if self.locale().decimalPoint() == "," else ","
        if self.maximum() >= 1000 and re.fullmatch(
            rf"[+-]?[1-9]\d{{0,2}}([{other}]\d{{3}})+(\D\d*)?", figures
        ):
            figures = figures.replace(other, "")
        try:
            return round(float(figures.replace(",", ".")), self.decimals())
        except ValueError:
            return None

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if (figures := self._marked(text)) is None:
            return super().validate(text, position)
        number = self._read(figures)
        usable = number is not None and self.minimum() <= number <= self.maximum()
        return QValidator.State.Acceptable if usable else QValidator.State.Intermediate, text, position

    def fixup(self, text: str) -> str:
        return text

    def valueFromText(self, text: str) -> float:
        if (figures := self._marked(text)) is None:
            return super().valueFromText(text)
        number = self._read(figures)
        return self.value() if number is None else number

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a panel must not change the figures that pass under the pointer."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def spin(
    low: float, high: float, value: float, suffix: str = "", decimals: int = 0, step: float = 1
) -> QDoubleSpinBox:
    """Emits `valueChanged` when typing is finished, not at each key."""
    made = _Spin(decimals=decimals, minimum=low, maximum=high, singleStep=step)
    made.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    made.setKeyboardTracking(False)
    made.setValue(value)
    made.setSuffix(f" {suffix}" if suffix else "")
    return made


def set_quietly(box: QDoubleSpinBox, value: float) -> None:
    with QSignalBlocker(box):
        box.setValue(value)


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


def parse_number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None. `1,000` could be either of two, so it is None."""
    if re.fullmatch(r"\s*[+−-]?[1-9]\d{0,2},\d{3}\s*", text):
        return None
    try:
        number = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


class NumberEdit(QLineEdit):
    """A number of any size, such as 3e-7. Text that is no number goes back to the last value."""

    edited = Signal(float)

    def __init__(self, value: float = 0.0) -> None:
        super().__init__()
        self.set_value(value)
        self.editingFinished.connect(self._finished)

    def set_value(self, value: float) -> None:
        self._value = value
        self.setText(f"{value:.6g}")

    def value(self) -> float:
        return self._value

    def _finished(self) -> None:
        number = parse_number(self.text())
        if number is None or self.text() == f"{self._value:.6g}":
            self.set_value(self._value)
        else:
            self.set_value(number)
            self.edited.emit(number)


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
