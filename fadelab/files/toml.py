"""TOML as people save it."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from fadelab.errors import InputError
from fadelab.files.atomic import read_bytes

LIMIT_MB = 20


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
