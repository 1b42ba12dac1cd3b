"""TOML as people save it."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from fadelab.errors import InputError
from fadelab.files.atomic import read_bytes
from fadelab.lifetime.endpoints import KINDS
from fadelab.model.scenario import LIMITS

LIMIT_MB = 20
_KEYS = {
    "profile": {"fading", "diffusion", "time_unit", "print_model", "clock"},
    "scenario": {*LIMITS, "stage", "lamp"},
    "endpoints": {*KINDS, "worst_pct"},
}
_WORDS = {"profile": "a profile", "scenario": "a scenario", "endpoints": "endpoints"}


def toml_kind(path: Path) -> str:
    """`profile`, `scenario` or `endpoints`, by the keys."""
    return next(iter(_kinds(read_toml(path))), "scenario")


def read_kind(path: Path, kind: str) -> dict[str, Any]:
    """Refuses a file that is plainly of another kind."""
    table = read_toml(path)
    if (kinds := _kinds(table)) and kind not in kinds:
        raise InputError(f"{path} holds {_WORDS[kinds[0]]}; choose a file with {_WORDS[kind]} here")
    return table


def _kinds(table: dict[str, Any]) -> list[str]:
    return [kind for kind, keys in _KEYS.items() if keys & table.keys()]


def read_toml(path: Path) -> dict[str, Any]:
    """Accepts the byte-order marks, UTF-16 and Windows code page that editors write."""
    content = read_bytes(path, LIMIT_MB)
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Numbers need a decimal point, and text needs straight quotes."
        ) from None
