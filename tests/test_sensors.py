import numpy as np
import pytest

import slugsim
from slugsim import analysis
from slugsim._sensors.instruments import Instrument, read_holdup
from validation.conditions import water_line

TIMES = np.arange(100_000) / 1000


def reading(truth, **settings):
    return read_holdup(
        Instrument("a", 0, 1000, **settings), truth, TIMES, 2.0, 50.0, np.random.default_rng(1)
    )


def level(time):
    return np.full(time.size, 0.4)


def test_gamma_counts_are_poisson_about_beer_lambert():
    counts = reading(level, kind="gamma").raw
    assert counts.mean() == pytest.approx(1000 * np.exp(-0.00857 * 50 * 0.4), rel=1e-3)
    assert counts.var() == pytest.approx(counts.mean(), rel=0.02)


def test_a_conductance_ring_follows_maxwell_and_calibrates_back():
    found = reading(level, kind="conductance", nonlinearity=1.5)
    assert (found.raw[0], found.value[0]) == pytest.approx((0.8 / 2.6, 0.4))


def test_bandwidth_and_axial_length_damp_a_wave_as_theory_says():
    def wave(time):
        return 0.5 + 0.1 * np.sin(2 * np.pi * 10 * time)

    assert reading(wave, bandwidth=10).raw.std() == pytest.approx(0.05, rel=0.01)
    assert reading(wave, axial_length=0.1).raw.std() == pytest.approx(
        0.1 / 2**0.5 * np.sinc(0.5), rel=0.03
    )


def test_noise_drift_quantisation_and_dropouts_have_their_stated_sizes():
    assert reading(level, noise=0.02).raw.std() == pytest.approx(0.02, rel=0.02)
    assert np.diff(reading(level, drift=0.1).raw).std() == pytest.approx(0.1 / 3.6e6**0.5, rel=0.02)
    assert set(reading(level, noise=0.05, bits=4).raw * 16 % 1) == {0}
    assert np.isnan(
        reading(level, dropouts=0.1, dropout_duration=0.02).raw
    ).mean() == pytest.approx(0.1, abs=0.015)


def test_fine_structure_leaves_the_mean_unbiased():
    flat = {"mixing_void": 0, "bubble_amplitude": 0, "wave_amplitude": 0}
    rough, smooth = (
        slugsim.run(water_line(signal=signal)).traces["upstream"] for signal in ({}, flat)
    )
    assert np.abs(rough - smooth).mean() > 0.005
    assert rough.mean() == pytest.approx(smooth.mean(), abs=5e-4)


def test_pressure_sensors_see_the_steady_line_on_average():
    sensors = [
        {"name": "p", "position": "10 m", "kind": "pressure"},
        {"name": "dp", "position": "10 m", "kind": "differential_pressure", "spacing": "20 m"},
    ]
    run = slugsim.run(water_line(pipe__inclination="90 deg", sensors=sensors))
    near, far = np.interp([10, 30], run.profile.distance.m, run.profile.pressure.m)
    assert run.traces["p"].m.mean() == pytest.approx(near, rel=0.02)
    assert run.traces["dp"].m.mean() == pytest.approx(near - far, rel=0.03)


def test_paglianti_s_instruments_recover_the_truth_and_his_exponents(example):
    run = slugsim.run(example("paglianti"))
    for sensor in run.sensors.to_dict().values():
        truth, measured = sensor["truth"], sensor["measured"]
        assert measured["frequency"] == pytest.approx(truth["frequency"], rel=0.05)
        assert measured["translational_velocity"] == pytest.approx(
            truth["translational_velocity"], rel=0.03
        )
        assert measured["slug_holdup"] == pytest.approx(truth["slug_holdup"], abs=0.03)
    found = analysis.diffusional_analysis(run.traces["gamma"], 1000)
    assert 1.5 < found.beta_1 < 2
    assert -0.05 < found.beta_2 < 0.6  # the papers give each exponent to 0.05
