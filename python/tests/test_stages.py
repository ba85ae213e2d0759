"""The stages against closed forms and scikit-learn, on arrays of any type and order."""

import numpy as np
import pytest
from sklearn.linear_model import orthogonal_mp

import gaitprint
from gaitprint import stages

RNG = np.random.default_rng(0)


def plain_dtw(a, b):
    cost = np.full((len(a) + 1, len(b) + 1), np.inf)
    cost[0, 0] = 0
    for i, j in np.ndindex(len(a), len(b)):
        cost[i + 1, j + 1] = (a[i] - b[j]) ** 2 + min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
    return np.sqrt(cost[-1, -1])


def test_dtw_and_cdm():
    series = [RNG.normal(size=RNG.integers(4, 9)) for _ in range(35)]
    expected = np.array([[plain_dtw(a, b) for b in series] for a in series])
    assert stages.dtw(series[0], series[1]) == pytest.approx(expected[0, 1], rel=1e-12)
    np.testing.assert_allclose(stages.dtw_matrix(series), expected, rtol=1e-5)
    np.testing.assert_allclose(stages.dtw_matrix(series[:3], series), expected[:3], rtol=1e-5)
    assert stages.cdm(series[:3], series[3:]) == pytest.approx(expected[:3, 3:].min(), rel=1e-5)
    assert stages.dtw([0, 3, 0], [0, 0, 4], band=0) == 5
    assert (stages.dtw_matrix(series, band=1, threads=1) == stages.dtw_matrix(series, band=1)).all()


def test_omp_equals_scikit_learn():
    atoms, signals = RNG.normal(size=(30, 12)), RNG.normal(size=(5, 12))
    atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
    expected = orthogonal_mp(atoms.T, signals.T, n_nonzero_coefs=4).T
    np.testing.assert_allclose(
        stages.omp(np.asfortranarray(atoms), signals, 4), expected, atol=1e-9
    )


def test_a_sine_through_the_stages():
    def sine(rate_hz):
        return np.cos(2 * np.pi * np.arange(10 * rate_hz) / rate_hz)

    np.testing.assert_allclose(
        stages.resample(sine(100), 100, 25)[10:-10], sine(25)[10:-10], atol=0.01
    )
    jitter = 0.3 * (-1) ** np.arange(1000)
    np.testing.assert_allclose(
        stages.denoise(sine(100) + jitter)[50:-50], sine(100)[50:-50], atol=1e-3
    )
    assert stages.to_length([0, 2], 3).tolist() == [0, 1, 2]
    assert set(stages.cycles(sine(100), 100).ravel() % 100) == {50}
    uneven = sine(100) + 0.5 * np.cos(4 * np.pi * np.arange(1000) / 100)
    assert set(stages.cycles_from_peaks(uneven).ravel() % 100) == {0}
    points = stages.signature_points(sine(20), descriptor_length=11)
    assert set(points.samples % 10) == {0} and points.descriptors.shape == (len(points.samples), 11)

    samples = np.zeros((1000, 6))
    samples[:, 2] = 9.81 + 2 * sine(100)
    assert stages.stride_seconds(samples, 100) == pytest.approx(1, abs=0.02)
    np.testing.assert_allclose(stages.vertical(samples, 100), 2 * sine(100), atol=0.01)
    np.testing.assert_allclose(stages.attitude(samples, 100)[-1], [1, 0, 0, 0], atol=1e-6)
    assert stages.walking(np.tile([0, 0, 9.81], (1000, 1)), 100).shape == (0, 2)


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x.astype(np.float16),
        lambda x: x.astype(">f4"),
        lambda x: x.astype(np.longdouble),
        lambda x: x.astype(np.int16),
        lambda x: np.repeat(x, 2, axis=0)[::-1][::-2],
        lambda x: np.frombuffer(b"." + x.tobytes(), offset=1).reshape(x.shape),
        np.asfortranarray,
        np.ndarray.tolist,
    ],
)
def test_any_type_and_order(form):
    values = RNG.integers(-9, 9, size=(60, 3)).astype(np.float64)
    assert (stages.denoise(form(values)) == stages.denoise(values)).all()
    assert (stages.dtw_matrix(form(values)) == stages.dtw_matrix(values)).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: stages.denoise([1, np.nan, 2]), "NaN at index 1"),
        (lambda: stages.denoise(np.ma.masked_equal([1, 0, 2], 0)), "NaN at index 1"),
        (lambda: stages.dtw([], [1]), "too short"),
        (lambda: stages.dtw([1j], [1]), "real numbers"),
        (lambda: stages.dtw_matrix([[1], [np.inf]]), "series 1"),
        (lambda: stages.resample([1, 2], 1, 0), "to_hz"),
        (lambda: stages.attitude(np.ones((100, 3)), 50), "gyroscope"),
        (lambda: stages.walking(np.ones((3, 100)), 50), r"shape \(3, 100\)"),
        (lambda: stages.walking(np.ones((100, 3))), "rate_hz"),
        (lambda: stages.signature_points(np.ones(100), layer=4), "layer"),
        (lambda: stages.omp(np.eye(3), np.ones((1, 4)), 1), "width"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(gaitprint.Error, match=words):
        call()
