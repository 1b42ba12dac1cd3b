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
from fadelab.parallel import in_slices, parallel_map
from fadelab.simulation.lattice import Stencil, is_slanted, symbol

_LEVELS = 8192
_TOLERANCE = 5e-5
_RUN = 256


def q_nodes(q_max: float, spread: float) -> Array:
    """Where to solve G, for a largest ∫δ dt of `spread` px²: even in ln(1 + q · spread)."""
    reach = np.log1p(q_max * spread)
    return np.expm1(np.linspace(0, reach, 8 * int(np.ceil(0.8 + min(reach, 24) / 2.4)))) / spread


@dataclass(frozen=True)
class Filter:
    """Plane `source[e]` feeds plane `target[e]` with the gain `gains[node, e]` at each of the nodes `q`."""

    q: Array
    source: Array
    target: Array
    gains: Array


class Spectra:
    """The cosine transforms of planes (count, H, W), ready to be filtered. It takes over `planes`."""

    def __init__(self, planes: Array, hops: Stencil) -> None:
        self._hops, self._slanted = hops, is_slanted(hops)
        self._planes = planes
        self.present = np.array(parallel_map(lambda plane: bool(plane.any()), planes))
        parallel_map(self._transform, np.flatnonzero(self.present))
        self.q_max = 4 * sum(rate for _, _, rate in hops)
        lowest = 0.1 * self.q_max / max(planes.shape[1:]) ** 2 * (0.01 if self._slanted else 1)
        self._level_q = np.r_[0, np.geomspace(lowest, self.q_max, _LEVELS - 1)]

    def _transform(self, index: int) -> None:
        self._planes[index] = fft.dctn(self._planes[index], norm="ortho", overwrite_x=True)

    @cached_property
    def _levels(self) -> list[Array]:
        """For each frequency, the nearest of `_level_q`; with slanting fibres, also for its mirror image."""
        step = np.log(self._level_q[2] / self._level_q[1])
        found = []
        for mirrored in (False, True)[: 1 + self._slanted]:
            q = symbol(self._hops, *self._planes.shape[1:], mirrored=mirrored)
            level = np.log(np.maximum(q, 1e-30) / np.float32(self._level_q[1])) / np.float32(step) + 1.5
            found.append(level.clip(0, _LEVELS - 1).astype(np.uint16))
        return found

    def filtered(self, by: Filter) -> Array:
        """float32 (count, H, W)."""
        used = self.present[by.source] & (np.abs(by.gains).max(axis=0) > 1e-9)
        source, target, gains = by.source[used], by.target[used], by.gains[:, used]
        if not used.any():
            return np.zeros_like(self._planes)
        table, factors = self._low_rank(by.q, gains)
        parts = [self._mixed(levels, table, factors, source, target) for levels in self._levels]
        means = np.bincount(target, gains[0] * self._planes[source, 0, 0], len(self._planes))

        def restore(index: int) -> None:
            plane = parts[0][index]
            if self._slanted:
                return _restore_slanted(plane, parts[1][index], means[index])
            plane[0, 0] = means[index]
            strong = np.flatnonzero(gains[:, target == index].max(axis=1) > _TOLERANCE / 5)
            cutoff = by.q[min(strong.max(initial=0) + 1, len(by.q) - 1)]
            columns = np.searchsorted(self._level_q[self._levels[0][0]], cutoff * 1.01, side="right")
            plane[:, columns:] = 0
            plane[:, :columns] = fft.idct(plane[:, :columns], axis=0, norm="ortho", overwrite_x=True)
            plane[:] = fft.idct(plane, axis=1, norm="ortho", overwrite_x=True)

        parallel_map(restore, np.unique(target))
        return parts[0]

    def _low_rank(self, q: Array, gains: Array) -> tuple[Array, Array]:
        """gains(level) ≈ table[level] @ factors, at a rank that is a multiple of three."""
        left, sizes, right = np.linalg.svd(gains, full_matrices=False)
        rank = 1
        while rank < len(sizes) and np.abs(left[:, rank:] * sizes[rank:] @ right[rank:]).max() > _TOLERANCE:
            rank += 1
        padded = 3 * -(-rank // 3)
        rank = min(padded, len(sizes))
        scale = 1 / q[1]
        table, factors = (
            np.zeros((_LEVELS, padded), np.float32),
            np.zeros((padded, gains.shape[1]), np.float32),
        )
        spline = CubicSpline(np.log1p(q * scale / 3), left[:, :rank] * sizes[:rank])
        table[:, :rank], factors[:rank] = spline(np.log1p(self._level_q * scale / 3)), right[:rank]
        return table, factors

    def _mixed(self, levels: Array, table: Array, factors: Array, source: Array, target: Array) -> Array:
        out = np.empty_like(self._planes)
        flat = self._planes.reshape(len(out), -1), levels.ravel(), out.reshape(len(out), -1)
        in_slices(lambda a, b: mix_spectra(*flat, table, factors, source, target, a, b), levels.size, 16384)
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
    start: int,
    stop: int,
) -> None:
    """out[target[e]] = Σ_e (table[levels] @ factors[:, e]) · planes[source[e]], for frequencies start to stop."""
    rank = table.shape[1]
    basis = np.empty((rank, _RUN), np.float32)
    for first in range(start, stop, _RUN):
        count = min(_RUN, stop - first)
        for x in range(count):
            level = levels[first + x]
            for r in range(rank):
                basis[r, x] = table[level, r]
        for plane in range(len(out)):
            into = out[plane, first : first + count]
            for x in range(count):
                into[x] = 0
        for e in range(len(source)):
            come, into = planes[source[e], first : first + count], out[target[e], first : first + count]
            for r in range(0, rank, 3):
                f0, f1, f2 = factors[r, e], factors[r + 1, e], factors[r + 2, e]
                b0, b1, b2 = basis[r], basis[r + 1], basis[r + 2]
                for x in range(count):
                    into[x] += (f0 * b0[x] + f1 * b1[x] + f2 * b2[x]) * come[x]
