import numpy as np
import pytest

import slugsim
from slugsim.analysis import classify_regime, spectrum
from validation.conditions import water_line

RINGS = [{"name": "ring", "position": "40 m", "kind": "conductance", "rate": "50 Hz"}]
FLOWS = {
    "stratified": ("0.03 m/s", "0.5 m/s", "0 deg"),
    "wavy": ("0.08 m/s", "6 m/s", "0 deg"),
    "annular": ("0.1 m/s", "25 m/s", "90 deg"),
    "bubbly": ("4 m/s", "0.3 m/s", "90 deg"),
    "slug": ("1 m/s", "2 m/s", "0 deg"),
}


def test_a_data_set_has_every_pattern_with_the_model_s_holdup(tmp_path):
    lines = ["flow.liquid,flow.gas,pipe.inclination", *map(",".join, FLOWS.values())]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    case = water_line(
        sensors=RINGS, tracking__duration="120 s", study__table=str(tmp_path / "a.csv")
    )
    with slugsim.synth(case, tmp_path / "set", workers=1) as data:
        assert list(data.regime.values) == list(FLOWS)
        assert [set(run.ravel()) for run in data.label.values] == [{0}, {0, 2}, {0, 2}, {3}, {0, 1}]
        for run, (liquid, gas, slope) in enumerate(FLOWS.values()):
            line = water_line(flow__liquid=liquid, flow__gas=gas, pipe__inclination=slope)
            profile = slugsim.steady(line).profile
            steady = np.interp(40, profile.distance.m, profile.mean_holdup)
            assert float(data.true_holdup[run].mean()) == pytest.approx(steady, rel=0.05)
        assert slugsim.score(data, "regime").right[-1] == 1
        always = slugsim.score(data, lambda holdup, rate: "wavy", quantity="regime")
        assert list(always.right) == [0, 0, 1, 0.6] and list(always["separated"]) == [1, 1, 3, 5]


def test_slugs_differ_in_holdup_about_the_closure_s():
    even, rough = (
        slugsim.run(water_line(sensors=RINGS, flow__gas="3 m/s", signal=signal)).slugs.slug_holdup
        for signal in ({"slug_scatter": 0}, {})
    )
    assert rough.mean() == pytest.approx(even.mean(), abs=0.01) and 0.15 < np.ptp(rough) < 0.25


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("pattern", "level", "events", "width", "ends"),
    [
        ("bubbly", 0.93, 20, 2, (0.85, 0.9)),
        ("plug", 0.9, 3, 10, (0.45, 0.55)),
        ("wavy", 0.25, 5, 2, (0.4, 0.7)),
        ("slug", 0.25, 20, 5, (0.7, 0.9)),
    ],
)
def test_a_short_slow_record(seed, pattern, level, events, width, ends):
    random, holdup = np.random.default_rng(seed), np.full(490, level)
    peaks = random.permutation(np.linspace(*ends, events))
    for start, peak in zip(np.linspace(20, 460, events).astype(int), peaks, strict=True):
        holdup[start : start + width] = peak
    found = classify_regime(holdup + random.normal(0, 0.015, 490), 10)
    assert found.pattern == pattern and 0.5 <= found.confidence <= 1


@pytest.mark.parametrize(
    ("level", "in_a_riser"), [(0.72, "bubbly"), (0.45, "churn"), (0.12, "annular")]
)
def test_a_riser_holds_no_flat_layer(level, in_a_riser):
    """Shoham (1982) saw no stratified flow on a climb of over 20°."""
    holdup = level + np.random.default_rng(0).normal(0, 0.005, 2000)
    assert classify_regime(holdup, 100, "0 deg").pattern == "stratified"
    assert classify_regime(holdup, 100, "90 deg").pattern == in_a_riser
    found = slugsim.analyze({"holdup": holdup}, rate="100 Hz", inclination="45 deg")
    assert found.channels["holdup"].pattern == in_a_riser
    with pytest.raises(slugsim.InputError, match="inclination"):
        classify_regime(holdup, 100, "135 deg")


@pytest.mark.parametrize("seed", range(5))
def test_a_dozen_cycles_have_a_peak_a_period_and_a_swing(seed):
    steps = np.random.default_rng(seed).normal(1, 0.04, 12).repeat(300)
    phase = np.cumsum(1 / (300 * steps)) % 1
    pressure = 3e5 + 1e5 * np.minimum(phase / 0.9, (1 - phase) / 0.1)
    assert spectrum(pressure, 1).peak_frequency == pytest.approx(1 / 300, rel=0.06)
    found = slugsim.analyze({"p": pressure}, rate="1 Hz", signal="other").channels["p"]
    assert (found.period.m, found.swing) == pytest.approx((300, 1e5), rel=0.06)


def test_no_length_comes_from_a_passing_velocity():
    holdup = np.tile(np.r_[np.full(1000, 0.1), np.full(1000, 0.95)], 8)
    pair = {"a holdup": holdup, "b holdup": np.roll(holdup, 2)}
    found = slugsim.analyze(pair, rate="1 Hz", spacing="10 m")
    assert found.pair.slug_length is None and "no_slug_length" in {w.code for w in found.warnings}


@pytest.mark.parametrize(("phase", "holdup"), [("gas", 1), ("liquid", 0)])
def test_a_sensor_in_one_phase_reads_it(phase, holdup):
    result = slugsim.run(water_line(sensors=RINGS, **{f"flow__{phase}": "0 m/s"}))
    assert result.sensors["ring"].truth.mean_holdup == pytest.approx(holdup, abs=1e-3)
