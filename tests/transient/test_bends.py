import math

import numpy as np
import pytest

import slugsim
from slugsim._flow.probe_record import Motion, ProbeRecord
from slugsim._transient.bends import BendLoad, contents_of, interval_means, rainflow_cycles
from validation.conditions import dead_oil, water_line


def square_train():
    """Slugs of 2 s every 10 s, at 4 m/s. Their noses move at 5 m/s, so a film of 0.2 is at rest."""
    time, fronts = np.linspace(0, 400, 81), np.arange(-7.0, 400, 10)
    each, ones = np.ones(fronts.size), np.ones(time.size)
    slugs = fronts, fronts + 2, 5 * each, 10 * each, each, np.array([0.0, 1.0])
    motion = Motion(0.8 * ones, 4 * ones, 800 * ones, 20 * ones)
    return ProbeRecord(*slugs, np.zeros((each.size, 2)), time, 0.2 * ones, ones, motion=motion)


def test_a_square_train_of_slugs_has_the_forces_of_a_hand_calculation():
    load = BendLoad.of(square_train(), 0.05, math.pi / 2, 3.0)
    slug, bubble = (math.sqrt(2) * 0.05 * flux for flux in (800 * 4**2, 0.8 * 20 * (4 / 0.8) ** 2))
    assert load.peak_force == pytest.approx(slug, rel=1e-6)
    assert load.mean_force == pytest.approx(0.2 * slug + 0.8 * bubble, rel=1e-4)
    assert load.equivalent_range == pytest.approx(slug - bubble, rel=1e-6)
    assert (load.cycles, load.frequency) == (40, 0.1)


def test_a_coarse_clock_loses_no_slug_from_the_density():
    density = interval_means(*contents_of(square_train())[:2], np.linspace(0, 400, 21))
    assert density == pytest.approx(0.2 * 800 + 0.8 * (0.2 * 800 + 0.8 * 20), rel=1e-5)


def test_rainflow_counts_are_those_of_astm_e1049():
    """Figure 6 of ASTM E1049-85."""
    ranges, _, counts = rainflow_cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])).T
    found = {size: counts[ranges == size].sum() for size in set(ranges)}
    assert found == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


@pytest.mark.parametrize("degrees", [45, 90, 180])
def test_a_liquid_alone_pushes_with_its_momentum(degrees, tmp_path):
    bends = [{"name": "elbow", "position": "20 m", "angle": f"{degrees} deg"}]
    case = water_line(flow__gas="0 m/s", flow__liquid="3 m/s", bends=bends)
    result = slugsim.run(case)
    (bend,) = (slugsim.load_results(result.save(tmp_path)) if degrees == 90 else result).bends
    exact = 997 * math.pi / 4 * 0.05**2 * 3**2 * math.sqrt(2 - 2 * math.cos(math.radians(degrees)))
    assert [bend.peak_force.m, bend.mean_force.m] == pytest.approx([exact] * 2, rel=2e-3)
    assert bend.cycles == bend.frequency.m == bend.equivalent_range.m == 0


def test_tracked_slugs_load_a_bend_as_the_steady_unit_does_and_the_files_open(tmp_path):
    bends = [{"name": "=spool", "position": "4 km"}]
    case = dead_oil(bends=bends, tracking__duration="1 h", tracking__density_at=["4 km", "5 km"])
    result = slugsim.load_results(slugsim.run(case).save(tmp_path))
    (bend,), steady = result.bends, slugsim.steady(case)
    assert bend.equivalent_range.m == pytest.approx(steady.sizing.slug_force.force.m, rel=0.3)
    assert bend.cycles == pytest.approx(bend.frequency.m * 3600, rel=0.25)
    assert result.forces["=spool"].max().m == pytest.approx(bend.peak_force.m)
    assert result.rainflow.count.sum() == bend.cycles
    holdup = steady.steady.mean_holdup
    assert result.density["4000 m"].m.mean() == pytest.approx(
        holdup * 820 + (1 - holdup) * 24, rel=0.06
    )
    assert "loads_not_evaluated" in [warning.code for warning in steady.warnings]


def test_a_bend_past_the_end_of_the_pipe_is_refused():
    with pytest.raises(slugsim.InputError, match="bends.0.position"):
        water_line(bends=[{"name": "elbow", "position": "51 m"}])
