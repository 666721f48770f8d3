import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import stereolib as sl
from stereolib._points.coordinates import angles

X = sl.sample.watson(130, 2, 0.7, rng=1)
SIGNS = np.random.default_rng(2).choice([-1, 1], (130, 1))


class Own(sl.Poisson):
    def psi(self, theta, q):
        return super().psi(theta, q)


BOUNDED = [
    sl.Sobolev([1, 2, 3, -1]),
    sl.Poisson(0.6),
    sl.Softmax(4),
    sl.Softmax(1e-3),
    Own(0.2),
]


@pytest.mark.parametrize("exposure", [None, sl.exposure.ground(40, 70)])
@pytest.mark.parametrize(
    "kernel", [sl.Stereographic(), sl.Bingham(), *BOUNDED], ids=repr
)
def test_no_sign_changes_any_result(kernel, exposure):
    options = {"axial": True, "exposure": exposure, "rng": 3}
    first, second = (
        sl.uniformity_test(x, kernel, n_resamples=19, **options)
        for x in (X[:25], (X * SIGNS)[:25])
    )
    assert first == second and first.axial
    first, second = (
        [pair[:4] for pair in sl.influential_pairs(x[:25], kernel, 3, **options)]
        for x in (X, X * SIGNS)
    )
    assert first == second and all(pair[2] <= np.pi / 2 for pair in first)


def test_no_sign_changes_a_test_of_two_samples():
    first, second = (
        sl.two_sample_test(x[:50], x[50:], axial=True, n_resamples=99, rng=1)
        for x in (X, X * SIGNS)
    )
    assert first == second and first.kernel == sl.Stereographic(1)


@pytest.mark.parametrize("truncation", [None, 6])
@pytest.mark.parametrize("a", [-0.5, 0, 1])
def test_the_stereographic_test_becomes_a_1(a, truncation):
    options = {"n_resamples": 99, "rng": 1}
    axial = sl.uniformity_test(
        X, sl.Stereographic(a, truncation), axial=True, **options
    )
    plain = sl.uniformity_test(X, sl.Stereographic(1, truncation), **options)
    assert (axial.kernel, axial.method) == (plain.kernel, plain.method)
    assert (axial.statistic, axial.pvalue) == pytest.approx(
        (plain.statistic, plain.pvalue)
    )


@pytest.mark.parametrize("kernel", BOUNDED, ids=repr)
def test_another_kernel_keeps_its_even_degrees(kernel):
    k = np.arange(1, 101)
    even = sl.Sobolev(np.where(k % 2, 0, kernel.weights(k, 2)))
    found = sl.uniformity_test(X, kernel, axial=True, method="asymptotic")
    expected = sl.uniformity_test(X, even, method="asymptotic")
    assert found.statistic == pytest.approx(expected.statistic, rel=1e-9, abs=0)
    assert found.pvalue == pytest.approx(expected.pvalue, 1e-7)
    theta = np.linspace(0, np.pi, 7)
    np.testing.assert_allclose(found.kernel(theta), even(theta) + kernel.weights(0, 2))
    i, j = np.triu_indices(130, 1)
    best = even(angles(X[i], X[j])).argmax()
    assert sl.influential_pairs(X, kernel, 1, axial=True)[0][:2] == (i[best], j[best])


@pytest.mark.parametrize(
    "kernel",
    [
        sl.Rayleigh(),
        sl.Stereographic(-1),
        sl.Stereographic(0, 1),
        sl.Sobolev([1, 0, 1]),
    ],
    ids=repr,
)
def test_a_kernel_with_no_even_part_is_refused(kernel):
    with pytest.raises(ValueError, match="no even part"):
        sl.uniformity_test(X, kernel, axial=True)


def test_opposite_rows_are_a_repeat():
    x = X.copy()
    x[:4] = [[1, 1, 0], [-1, -1, 0], [1, -1 + 1e-15, 0], [-1 + 1e-15, 1, 0]] / np.sqrt(
        2
    )
    with pytest.warns(sl.TiesWarning, match="rows 0 and 1; 2 and 3"):
        assert sl.uniformity_test(x, axial=True).dropped == (1, 3)


def test_an_axis_is_seen_if_either_end_is():
    x = -sl.exposure.band(30, 90).sample(20, rng=1)
    options = {"exposure": sl.exposure.band(30, 90), "n_resamples": 9}
    assert sl.uniformity_test(x, axial=True, **options).n == 20
    with pytest.raises(ValueError, match="zero at all"):
        sl.uniformity_test(x, **options)


def test_the_angle_between_quaternions_is_half_that_between_rotations():
    r = Rotation.random(50, 1)
    for x in (sl.from_rotations(r), sl.from_rotations(r.as_matrix().round(8))):
        cosines = np.abs(np.sum(x[1:] * x[:-1], axis=1))
        np.testing.assert_allclose(
            2 * np.arccos(cosines), (r[1:] * r[:-1].inv()).magnitude(), 1e-6
        )


def test_a_faulty_sampler_of_rotations_is_caught_and_a_sound_one_is_not():
    rng = np.random.default_rng(1)
    euler = Rotation.from_euler("zyz", rng.uniform(0, 2 * np.pi, (2000, 3)))
    faulty, sound = (
        sl.uniformity_test(sl.from_rotations(r), axial=True).pvalue
        for r in (euler, Rotation.random(2000, rng))
    )
    assert faulty < 1e-4 < sound


@pytest.mark.parametrize(
    ("r", "message"),
    [
        ([np.eye(3), -np.eye(3)], "Matrix 1 .* a reflection"),
        ([np.eye(3), 2 * np.eye(3)], "Matrix 1 .* not orthogonal"),
        ([np.full((3, 3), np.nan)], "not orthogonal"),
        (np.eye(4), "Quaternions can be tested as they are"),
    ],
)
def test_what_is_no_rotation_is_refused(r, message):
    with pytest.raises(ValueError, match=message):
        sl.from_rotations(r)
