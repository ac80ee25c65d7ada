import numpy as np
import pytest
from scipy.integrate import quad

import slugsim
from slugsim._closures.length import minimum_stable_length
from validation import papers
from validation.conditions import closure, point, solve


@pytest.mark.parametrize(("ratio", "length"), [(1.225, 4.547), (1.2, 3.976), (1.59, 13.32)])
def test_dukler_minimum_length(ratio, length):
    assert minimum_stable_length(np.array(ratio), np.array(1e5)) == pytest.approx(length, rel=5e-4)


def test_dukler_table_agrees_with_direct_integration_beyond_its_end():
    def core(d):
        return 1 / (1 - d / 4 + d * d / 15)

    def momentum(d):
        return core(d) ** 2 * (0.5 - 4 * d / 9 + d * d / 8) + 3 * core(d)

    def slope(d):
        return (
            (momentum(d + 1e-6) - momentum(d - 1e-6))
            / 2e-6
            / (0.09 * core(d) ** 1.75 * (5e4 * d) ** -0.25)
        )

    assert minimum_stable_length(np.array(3.0), np.array(1e5)) == pytest.approx(
        quad(slope, 0, 1)[0], rel=1e-3
    )


def test_andreussi_bendiksen_void_in_paglianti_s_oil():
    void = 1 - closure("holdup", "andreussi_bendiksen_full")(
        papers.paglianti_point([3, 5.999, 6.001, 10])
    )
    assert void == pytest.approx([0.108, 0.216, 0.178, 0.319], abs=6e-4)


def test_only_the_edb_length_survives_at_low_velocity():
    p = papers.paglianti_point([0.6, 3])
    assert np.diff(closure("length", "dukler")(p)) > 0 > np.diff(closure("length", "dukler_edb")(p))


def test_gomez_table_2():
    assert papers.gomez_predictions() == pytest.approx(papers.GOMEZ[:, 4], abs=0.008)


@pytest.mark.parametrize("viscosity", papers.OKEZUE)
def test_okezue_table_3(viscosity):
    ratios = papers.okezue_ratios(viscosity)[1]
    assert ratios["abdul_majeed"][1] == pytest.approx(ratios["abdul_majeed"][0], abs=0.004)
    assert ratios["kora"][1] == pytest.approx(ratios["kora"][0], abs=0.01)


def test_okezue_table_6():
    assert papers.gokcal_over_nydal() == pytest.approx(124.14 / 62.19, abs=0.015)


def test_nakazatomi():
    assert papers.nakazatomi_limits() == pytest.approx([0.52, 0.64], abs=0.005)
    assert closure("frequency", "nakazatomi")(point(0.0192, 0.1, 0.2, 90)) == pytest.approx(
        1.175, abs=1e-3
    )
    dense = point(0.0192, 0.3, 0.8, 90, gas_density=225)
    assert "slugs_vanish" in solve(dense, assume_slug=True)["warnings"][0]


def test_scott_in_a_12_inch_line():
    assert closure("length", "scott")(point(0.3048, 1, 3)) == pytest.approx(102, abs=0.5)


def test_greskovich_is_gregory_scott_rearranged():
    p = point(0.03, [0.3, 1], [1, 5])
    assert closure("frequency", "greskovich_shrier")(p) == pytest.approx(
        closure("frequency", "gregory_scott")(p), rel=0.005
    )


def test_bendiksen_is_nicklin_in_a_vertical_pipe():
    p = point(0.05, 0.5, [0.2, 5], 90)
    assert closure("velocity", "bendiksen")(p) == pytest.approx(closure("velocity", "nicklin")(p))


@pytest.mark.parametrize("entry", slugsim.closures(), ids=lambda c: f"{c.kind}-{c.name}")
def test_every_closure_has_a_pedigree_and_a_positive_value(entry):
    p = point(0.05, 0.5, 2, 3, pipe_length=100)
    assert entry.source and entry.summary and entry.fitted_on
    assert entry(p, *[np.array([0.1])] * (entry.kind == "wake"))[0] > 0


def test_velocity_on_mohmmed_s_rig():
    from validation.laboratory import mohmmed_errors

    ours, measured = mohmmed_errors()["translation_velocity"]
    assert np.mean(np.abs(ours / measured - 1)) < 0.13
