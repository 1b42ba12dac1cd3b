"""A workspace whose pages are tabs."""

from collections.abc import Mapping
from importlib import import_module

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from fadelab.gui.workspace import Context, Workspace


class TabbedWorkspace(Workspace):
    """The page `print_model` is the class `PrintModelPage` in `package.print_model_page`, built when first shown."""

    def __init__(self, context: Context, package: str, titles: Mapping[str, str]) -> None:
        super().__init__(context)
        self.pages: dict[str, Workspace] = {}
        self.tabs = QTabWidget(documentMode=True)
        self._package, self._holders = package, {}
        for name, title in titles.items():
            holder = QWidget()
            self._holders[name] = QVBoxLayout(holder)
            self._holders[name].setContentsMargins(0, 0, 0, 0)
            self.tabs.addTab(holder, title)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.addWidget(self.tabs)
        self.tabs.currentChanged.connect(lambda: self.show_page(self.current))
        self.show_page(self.current)

    @property
    def current(self) -> str:
        return list(self._holders)[self.tabs.currentIndex()]

    def show_page(self, name: str) -> Workspace:
        if name not in self.pages:
            module = import_module(f"{self._package}.{name}_page")
            self.pages[name] = getattr(module, f"{name.title().replace('_', '')}Page")(self.context)
            self._holders[name].addWidget(self.pages[name])
        self.tabs.setCurrentIndex(list(self._holders).index(name))
        self.file_filter = self.pages[name].file_filter
        return self.pages[name]
