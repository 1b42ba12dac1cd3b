"""Fading with diffusion, solved once per spatial frequency.

The cosine transform turns the lattice's ∇², with edges that pass no ink, into a number −q for each frequency.
So the states at any time are the inverse transform of G(t, q) times the transform at time zero, and the
cost does not depend on t. G is smooth in q: it is solved at a few nodes and interpolated in a low-rank form.

Slanting fibres also turn cosines into sines. The sheet is then mirrored at its edges, and each plane is scaled
to the total that it must have.
"""

import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from fadelab.model.arrays import Array
from fadelab.parallel import CORES, parallel_map
from fadelab.simulation.lattice import Stencil, is_slanted, symbol
from fadelab.simulation.spectrum_kernels import RANK_STEP, Gains, mix, mix_and_fold, unfold

_LEVELS = 2048
_SHARED_FROM_PIXELS = 32768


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


@dataclass(frozen=True, eq=False)
class Planes:
    """Planes two by two, as float32 (count / 2, H, W, 2).

    If `folded`, the pixels are still in the Fourier transform's order. Work on single pixels does not mind, and
    putting only its result in order saves a fifth of a frame.
    """

    pairs: Array
    folded: bool = False

    def in_order(self, planes: Array) -> Array:
        """Planes (count, H, W) that are in the order of `pairs`, in that of the image."""
        if not self.folded:
            return planes
        ordered = np.empty(planes.shape, planes.dtype)
        parallel_map(lambda k: unfold(planes[k], ordered[k]), range(len(planes)))
        return ordered

    def pick(self, indices: Sequence[int] | Array) -> Array:
        """(len(indices), H, W)."""
        return self.in_order(np.stack([self.pairs[index // 2, ..., index % 2] for index in indices]))


class Spectra:
    """The cosine transforms of planes (count, H, W), ready to be filtered. It takes over `planes`."""

    def __init__(self, planes: Array, hops: Stencil) -> None:
        self._hops, self._slanted = hops, is_slanted(hops)
        self._planes = planes
        self._last: Array | None = None
        self._lock = threading.Lock()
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

    def filtered(self, by: Filter) -> Planes:
        """Frequencies that a gain has all but wiped out are skipped."""
        used = self.present[by.source] & (by.gains.max(axis=0) > 1e-9)
        source, target, sampled = by.source[used], by.target[used], by.gains[:, used]
        if not used.any():
            return Planes(np.zeros_like(self._output()))
        cutoffs = self._cutoffs(by.q, sampled, by.tolerance)
        gains = (*self._low_rank(by.q, sampled, by.tolerance), source, target, cutoffs)
        means = np.bincount(target, sampled[0] * self._planes[source, 0, 0], len(self._planes))
        if not self._slanted and cv2.ipp.useIPP():
            return self._by_fourier(gains, means)
        parts, pairs = np.empty((len(self._levels), *self._planes.shape), np.float32), self._output()
        parallel_map(lambda k: mix(self._planes, self._levels[k], gains, parts[k]), range(len(parts)))
        parts[:, :, 0, 0] = means

        def transform(pair: int) -> None:
            for index in (2 * pair, 2 * pair + 1):
                pairs[pair, ..., index % 2] = _by_cosines(*parts[:, index]) if index in target else 0

        parallel_map(transform, range(len(pairs)))
        return Planes(pairs)

    def _by_fourier(self, gains: Gains, means: Array) -> Planes:
        """Where OpenCV has Intel's IPP, its complex transform of two planes is about twice as quick as SciPy's."""
        _, height, width = self._planes.shape
        pairs = self._output()
        folded, turns = pairs.reshape(-1, height, 2 * width), (_twiddles(height).T.copy(), _twiddles(width))
        hands = CORES if height * width > _SHARED_FROM_PIXELS else 1
        levels, filled = self._levels[0], [pairs[pair] for pair in np.unique(gains[3] // 2)]
        parallel_map(
            lambda k: mix_and_fold(self._planes, levels, gains, means, *turns, folded, k, hands), range(hands)
        )
        parallel_map(
            lambda k: [cv2.dft(pair, pair, cv2.DFT_INVERSE) for pair in filled[k::hands]], range(hands)
        )
        return Planes(pairs, folded=True)

    def _output(self) -> Array:
        """The last result's memory, if nobody holds it any more: fresh memory would add a tenth to a frame."""
        with self._lock:
            if self._last is None or sys.getrefcount(self._last) > 2:
                count, height, width = self._planes.shape
                self._last = np.empty(((count + 1) // 2, height, width, 2), np.float32)
            return self._last

    def _cutoffs(self, q: Array, gains: Array, tolerance: float) -> Array:
        """For each gain, which only falls with q, the last level at which it still counts."""
        logs = -np.log(np.maximum(gains, 1e-30))
        last_q = [np.interp(-np.log(tolerance), np.maximum.accumulate(log), q) for log in logs.T]
        return np.searchsorted(self._level_q, last_q).astype(np.float32)

    def _low_rank(self, q: Array, gains: Array, tolerance: float) -> tuple[Array, Array]:
        """gains(level) ≈ factors @ table[:, level], at a rank that is a multiple of six."""
        left, sizes, right = np.linalg.svd(gains, full_matrices=False)
        padded = RANK_STEP
        while (
            padded < len(sizes)
            and np.abs(left[:, padded:] * sizes[padded:] @ right[padded:]).max() > tolerance
        ):
            padded += RANK_STEP
        rank, knee = min(padded, len(sizes)), 3 * q[1]
        table, factors = (
            np.zeros((padded, _LEVELS), np.float32),
            np.zeros((gains.shape[1], padded), np.float32),
        )
        spline = CubicSpline(np.log1p(q / knee), left[:, :rank] * sizes[:rank])
        table[:rank], factors[:, :rank] = spline(np.log1p(self._level_q / knee)).T, right[:rank].T
        return table, factors


def _twiddles(size: int) -> Array:
    """(2, size): the real and imaginary parts of e^(iπk/2N), with the cosine transform's scale."""
    turns = np.exp(0.5j * np.pi * np.arange(size) / size) / np.sqrt(2 * size)
    turns[0] = 1 / np.sqrt(size)
    return np.array([turns.real, turns.imag], np.float32)


def _by_cosines(plane: Array, mirrored: Array | None = None) -> Array:
    """With slanting fibres, cos·cos becomes the mean of two gains times cos·cos, less half their difference
    times sin·sin."""
    if mirrored is None:
        return fft.idctn(plane, norm="ortho")
    wanted = float(plane[0, 0]) * np.sqrt(plane.size)
    odd = np.zeros_like(plane)
    odd[:-1, :-1] = (plane[1:, 1:] - mirrored[1:, 1:]) / 2
    plane = fft.idctn((plane + mirrored) / 2, norm="ortho") - fft.idstn(odd, norm="ortho")
    total = plane.sum(dtype=float)
    if abs(total - wanted) < 0.5 * abs(wanted):
        plane *= wanted / total
    return plane
