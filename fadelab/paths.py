"""Where files are. Shipped ones lie inside the package once installed, and beside it in a checkout."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent

RESOURCES = _ROOT / "resources"
MANUAL = _ROOT / "docs"


def user_folder() -> Path:
    """Where settings, logs and autosaves go. `FADELAB_HOME` overrides the system's usual place."""
    folder = Path(os.environ.get("FADELAB_HOME") or platformdirs.user_data_dir("FadeLab", appauthor=False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder
