"""Lets a small widget save a file through the workspace that it sits in."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from fadelab.gui.workspace import Workspace


def save_in_background(widget: QObject, path: Path, write: Callable[[], object]) -> None:
    """Run `write` as a job, and report in the banner of the nearest workspace. Outside one, just write."""
    page: QObject | None = widget
    while page is not None and not isinstance(page, Workspace):
        page = page.parent()
    if page is None:
        write()
        return
    banner = page.banner
    page.run(f"Saving {path.name}", lambda progress: write(), lambda _: banner.info(f"Saved {path}"))
