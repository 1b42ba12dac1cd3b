"""The base of everything that a profile file holds."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fadelab.errors import InputError

Number = Annotated[float, Field(strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
Positive = Annotated[float, Field(gt=0, strict=True)]


class Record(BaseModel):
    """Frozen, hashable and checked: unknown keys and numbers that are not finite are refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)

    def changed(self, **fields: Any) -> Self:
        """A checked copy with other values."""
        try:
            return type(self)(**{**dict(self), **fields})
        except ValidationError as error:
            raise InputError(explain(error)) from None


def explain(error: ValidationError) -> str:
    """Each fault on its own line, with its place in the words of a TOML file."""
    lines = []
    for fault in error.errors()[:8]:
        place = " ".join(f"entry {p + 1}," if isinstance(p, int) else str(p) for p in fault["loc"]).rstrip(
            ","
        )
        if fault["type"] == "extra_forbidden":
            cause = "unknown key; check its spelling"
        elif fault["type"] == "missing":
            cause = "this key is required"
        elif fault["type"] == "value_error":
            cause = str(fault["ctx"]["error"])
        elif fault["type"] == "greater_than_equal" and fault["ctx"]["ge"] == 0:
            cause = f"must not be negative, but is {fault['input']!r}"
        else:
            cause = f"{fault['msg'].replace('Input should', 'must', 1)}, but is {str(fault['input'])[:60]!r}"
        lines.append(f"{place}: {cause}" if place else cause)
    return "\n".join(lines)
