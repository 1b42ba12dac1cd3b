"""The user's preferences, in one plain file."""

from PySide6.QtCore import QSettings

from fadelab.paths import user_folder


def settings() -> QSettings:
    return QSettings(str(user_folder() / "settings.ini"), QSettings.Format.IniFormat)
