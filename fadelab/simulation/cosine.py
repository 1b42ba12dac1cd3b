"""The inverse cosine transform of many planes, which is most of the cost of a frame with diffusion.

Two real planes ride in one complex Fourier transform of the same size (Makhoul, 1980). Where OpenCV has
Intel's IPP, that takes about half the time of SciPy's `idctn`, which is the twin and the fallback.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numba import njit
from scipy import fft

from fadelab.model.arrays import Array
from fadelab.parallel import in_slices, parallel_map

_SMALL_PIXELS = 4096


def inverse_in_place(planes: Sequence[Array]) -> None:
    """The orthonormal two-dimensional inverse DCT-II of each float32 plane (H, W)."""
    height, width = planes[0].shape
    if height * width < _SMALL_PIXELS or not cv2.ipp.useIPP():
        parallel_map(lambda plane: np.copyto(plane, fft.idctn(plane, norm="ortho")), planes)
        return
    down, across = _twiddles(height), _twiddles(width)

    def transform(start: int, stop: int) -> None:
        folded, waves = np.empty((2, height, width, 2), np.float32)
        for k in range(start, stop, 2):
            first, second = planes[k], planes[min(k + 1, stop - 1)]
            _fold(first, second, down, across, folded.reshape(height, -1))
            cv2.dft(folded, waves, cv2.DFT_INVERSE)
            _unfold(waves.reshape(height, -1), first, second)

    in_slices(transform, len(planes), least=2)


def _twiddles(size: int) -> Array:
    """(2, size): the real and imaginary parts of e^(iπk/2N), with the transform's scale."""
    turns = np.exp(0.5j * np.pi * np.arange(size) / size) / np.sqrt(2 * size)
    turns[0] = 1 / np.sqrt(size)
    return np.array([turns.real, turns.imag], np.float32)


@njit(nogil=True, cache=True, fastmath=True)
def _fold(first: Array, second: Array, down: Array, across: Array, folded: Array) -> None:
    """With Z = first + i·second, and Z = 0 at index N: w·(Z[j, k] − Z[−j, −k] − i·Z[−j, k] − i·Z[j, −k])."""
    height, width = first.shape
    real, imag = np.zeros(width + 1, np.float32), np.zeros(width + 1, np.float32)
    back_real, back_imag = np.empty(width, np.float32), np.empty(width, np.float32)
    cosine, sine = across[0], across[1]
    for j in range(height):
        mirror, weight = (height - j, np.float32(1)) if j else (0, np.float32(0))
        a, b, far_a, far_b = first[j], second[j], first[mirror], second[mirror]
        c, s = down[0, j], down[1, j]
        for k in range(width):
            u, v = a[k] + weight * far_b[k], b[k] - weight * far_a[k]
            real[k], imag[k] = c * u - s * v, s * u + c * v
        for k in range(width):
            back_real[k], back_imag[k] = real[np.uint64(width - k)], imag[np.uint64(width - k)]
        row = folded[j]
        for k in range(width):
            u, v = real[k] + back_imag[k], imag[k] - back_real[k]
            row[2 * k], row[2 * k + 1] = cosine[k] * u - sine[k] * v, sine[k] * u + cosine[k] * v


@njit(nogil=True, cache=True)
def _unfold(waves: Array, first: Array, second: Array) -> None:
    """Along each axis, the even samples come first, and the odd ones follow in reverse."""
    height, width = first.shape
    for j in range(height):
        row, a, b = waves[height - 1 - j // 2 if j % 2 else j // 2], first[j], second[j]
        for k in range(width // 2):
            back = np.uint64(2 * (width - 1 - k))
            b[2 * k], b[2 * k + 1] = row[2 * k + 1], row[back + np.uint64(1)]
            a[2 * k], a[2 * k + 1] = row[2 * k], row[back]
        if width % 2:
            b[width - 1], a[width - 1] = row[width], row[width - 1]
