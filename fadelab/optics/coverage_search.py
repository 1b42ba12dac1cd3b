"""The search for the coverages whose predicted readings lie closest to those measured, for many patches at once."""

import itertools

import numpy as np

from fadelab.model.arrays import Array
from fadelab.model.print_model import PrintModel
from fadelab.model.states import HOLDS, INKS, demichel, ink_coverages
from fadelab.optics.bounded_step import bounded_steps
from fadelab.optics.ink_polynomial import InkPolynomial, demichel_slopes
from fadelab.optics.readings import Instrument

_STARTS = np.array(list(itertools.product((0, 0.35, 0.7, 1), repeat=len(INKS))))
_MOST_STEPS = 60
_SETTLED = 1e-7
"""A patch is done when a step promises less than this share of its squared residual."""
_LEAST_DAMPING = 1e-12


class CoverageSearch:
    """The unknowns are the 4 ink coverages if `independent` (Demichel), and else the 16 state coverages."""

    def __init__(self, model: PrintModel, instrument: Instrument, independent: bool) -> None:
        self.instrument, self.independent, self.n = instrument, independent, model.n
        self.primary_roots = model.reflectances() ** (1 / model.n)
        self._correction = InkPolynomial.correction_of(model)
        self._start_reflectance = self._roots(demichel(_STARTS)) ** self.n

    def states(self, unknowns: Array) -> Array:
        return demichel(unknowns) if self.independent else unknowns

    def allowed(self, printed: Array) -> Array:
        """Which unknowns may be above 0, given which inks (patches, 4) were printed."""
        return printed if self.independent else ~(~printed @ HOLDS.T)

    def _roots(self, states: Array) -> Array:
        roots = states @ self.primary_roots
        if self._correction:
            roots += self._correction.values(ink_coverages(states))
        return np.maximum(roots, 1e-9)

    def predict(self, unknowns: Array, paper: Array) -> tuple[Array, Array]:
        """The reflectance (patches, bands), and its derivative by R^(1/n)."""
        roots = self._roots(self.states(unknowns))
        reflectance = paper * roots**self.n
        return reflectance, self.n * reflectance / roots

    def jacobian(self, unknowns: Array, reflectance: Array, by_root: Array) -> Array:
        """(patches, unknowns, columns): the derivatives of the readings."""
        slopes = demichel_slopes(unknowns) @ self.primary_roots if self.independent else self.primary_roots
        if self._correction and self.independent:
            slopes = slopes + self._correction.slopes(unknowns)
        elif self._correction:
            slopes = slopes + HOLDS.astype(float) @ self._correction.slopes(ink_coverages(unknowns))
        return self.instrument.response(reflectance, slopes * by_root[:, None])

    def _start(self, values: Array, read: Array, printed: Array) -> Array:
        """The nearest of a coarse grid of ink coverages, which keeps the search out of false minima."""
        grid = self.instrument.read(self._start_reflectance)
        distance = read @ grid.T**2 - 2 * values @ grid.T
        distance[~printed @ (_STARTS.T > 0)] = np.inf
        inks = _STARTS[distance.argmin(axis=1)]
        return inks if self.independent else demichel(inks)

    def solve(self, values: Array, read: Array, printed: Array, paper: Array) -> Array:
        """The unknowns of least squared residual, by Levenberg-Marquardt steps that respect the bounds.

        `read` is 1 for each value that was measured; elsewhere both it and `values` are 0.
        """
        unknowns, allowed = self._start(values, read, printed), self.allowed(printed)
        reflectance, by_root = self.predict(unknowns, paper)
        residual = read * self.instrument.read(reflectance) - values
        damping = np.full(len(values), 1e-6)
        diagonal = np.arange(unknowns.shape[1])
        rows = np.arange(len(values))
        for _ in range(_MOST_STEPS):
            here, cost = unknowns[rows], np.sum(residual[rows] ** 2, axis=1)
            jacobian = self.jacobian(here, reflectance[rows], by_root[rows])
            if not read.all():
                jacobian *= read[rows, None]
            hessian = jacobian @ jacobian.mT
            hessian[:, diagonal, diagonal] += (damping[rows] * np.einsum("pii->p", hessian) + 1e-30)[:, None]
            gradient = np.matvec(jacobian, residual[rows])
            trial = bounded_steps(hessian, gradient, here, allowed[rows], not self.independent)
            promised = -np.vecdot(trial - here, 2 * gradient + np.matvec(hessian, trial - here))
            going = promised > _SETTLED * cost + 1e-20
            if not going.any():
                break
            rows, trial, cost, promised = rows[going], trial[going], cost[going], promised[going]
            trial_reflectance, trial_by_root = self.predict(trial, paper[rows])
            trial_residual = read[rows] * self.instrument.read(trial_reflectance) - values[rows]
            gained = (cost - np.sum(trial_residual**2, axis=1)) / promised
            eased = np.maximum(damping[rows] / 100, _LEAST_DAMPING)
            damping[rows] = np.where(gained > 0.25, eased, np.maximum(damping[rows] * 10, 1e-7))
            better = gained > 0
            moved = rows[better]
            unknowns[moved], residual[moved] = trial[better], trial_residual[better]
            reflectance[moved], by_root[moved] = trial_reflectance[better], trial_by_root[better]
        return unknowns if self.independent else unknowns / unknowns.sum(axis=1, keepdims=True)
