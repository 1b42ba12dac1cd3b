"""The Studies workspace: its pages as tabs."""

from collections.abc import Sequence
from pathlib import Path

from fadelab.files.image import IMAGE_SUFFIXES
from fadelab.gui.tabbed import TabbedWorkspace
from fadelab.gui.workspace import Context

PAGES = {"blocks": "Chambers and days", "field": "Spreading damage", "reciprocity": "Reciprocity"}


class StudiesWorkspace(TabbedWorkspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "fadelab.gui.studies", PAGES)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Images and archives can only be of spreading damage. Tables go to the page in view."""
        spatial = all(path.is_dir() or path.suffix.lower() in (*IMAGE_SUFFIXES, ".npz") for path in paths)
        self.show_page("field" if spatial else self.current).open_files(paths)
