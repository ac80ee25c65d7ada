import numpy as np
import pytest

import slugsim
from slugsim import analysis

RANDOM = np.random.default_rng(3)
NOISE = RANDOM.standard_normal(2**17)
TIME = np.arange(60_000) / 200


def fractional(hurst):
    """Exact fractional Gaussian noise, by circulant embedding (Davies and Harte, 1987)."""
    k = np.arange(2**16 + 1.0)
    covariance = 0.5 * (
        (k + 1) ** (2 * hurst) - 2 * k ** (2 * hurst) + np.abs(k - 1) ** (2 * hurst)
    )
    return np.fft.irfft(
        np.sqrt(np.fft.rfft(np.r_[covariance, covariance[-2:0:-1]]).real) * np.fft.rfft(NOISE)
    )[: 2**16]


def slug_train(time, slug=0.9, film=0.25):
    """Slugs of 0.4 s at uneven times, with edges a few samples wide."""
    fronts = np.cumsum(np.random.default_rng(5).uniform(0.8, 1.7, 300))
    return np.interp(
        time,
        (fronts[:, None] + [-0.005, 0.005, 0.395, 0.405]).ravel(),
        np.tile([film, slug, slug, film], 300),
    )


@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.8])
def test_fractional_noise_has_beta_of_twice_its_hurst_exponent(hurst):
    found = analysis.diffusional_analysis(fractional(hurst), 1)
    assert (found.beta_1, found.beta_2) == pytest.approx((2 * hurst, 2 * hurst), abs=0.1)
    assert np.isnan(found.period)
    assert analysis.rescaled_range(fractional(hurst)).hurst == pytest.approx(hurst, abs=0.07)


@pytest.mark.parametrize(
    "wave", [np.sin(2 * np.pi * TIME), np.sign(np.sin(2 * np.pi * TIME + 0.01))]
)
def test_the_crossover_gives_the_period_to_a_quarter(wave):
    found = analysis.diffusional_analysis(wave, "200 Hz")
    assert found.period == pytest.approx(1, rel=0.25)
    assert found.beta_1 > 1.9
    assert abs(found.beta_2) < 0.1


def test_the_fast_displacement_equals_its_direct_sum():
    x = NOISE[:500].cumsum()
    z = np.r_[0, ((x - x.mean()) / x.std()).cumsum()]
    assert analysis.mean_square_displacement(x, 60) == pytest.approx(
        [np.mean((z[n:] - z[:-n]) ** 2) for n in range(1, 61)]
    )


def test_relative_diffusion_equals_its_direct_sum():
    x = (NOISE[:400] - NOISE[:400].mean()) / NOISE[:400].std()
    near = (np.abs(x[:393, None] - x[:393]) < 0.2) & ~np.eye(393, dtype=bool)
    direct = [np.mean(((x[n : 393 + n, None] - x[n : 393 + n]) ** 2)[near]) for n in (1, 7)]
    assert analysis.relative_diffusion(x, [1, 7], 0.2) == pytest.approx(direct)
    assert analysis.relative_diffusion(NOISE) == pytest.approx(2, abs=0.05)
    assert analysis.relative_diffusion(np.sin(TIME)) < 0.01


def test_rescaled_range_equals_its_direct_sum():
    found = analysis.rescaled_range(NOISE[:5000], [17, 100])
    for width, ratio in zip((17, 100), found.ratios, strict=True):
        rows = NOISE[: 5000 // width * width].reshape(-1, width)
        walks = (rows - rows.mean(axis=1, keepdims=True)).cumsum(axis=1)
        assert ratio == pytest.approx(np.mean(np.ptp(walks, axis=1) / rows.std(axis=1, ddof=1)))


def test_the_spectrum_is_welch_s_and_finds_a_tone_in_noise():
    from scipy.signal import welch

    x = np.sin(2 * np.pi * 1.37 * TIME) + NOISE[: TIME.size]
    found = analysis.spectrum(x, 200)
    assert found.power[1:-1] == pytest.approx(
        welch(x, 200, nperseg=2 * found.power.size - 2, detrend="linear")[1][1:-1], rel=1e-6
    )
    assert (found.verdict, found.peak_frequency) == ("clear", pytest.approx(1.37, rel=0.005))


def test_noise_and_drift_rarely_show_a_peak():
    records = NOISE.reshape(64, -1)
    assert (
        sum(analysis.spectrum(x, 1).verdict != "none" for x in [*records, *records.cumsum(axis=1)])
        <= 2
    )


def test_a_few_long_cycles_on_a_trend_give_their_period():
    t = np.arange(18000.0)
    assert 1 / analysis.spectrum(
        np.sin(2 * np.pi * t / 3000) + t / 9000 + 0.003 * NOISE[:18000].cumsum(), 1
    ).peak_frequency == pytest.approx(3000, rel=0.05)


@pytest.mark.parametrize(
    ("slug", "film", "noise"),
    [(0.9, 0.25, 0), (0.9, 0.25, 0.2), (0.6, 0.15, 0.02), (1.0, 0.75, 0.02)],
)
def test_counting_and_the_modes_survive_noise_and_lean_or_thick_flow(slug, film, noise):
    trace = slug_train(TIME, slug, film) + noise * NOISE[: TIME.size]
    fronts = np.count_nonzero(np.diff((slug_train(TIME) > 0.5).astype(int)) > 0)
    modes = analysis.holdup_distribution(trace)
    assert analysis.count_slugs(trace, 200).count == fronts
    assert (modes.slug_holdup, modes.film_holdup) == pytest.approx((slug, film), abs=0.02)
    assert analysis.classify_regime(trace, 200).verdict == "intermittent"


def test_two_sensors_give_velocity_to_a_fraction_of_a_sample_and_lengths():
    first, second = slug_train(TIME), slug_train(TIME - 0.0617)
    found = analysis.cross_velocity(first, second, 200, "0.2 m")
    slugs = analysis.count_slugs(first, 200)
    assert found.velocity == pytest.approx(0.2 / 0.0617, rel=0.005)
    assert np.nanmean(
        analysis.slug_velocities(slugs, analysis.count_slugs(second, 200), 0.2, found.lag)[0]
    ) == pytest.approx(0.2 / 0.0617, rel=0.005)
    assert analysis.slug_lengths(slugs, found.velocity)[0].mean == pytest.approx(
        0.4 * 0.2 / 0.0617, rel=0.02
    )
    assert np.isnan(analysis.cross_velocity(first, NOISE[: TIME.size], 200, 0.2).velocity)


def test_a_lognormal_fit_recovers_its_parameters():
    found = analysis.fit_lengths(3 * np.exp(0.4 * NOISE[:5000]))
    assert (found.median, found.spread) == pytest.approx((3, 0.4), rel=0.03)
    assert found.mean_interval[0] < 3 * np.exp(0.08) < found.mean_interval[1]


@pytest.mark.parametrize(
    ("trace", "verdict"),
    [
        (0.85 + 0.03 * NOISE[:9000], "bubbly"),
        (0.2 + 0.03 * np.sin(9 * TIME), "separated"),
        (np.full(9000, 0.7), "unclear"),
        (slug_train(TIME[:700]), "unclear"),
    ],
)
def test_a_trace_without_enough_slugs_gets_no_frequency(trace, verdict):
    found = slugsim.analyze({"holdup": trace}, rate="200 Hz")
    assert (found.channels["holdup"].regime, found.channels["holdup"].frequency) == (verdict, None)
    assert any(
        "too little to go on" in w.message or w.code == "not_intermittent" for w in found.warnings
    )


def test_gamma_calibration_and_its_uncertainty():
    counts = RANDOM.poisson(4000 * 0.6**0.3, 20000)
    holdup = analysis.gamma_holdup(counts, 4000, 2400)
    assert holdup.mean() == pytest.approx(0.3, abs=0.002)
    assert analysis.gamma_uncertainty(counts.mean(), 4000, 2400) == pytest.approx(
        holdup.std(), rel=0.05
    )


def test_error_scores():
    found = analysis.error_scores([1.1, 0.8, 1.3, np.nan], [1, 1, 1, 1])
    assert (found.ape, found.aape, found.standard_deviation, found.count) == pytest.approx(
        (20 / 3, 20, 25.166, 3), rel=1e-4
    )


def test_a_maximum_of_beta_is_found_only_where_there_is_one():
    froude = np.linspace(3, 12, 14)
    assert analysis.locate_beta_maximum(
        froude, 1.9 - 0.01 * (froude - 7.5) ** 2 + 0.005 * NOISE[:14]
    ).froude == pytest.approx(7.5, abs=0.3)
    assert np.isnan(
        analysis.locate_beta_maximum(froude, 1.9 - 0.02 * froude + 0.005 * NOISE[:14]).froude
    )


def test_smoothing_strong_noise_does_not_erase_short_slugs():
    time = np.arange(30_000) / 100
    fronts = np.count_nonzero(np.diff((slug_train(time) > 0.5).astype(int)) > 0)
    found = analysis.count_slugs(slug_train(time) + 0.22 * NOISE[: time.size], 100)
    assert found.count == pytest.approx(fronts, rel=0.02)
