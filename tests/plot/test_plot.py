from functools import partial

import astropy.units as units
import numpy as np
import pytest
from matplotlib import colormaps, rc_context
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy import stats

import stereolib as sl
from stereolib._points.points import Points
from stereolib.plot._maps import _excess


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_map_is_equal_area(ax):
    sl.plot.sky_map(sl.sample.uniform(40_000, 2, rng=1), ax=ax)
    u, v = ax.collections[0].get_offsets().T
    # Uniform points fill the ellipse evenly, so half of its area holds half of them.
    assert abs(np.mean((u / 2) ** 2 + v**2 < 0.5) - 0.5) < 4 * 0.5 / np.sqrt(40_000)


def test_pairs_are_marked_and_the_title_stays_text(ax):
    x = sl.sample.uniform(300, 2, rng=1)
    [pair] = sl.influential_pairs(x, top=1)
    assert sl.plot.sky_map(x, [pair], title=r"$\oops{$", ax=ax) is ax
    ax.figure.draw_without_rendering()  # would fail if the title were taken for TeX
    points, rings = (each.get_offsets() for each in ax.collections)
    assert np.array_equal(rings, points[[pair.i, pair.j]])


def test_harmonic_bars_add_up_to_the_truncated_statistic(ax):
    x = sl.sample.watson(200, 3, 2, rng=1)
    sl.plot.harmonics(x, sl.Stereographic(0.3), 6, ax=ax)
    total = sum(bar.get_height() for bar in ax.containers[1])
    assert total == pytest.approx(sl.statistic(x, sl.Stereographic(0.3, 6)))


@pytest.mark.parametrize("n", [20, 200])
@pytest.mark.parametrize("kappa", [0, 100])
def test_null_distribution_shows_the_observed_value(ax, n, kappa):
    result = sl.uniformity_test(sl.sample.von_mises_fisher(n, 2, kappa, rng=1), rng=2)
    label = sl.plot.null_distribution(result, ax=ax, rng=3).get_legend_handles_labels()[
        1
    ][-1]
    assert f"{result.statistic:.4g}" in label
    assert ("off scale" in label) == (kappa > 0)


def test_refusals(ax):
    x = sl.sample.uniform(20, 3, rng=1)
    with pytest.raises(ValueError, match="harmonics"):
        sl.plot.sky_map(x, ax=ax)
    with pytest.raises(ValueError, match="no single kernel"):
        sl.plot.null_distribution(sl.adaptive_test(x, n_resamples=9), ax=ax)


def test_the_grey_band_holds_95_percent_of_each_term(ax):
    kernel = sl.Sobolev([1, 2, 3])
    sl.plot.harmonics(sl.sample.uniform(50, 2, rng=1), kernel, 3, ax=ax)
    for k, bar in enumerate(ax.containers[0]):
        null = sl.null_distribution(sl.Sobolev(np.diag([1, 2, 3])[k]), 2)
        ends = [bar.get_y(), bar.get_y() + bar.get_height()]
        np.testing.assert_allclose(null.cdf(ends), [0.025, 0.975])


@pytest.mark.parametrize("axial", [False, True])
def test_harmonic_bars_are_measured_against_the_exposure(ax, axial):
    north = sl.exposure.band(0, 90)
    x, y = north.sample(100, rng=1), north.sample(900, rng=2)
    sl.plot.harmonics(x, degrees=6, axial=axial, exposure=y, ax=ax, rng=3)
    result = sl.two_sample_test(
        x, y, sl.Stereographic(0, 6), axial=axial, n_resamples=9
    )
    total = sum(bar.get_height() for bar in ax.containers[1])
    assert total == pytest.approx(result.statistic)


def value_at(ax, u, v, index=0):
    image = ax.images[index]
    left, right, *_ = image.get_extent()
    rows, columns = image.get_array().shape
    return image.get_array()[
        int((v + 1) / 2 * rows), int((u - left) / (right - left) * columns)
    ]


@pytest.mark.parametrize("by_points", [False, True])
def test_the_map_is_grey_where_the_exposure_is_zero(ax, by_points):
    cap = sl.exposure.band(50, 90, pole=sl.from_lonlat(100, 30))
    exposure = cap.sample(20_000, rng=1) if by_points else cap
    sl.plot.sky_map(
        sl.from_lonlat([100, 100, -100], [30, -30, 30]), exposure=exposure, ax=ax
    )
    greys = [value_at(ax, *place) for place in ax.collections[0].get_offsets()]
    assert greys[0] < 0.3 and greys[1:] == [1, 1]


def test_the_schmidt_net_is_equal_area_with_north_up_and_east_right(ax):
    x = sl.from_lonlat([0, 90, 123, 270, 270], [0, 30, 90, -30, 0])
    sl.plot.equal_area_net(x, ax=ax)
    half = np.sqrt(0.5)  # half of the hemisphere plunges by more than 30°
    expected = [[0, 1], [half, 0], [0, 0], [half, 0], [1, 0]]
    np.testing.assert_allclose(ax.collections[0].get_offsets(), expected, atol=1e-12)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("exposure", [None, sl.exposure.ground(30, 80)], ids=repr)
def test_the_excess_is_standard_and_lies_where_the_cluster_is(axial, exposure):
    def draw(n, rng):
        return (exposure or sl.exposure.band(-90, 90)).sample(n, rng=rng)

    centre, options = sl.from_lonlat(60, 35), {"axial": axial, "exposure": exposure}
    x = np.vstack([draw(300, 1), sl.sample.cap(60, 2, 0.1, mu=centre, rng=2)])
    ax = sl.plot.excess_map(x, 10, ax=Figure().subplots(), rng=3, **options)
    marker = sl.plot.equal_area_net if axial else sl.plot.sky_map
    place = (
        marker([centre, centre], ax=Figure().subplots()).collections[0].get_offsets()[0]
    )
    assert value_at(ax, *place) > 0.95 * ax.images[0].get_array().max() > 5
    y = None if exposure is None else draw(400 * 100, 4).reshape(400, 100, 3)
    found = []
    for i, x in enumerate(draw(400 * 50, 5).reshape(400, 50, 3)):
        points = Points(x, axial=axial)
        found.append(_excess(points, None if y is None else y[i], centre[None], 50)[0])
    assert stats.kstest(found, "norm").pvalue > 1e-4


@pytest.mark.parametrize("method", ["monte-carlo", "asymptotic"])
def test_the_null_distribution_under_an_exposure_is_centred(ax, method):
    north = sl.exposure.band(60, 90)
    options = {"exposure": north, "method": method, "n_resamples": 999, "rng": 2}
    result = sl.uniformity_test(north.sample(100, rng=1), sl.Rayleigh(), **options)
    sl.plot.null_distribution(result, ax=ax)
    low, high = ax.get_xlim()
    assert -3 < low < 0 < high < 6  # a uniform sky's is 0 to 12


def test_single_points_are_no_great_excess_at_a_fine_scale(ax):
    sl.plot.excess_map(sl.sample.uniform(200, 2, rng=1), 2, ax=ax)
    # 20,000 places or so: a normal score passes 5.7 in one such map in 10,000.
    assert 3 < ax.images[0].get_array().max() < 5.7


def test_the_excess_is_grey_where_neither_sample_has_points():
    x, y = sl.exposure.band(0, 90).sample(2000, size=2, rng=1)
    found = _excess(Points(x), y, sl.from_lonlat(0, [45, 0, -30]), 15)
    assert np.isnan(found).tolist() == [False, False, True]


def test_many_points_are_shown_by_their_density(ax):
    x = sl.sample.cap(250_000, 2, np.pi / 2, mu=[0, 0, 1], rng=1)
    sl.plot.sky_map(x, sl.influential_pairs(x, top=1), ax=ax)
    density = ax.images[0].get_array()
    assert [len(dots.get_offsets()) for dots in ax.collections] == [2]
    rows = len(density)
    assert density[: rows // 2].mask.all()
    # 20 by 20 pixels of some 60 points each, where the density is twice uniform.
    north = density[rows // 2 + 1 :][:20, rows - 10 : rows + 10]
    assert north.mean() == pytest.approx(2, rel=4 / np.sqrt(400 * 60))


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("y", [None, sl.sample.uniform(9000, 2, rng=3)])
def test_the_excess_of_many_points_is_the_same_by_harmonics(monkeypatch, axial, y):
    points = Points(sl.sample.watson(12_000, 2, 1, rng=1), axial=axial)
    at = sl.sample.uniform(50, 2, rng=2)
    by_series = _excess(points, y, at, 15)
    monkeypatch.setattr("stereolib.plot._maps.harmonic_count", lambda *_: None)
    by_pairs = _excess(points, y, at, 15)
    assert 0 < np.abs(by_series - by_pairs).max() < 1e-6


def test_the_scale_may_have_a_unit():
    x = sl.sample.uniform(50, 2, rng=1)
    plain, converted = (
        sl.plot.excess_map(x, scale, ax=Figure().subplots()).images[0].get_array()
        for scale in (30, 2 * units.hourangle)
    )
    np.testing.assert_allclose(converted, plain, atol=1e-6)


def test_matplotlibs_own_maps_get_longitudes_and_latitudes():
    ax = Figure().add_subplot(projection="mollweide")
    x = sl.from_lonlat([10, -120], [20, 45])
    offsets = sl.plot.sky_map(x, ax=ax).collections[0].get_offsets()
    np.testing.assert_allclose(np.degrees(offsets), [[10, 20], [-120, 45]])
    with pytest.raises(ValueError, match="no projection="):
        sl.plot.equal_area_net(x, ax=ax)


def labels(ax):
    """Each label's degrees, and the place on the map that it marks."""
    return [
        (int(text.get_text().replace("−", "-").replace("N", "0").strip("°")), text.xy)
        for text in ax.texts
    ]


@pytest.mark.parametrize("draw", [sl.plot.sky_map, sl.plot.excess_map])
def test_a_maps_labels_mark_the_places_that_they_name(ax, draw):
    found = labels(draw(sl.sample.uniform(20, 2, rng=1), ax=ax))
    places = [(d, 0) for d, _ in found[:5]] + [(-179.9999, d) for d, _ in found[5:]]
    assert [d for d, _ in found] == [-120, -60, 0, 60, 120, -30, 0, 30, 60]
    dots = sl.plot.sky_map(
        sl.from_lonlat(*np.transpose(places)), ax=Figure().subplots()
    )
    expected = dots.collections[0].get_offsets()
    np.testing.assert_allclose([at for _, at in found], expected, atol=1e-4)


def test_a_nets_labels_mark_the_places_that_they_name(ax):
    found = labels(sl.plot.equal_area_net(sl.sample.uniform(20, 2, rng=1), ax=ax))
    places = [(d, 1e-6) for d, _ in found]
    x = sl.from_lonlat(*np.transpose(places))
    expected = sl.plot.equal_area_net(x, ax=Figure().subplots()).collections[0]
    assert len(found) == 8 and ax.get_xlabel() == "plunge rings at 30°, 60°"
    radii = [np.hypot(*line.get_xydata().T) for line in ax.lines[:2]]
    assert np.allclose(np.square(radii).T, 1 - np.sin(np.radians([30, 60])))
    np.testing.assert_allclose(
        [at for _, at in found], expected.get_offsets(), atol=1e-4
    )


def test_named_coordinates_are_shown_and_right_ascension_is_not_negative(ax):
    names = ("right ascension", "declination")
    sl.plot.sky_map(sl.sample.uniform(20, 2, rng=1), labels=names, ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == names
    assert [degrees for degrees, _ in labels(ax)[:5]] == [240, 300, 0, 60, 120]


@pytest.mark.parametrize("draw", [sl.plot.sky_map, sl.plot.equal_area_net])
def test_a_map_may_be_bare(ax, draw):
    assert not draw(sl.sample.uniform(20, 2, rng=1), labels=False, ax=ax).texts


def text_box(text):
    """Where the words are, without the line that leads to them."""
    return Text.get_window_extent(text)


@pytest.mark.parametrize("draw", [sl.plot.sky_map, sl.plot.equal_area_net])
@pytest.mark.parametrize("columns", [1, 2, 3, 4, 8])
@pytest.mark.parametrize("font", [10, 14])
def test_labels_keep_off_the_map_apart_and_on_the_page(draw, columns, font):
    with rc_context({"font.size": font}):
        figure = Figure((9, 3.2), layout="constrained")
        for ax in figure.subplots(1, columns, squeeze=False).flat:
            draw(np.eye(3), title="Title", ax=ax)
        figure.draw_without_rendering()
    if columns in (1, 8):
        assert bool(ax.texts) == (columns == 1)
    texts = [text for ax in figure.axes for text in ax.texts]
    texts += [ax.xaxis.label for ax in figure.axes if ax.get_xlabel()]
    boxes = [text_box(text) for text in texts]
    titles = [text_box(ax.title) for ax in figure.axes]
    assert all(box.count_overlaps(boxes + titles) == 1 for box in boxes)
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    [rim] = ax.patches
    outline = rim.get_transform().transform_path(rim.get_path())
    assert not any(outline.intersects_bbox(box) for box in boxes)


def test_a_longitude_is_written_under_its_place_and_joined_to_it(ax):
    sl.plot.sky_map(np.eye(3), ax=ax).figure.draw_without_rendering()
    for text in ax.texts[:5]:
        place, box = ax.transData.transform(text.xy), text_box(text)
        assert (box.x0 + box.x1) / 2 == pytest.approx(place[0], abs=1)
        assert text.arrow_patch.get_window_extent().y1 == pytest.approx(place[1], abs=1)


def test_a_longitude_with_a_capital_is_signed_too(ax):
    sl.plot.sky_map(np.eye(3), labels=("Longitude", "Latitude"), ax=ax)
    assert labels(ax)[0][0] == -120


@pytest.mark.parametrize("names", ["ra", ("ra",), ("x", "y", "z")])
def test_labels_need_two_names(ax, names):
    with pytest.raises(ValueError, match="two names"):
        sl.plot.sky_map(np.eye(3), labels=names, ax=ax)


CLUMP, HOLE = sl.sample.cap(300, 2, 0.1, rng=1), sl.exposure.band(-90, 50)


@pytest.mark.parametrize(
    ("x", "limit", "arrows"),
    [
        (CLUMP, 100, "neither"),
        (CLUMP, 1, "both"),
        (CLUMP, 12, "max"),
        (HOLE.sample(4000, rng=1), 9, "min"),
    ],
)
def test_the_limit_sets_the_colours_and_arrows_show_a_score_past_it(
    ax, x, limit, arrows
):
    [image] = sl.plot.excess_map(x, limit=limit, ax=ax).images
    [fitted] = sl.plot.excess_map(x, ax=Figure().subplots()).images
    assert image.get_clim() == (-limit, limit)
    assert image.colorbar.extend == arrows
    assert np.array_equal(image.get_array(), fitted.get_array())
    assert fitted.get_clim()[1] == np.abs(fitted.get_array()).max()
    assert fitted.colorbar.extend == "neither"


@pytest.mark.parametrize("limit", [0, -5, np.nan, np.inf, "5", (-5, 5)])
def test_a_bad_limit_is_refused_before_anything_is_drawn(ax, limit):
    with pytest.raises(ValueError, match="limit must be a number.*±limit"):
        sl.plot.excess_map(np.eye(3), limit=limit, ax=ax)
    assert not ax.has_data()


SKY = [sl.plot.sky_map, sl.plot.excess_map]
NET = [sl.plot.equal_area_net, partial(sl.plot.excess_map, axial=True)]
LAYERS = [(first, second) for maps in (SKY, NET) for first in maps for second in maps]


def frame(ax):
    words = [text.get_text() for text in ax.texts]
    return words, ax.get_xlabel(), ax.get_ylabel(), len(ax.lines), len(ax.patches)


@pytest.mark.parametrize(("first", "second"), LAYERS)
@pytest.mark.parametrize(
    "order", [("names", True), ("names", False), (True, "names"), (False, "names")]
)
def test_a_second_call_leaves_one_grid_and_its_names(ax, first, second, order):
    names = ("right ascension", "declination")
    for draw, given in zip((first, second), order, strict=True):
        draw(np.eye(3), labels=names if given == "names" else given, ax=ax)
    assert frame(ax) == frame(first(np.eye(3), labels=names, ax=Figure().subplots()))
    dots = sum(draw in (SKY[0], NET[0]) for draw in (first, second))
    assert len(ax.collections) == dots
    assert len(ax.images) == len(ax.child_axes) == (dots < 2)


@pytest.mark.parametrize("draw", [SKY[0], NET[0]])
def test_a_map_keeps_the_callers_axis_name_and_zoom(ax, draw):
    ax.set_xlabel("mine")
    draw(np.eye(3), ax=ax).set_xlim(0, 1)
    draw(np.eye(3), ax=ax)
    assert ax.get_xlabel() == "mine" and ax.get_xlim() == (0, 1)


def test_a_later_exposure_does_not_hide_the_excess(ax):
    sl.plot.excess_map(np.eye(3), ax=ax)
    sl.plot.sky_map(np.eye(3), exposure=HOLE, ax=ax)
    excess, exposure = ax.images
    assert exposure.zorder < excess.zorder < ax.collections[0].zorder


def test_a_net_is_not_drawn_on_a_map_of_the_sphere(ax):
    sl.plot.sky_map(np.eye(3), ax=ax)
    with pytest.raises(ValueError, match="cannot share ax"):
        sl.plot.equal_area_net(np.eye(3), ax=ax)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("inches", [2.5, 8])
def test_the_colour_bar_is_clear_of_the_labels(axial, inches):
    ax = Figure((inches, inches), layout="constrained").subplots()
    sl.plot.excess_map(np.eye(3), axial=axial, labels=("a", "b"), ax=ax)
    ax.figure.draw_without_rendering()
    lowest = min(text_box(text).y0 for text in (*ax.texts, ax.xaxis.label))
    assert text_box(ax.xaxis.label).y0 == lowest > ax.child_axes[0].bbox.y1


@pytest.mark.parametrize("draw", [SKY[0], NET[0]])
@pytest.mark.parametrize("name", ["c", "color", "fc", "facecolor", "facecolors"])
def test_every_name_for_the_colour_colours_the_dots(ax, draw, name):
    [dots] = draw(np.eye(3), ax=ax, **{name: "r"}).collections
    assert dots.get_facecolor().tolist() == [list(to_rgba("r"))]
    assert not np.any(dots.get_linewidth())


@pytest.mark.parametrize("name", ["lw", "linewidth", "linewidths"])
def test_every_name_for_the_line_width_sets_it(ax, name):
    [dots] = sl.plot.sky_map(np.eye(3), ax=ax, **{name: 3}).collections
    assert list(dots.get_linewidth()) == [3]


@pytest.mark.parametrize(
    "style",
    [{"marker": "x"}, {"marker": "+", "color": "r"}, {"facecolors": "none"}]
    + [{"c": "none", name: "r"} for name in ("ec", "edgecolor", "edgecolors")],
    ids=str,
)
def test_crosses_and_rings_can_be_seen(ax, style):
    [dots] = sl.plot.sky_map(np.eye(3), ax=ax, **style).collections
    assert dots.get_linewidth()[0] > 0 and dots.get_edgecolor()[0, 3] == 1


def test_dots_may_be_coloured_by_a_value(ax):
    style = {"cmap": "Reds", "vmin": 0, "vmax": 9, "alpha": 0.5, "s": [4, 5, 6]}
    sl.plot.sky_map(np.eye(3), c=[1, 2, 3], label="stars", ax=ax, **style)
    [dots] = ax.collections
    dots.update_scalarmappable()
    expected = colormaps["Reds"](np.array([1, 2, 3]) / 9, alpha=0.5)
    np.testing.assert_allclose(dots.get_facecolor(), expected)
    assert list(dots.get_sizes()) == [4, 5, 6]
    assert ax.get_legend_handles_labels()[1] == ["stars"]
