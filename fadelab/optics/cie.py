"""The CIE's tables, from colour-science. This is the only module that imports it, on first use."""

import sys
import threading
import warnings
from functools import cache
from typing import Any

import numpy as np

from fadelab.errors import InputError
from fadelab.model.arrays import Array

FINE_NM = np.arange(360.0, 831.0)

LIGHTS = {
    "D50": "Daylight, D50",
    "D65": "North daylight, D65",
    "A": "Tungsten, A",
    "LED-B2": "Warm LED, 3000 K",
    "LED-B3": "Neutral LED, 4000 K",
    "FL2": "Cool white fluorescent, F2",
    "FL11": "Triband fluorescent, F11",
}
_OBSERVERS = {2: "CIE 1931 2 Degree Standard Observer", 10: "CIE 1964 10 Degree Standard Observer"}
_importing = threading.Lock()


def colour_science() -> Any:
    """The `colour` package, without the mock modules that it plants when matplotlib is absent."""
    with _importing:
        if "colour" not in sys.modules:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                import colour  # noqa: F401
            for name in list(sys.modules):
                if type(sys.modules.get(name)).__module__ == "unittest.mock":
                    del sys.modules[name]
        return sys.modules["colour"]


@cache
def illuminant(light: str) -> Array:
    """Relative power at `FINE_NM`."""
    if light not in LIGHTS:
        raise InputError(f"unknown light {light!r}; choose one of {', '.join(LIGHTS)}")
    table = colour_science().SDS_ILLUMINANTS[light]
    return np.interp(FINE_NM, table.wavelengths, table.values)


@cache
def observer(degrees: int = 2) -> Array:
    """(bands, 3): the colour-matching functions at `FINE_NM`."""
    table = colour_science().MSDS_CMFS[_OBSERVERS[degrees]]
    return np.stack([np.interp(FINE_NM, table.wavelengths, column) for column in table.values.T], axis=1)
