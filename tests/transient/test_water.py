"""Water that slips against the oil, and its surge."""

import numpy as np
import pytest

import slugsim
from validation import water


@pytest.mark.parametrize("gas", [6.0, 4.0, 3.0])
def test_equal_liquids_give_the_two_phase_answer(gas):
    assert water.equal_liquids(gas) == pytest.approx(1, abs=1e-3)


def test_water_s_share_of_a_climb_rises_as_the_rate_falls():
    shares = [water.outlet_layers(water.climb(gas))[1] for gas in (8.0, 6.0, 4.0, 3.0)]
    assert shares[0] == pytest.approx(0.3, abs=0.005) and np.all(np.diff(shares) > 0.05)
    together = water.climb(4.0, closures__water_slip=False)
    assert water.outlet_layers(together)[1] == pytest.approx(0.3)


@pytest.mark.parametrize(("gas", "degrees"), [(8.0, 1), (2.0, 0), (1.0, -0.3)])
def test_the_layers_are_those_of_three_momentum_balances(gas, degrees):
    for own, second in water.beside_three_layers(gas, degrees):
        assert own == pytest.approx(second, rel=0.03)


def test_water_balances_through_a_ramp_and_a_pig_and_its_surge_holds_still():
    runs = [slugsim.run(water.ramp_and_pig(tracking__section_length=f"{x} m")) for x in (80, 40)]
    of_outlet, of_frames = water.water_balance(runs[0])
    assert of_outlet < 1e-5 and of_frames < 0.02
    start, steady = runs[0].outlet.aqueous_inventory.m[0], runs[0].steady.water_inventory.m
    assert start == pytest.approx(steady, rel=0.05)
    coarse, fine = (run.sizing.water_surge_volume.m for run in runs)
    assert coarse == pytest.approx(fine, rel=0.05)
    assert fine > 0.4 * runs[1].sizing.surge_volume.m  # far over its 30% of the feed


def test_the_trunk_line_gives_both_surges_and_its_envelope(example, tmp_path):
    result = slugsim.steady(example("trunk_line", sizing__phases=3))
    result.save(tmp_path)
    sizing, note = result.sizing, (tmp_path / "report.html").read_text("utf-8")
    assert "Surge of oil alone" in note and "Surge of water alone" in note
    both = sizing.oil_surge_volume + sizing.water_surge_volume
    assert both.m == pytest.approx(sizing.surge_volume.m, rel=0.01)  # one pig brings both
    assert sizing.water_drain_rate.m_as("m^3/h") == pytest.approx(20)
    assert set(slugsim.load_results(tmp_path).phase_boundaries.line) >= {"dew", "hydrate"}


def test_a_study_of_wet_lines_gives_the_rows_of_single_runs():
    cuts = [0.1, 0.3, 0.6]
    table = slugsim.sweep(water.climb(study__vary={"liquid.water_cut": cuts}), workers=1).table
    alone = [slugsim.steady(water.climb(liquid__water_cut=cut)).steady for cut in cuts]
    assert table.water_inventory.m == pytest.approx([x.water_inventory.m for x in alone], rel=5e-3)
