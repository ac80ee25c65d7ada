import math

import pytest

import slugsim
from validation.conditions import wet_gas


def sized(**keys):
    values = {f"sizing__finger_{name}": value for name, value in keys.items()}
    result = slugsim.steady(wet_gas(sizing__surge_volume="1300 m^3", **values))
    return result.sizing, [warning.code for warning in result.warnings]


def test_a_large_surge_gets_a_few_long_fingers():
    catcher = sized()[0].slug_catcher
    volume = catcher.count * math.pi / 4 * catcher.diameter.m**2 * catcher.length.m
    assert catcher.count <= 8 and 1300 <= catcher.surge_capacity.m < volume < 2 * 1300
    assert sized(length_limit="150 m")[0].slug_catcher.length.m <= 150


def test_given_fingers_get_the_least_length_that_a_rating_passes():
    given = {"diameter": "46 in", "count": 5}
    catcher = sized(**given)[0].slug_catcher
    assert (catcher.count, catcher.diameter.m_as("in")) == (5, pytest.approx(46))
    (enough, quiet), (short, codes) = (
        sized(**given, length=share * catcher.length) for share in (1, 0.97)
    )
    assert enough.catcher_share <= 1 < short.catcher_share
    assert "catcher_too_small" in codes and "catcher_too_small" not in quiet


def test_fingers_that_the_gas_would_sweep_hold_nothing():
    sizing, codes = sized(diameter="4 in", count=1, length="100 m")
    assert sizing.slug_catcher.surge_capacity.m == 0 and "catcher_too_small" in codes
    assert "no_finger_catcher" in sized(diameter="4 in", count=1)[1]


def test_a_length_alone_is_refused():
    with pytest.raises(slugsim.InputError, match="finger_length_limit"):
        sized(length="100 m")
