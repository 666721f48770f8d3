"""What each format declares, several tables in a file, objects, and the limits."""

import gzip
import io
import sys
import tracemalloc
from unittest import mock

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import MaskedColumn, QTable, Table

import stereolib as sl
from stereolib._reading import limits
from stereolib._reading.columns import layouts
from stereolib._reading.formats import workbook as sheets
from stereolib._reading.text import lines, quick

LON = np.array([189.75, 12.5, 95.125, 359.5, 140.75])
LAT = np.array([-0.5, 45.25, -80.5, 10.125, 66.0])
POINTS = sl.from_lonlat(LON, LAT)
CSV = pd.DataFrame({"lon": LON, "lat": LAT}).to_csv(index=False).encode()
DECLARING = ["fits", "votable", "ascii.ecsv", "ascii.ipac", "ascii.mrt"]


def read(content, **options):
    return sl.read_catalogue(io.BytesIO(content), **options)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def written(table, kind):
    if not kind.startswith("ascii"):
        return saved(lambda file: table.write(file, format=kind))
    text = io.StringIO()
    table.write(text, format=kind)
    return text.getvalue().encode()


def assert_points(catalogue, expected=POINTS):
    np.testing.assert_allclose(catalogue.x, expected, atol=1e-12)


@pytest.mark.parametrize("kind", DECLARING)
@pytest.mark.parametrize("unit", [u.deg, u.rad, u.arcsec, u.mas])
def test_declared_units_and_masks(kind, unit):
    # In degrees these are so small that, with no unit, they would be asked about.
    lon, lat = (LON / 100 * u.deg).to(unit), (LAT / 100 * u.deg).to(unit)
    mask = np.arange(5) == 1
    table = Table({"ra": lon, "dec": MaskedColumn(lat.value, unit=unit, mask=mask)})
    found = read(written(table, kind))
    assert_points(found, sl.from_lonlat(LON / 100, LAT / 100)[~mask])
    assert (found.skipped, found.noun, found.frame) == ((2,), "row", "equatorial")


def test_null_codes_single_precision_and_vectors_in_fits():
    columns = [
        fits.Column("l", "J", unit="DEG", null=-99, array=[10, -99, 30, 40, 50]),
        fits.Column("b", "E", unit="degrees", array=LAT),
        fits.Column("mag", "E", array=[5.1, 5.1, 5.1, 5.1, 5.0]),
        fits.Column("v", "3D", array=POINTS),
    ]
    content = saved(fits.BinTableHDU.from_columns(columns).writeto)
    found = read(content, where="mag>=5.1")
    assert_points(found, sl.from_lonlat([10, 30, 40], LAT[[0, 2, 3]]))
    assert (found.skipped, found.frame) == ((2,), "galactic")
    assert_points(read(gzip.compress(content), columns="v_1,v_2,v_3"))


def test_cds_positions_in_parts_keep_the_sign_of_zero(data):
    text = (data / "inputs" / "table_mrt.txt").read_bytes()
    found = read(text.replace(b"10 28 37.8 +65 47 01", b"06 00      -00 30 00"))
    np.testing.assert_allclose(found.x[0], sl.from_lonlat(90, -0.5), atol=1e-12)


def test_a_frame_in_the_metadata():
    table = Table({"lon": LON, "lat": LAT})
    table["lon"].meta["ucd"] = "pos.galactic.lon"
    assert read(written(table, "votable")).frame == "galactic"


def test_a_votable_that_links_to_its_rows_is_refused():
    with pytest.raises(ValueError, match="only links to its rows"):
        read(b'<VOTABLE><DATA><BINARY><STREAM href="rows.bin"/></BINARY></DATA>')


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("fits", "FITS"),
        ("votable", "VOTable"),
        ("ascii.ipac", "IPAC"),
        ("ascii.mrt", "CDS"),
        ("parquet", "Parquet"),
    ],
)
def test_without_the_extra(monkeypatch, kind, name):
    table = Table({"ra": LON, "dec": LAT})
    content = saved(table.to_pandas().to_parquet) if name == "Parquet" else None
    content = content or written(table, kind)
    ecsv = written(table, "ascii.ecsv")
    for module in ["astropy.io.fits", "astropy.io.votable", "astropy.io.ascii"]:
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match=f"{name}.*pip install (astropy|pyarrow)"):
        read(content)
    assert_points(read(ecsv))
    assert "ECSV" in read(ecsv).notes[0]


def test_a_small_file_imports_no_heavy_library(python, tmp_path):
    (tmp_path / "p.csv").write_bytes(CSV)
    code = f"""
import sys, stereolib as sl
print(len(sl.read_directions({str(tmp_path / "p.csv")!r})))
print(*{{"pandas", "astropy", "pyarrow", "openpyxl"}} & set(sys.modules))
"""
    assert python(code).split() == ["5"]


def test_fits_extensions(advice):
    advice.other_fault = "names no coordinates"  # every table is listed, even GTI

    def extension(name, **columns):
        return fits.BinTableHDU(Table(columns), name=name)

    units = [fits.PrimaryHDU(), extension("GTI", start=LAT, stop=LAT)]
    units.append(extension("EVENTS", ra=LON, dec=LAT))
    found = read(saved(fits.HDUList(units).writeto))
    assert_points(found)
    assert "'EVENTS'" in found.description and "--table 1 for 'GTI'" in found.notes[0]
    content = saved(fits.HDUList([*units, extension("B", ra=LON, dec=-LAT)]).writeto)
    with pytest.raises(ValueError, match="--table 2 for 'EVENTS', 3 for 'B'"):
        read(content)
    for choice in ["events", 2, "2"]:
        assert_points(read(content, table=choice))
    with pytest.raises(ValueError, match="No single table is called '4'"):
        read(content, table=4)
    with pytest.raises(ValueError, match="holds no table"):
        read(saved(fits.PrimaryHDU(POINTS).writeto))
    with pytest.raises(ValueError, match="only one table"):
        read(CSV, table=2)


@pytest.mark.parametrize("block", [16, 2**20])
def test_magic_tables(monkeypatch, block):
    monkeypatch.setattr(lines, "BLOCK", block)
    rows = CSV.decode().replace(",", "\t").split("\n", 1)[1]
    content = (
        f"tab\tsites\nlon\tlat\n{rows}>>>>>>>>>>\n"
        f"tab delimited\tsamples\ndir_dec\tdir_inc\n{rows}"
    ).encode()
    with pytest.raises(ValueError, match="'sites'.*'samples'"):
        read(content)
    for options, first in [({"table": "sites"}, 3), ({"dec": "dir_dec", "inc": 2}, 11)]:
        found = read(content, **options)
        assert_points(found)
        assert found.lines[0] == first and not found.skipped


def test_star_with_several_optics_groups(data):
    content = (data / "inputs" / "particles.star").read_bytes()
    more = content.replace(b"1 300.0 1.10", b"1 300.0 1.10\n2 20.0 1.2\n3 90.0 1.3")
    assert_points(read(more, azimuth=2, colat=3), read(content).x)


def test_npz():
    labels = np.array(list("abcde"), object)
    assert_points(read(saved(lambda f: np.savez(f, x=POINTS, labels=labels))))
    assert_points(read(saved(lambda f: np.savez_compressed(f, lat=LAT, lon=LON, n=5))))
    both = saved(lambda f: np.savez(f, train=-POINTS, test=POINTS))
    with pytest.raises(ValueError, match="--table 1 for 'train', 2 for 'test'"):
        read(both)
    assert_points(read(both, table="test"))
    with pytest.raises(ValueError, match="objects"):
        read(saved(lambda f: np.savez(f, labels=labels)))


def test_a_damaged_npy_header_gives_a_short_error():
    content = saved(lambda file: np.save(file, POINTS))
    damaged = [content[:size] for size in range(6, len(content), 7)]
    for old, new in [(b"(5, 3)", b"(5, 3 "), (b"(5, 3)", b"(-5,3)"), (b"<f8", b"<q9")]:
        damaged.append(content.replace(old, new))
    damaged.append(content[:10] + bytes(range(128, 246)) + content[128:])
    for each in damaged:
        with pytest.raises(ValueError, match="not a readable .npy") as error:
            read(each)
        assert len(str(error.value)) < 250 and "\n" not in str(error.value)


def test_damage_that_libraries_do_not_notice():
    content = written(Table({"ra": LON, "dec": LAT}), "fits")
    with pytest.raises(ValueError, match="damaged header"):
        read(
            content.replace(b"NAXIS   =     ", b"NAXIS   = 9999", 1).replace(
                b"9999 ", b"9999/"
            )
        )
    content = saved(lambda f: np.save(f, np.rec.fromarrays([["z"] * 5, LON, LAT])))
    with pytest.raises(ValueError, match="text is damaged"):
        read(content.replace(b"z\0\0\0", b"z\0\0\x7f"))


def test_a_column_of_vectors():
    vectors = [*map(list, 3 * POINTS), None]
    frame = pd.DataFrame({"text": list("abcdef"), "ada2": vectors})
    for source in [frame, io.BytesIO(saved(frame.to_parquet))]:
        found = sl.read_catalogue(source, normalise=True)
        assert_points(found)
        assert found.skipped == (6,)


def test_parquet_nulls_and_long_identifiers():
    ids = [4 * 10**18 + i for i in range(5)]
    table = pa.table({"id": [*ids, None], "ra": [*LON, 5], "dec": [*LAT, None]})
    found = read(saved(lambda f: pq.write_table(table, f)), where=f"id!={ids[0]}")
    assert_points(found, POINTS[1:])
    assert found.skipped == (6,)


def test_objects_are_read_and_left_as_they_were():
    frame = pd.DataFrame(
        {
            "name": ["a", "b", None, "d", "e", "f", "Total"],
            "lat": pd.array([*LAT, None, 1], "Float64"),
            "lon": [f"{lon}°" for lon in [*LON, 1, 1]],
        },
        index=range(10, 17),
    )
    before = frame.copy()
    found = sl.read_catalogue(frame)
    assert_points(found)
    assert found.skipped == (6, 7) and frame.equals(before)
    array = 2 * POINTS
    assert_points(sl.read_catalogue(array, normalise=True))
    assert np.array_equal(array, 2 * POINTS)
    assert sl.read_catalogue(np.ma.masked_greater(POINTS, 0.95)).skipped == (4,)
    hours = QTable({"ra": (LON * u.deg).to(u.hourangle), "dec": LAT * u.deg})
    assert_points(sl.read_catalogue(hours))
    with pytest.raises(ValueError, match="from a list"):
        sl.read_catalogue([1, 2])


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("icrs", "equatorial"),
        ("fk4", "equatorial"),
        ("galactic", "galactic"),
        ("barycentricmeanecliptic", "ecliptic"),
        ("supergalactic", None),
    ],
)
def test_skycoord(name, frame):
    sky = SkyCoord(LON * u.deg, LAT * u.deg, frame=name)
    for source in [sky, Table({"mag": LAT, "position": sky})]:
        found = sl.read_catalogue(source)
        assert_points(found)
        assert found.frame == frame


def workbook(rows, edit=lambda page: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.create_sheet("Sheet2")
    return saved(book.save)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["lon", "lat"]], "'Sheet' has no row of numbers. Put one point"),
        ([["lon", "lat"], ["=1+1", "=2+2"], ["=100", "=3"]], "formulas have no saved"),
        ([["a", "b", "lon", "lat"], *[[1, 2, "=A2", "=B2"]] * 3], "formulas have no"),
    ],
)
def test_workbooks_with_nothing_to_read(rows, message):
    with pytest.raises(ValueError, match=message):
        read(workbook(rows))


def peak_memory(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_formatting_in_the_last_column_costs_no_memory(monkeypatch):
    rows = [["lon", "lat"], *zip(np.tile(LON, 200), np.tile(LAT, 200), strict=True)]

    def far_cells(page, value=None):
        for row in range(1, len(rows) + 1):
            page.cell(row, 16384, value).number_format = "0.00"

    content = workbook(rows, far_cells)
    with mock.patch.object(sheets, "_cell", wraps=sheets._cell) as cell:
        assert_points(read(content), np.tile(POINTS, (200, 1)))
    assert cell.call_count == 2 * len(rows)
    assert peak_memory(lambda: read(content)) < 10**7  # 8 bytes a cell is 1.3e8
    monkeypatch.setattr(limits, "MAX_CELLS", 10**5)
    with pytest.raises(ValueError, match="more than 100,000 cells"):
        read(workbook(rows, lambda page: far_cells(page, "x")))


def test_too_many_lines_are_refused_before_any_is_parsed(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_ROWS", 10**6)
    (tmp_path / "long.csv").write_bytes(b"lon,lat\n1.2.3,4\n" + b"100,20\n" * 4_000_000)

    def refuse():
        with pytest.raises(ValueError, match="more than 1,000,000 rows"):
            sl.read_catalogue(tmp_path / "long.csv")

    assert peak_memory(refuse) < 10**7


def test_every_format_meets_the_limits(monkeypatch):
    table = Table({"lon": LON, "lat": LAT})
    files = [CSV, gzip.compress(CSV), saved(table.to_pandas().to_parquet)]
    files += [saved(lambda f: np.save(f, POINTS)), saved(lambda f: np.savez(f, POINTS))]
    files += [written(table, kind) for kind in DECLARING]
    for content in files:
        monkeypatch.setattr(limits, "MAX_ROWS", 5)
        assert_points(read(content))
        monkeypatch.setattr(limits, "MAX_ROWS", 4)
        with pytest.raises(ValueError, match="more than 4 rows"):
            read(content)


def test_limits_on_bytes(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "LONGEST_LINE", 1000)
    with pytest.raises(ValueError, match="line is longer"):
        read(b"1," * 1000)
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    (tmp_path / "big.csv").write_bytes(CSV * 2**15)
    packed = [gzip.compress(CSV * 2**15)]
    packed.append(saved(lambda f: np.savez_compressed(f, np.ones((2**17, 2)))))
    for source in [tmp_path / "big.csv", *map(io.BytesIO, packed)]:
        with pytest.raises(ValueError, match="larger than the limit"):
            sl.read_catalogue(source)


def test_nulls_in_an_ascii_table_and_in_unsigned_columns():
    columns = [
        fits.Column("RA", "I5", null="-99", array=[100, -99, 200, 300, 77]),
        fits.Column("DEC", "F9.3", array=LAT),
    ]
    content = saved(fits.TableHDU.from_columns(columns).writeto)
    found = read(content.replace(b"   77", b"     "))
    assert_points(found, sl.from_lonlat([100, 200, 300], LAT[[0, 2, 3]]))
    assert found.skipped == (2, 5)
    ra = MaskedColumn([100, 9, 200, 300, 77], mask=np.arange(5) == 1, dtype="u2")
    ra.fill_value = 999
    assert read(written(Table({"ra": ra, "dec": LAT}), "fits")).skipped == (2,)


def test_a_scaled_value_that_equals_the_null_is_kept():
    stored = fits.Column("RA", "I", null=100, array=[50, 100, 60, 70, 80])
    hdu = fits.BinTableHDU.from_columns([stored, fits.Column("DEC", "D", array=LAT)])
    hdu.header["TSCAL1"] = 2
    found = read(saved(hdu.writeto))
    assert_points(found, sl.from_lonlat([100, 120, 140, 160], LAT[[0, 2, 3, 4]]))


def test_a_named_index_in_parquet_is_no_coordinate_but_can_be_used():
    frame = pd.DataFrame(POINTS, columns=list("abc"), index=[9, 2, 7, 30, 4])
    content = frame.rename_axis("key").to_parquet()
    assert_points(read(content))
    assert_points(read(content, where="key>5"), POINTS[[0, 2, 3]])


def test_sextractor_with_a_column_of_vectors():
    header = (
        "#   1 FLUX_APER  Flux [count]\n#   3 ALPHAWIN_J2000\n#   4 DELTAWIN_J2000\n"
    )
    rows = "".join(f" 1.5 2.5 {a} {b}\n" for a, b in zip(LON, LAT, strict=True))
    assert_points(read((header + rows).encode()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as .xlsx"),
        (b'[\n {"ra": 10, "dec": 20},\n {"ra": 30, "dec": 40}\n]', "JSON.*CSV"),
        ('{"ra": [10, 30], "dec": [20, 40]}'.encode("utf-16"), "JSON.*CSV"),
        (b"[[1, 0, 0],\n [0, 1, 0]]", "JSON.*CSV"),
        (
            b"PDE  2005/01/01 1.5 2.5\r\nC2005 B: 4 4\r\nCENTROID: 1.5 2.5\r\n",
            "NDK.*CSV",
        ),
        (b"<html><table><tr><td>10</td></tr></table></html>", "HTML.*CSV"),
    ],
)
def test_other_formats_are_refused_with_the_way_out(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("separator", [b",", b" "])
def test_a_very_wide_line_is_refused_before_it_is_split(separator):
    content = ((b"0.5" + separator) * 1_100_000 + b"1\n") * 2

    def refuse():
        with pytest.raises(ValueError, match="past the limit of 10,001"):
            read(content)

    assert peak_memory(refuse) < 8 * len(content)  # split, it takes 15 times its size


def test_thousands_of_named_coordinates_are_not_all_paired():
    header = ["ra_deg", "dec_deg"] * 3000
    assert len(layouts.named_layouts(header)) == 64
    with pytest.raises(ValueError, match="several sets"):
        read("\n".join(map(",".join, [header, *[["100", "20"] * 3000] * 2])).encode())


@pytest.mark.parametrize("quickly", [False, True])
def test_the_table_of_columns_covers_the_whole_file(monkeypatch, quickly):
    monkeypatch.setattr(quick, "WORTHWHILE", 0 if quickly else 2**30)
    rows = "a,5,7\n" * 400 + "b,-3,NA\n# c,99,99\nd,6,80.5\n"
    with pytest.raises(ValueError) as refusal:
        read(f"name,u (km),v\n{rows}".encode())
    assert [line.split() for line in str(refusal.value).splitlines()[2:6]] == [
        ["column", "name", "unit", "least", "greatest", "example"],
        ["1", "name", "a"],
        ["2", "u", "km", "-3", "6", "5"],
        ["3", "v", "7", "80.5", "7"],
    ]
