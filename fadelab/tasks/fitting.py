"""A fit together with the test for chamber and measuring-day effects."""

from dataclasses import replace

import numpy as np

from fadelab.fitting.fit import fit_run
from fadelab.fitting.options import FitOptions
from fadelab.fitting.result import FitResult
from fadelab.model.run import Run
from fadelab.progress import Progress, part, silent
from fadelab.studies.blocks.screen import screen_run

EFFECT_WORDS = {"rig": "rig", "day": "measuring-day"}


def fit_with_checks(run: Run, options: FitOptions | None = None, progress: Progress = silent) -> FitResult:
    """If rigs or days disagree and the fit left that out, the result offers the effects and its profile says so."""
    options = options or FitOptions()
    result = fit_run(run, options, part(progress, 0, 0.9))
    if run.rig is None or (options.rig_effects and options.day_effects):
        return result
    screening = screen_run(run.rows(~np.isin(np.arange(len(run)), options.excluded)), part(progress, 0.9, 1))
    wanted = {
        "rig": screening.rig and not options.rig_effects,
        "day": screening.day and not options.day_effects,
    }
    offered = tuple(name for name in wanted if wanted[name] and screening.significant)
    if not offered:
        return result
    effects = " and ".join(EFFECT_WORDS[name] for name in offered)
    note = f"The test shows {effects} effects that the fit leaves out, so its intervals are too narrow."
    return replace(
        result,
        profile=result.profile.model_copy(update={"assumptions": (*result.profile.assumptions, note)}),
        warnings=(note, screening.sentence, *result.warnings),
        offered_effects=offered,
    )
