"""Compiled loops from coverages to colour. Their NumPy twin is `fadelab.simulation.twins.shade`.

Each works on short runs of pixels, one band at a time, so that its loops vectorise and stay in the cache.
`terms` has one row per band and a last row for the ink load. A band's mix z lies in −1 to 1, and
`curves[band]` holds the polynomial that stands for the Yule-Nielsen power. Colour goes to `packed` as 8-bit
sRGB with an opaque fourth byte, or to `exact` (3, N) if `packed` is empty.
"""

import numpy as np
from numba import njit

from fadelab.model.arrays import Array

DEGREE = 6
_RUN = 256
_F = np.float32
_ROOTS = np.linspace(0.0031308**0.25, 1, 200)
_E4, _E3, _E2, _E1, _E0 = (_F(c) for c in np.polyfit(_ROOTS, 255 * (1.055 * _ROOTS ** (4 / 2.4) - 0.055), 4))
"""The sRGB curve, as a polynomial in the fourth root of the light."""


@njit(nogil=True, cache=True, fastmath=True)
def _add_band(mix: Array, curve: Array, squared: bool, weight: Array, sums: Array) -> None:
    c0, c1, c2, c3, c4, c5, c6 = curve[0], curve[1], curve[2], curve[3], curve[4], curve[5], curve[6]
    w0, w1, w2 = weight[0], weight[1], weight[2]
    red, green, blue = sums[0], sums[1], sums[2]
    for x in range(len(mix)):
        z = mix[x]
        value = c0 + z * (c1 + z * (c2 + z * (c3 + z * (c4 + z * (c5 + z * c6)))))
        value = value * value if squared else value
        red[x] += w0 * value
        green[x] += w1 * value
        blue[x] += w2 * value


@njit(nogil=True, cache=True, fastmath=True, inline="always")
def _byte(value: np.float32, encoded: bool) -> np.int32:
    light = min(max(value, _F(0)), _F(1))
    root = np.sqrt(np.sqrt(light))
    curved = _E0 + root * (_E1 + root * (_E2 + root * (_E3 + root * _E4)))
    level = curved if light > _F(0.0031308) else _F(255 * 12.92) * light
    return np.int32((_F(255) * light if encoded else level) + _F(0.5))


@njit(nogil=True, cache=True, fastmath=True)
def _finish(
    sums: Array,
    carried: Array,
    residual: Array,
    tint: Array,
    encoded: bool,
    packed: Array,
    exact: Array,
    first: int,
) -> None:
    count = len(carried)
    for c in range(3):
        total, rest, factor = sums[c], residual[c, first : first + count], tint[c]
        for x in range(count):
            total[x] += factor * rest[x] * carried[x]
    if len(packed):
        red, green, blue, into = sums[0], sums[1], sums[2], packed[first : first + count]
        for x in range(count):
            into[x] = (
                _byte(red[x], encoded)
                | _byte(green[x], encoded) << 8
                | _byte(blue[x], encoded) << 16
                | 255 << 24
            )
    else:
        for c in range(3):
            total, into_exact = sums[c], exact[c, first : first + count]
            for x in range(count):
                into_exact[x] = total[x]


@njit(nogil=True, cache=True, fastmath=True)
def shade_inks(
    inks: Array,
    residual: Array,
    terms: Array,
    curves: Array,
    squared: bool,
    weights: Array,
    tint: Array,
    encoded: bool,
    packed: Array,
    exact: Array,
    start: int,
    stop: int,
) -> None:
    """Fading alone. `terms[:, c + 2m + 4y + 8k]` multiplies C^c·M^m·Y^y·K^k; `residual` is per unit of load."""
    sums, buffer = np.empty((3, _RUN), np.float32), np.empty(_RUN, np.float32)
    for first in range(start, stop, _RUN):
        last = min(first + _RUN, stop)
        cyan, magenta, yellow, black = (
            inks[0, first:last],
            inks[1, first:last],
            inks[2, first:last],
            inks[3, first:last],
        )
        mix = buffer[: last - first]
        sums[:] = 0
        for band in range(len(terms)):
            t = terms[band]
            t0, t1, t2, t3, t4, t5, t6, t7 = t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7]
            k0, k1, k2, k3, k4, k5, k6, k7 = t[8], t[9], t[10], t[11], t[12], t[13], t[14], t[15]
            for x in range(len(mix)):
                c, m, y = cyan[x], magenta[x], yellow[x]
                plain = t0 + c * t1 + m * (t2 + c * t3) + y * (t4 + c * t5 + m * (t6 + c * t7))
                keyed = k0 + c * k1 + m * (k2 + c * k3) + y * (k4 + c * k5 + m * (k6 + c * k7))
                mix[x] = plain + black[x] * keyed
            if band < len(curves):
                _add_band(mix, curves[band], squared, weights[band], sums)
        _finish(sums, mix, residual, tint, encoded, packed, exact, first)


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def shade_states(
    planes: Array,
    residual: Array,
    terms: Array,
    curves: Array,
    squared: bool,
    weights: Array,
    tint: Array,
    encoded: bool,
    packed: Array,
    exact: Array,
    start: int,
    stop: int,
) -> None:
    """After diffusion. `planes` holds the 15 inked states, and then the load of inks that carried `residual`.

    `terms[:, 15]` is the paper, and the others are each state's excess over it. Inked states that sum past 1
    are scaled down.
    """
    sums, buffer, shares = (
        np.empty((3, _RUN), np.float32),
        np.empty(_RUN, np.float32),
        np.empty((15, _RUN), np.float32),
    )
    for first in range(start, stop, _RUN):
        last = min(first + _RUN, stop)
        mix = buffer[: last - first]
        mix[:] = 0
        for state in range(15):
            area, share = planes[state, first:last], shares[state]
            for x in range(len(mix)):
                share[x] = max(area[x], _F(0))
                mix[x] += share[x]
        for x in range(len(mix)):
            mix[x] = _F(1) / max(mix[x], _F(1))
        for state in range(15):
            share = shares[state]
            for x in range(len(mix)):
                share[x] *= mix[x]
        sums[:] = 0
        for band in range(len(terms)):
            t = terms[band]
            mix[:] = t[15]
            for s in range(0, 15, 5):
                t0, t1, t2, t3, t4 = t[s], t[s + 1], t[s + 2], t[s + 3], t[s + 4]
                a0, a1, a2, a3, a4 = shares[s], shares[s + 1], shares[s + 2], shares[s + 3], shares[s + 4]
                for x in range(len(mix)):
                    mix[x] += t0 * a0[x] + t1 * a1[x] + t2 * a2[x] + t3 * a3[x] + t4 * a4[x]
            if band < len(curves):
                _add_band(mix, curves[band], squared, weights[band], sums)
        load, bare = planes[15, first:last], terms[-1, 15]
        for x in range(len(mix)):
            mix[x] /= max(load[x], _F(0)) + bare
        _finish(sums, mix, residual, tint, encoded, packed, exact, first)
