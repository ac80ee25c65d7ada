import numpy as np
import pytest

import slugsim
from slugsim._case.writing import case_text
from slugsim._study import envelope_map, searches
from slugsim._study.envelope import held_still
from validation.conditions import example


def mapped(search, calm):
    """A map in which `calm(settings)` stands for the runs."""
    rows, row = None, {"status": "ok", "warnings": "", "reason": "", "trips": 0}
    with pytest.raises(StopIteration) as end:
        while True:
            rows = [row | {"stable": calm(values)} for values in search.send(rows)]
    return end.value.value


def test_a_map_spends_its_later_runs_near_the_boundary():
    case = example("riser_control")._setup

    def gap(share, opening):
        return np.log(share * 0.15 / opening)

    search = envelope_map.over_rate(case, (0.25, 2), "pipe.choke_opening", (0.05, 0.4))
    found = mapped(
        search, lambda v: gap(v["flow.liquid"].value / 8.64, v["pipe.choke_opening"]) > 0
    )
    gaps = np.abs(gap(*found.columns.values()))
    assert gaps.size > 45 and gaps[26:].max() < 0.55 < gaps[:25].mean()


def test_a_field_life_is_refined_between_the_years_that_differ(tmp_path):
    (tmp_path / "life.csv").write_text("year,flow.liquid [kg/s]\n2030,9\n2034,7\n2038,3\n")
    search = envelope_map.over_table(example("riser_control")._setup, tmp_path / "life.csv", [])
    found = mapped(search, lambda values: values["flow.liquid"].value > 5.7)
    assert found.columns["year"].tolist() == [2030, 2034, 2035, 2035.5, 2036, 2038]


def test_each_cure_s_file_runs_as_promised(tmp_path):
    (tmp_path / "life.csv").write_text("year,pipe.choke_opening\n1,0.05\n")
    case = example("riser_control", tracking={"duration": "3 h", "mean_flow": True}, sensors=None)
    found = slugsim.envelope(case, tmp_path / "out", table=tmp_path / "life.csv", workers=1)
    assert (found.summary.verdict, found.verdict_at(1)) == ("cycles", "calm")
    pressures = {cure.name: cure.inlet_pressure for cure in found.cures}
    assert list(pressures.values()) == sorted(pressures.values())
    assert pressures["controller"] < pressures["choke"]
    for cure in found.cures:
        result = slugsim.run(tmp_path / "out" / cure.file)
        assert all(cycle.end < result.tracking.duration for cycle in result.tracking.cycles)
        last = result.outlet.inlet_pressure.m
        assert last[-last.size // 5 :].mean() == pytest.approx(cure.inlet_pressure.m, rel=0.005)


def test_a_written_case_finds_its_files_from_another_folder(tmp_path):
    (tmp_path / "route.csv").write_text("distance [m],elevation [m]\n0,0\n4000,-50\n4300,250\n")
    values = {
        "pipe__profile": str(tmp_path / "route.csv"),
        "flow__gas": slugsim.quantity(1, "kg/s"),
    }
    case = example("riser_control", **values, sensors=None, pipe__sections=None)
    (folder := tmp_path / "cures").mkdir()
    (folder / "cure.toml").write_text(text := case_text(case._setup, folder), "utf-8")
    assert '"../route.csv"' in text
    drops = [slugsim.steady(own).steady.pressure_drop for own in (case, folder / "cure.toml")]
    assert drops[0] == drops[1]


def test_the_field_is_held_still_and_says_what_that_leaves_out():
    still, (notice,) = held_still(example("field")._setup)
    assert len(still.schedule) == 1 and not still.line.controllers and len(still.line.wells) == 3
    assert "controllers" in notice.message


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"vary": "pipe.diameter"}, "go together"),
        ({"rates": (2, 1)}, "lower one first"),
        ({"vary": "flow.gas", "between": ("1 kg/s", "2 kg/s")}, "first axis"),
        ({"table": "life.csv", "rates": (1, 2)}, "whole map"),
    ],
)
def test_bad_axes_are_refused_before_any_run(given, words):
    with pytest.raises(slugsim.InputError, match=words):
        slugsim.envelope(example("riser_control"), **given)


def test_a_screen_s_remedy_is_called_an_estimate_and_a_calm_run_asks_for_none():
    quick = {"duration": "2 h", "mean_flow": True}
    case = example("riser_control", tracking=quick, pipe__choke_opening=0.05)
    assert "screen's estimate" in repr(slugsim.steady(case))
    assert slugsim.run(case).sizing.severe_slugging.remedies is None


def test_a_cycle_that_is_long_beside_the_run_is_not_called_calm():
    """At these rates the riser cycles every 380 s."""
    rates = {"flow__liquid": "0.125 m/s", "flow__gas": "0.25 m/s", "tracking__mean_flow": True}
    case = example("tengesdal", **rates, study={"model": "tracking"})
    assert np.isnan(slugsim.sweep(case, workers=1).table.stable[0])
    with searches.pool_for("envelope", case._setup, True, None, 1, None, False, None) as pool:
        search = envelope_map._decided([{"tracking.seed": 1, "study": None}])
        ((row,),), _ = pool.run(case._setup, [search], True, 1)
    assert envelope_map.verdict_of(row) == "cycles" and row["period"] == pytest.approx(380, rel=0.1)
