"""The prints of a collection: folders of images, or a table that lists them."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fadelab.errors import InputError
from fadelab.files.atomic import read_bytes
from fadelab.files.image import IMAGE_SUFFIXES
from fadelab.files.read_options import AUTOMATIC, ReadOptions
from fadelab.files.table import read_table
from fadelab.files.text import decode
from fadelab.progress import Progress, silent

MAX_PRINTS = 50_000
_LIST_LIMIT_MB = 50


@dataclass(frozen=True)
class ListedPrint:
    """`profile` is a built-in name or a path; without it the survey's own profile applies."""

    path: Path
    name: str
    profile: str = ""
    width_mm: float | None = None


def list_prints(
    sources: Sequence[Path], options: ReadOptions = AUTOMATIC, progress: Progress = silent
) -> list[ListedPrint]:
    prints: list[ListedPrint] = []
    for source in sources:
        if source.is_dir():
            prints += _in_folder(source, progress)
        elif _is_image_name(source.name):
            prints.append(ListedPrint(source, source.name))
        else:
            prints += _in_list(source, options)
        _check_count(len(prints))
    if not prints:
        raise InputError(f"there are no JPEG, PNG or TIFF images in {', '.join(map(str, sources))}")
    return list(dict.fromkeys(prints))


def _check_count(count: int) -> None:
    if count > MAX_PRINTS:
        raise InputError(f"a survey takes at most {MAX_PRINTS:,} prints; survey the collection in parts")


def _is_image_name(name: str) -> bool:
    return name.strip().lower().endswith(IMAGE_SUFFIXES)


def _in_folder(folder: Path, progress: Progress) -> list[ListedPrint]:
    """Hidden files and folders are passed over."""
    found: list[ListedPrint] = []
    for root, folders, names in os.walk(folder):
        progress(0.0)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = [
            Path(root, name) for name in sorted(names) if _is_image_name(name) and not name.startswith(".")
        ]
        found += [ListedPrint(path, printable(path.relative_to(folder).as_posix())) for path in paths]
        _check_count(len(found))
    return found


def printable(text: str) -> str:
    """File names may hold bytes that are not text in any encoding."""
    return text.encode(errors="replace").decode()


def _in_list(source: Path, options: ReadOptions) -> list[ListedPrint]:
    def beside(name: str) -> Path:
        return source.parent / name.strip().replace("\\", "/")

    if source.suffix.lower() not in (".xlsx", ".xls", ".xlsm", ".ods"):
        text = decode(read_bytes(source, _LIST_LIMIT_MB), source, options.encoding)[0]
        lines = [bare for line in text.splitlines() if (bare := line.strip().strip('"')) and bare[0] != "#"]
        if lines and all(map(_is_image_name, lines)):
            return [ListedPrint(beside(line), beside(line).name) for line in lines]
    table = read_table(source, options)
    files = next((k for k in range(len(table.headings)) if any(map(_is_image_name, table.sample(k)))), None)
    if files is None:
        raise InputError(f"{source} has no column of image files, such as scans/0142.tif")
    blank = [""] * len(table)
    names, profiles = (
        blank if (column := table.find(*spellings)) is None else table.texts(column)
        for spellings in (
            ("name", "title", "object", "id", "accession number"),
            ("profile", "print type", "process"),
        )
    )
    widths = [math.nan] * len(table)
    for heading, to_mm in (("width mm", 1.0), ("width cm", 10.0), ("width in", 25.4)):
        if (column := table.find(heading)) is not None:
            widths = (to_mm * table.numbers(column)).tolist()
    return [
        ListedPrint(
            beside(file),
            name or beside(file).name,
            str(beside(profile)) if profile.lower().endswith(".toml") else "-".join(profile.lower().split()),
            None if math.isnan(width) else width,
        )
        for file, name, profile, width in zip(table.texts(files), names, profiles, widths, strict=True)
        if file
    ]
