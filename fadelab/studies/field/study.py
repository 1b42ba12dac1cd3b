"""The whole field study, as the window and the command run it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fadelab.errors import UnsupportedAnswerError
from fadelab.model.arrays import Array
from fadelab.model.basis import Basis
from fadelab.model.units import JND_DELTA_E
from fadelab.progress import Progress, part, silent
from fadelab.studies.field import forecast
from fadelab.studies.field.covariance import NAMES
from fadelab.studies.field.diagnostics import course, shortfall
from fadelab.studies.field.fit import fit_field
from fadelab.studies.field.result import FieldFit, FieldOptions
from fadelab.studies.field.series import FieldSeries, generating_maps

FROM_DAMAGE = "damage so far"
"""The name of the covariate that `growth_map` gives."""
MEMORY_LIMIT = 0.1
_UNEVEN_SCATTER = 3.0
_DAMAGED_BORDER = 0.7
_UNEVEN_STEPS = 3.0
_FEW_IMAGES = 4
_COURSES = {
    "jump": "Most of the worst damage came in one interval, as from an accident or a bad photo",
    "slower": "The worst spots have lately grown far slower than the forecast has them grow",
    "faster": "The worst spots have lately grown far faster than the forecast has them grow",
}


@dataclass(frozen=True, eq=False)
class Outlook:
    expected: forecast.Forecast
    passage: forecast.FirstPassage | None


def study_field(
    series: FieldSeries, options: FieldOptions | None = None, progress: Progress = silent
) -> tuple[FieldFit, ...]:
    """One fit for each covariance asked for, the lowest AIC first. One that fails is left out, with a warning."""
    options = options or FieldOptions()
    kinds = [options.covariance] if options.covariance else list(NAMES)
    fits, failures = [], []
    for k, kind in enumerate(kinds):
        stage = part(progress, k / len(kinds), (k + 1) / len(kinds))
        try:
            fits.append(fit_field(series, kind, options.uniform, options.known, stage))
        except UnsupportedAnswerError as error:
            failures.append(error)
    if not fits:
        raise failures[0]
    missing = tuple(
        f"The {NAMES[kind]} covariance could not be fitted."
        for kind in kinds
        if kind not in {fit.covariance for fit in fits}
    )
    covariates = generating_maps(series, options.uniform)
    return tuple(
        replace(
            fit,
            warnings=fit.warnings + missing,
            shortfall=shortfall(series, covariates, fit),
            course=course(series, covariates, fit),
        )
        for fit in sorted(fits, key=lambda fit: fit.aic)
    )


def look_ahead(
    series: FieldSeries,
    options: FieldOptions,
    fit: FieldFit,
    limit: float | None = None,
    ahead: float | None = None,
    paths: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Outlook:
    """The expected maps and, given a `limit`, its first passage within `ahead` of the last map."""
    covariates, times = generating_maps(series, options.uniform), forecast.forecast_times(series, ahead)
    expected = forecast.forecast(series, covariates, fit, times, part(progress, 0, 0.05))
    if limit is None:
        return Outlook(expected, None)
    paths, rng = forecast.usual_paths(series) if paths is None else paths, np.random.default_rng(seed)
    return Outlook(
        expected,
        forecast.first_passage(series, covariates, fit, limit, times, paths, rng, part(progress, 0.05, 1)),
    )


def usual_limit(series: FieldSeries) -> float:
    """A noticeable difference, or a loss of 30 %, while that is still ahead; else a quarter above the worst so far."""
    worst = float(series.values.max())
    usual = (
        JND_DELTA_E if series.quantity == "ΔE00" else 30.0 if series.quantity.startswith("% loss") else worst
    )
    return usual if usual > worst else float(f"{worst + abs(worst) / 4:.2g}")


def growth_map(series: FieldSeries) -> Array:
    """For a user who has no map of the cause: damage arises where it has arisen so far."""
    grown = np.maximum(series.values[-1] - series.values[0], 0)
    return grown / (grown.max() or 1)


def from_damage(series: FieldSeries) -> bool:
    return any(covariate.name == FROM_DAMAGE for covariate in series.covariates)


def has_memory(series: FieldSeries, fit: FieldFit) -> bool:
    """Whether successive residuals are correlated, which the model says they are not."""
    return abs(fit.memory) > max(MEMORY_LIMIT, 4 / np.sqrt(series.values[1:].size))


def forecast_doubt(series: FieldSeries, fit: FieldFit) -> str:
    """Why the course of the maps over time rules out a forecast; empty if it does not."""
    reason = _COURSES.get(fit.course)
    if (time := _erratic_time(series, fit)) is not None and fit.course != "jump":
        reason = (
            f"The change up to time {time:.4g} is unlike the others, as from a shadow, glare or other light"
        )
    return f"{reason}, so do not rely on the forecast." if reason else ""


def _erratic_time(series: FieldSeries, fit: FieldFit) -> float | None:
    erratic = fit.distances.max() > _UNEVEN_SCATTER * np.median(fit.distances)
    return float(series.times[fit.distances.argmax() + 1]) if erratic else None


def basis(series: FieldSeries, fit: FieldFit, forecasting: bool) -> Basis:
    notes = [*series.warnings, *fit.warnings, *_cautions(series, fit)]
    if forecasting:
        notes.append("The forecast assumes that conditions stay as they last were.")
        if series.picture is not None and len(series.times) <= _FEW_IMAGES:
            notes.append(
                f"{len(series.times)} images are too few to show a bad photo or a poor fit, so the limit may come "
                "well outside the forecast's range. Add more dates."
            )
    if series.simulated:
        return Basis("illustrative", ("Illustrative: the maps are simulated.", *notes))
    return Basis("extrapolated" if forecasting else "measured", tuple(notes))


def _cautions(series: FieldSeries, fit: FieldFit) -> Sequence[str]:
    notes = [doubt] if (doubt := forecast_doubt(series, fit)) else []
    if fit.shortfall and fit.course not in ("jump", "slower"):
        notes.append(
            f"The model takes {100 * min(fit.shortfall, 1):.0f} % of the growth at the worst spots for chance, so the "
            "limit will come sooner than forecast if they keep growing. Improve the map of where damage arises, "
            "or take it from the damage."
        )
    if from_damage(series):
        notes.append(
            "The map of where damage arises was taken from the damage itself. The forecast is then rough, and "
            "its range of times is too narrow."
        )
    if has_memory(series, fit):
        notes.append(
            "Damage keeps arising in places that no covariate explains, so the forecast will miss them. Paint or "
            "load a map of where it arises."
            if fit.memory > 0
            else "Much of the change between maps is noise of the camera or the alignment, which the model takes for "
            "damage. It then overstates spread and decay, and may reach a limit far too early or too late. Use "
            "coarser cells, or maps further apart."
        )
    elif not series.covariates:
        notes.append(
            "No map says where the damage arises, so it is taken to arise everywhere alike. If it has local "
            "sources, the drift, spread and forecast are wrong; paint or load a map of them."
        )
    if series.picture is not None and not fit.propagation.moves:
        notes.append(
            "The picture's own detail stays put, and can hide a slow spread. Try coarser cells as well."
        )
    last = series.values[-1]
    border = np.concatenate([last[0], last[-1], last[:, 0], last[:, -1]])
    if fit.propagation.moves and abs(border.mean()) > _DAMAGED_BORDER * np.abs(last).mean():
        notes.append(
            "The damage reaches the edge of the grid, beyond which the model assumes none. Unless that is the "
            "edge of the print, the spread comes out too small."
        )
    if (time := _erratic_time(series, fit)) is not None:
        notes.append(f"The change up to time {time:.4g} is far more erratic than the others; check that map.")
    steps = np.diff(series.times)
    if fit.propagation.moves and steps.max() > _UNEVEN_STEPS * steps.min():
        notes.append(
            "The intervals are very uneven. New damage is added at the end of each, which suits long ones less."
        )
    return notes
