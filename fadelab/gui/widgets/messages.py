"""Messages in place: errors, what a result rests on, and what to drop on an empty page."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from fadelab.gui.widgets.controls import button, label, row
from fadelab.model.basis import Basis

_TINTS = {"error": "#d63c3c", "warning": "#dea014", "info": "#3585d6", "good": "#22a078"}
_BASIS_TINTS = {"measured": "good", "extrapolated": "warning", "illustrative": "info"}
_BASIS_TIPS = {
    "measured": "The rates were measured, and these conditions and times lie within the test's",
    "extrapolated": "The rates were measured, but are carried beyond the test or rest on an assumption",
    "illustrative": "An example of how such prints tend to change. Do not decide about an object on it alone",
}
_MOST_CHARACTERS = 900


class _Tinted(QWidget):
    """Painted by hand: a style sheet would stop the text from following the theme."""

    kind = ""

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(_TINTS.get(self.kind, _TINTS["info"]))
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 4, self.height(), colour)
            colour.setAlpha(38)
            painter.fillRect(self.rect(), colour)


class Banner(_Tinted):
    """Hidden until there is something to say."""

    def __init__(self, dismissible: bool = True) -> None:
        super().__init__()
        self.kind = ""
        self._words = label()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 4, 4, 4)
        layout.addWidget(self._words, 1)
        if dismissible:
            layout.addWidget(button("Dismiss", self.clear), 0, Qt.AlignmentFlag.AlignTop)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()

    def error(self, text: str) -> None:
        self._say("error", text)

    def warning(self, text: str) -> None:
        self._say("warning", text)

    def info(self, text: str) -> None:
        self._say("info", text)

    def clear(self) -> None:
        self.kind = ""
        self._words.clear()
        self.hide()

    def text(self) -> str:
        return self._words.text()

    def _say(self, kind: str, text: str) -> None:
        self.kind = kind
        self.update()
        self._words.setText(text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}…")
        self.show()


class BasisNote(_Tinted):
    """The word measured, extrapolated or illustrative, with the reasons beneath it."""

    def __init__(self) -> None:
        super().__init__()
        self.word, self.reasons = label(bold=True), label()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.setSpacing(2)
        layout.addWidget(self.word)
        layout.addWidget(self.reasons)
        self.hide()

    def set_basis(self, basis: Basis | None) -> None:
        self.setVisible(basis is not None)
        if basis:
            self.kind = _BASIS_TINTS[basis.kind]
            self.update()
            self.word.setText(basis.kind.capitalize())
            self.word.setToolTip(_BASIS_TIPS[basis.kind])
            reasons = [warning.removeprefix("Illustrative: ") for warning in basis.warnings]
            mark = "• " if len(reasons) > 1 else ""
            self.reasons.setText("\n".join(mark + reason[:1].upper() + reason[1:] for reason in reasons))
            self.reasons.setVisible(bool(reasons))


class EmptyState(QWidget):
    """Says what to drop here, with buttons such as Open and an example."""

    def __init__(self, title: str, text: str, actions: Sequence[tuple[str, Callable[[], object]]]) -> None:
        super().__init__()
        self.buttons = [button(words, action, primary=k == 0) for k, (words, action) in enumerate(actions)]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(80, 0, 80, 0)
        layout.setSpacing(14)
        layout.addStretch(2)
        for words in (label(title, bold=True, scale=1.5), label(text, muted=True)):
            words.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(words)
        layout.addWidget(row(None, *self.buttons, None))
        layout.addStretch(3)
