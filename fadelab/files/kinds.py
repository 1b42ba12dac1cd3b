"""What kind of file a user has brought."""

import re
from pathlib import Path
from typing import Literal

from fadelab.errors import InputError
from fadelab.files.atomic import check_input
from fadelab.files.logger import is_logger
from fadelab.files.microfading import is_microfading
from fadelab.files.read_options import AUTOMATIC, ReadOptions
from fadelab.files.roles import assign_roles, family, is_reading
from fadelab.files.series import no_readings
from fadelab.files.table import Table, read_tables
from fadelab.files.toml import read_toml

FileKind = Literal["measurements", "run", "logger", "microfading", "profile", "scenario", "image"]

_IMAGE_START = re.compile(
    rb"\xff\xd8\xff|\x89PNG|II[*+]\x00|MM\x00[*+]|GIF8[79]a|RIFF....WEBP|BM....\x00{4}", re.DOTALL
)
_PROFILE_KEYS = {"fading", "diffusion", "time_unit", "print_model", "clock"}


def identify(path: Path, options: ReadOptions = AUTOMATIC) -> FileKind:
    """By its contents. This reads the whole of a table, so it is not for the window's thread."""
    return plain_kind(path) or table_kind(read_tables(path, options))[0]


def plain_kind(path: Path) -> FileKind | None:
    """None for what may be a table."""
    check_input(path, limit_mb=1e9)
    try:
        with path.open("rb") as file:
            start = file.read(16)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if _IMAGE_START.match(start):
        return "image"
    if path.suffix.lower() == ".toml":
        return "profile" if _PROFILE_KEYS & set(read_toml(path)) else "scenario"
    return None


def table_kind(tables: list[Table]) -> tuple[FileKind, Table]:
    """The kind of the first of a file's tables that has one."""
    for table in tables:
        if kind := _kind(table):
            return kind, table
    raise no_readings(tables[0])


def _kind(table: Table) -> FileKind | None:
    try:
        roles = assign_roles(table)
    except InputError:
        if is_logger(table):  # the user gave roles that only a logger's columns have
            return "logger"
        raise
    if is_microfading(table):
        return "microfading"
    families = set(map(family, roles))
    is_timed = "time" in families or {"dose", "light"} <= families
    if any(map(is_reading, roles)):
        has_colour = any(is_reading(role) and not role.startswith("coverage") for role in roles)
        return "run" if (is_timed and "spectrum" not in roles) or not has_colour else "measurements"
    if is_timed and "response" in roles and ("sample" in roles or "date" not in roles):
        return "run"
    if "date" in roles and (is_logger(table) or "sample" not in roles):
        return "logger"
    if any(role.startswith("nominal") for role in roles):
        return "measurements"
    return "run" if "response" in roles and {"date", "sample"} <= set(roles) else None
