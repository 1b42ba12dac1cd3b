"""The main window: a side bar of workspaces over one document."""

import importlib
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListWidget, QMainWindow, QStackedWidget, QWidget

from fadelab.files.profile import load_profile
from fadelab.gui.document import PROFILE, Document
from fadelab.gui.jobs import Jobs
from fadelab.gui.status import JobStatus
from fadelab.gui.workspace import Context, Workspace

WORKSPACES = ("preview", "measure", "fit", "life", "plan", "studies")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document, self.jobs = Document(self), Jobs(self)
        self.document.reset({PROFILE.name: load_profile("dye-inkjet")})
        self.context = Context(self.document, self.jobs, self)
        self.workspaces: dict[str, Workspace] = {}
        self.side_bar, self._pages = QListWidget(), QStackedWidget()
        self.side_bar.addItems([name.capitalize() for name in WORKSPACES])
        self.side_bar.setFixedWidth(84)
        self.side_bar.setFrameShape(QFrame.Shape.NoFrame)
        self.side_bar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        centre = QWidget()
        layout = QHBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.side_bar)
        layout.addWidget(self._pages)
        self.setCentralWidget(centre)
        self.menuBar().addMenu("&File")
        self.statusBar().addPermanentWidget(JobStatus(self.jobs))
        self.resize(1366, 700)

    def show_workspace(self, name: str) -> Workspace:
        if name not in self.workspaces:
            module = importlib.import_module(f"fadelab.gui.{name}.workspace")
            self.workspaces[name] = getattr(module, f"{name.capitalize()}Workspace")(self.context)
            self._pages.addWidget(self.workspaces[name])
        self._pages.setCurrentWidget(self.workspaces[name])
        self.side_bar.setCurrentRow(WORKSPACES.index(name))
        return self.workspaces[name]

    def show_in_preview(self, time: float, x: float | None = None, y: float | None = None) -> None:
        self.show_workspace("preview")

    def open_files(self, paths: Sequence[Path]) -> None:
        page = self._pages.currentWidget()
        assert isinstance(page, Workspace)
        page.open_files(paths)

    def note_recent(self, path: Path) -> None:
        pass

    def closeEvent(self, event: QCloseEvent) -> None:
        self.jobs.shutdown()
