"""Scenario files, and the built-in scenarios."""

from dataclasses import asdict
from pathlib import Path

import tomli_w

from fadelab.errors import InputError
from fadelab.files.atomic import write_bytes
from fadelab.files.toml import read_toml
from fadelab.model.scenario import LIMITS, SCENARIOS, Conditions, Scenario

SCENARIO_FORMAT = 1


def load_scenario(source: str | Path) -> Conditions:
    """The scenario in a file, or the built-in one of that name. Keys left out take the museum's values."""
    path = Path(source)
    if not path.is_file():
        if str(source).lower() in SCENARIOS:
            return SCENARIOS[str(source).lower()]
        raise InputError(f"{source} is neither a scenario file nor a built-in one ({', '.join(SCENARIOS)})")
    table = read_toml(path)
    if (version := table.pop("format", SCENARIO_FORMAT)) != SCENARIO_FORMAT:
        raise InputError(f"{path} has format {version!r}; this FadeLab reads format {SCENARIO_FORMAT}")
    name = str(table.pop("name", path.stem))
    for key, value in table.items():
        if key not in LIMITS:
            raise InputError(f"{path}: unknown key {key}; a scenario has name, {', '.join(LIMITS)}")
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{path}: {key} must be a number, but is {value!r}")
    try:
        return Scenario(name, **table)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def save_scenario(scenario: Scenario, path: Path) -> None:
    write_bytes(path, tomli_w.dumps({"format": SCENARIO_FORMAT, **asdict(scenario)}).encode())
