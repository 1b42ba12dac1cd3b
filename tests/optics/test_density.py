import numpy as np
import pytest

from fadelab.optics.density import density_weights, status_density

BANDS = np.arange(380.0, 731.0, 10.0)


@pytest.mark.parametrize("status", "AT")
def test_a_grey_has_the_same_density_through_every_filter(status):
    greys = np.array([1, 0.1, 0.01, 0.001])[:, None] * np.ones(len(BANDS))
    assert status_density(greys, BANDS, status) == pytest.approx(np.arange(4.0)[:, None] * np.ones(4))


@pytest.mark.parametrize(("status", "peaks_nm"), [("A", [620, 530, 440, 570]), ("T", [600, 530, 460, 570])])
def test_filters_peak_where_iso_5_3_puts_them(status, peaks_nm):
    assert BANDS[density_weights(BANDS, status).argmax(axis=0)].tolist() == peaks_nm


def test_status_a_blue_at_480_nm_is_not_the_mistyped_figure():
    blue = density_weights(BANDS, "A")[:, 2]
    assert 5 + np.log10(blue[BANDS == 480][0] / blue.max()) == pytest.approx(2.989, abs=1e-3)


def test_band_spacing_hardly_matters():
    def magenta(bands):
        return 0.85 - 0.8 * np.exp(-(((bands - 540) / 60) ** 2))

    fine = np.arange(400.0, 701.0, 2.0)
    densities = status_density(magenta(BANDS), BANDS)
    assert status_density(magenta(fine), fine) == pytest.approx(densities, abs=0.002)
    assert densities.argmax() == 1
