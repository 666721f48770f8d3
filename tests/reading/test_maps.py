"""HEALPix maps in FITS files."""

import numpy as np
import pytest
from astropy.io import fits

from stereolib._reading import limits
from stereolib._reading.formats.maps import read_map

VALUES = np.arange(1.0, 49)


@pytest.fixture
def saved(tmp_path):
    def save(*columns, name="map.fits", **cards):
        hdu = fits.BinTableHDU.from_columns(
            columns or [fits.Column("T", "D", array=VALUES)]
        )
        hdu.header.update({"PIXTYPE": "HEALPIX", "NSIDE": 2} | cards)
        hdu.writeto(tmp_path / name, overwrite=True)
        return str(tmp_path / name)

    return save


@pytest.mark.parametrize(
    ("order", "nested"), [("NEST", True), ("NESTED", True), ("RING", False), ("", None)]
)
def test_ordering(saved, order, nested):
    assert read_map(saved(ORDERING=order), nested=False).nested is nested


def test_the_first_column_is_the_map(saved):
    columns = [fits.Column(n, "D", array=k * VALUES) for k, n in enumerate("IQU", 1)]
    assert np.array_equal(read_map(saved(*columns), False).values, VALUES)
    pixels = fits.Column("PIXEL", "J", array=np.arange(48)[::-1])
    assert np.array_equal(read_map(saved(pixels, *columns), False).values, VALUES[::-1])


@pytest.mark.parametrize(
    ("system", "frame"),
    [
        *((name, "equatorial") for name in ("C", "Q", "EQ", "Equatorial", "CELESTIAL")),
        *((name, "ecliptic") for name in ("E", "ECLIPTIC")),
        ("GALACTIC", "galactic"),
        ("unknown", None),
    ],
)
def test_frame(saved, system, frame):
    assert read_map(saved(COORDSYS=system), False).frame == frame


def test_null_pixels_in_scaled_rows_of_several(saved):
    path = saved(fits.Column("T", "4I", null=5, array=VALUES.reshape(-1, 4)))
    fits.setval(path, "TSCAL1", value=0.5, ext=1)
    assert np.array_equal(read_map(path, False).values, VALUES / 2 * (VALUES != 5))


def test_a_pixel_that_is_not_on_the_map_is_refused(saved):
    columns = [fits.Column(name, "J", array=[3, -1]) for name in ("PIXEL", "T")]
    with pytest.raises(ValueError, match="not a readable HEALPix map"):
        read_map(saved(*columns), False)


def test_maps_meet_the_limit_on_bytes_and_not_that_on_rows(
    saved, monkeypatch, tmp_path
):
    np.save(tmp_path / "map.npy", VALUES)
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    assert np.array_equal(read_map(str(tmp_path / "map.npy"), False).values, VALUES)
    monkeypatch.setattr(limits, "MAX_BYTES", 5000)
    with pytest.raises(ValueError, match="larger than the limit"):
        read_map(saved(name="map.fits.gz"), False)
