"""Pigs in a level wet gas line, against the jump conditions at a pig and at its slug's front."""

import numpy as np
import pytest
from PIL import Image

import slugsim
from validation.conditions import wet_gas

AREA, LENGTH, LIQUID, MIXTURE = np.pi * 0.04, 10_000, 0.02, 2.02


def pigged(*pigs, **changes):
    return slugsim.run(wet_gas(pigs=[{"time": "10 min"} | pig for pig in pigs], **changes))


@pytest.fixture(scope="module")
def run():
    return pigged({})


def travel(pig):
    return (pig.arrival_time - pig.launch_time).m


def test_a_pig_moves_with_the_gas_and_brings_what_does_not_leave_before_it(run):
    (pig,), holdup = run.tracking.pigs, run.steady.mean_holdup
    assert travel(pig) == pytest.approx(LENGTH / MIXTURE, rel=0.015)
    ahead = AREA * LENGTH * (holdup * MIXTURE - LIQUID) / (MIXTURE - LIQUID)
    assert pig.liquid_ahead.m == pytest.approx(ahead, rel=0.02)
    assert ahead == pytest.approx(46.1, rel=0.01)


def test_the_line_refills_at_its_feed(run):
    refill = run.steady.liquid_inventory.m / (AREA * LIQUID)
    assert run.tracking.pigs[0].refill_time.m == pytest.approx(refill, rel=0.05)


def test_friction_adds_to_the_inlet_pressure(run):
    stiff = pigged({"friction": "1.5 bar"}).tracking.pigs[0]
    assert (
        stiff.peak_inlet_pressure - run.tracking.pigs[0].peak_inlet_pressure
    ).m == pytest.approx(1e5, rel=0.1)


def test_a_bypass_slows_it_by_the_gas_that_passes():
    speed = MIXTURE - 0.02 * np.sqrt(2 * 0.5e5 / (1.5 * 80))
    assert travel(pigged({"bypass": 0.02}).tracking.pigs[0]) == pytest.approx(
        LENGTH / speed, rel=0.02
    )


def test_a_pig_that_stalls_is_reported():
    run = pigged({"bypass": 0.1})
    assert run.tracking.pigs[0].arrival_time is None
    assert run.tracking.pigs[0].stalled_at.m < 100
    assert "pig_stalled" in {warning.code for warning in run.warnings}


def test_a_pig_that_is_still_on_its_way_is_reported():
    assert "pig_not_arrived" in {w.code for w in pigged({}, tracking__duration="1 h").warnings}


def test_a_later_pig_brings_what_was_fed_since_the_one_before():
    second = pigged({}, {"time": "130 min"}).tracking.pigs[1]
    assert second.liquid_ahead.m == pytest.approx(AREA * LIQUID * 7200, rel=0.05)


def test_a_pig_s_slug_takes_nothing_from_the_layer_that_left_before_it(example):
    run = slugsim.run(example("pigging"))
    swept = run.steady.liquid_inventory.m - run.case.flow.liquid_rate.m * travel(
        run.tracking.pigs[0]
    )
    assert run.tracking.pigs[0].liquid_ahead.m == pytest.approx(swept, rel=0.08)


def test_pictures_show_the_pig(run, tmp_path):
    path = slugsim.plots.distance_time(run).lines[0]
    assert np.nanmax(path.get_xdata()) > 0.95 * LENGTH
    with Image.open(slugsim.plots.animate(run, tmp_path / "pig.gif")) as gif:
        gif.seek(30)
        red, green, _ = np.moveaxis(np.asarray(gif.convert("RGB"), int), -1, 0)
    assert np.sum(red - green > 100) > 20
