"""The forward print model: from ink values to coverages, and from coverages to reflectance."""

import numpy as np
from numpy.typing import ArrayLike

from fadelab.model.arrays import Array
from fadelab.model.print_model import PrintModel
from fadelab.model.states import INKS, demichel


def true_coverages(model: PrintModel, nominal: ArrayLike) -> Array:
    """Ink coverages on paper (..., 4) for the ink values (..., 4) sent to the printer, both 0 to 1."""
    return np.asarray(nominal) * np.array([ink in model.inks for ink in INKS])


def reflectance(model: PrintModel, states: ArrayLike) -> Array:
    """(..., bands) for state coverages (..., 16): R = (Σ a_i · R_i^(1/n))^n."""
    return (np.asarray(states) @ model.reflectances() ** (1 / model.n)) ** model.n


def printed_reflectance(model: PrintModel, nominal: ArrayLike) -> Array:
    """(..., bands) of a fresh print of the ink values (..., 4)."""
    return reflectance(model, demichel(true_coverages(model, nominal)))
