"""Episodes of slugging in a long record."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim.analysis._episodes import find_episodes
from validation import episodes
from validation.page import ROOT


def test_real_records_with_three_cycles_and_an_upset_get_their_periods():
    """The median spacings of their troughs are 4970 s and 4520 s."""
    found = slugsim.analyze(ROOT / "validation/data/3w_irregular.csv").channels
    assert [own.period.m for own in found.values()] == pytest.approx([4970, 4520], rel=0.05)
    assert [own.swing for own in found.values()] == pytest.approx([29, 29], rel=0.1)


def test_calm_records_with_drift_and_steps_have_none():
    assert sum(bool(find_episodes(*episodes.calm(seed))) for seed in range(500, 550)) <= 1


@pytest.mark.parametrize("seed", range(5))
def test_an_episode_has_its_place_its_period_and_its_swing(seed):
    time, values, (start, end, period, swing) = episodes.slugging(seed)
    (found,) = find_episodes(time, values)
    assert found[:2] == pytest.approx((start, end), abs=period)
    assert (found.period, found.swing) == pytest.approx((period, swing), rel=0.12)


def two_spells(step):
    time = np.arange(0, 200_000.0, step)
    first = 4 * np.sin(2 * np.pi * time / 1500) * ((time > 15_000) & (time < 45_000))
    second = 2 * np.sin(2 * np.pi * time / 4000) * ((time > 100_000) & (time < 160_000))
    return time, 50 + first + second + np.random.default_rng(0).normal(0, 0.1, time.size)


@pytest.mark.parametrize("step", [2.0, 60.0])
def test_episodes_hold_still_with_the_sampling_the_rounding_and_a_gap(step):
    time, values = two_spells(step)
    values[(time > 120_000) & (time < 126_000)] = np.nan
    found = np.array(find_episodes(time, values.round(1)))
    assert found[:, :2].ravel() == pytest.approx([15e3, 45e3, 100e3, 160e3], abs=2000)
    assert found[:, 2:4].ravel() == pytest.approx([1500, 8, 4000, 4], rel=0.05)


def test_the_day_s_heat_is_no_slugging():
    time = np.arange(0, 30 * 86400.0, 600)
    assert not find_episodes(time, 20 + 5 * np.sin(2 * np.pi * time / 86400))


@settings(max_examples=40)
@given(st.lists(st.one_of(st.floats(-1e6, 1e6), st.just(np.nan)), max_size=60), st.integers(1, 9))
def test_any_record_has_episodes_in_order_and_inside_it(pattern, repeats):
    values = np.tile(np.repeat(pattern, 3), repeats)
    found = find_episodes(np.arange(values.size) * 1.0, values)
    ends = [0, *(end for own in found for end in own[:2]), values.size]
    assert np.all(np.diff(ends) >= 0) and all(own.period > 0 < own.swing for own in found)


def test_a_last_digit_that_flickers_is_no_slugging():
    time, noise = (
        10.0 * np.arange(20_000),
        episodes._filtered(np.random.default_rng(0), 20_000, 30, 2),
    )
    assert not find_episodes(time, np.round(30.5 + 0.1 * noise))
