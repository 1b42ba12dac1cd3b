"""The Studies workspace: its pages as tabs."""

import importlib
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QTabWidget

from fadelab.files.image import IMAGE_SUFFIXES
from fadelab.gui.widgets.controls import column
from fadelab.gui.workspace import Context, Workspace

PAGES = {"blocks": "Chambers and days", "field": "Spreading damage", "reciprocity": "Reciprocity"}


class StudiesWorkspace(Workspace):
    """A page is built when it is first shown."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.pages: dict[str, Workspace] = {}
        self.tabs = QTabWidget(documentMode=True)
        self._holders = {name: column() for name in PAGES}
        for name, holder in self._holders.items():
            self.tabs.addTab(holder, PAGES[name])
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.addWidget(self.tabs)
        self.tabs.currentChanged.connect(lambda: self.show_page(self.current))
        self.show_page("blocks")

    @property
    def current(self) -> str:
        return list(PAGES)[self.tabs.currentIndex()]

    def show_page(self, name: str) -> Workspace:
        if name not in self.pages:
            module = importlib.import_module(f"fadelab.gui.studies.{name}_page")
            self.pages[name] = getattr(module, f"{name.capitalize()}Page")(self.context)
            layout = self._holders[name].layout()
            assert layout is not None
            layout.addWidget(self.pages[name])
        self.tabs.setCurrentIndex(list(PAGES).index(name))
        self.file_filter = self.pages[name].file_filter
        return self.pages[name]

    def open_files(self, paths: Sequence[Path]) -> None:
        """Images and archives can only be of spreading damage. Tables go to the page in view."""
        spatial = all(path.is_dir() or path.suffix.lower() in (*IMAGE_SUFFIXES, ".npz") for path in paths)
        self.show_page("field" if spatial else self.current).open_files(paths)
