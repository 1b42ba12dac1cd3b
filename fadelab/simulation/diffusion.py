"""Fading with diffusion, solved once per spatial frequency.

The cosine transform turns the lattice's ∇², with edges that pass no ink, into a number −q for each frequency.
So the states at any time are the inverse transform of G(t, q) times the transform at time zero, and the
cost does not depend on t. G is smooth in q: it is solved at a few nodes and interpolated in a low-rank form.

Slanting fibres also turn cosines into sines. The sheet is then mirrored at its edges, and each plane is scaled
to the total that it must have.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit
from scipy import fft
from scipy.interpolate import CubicSpline

from fadelab.model.arrays import Array
from fadelab.parallel import CORES, parallel_map
from fadelab.simulation.cosine import inverse_in_place
from fadelab.simulation.lattice import Stencil, is_slanted, symbol

_LEVELS = 2048


def q_nodes(q_max: float, spread: float) -> Array:
    """Where to solve G, for a largest ∫δ dt of `spread` px²: even in ln(1 + q · spread)."""
    reach = np.log1p(q_max * spread)
    return np.expm1(np.linspace(0, reach, 8 * int(np.ceil(0.8 + min(reach, 24) / 2.4)))) / spread


@dataclass(frozen=True)
class Filter:
    """Plane `source[e]` feeds plane `target[e]` with the gain `gains[node, e]` at each of the nodes `q`.

    The gains may be approximated to within `tolerance`.
    """

    q: Array
    source: Array
    target: Array
    gains: Array
    tolerance: float


class Spectra:
    """The cosine transforms of planes (count, H, W), ready to be filtered. It takes over `planes`."""

    def __init__(self, planes: Array, hops: Stencil) -> None:
        self._hops, self._slanted = hops, is_slanted(hops)
        self._planes = planes
        self.present = np.array(parallel_map(lambda plane: bool(plane.any()), planes))
        filled = [planes[index] for index in np.flatnonzero(self.present)]
        parallel_map(lambda plane: np.copyto(plane, fft.dctn(plane, norm="ortho")), filled)
        self.q_max = 4 * sum(rate for _, _, rate in hops)
        lowest = 0.1 * self.q_max / max(planes.shape[1:]) ** 2 * (0.01 if self._slanted else 1)
        self._level_q = np.r_[0, np.geomspace(lowest, self.q_max, _LEVELS - 1)]

    @cached_property
    def _levels(self) -> list[Array]:
        """For each frequency, its place along `_level_q`; with slanting fibres, also its mirror image's."""
        step = np.log(self._level_q[2] / self._level_q[1])
        found = []
        for mirrored in (False, True)[: 1 + self._slanted]:
            q = symbol(self._hops, self._planes.shape[1], self._planes.shape[2], mirrored)
            level = np.log(np.maximum(q, 1e-30) / np.float32(self._level_q[1])) / np.float32(step) + 1
            found.append(level.clip(0, _LEVELS - 1.001))
        return found

    def filtered(self, by: Filter) -> Array:
        """float32 (count, H, W). Frequencies that a gain has all but wiped out are skipped."""
        used = self.present[by.source] & (by.gains.max(axis=0) > 1e-9)
        source, target, gains = by.source[used], by.target[used], by.gains[:, used]
        if not used.any():
            return np.zeros_like(self._planes)
        table, factors = self._low_rank(by.q, gains, by.tolerance)
        cutoffs = self._cutoffs(by.q, gains, by.tolerance)
        parts = [self._mixed(levels, table, factors, source, target, cutoffs) for levels in self._levels]
        means = np.bincount(target, gains[0] * self._planes[source, 0, 0], len(self._planes))
        out, filled = parts[0], np.unique(target)
        if self._slanted:
            parallel_map(lambda index: _restore_slanted(out[index], parts[1][index], means[index]), filled)
        else:
            out[:, 0, 0] = means
            inverse_in_place([out[index] for index in filled])
        return out

    def _cutoffs(self, q: Array, gains: Array, tolerance: float) -> Array:
        """For each gain, which only falls with q, the last level at which it still counts."""
        logs = -np.log(np.maximum(gains, 1e-30))
        last_q = [np.interp(-np.log(tolerance), np.maximum.accumulate(log), q) for log in logs.T]
        return np.searchsorted(self._level_q, last_q)

    def _low_rank(self, q: Array, gains: Array, tolerance: float) -> tuple[Array, Array]:
        """gains(level) ≈ factors @ table[:, level], at a rank that is a multiple of six."""
        left, sizes, right = np.linalg.svd(gains, full_matrices=False)
        padded = 6
        while (
            padded < len(sizes)
            and np.abs(left[:, padded:] * sizes[padded:] @ right[padded:]).max() > tolerance
        ):
            padded += 6
        rank, knee = min(padded, len(sizes)), 3 * q[1]
        table, factors = (
            np.zeros((padded, _LEVELS), np.float32),
            np.zeros((gains.shape[1], padded), np.float32),
        )
        spline = CubicSpline(np.log1p(q / knee), left[:, :rank] * sizes[:rank])
        table[:rank], factors[:, :rank] = spline(np.log1p(self._level_q / knee)).T, right[:rank].T
        return table, factors

    def _mixed(self, levels: Array, *gains: Array) -> Array:
        out = np.empty_like(self._planes)
        # High frequencies are mostly skipped, so rows are dealt out in turn to share the work evenly.
        hands = CORES if levels.size > 32768 else 1
        parallel_map(lambda first: mix_spectra(self._planes, levels, out, *gains, first, hands), range(hands))
        return out


def _restore_slanted(plane: Array, mirrored: Array, mean: float) -> None:
    """cos·cos becomes the mean of the two gains times cos·cos, less half their difference times sin·sin."""
    odd = np.zeros_like(plane)
    odd[:-1, :-1] = (plane[1:, 1:] - mirrored[1:, 1:]) / 2
    plane[:] = fft.idctn((plane + mirrored) / 2, norm="ortho") - fft.idstn(odd, norm="ortho")
    total, wanted = plane.sum(dtype=float), mean * np.sqrt(plane.size)
    if abs(total - wanted) < 0.5 * abs(wanted):
        plane *= wanted / total


@njit(nogil=True, cache=True, fastmath=True)
def mix_spectra(
    planes: Array,
    levels: Array,
    out: Array,
    table: Array,
    factors: Array,
    source: Array,
    target: Array,
    cutoffs: Array,
    first_row: int,
    row_step: int,
) -> None:
    """out[target[e]] = Σ_e (factors[e] @ table[:, levels]) · planes[source[e]], interpolating the table.

    In each row, the sum for e stops after the last frequency whose level is within `cutoffs[e]`.
    """
    rank, width = len(table), levels.shape[1]
    basis, lowest_ahead = np.empty((rank, width), np.float32), np.empty(width, np.int64)
    below, above_share = np.empty(width, np.uint16), np.empty(width, np.float32)
    for row in range(first_row, len(levels), row_step):
        level, lowest = levels[row], _LEVELS
        for x in range(width):
            below[x] = np.int32(level[x])
            above_share[x] = level[x] - np.float32(np.int32(level[x]))
        for x in range(width - 1, -1, -1):
            lowest = lowest_ahead[x] = min(lowest, int(below[x]))
        counts = np.searchsorted(lowest_ahead, cutoffs, side="right")
        for r in range(rank):
            looked_up, low, high = basis[r], table[r], table[r, 1:]
            for x in range(counts.max()):
                looked_up[x] = low[below[x]] + above_share[x] * (high[below[x]] - low[below[x]])
        for plane in range(len(out)):
            into = out[plane, row]
            for x in range(width):
                into[x] = 0
        for r in range(0, rank, 6):
            b0, b1, b2, b3, b4, b5 = (
                basis[r],
                basis[r + 1],
                basis[r + 2],
                basis[r + 3],
                basis[r + 4],
                basis[r + 5],
            )
            for e in range(len(source)):
                come, into, f = planes[source[e], row], out[target[e], row], factors[e, r:]
                f0, f1, f2, f3, f4, f5 = f[0], f[1], f[2], f[3], f[4], f[5]
                for x in range(counts[e]):
                    into[x] += (
                        f0 * b0[x] + f1 * b1[x] + f2 * b2[x] + f3 * b3[x] + f4 * b4[x] + f5 * b5[x]
                    ) * come[x]
