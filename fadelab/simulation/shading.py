"""Sets up the shading kernels for one appearance."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import polynomial

from fadelab.model.arrays import Array
from fadelab.model.states import PAPER, demichel
from fadelab.optics.appearance import LOAD, Appearance
from fadelab.parallel import in_slices
from fadelab.simulation.shading_kernels import DEGREE, shade_inks, shade_states

_CORNERS = (np.arange(16)[:, None] >> np.arange(4)) & 1
_STATES_TO_TERMS = np.linalg.solve((_CORNERS[:, None] >= _CORNERS[None]).all(axis=-1), demichel(_CORNERS))
"""Takes a value for each state to the coefficients of the Demichel mix as a polynomial in the four inks."""


class Shader:
    """Each method returns packed RGBA (N,), or else float32 (3, N) in the appearance's own RGB."""

    def __init__(self, look: Appearance) -> None:
        self.look = look
        low, high = look.roots.min(axis=0), look.roots.max(axis=0)
        middle, half = (high + low) / 2, np.maximum((high - low) / 2, 1e-9)
        self._by_state = np.column_stack([(look.roots - middle) / half, LOAD])
        squared = look.n >= 2
        z = np.cos(np.linspace(0, np.pi, 48))
        values = (middle + half * z[:, None]) ** (look.n / 2 if squared else look.n)
        weight = (values + 0.01) ** (-1 / 3 if squared else -2 / 3)
        fits = [polynomial.polyfit(z, band, DEGREE, w=w) for band, w in zip(values.T, weight.T, strict=True)]
        self._curves = np.column_stack([fits, np.full(len(fits), squared)]).astype(np.float32)

    def faded(self, inks: Array, residual: Array, transition: Array, paper: float, packed: bool) -> Array:
        """The original pixels (4, N), mixed from aged primaries. `residual` (3, N) is per unit of load."""
        return self._run(
            shade_inks, inks, residual, _STATES_TO_TERMS @ transition @ self._by_state, paper, packed
        )

    def spread(self, planes: Array, paper: float, packed: bool) -> Array:
        """`planes` (19, N) holds the 15 inked states, the first load of inks, and the residual."""
        terms = self._by_state - self._by_state[PAPER] * (np.arange(16) != PAPER)[:, None]
        return self._run(shade_states, planes[:16], planes[16:], terms, paper, packed)

    def _run(
        self,
        kernel: Callable[..., None],
        pixels: Array,
        residual: Array,
        terms: Array,
        paper: float,
        packed: bool,
    ) -> Array:
        count = pixels.shape[1]
        outputs = (
            np.empty(count if packed else 0, np.uint32),
            np.empty((3, 0 if packed else count), np.float32),
        )
        arguments = (
            pixels,
            residual,
            np.ascontiguousarray(terms.T, np.float32),
            self._curves,
            np.ascontiguousarray([*self.look.aged_weights(paper), self.look.paper_tint(paper)], np.float32),
            self.look.naive,
        )
        in_slices(lambda start, stop: kernel(*arguments, *outputs, start, stop), count, 16384)
        return outputs[0] if packed else outputs[1]
