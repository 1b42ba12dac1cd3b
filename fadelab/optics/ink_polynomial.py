"""Spectra that are polynomials in the four ink coverages, with their slopes.

Demichel mixing of the primaries is such a polynomial, of degree 1 in each ink. A print model's smooth correction
is one of a higher degree.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fadelab.model.arrays import Array
from fadelab.model.print_model import PrintModel
from fadelab.model.states import HOLDS, INKS


def bernstein(coverage: Array, degree: int) -> Array:
    """(degree + 1, patches): C(d, k) c^k (1 − c)^(d − k)."""
    return np.array(
        [math.comb(degree, k) * coverage**k * (1 - coverage) ** (degree - k) for k in range(degree + 1)]
    )


def _bernstein_slope(coverage: Array, degree: int) -> Array:
    slope = np.zeros((degree + 1, len(coverage)))
    if degree:
        lower = degree * bernstein(coverage, degree - 1)
        slope[1:] += lower
        slope[:-1] -= lower
    return slope


def products(first: Array, second: Array) -> Array:
    """Every row of `first` times every row of `second`, with the second running fastest."""
    return (first[:, None] * second).reshape(-1, first.shape[1])


@dataclass(frozen=True, eq=False)
class InkPolynomial:
    """`grid` (C, M, Y, K, terms) holds Bernstein coefficients, and `spectra` is (terms, bands)."""

    grid: Array
    spectra: Array

    @classmethod
    def correction_of(cls, model: PrintModel) -> Self | None:
        if not model.correction:
            return None
        shape = [model.correction_degree + 1 if ink in model.inks else 1 for ink in INKS]
        grid = np.array([term.grid for term in model.correction]).T.reshape(*shape, -1)
        return cls(grid, np.array([term.spectrum for term in model.correction]))

    def values(self, inks: Array) -> Array:
        """(patches, bands) at ink coverages (patches, 4)."""
        c, m, y, k = (bernstein(ink, size - 1) for ink, size in zip(inks.T, self.grid.shape, strict=False))
        return (products(y, k).T[:, None] @ self._over_cm(c, m))[:, 0] @ self.spectra

    def slopes(self, inks: Array) -> Array:
        """(patches, 4, bands): the derivative by each ink's coverage."""
        axes = [(ink, size - 1) for ink, size in zip(inks.T, self.grid.shape, strict=False)]
        c, m, y, k = (bernstein(*axis) for axis in axes)
        dc, dm, dy, dk = (_bernstein_slope(*axis) for axis in axes)
        yk = products(y, k).T[:, None]
        by_y_and_k = np.stack([products(dy, k).T, products(y, dk).T], axis=1) @ self._over_cm(c, m)
        terms = np.concatenate([yk @ self._over_cm(dc, m), yk @ self._over_cm(c, dm), by_y_and_k], axis=1)
        return (terms.reshape(-1, len(self.spectra)) @ self.spectra).reshape(len(inks), len(INKS), -1)

    def _over_cm(self, c: Array, m: Array) -> Array:
        """(patches, Y × K, terms): the grid summed over its first two inks."""
        summed = products(c, m).T @ self.grid.reshape(len(c) * len(m), -1)
        return summed.reshape(c.shape[1], -1, len(self.spectra))


def demichel_slopes(inks: Array) -> Array:
    """(patches, 4, 16): the derivative of each state's coverage by each ink's."""
    c, m, y, k = np.where(HOLDS.T[:, None], inks.T[:, :, None], 1 - inks.T[:, :, None])
    cm, yk = c * m, y * k
    return np.stack([m * yk, c * yk, cm * k, cm * y], axis=1) * np.where(HOLDS.T, 1.0, -1.0)
