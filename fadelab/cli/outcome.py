"""What a subcommand hands back."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """`data` is printed with `--json`, and `summary` without."""

    data: Mapping[str, Any]
    summary: str
    warnings: Sequence[str] = ()

    def as_json(self) -> dict[str, Any]:
        return plain({**self.data, "warnings": list(dict.fromkeys(self.warnings))})

    def as_text(self) -> str:
        return "\n".join([self.summary, *(f"Note: {warning}" for warning in dict.fromkeys(self.warnings))])


def plain(value: Any) -> Any:
    """`value` in JSON's own types. Numbers that are not finite become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PurePath) else value


def text_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns, with numbers to four significant figures. None and NaN are blank."""

    def shown(cell: object) -> str:
        return "" if cell is None or cell != cell else f"{cell:.4g}" if isinstance(cell, float) else str(cell)

    cells = [list(headings), *(list(map(shown, row)) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(c.ljust(w) for c, w in zip(row, widths, strict=True)).rstrip() for row in cells
    )
