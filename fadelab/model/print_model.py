"""The optics of one printer, ink set and paper, as a profile stores them."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fadelab.model.arrays import Array
from fadelab.model.record import NonNegative, Positive, Record
from fadelab.model.states import INKS, STATES


class Primary(Record):
    """The reflectance of one state at full coverage."""

    state: str
    reflectance: tuple[NonNegative, ...]


class PrintModel(Record):
    """Yule-Nielsen spectral Neugebauer: R^(1/n) = Σ a_i · R_i^(1/n)."""

    name: str = ""
    source: str = ""
    n: Positive
    wavelengths_nm: tuple[Positive, ...]
    primaries: tuple[Primary, ...]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.wavelengths_nm) < 3 or np.any(np.diff(self.wavelengths_nm) <= 0):
            raise ValueError("wavelengths_nm needs 3 or more rising values")
        needed = [state for state in STATES if set(state) <= {*self.inks, "W"}]
        if not self.inks or sorted(primary.state for primary in self.primaries) != sorted(needed):
            raise ValueError(f"primaries must hold at least one ink, and each of {', '.join(needed)} once")
        if any(len(primary.reflectance) != len(self.wavelengths_nm) for primary in self.primaries):
            raise ValueError("each primary needs one reflectance per wavelength")
        return self

    @property
    def inks(self) -> str:
        """The letters of the inks that this print has, such as `CMY`."""
        return "".join(ink for ink in INKS if any(ink in primary.state for primary in self.primaries))

    def reflectances(self) -> Array:
        """(16, bands), in the order of `STATES`. An ink that the print lacks is clear."""
        by_state = {primary.state: primary.reflectance for primary in self.primaries}
        inks = self.inks
        return np.array([by_state["".join(ink for ink in state if ink in inks) or "W"] for state in STATES])
