"""The Fit workspace: one tab for test runs, and one for images."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from fadelab.files.image import IMAGE_SUFFIXES
from fadelab.gui.fit.run_page import RunPage
from fadelab.gui.workspace import Context, Workspace


class FitWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.runs = RunPage(context)
        self.file_filter = self.runs.file_filter
        self._images: Workspace | None = None
        holder = QWidget()
        self._holder = QVBoxLayout(holder)
        self._holder.setContentsMargins(0, 0, 0, 0)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.runs, "Test run")
        self.tabs.addTab(holder, "Images")
        self.tabs.currentChanged.connect(lambda index: self.show_page(("runs", "images")[index]))
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.addWidget(self.tabs)

    @property
    def images(self) -> Workspace:
        """Built when it is first wanted."""
        if self._images is None:
            from fadelab.gui.fit.images_page import ImagesPage

            self._images = ImagesPage(self.context)
            self._holder.addWidget(self._images)
        return self._images

    def show_page(self, name: str) -> Workspace:
        """`runs` or `images`."""
        page = self.runs if name == "runs" else self.images
        self.tabs.setCurrentIndex(int(name != "runs"))
        self.file_filter = page.file_filter
        return page

    def open_files(self, paths: Sequence[Path]) -> None:
        images = all(path.suffix.lower() in IMAGE_SUFFIXES or path.is_dir() for path in paths)
        self.show_page("images" if images else "runs").open_files(paths)
