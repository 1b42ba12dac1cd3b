import subprocess
import sys

import numpy as np
import pytest

from fadelab.optics.cie import colour_science
from fadelab.optics.colorimetry import delta_e00, lab_to_xyz, spectra_to_lab, xyz_to_lab
from tests.support import ROOT

SHARMA = [
    ((50, 2.6772, -79.7751), (50, 0, -82.7485), 2.0425),
    ((50, 0, 0), (50, -1, 2), 2.3669),
    ((50, 2.49, -0.001), (50, -2.49, 0.0009), 7.1792),
    ((50, 2.49, -0.001), (50, -2.49, 0.0011), 7.2195),
    ((50, 2.5, 0), (73, 25, -18), 27.1492),
    ((2.0776, 0.0795, -1.135), (0.9033, -0.0636, -0.5514), 0.9082),
]


@pytest.mark.parametrize(("first", "second", "published"), SHARMA)
def test_delta_e00_of_sharma_wu_and_dalal(first, second, published):
    assert delta_e00(first, second) == pytest.approx(published, abs=1e-4)
    assert delta_e00(second, first) == pytest.approx(published, abs=1e-4)


def test_delta_e00_agrees_with_colour_science(rng):
    first, second = rng.uniform((0, -100, -100), 100, (2, 5000, 3))
    assert delta_e00(first, second) == pytest.approx(colour_science().delta_E(first, second), abs=1e-8)
    assert xyz_to_lab(lab_to_xyz(first)) == pytest.approx(first)


def test_fogra51_spectra_give_its_published_lab(data):
    def rows(name):
        text = (data / "charts" / name).read_text("latin-1")
        return np.loadtxt(text.split("BEGIN_DATA\n")[1].split("END_DATA")[0].splitlines())

    lab = spectra_to_lab(rows("FOGRA51_Spectral.txt")[:, 5:], range(380, 731, 10))
    assert delta_e00(lab, rows("FOGRA51.txt")[:, -3:]).mean() < 0.05


def test_importing_colour_without_matplotlib_leaves_no_mock_modules():
    program = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "from fadelab.optics.cie import illuminant; illuminant('A')\n"
        "print([name for name, module in sys.modules.items() if 'Mock' in type(module).__name__])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).strip() == "[]"
