import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slugsim
from slugsim._study import runner, searches
from slugsim._study.axes import Span
from slugsim._study.conditions import Condition
from slugsim._study.find import _Bisection
from validation.conditions import dead_oil, example, water_line

LIQUID = {"density": "1000 kg/m^3", "viscosity": "1 Pa*s", "surface_tension": "70 mN/m"}
LAMINAR = {"vary": "pipe.diameter", "between": ["30 mm", "80 mm"], "steady": True}


def laminar():
    return water_line(liquid=LIQUID, flow__liquid="0.1 L/s", flow__gas="0 m/s")


def searched(holds, **tracking):
    """A search of 0 to 1 in which `holds(value, seed)` stands for the runs."""
    case = water_line().with_values({"tracking.seeds": tracking.get("seeds")})._setup
    search = _Bisection(case, Span("x", 0.0, 1.0), Condition.of("stable"), True)
    steps, rows = search.search(), None
    with pytest.raises(StopIteration):
        while True:
            asked = steps.send(rows)
            rows = [{"status": "ok", "stable": holds(v["x"], v["tracking.seed"])} for v in asked]
    return search, [notice.code for notice in search.notices(str)]


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(0.001, 1))
def test_any_threshold_is_bracketed_to_two_percent_in_twelve_runs(edge):
    search, codes = searched(lambda x, _: x >= edge)
    assert search.miss < edge <= search.hit < search.miss + 0.02
    assert len(search.runs) <= 12 and not codes


@pytest.mark.parametrize(
    ("holds", "code", "hit"),
    [
        (lambda x, _: False, "condition_never_met", None),
        (lambda x, _: True, "condition_met_at_start", 0),
        (lambda x, _: 0.4 < x < 0.6, "condition_not_monotonic", 0.41),
        (lambda x, _: 0.6 < x < 0.7, "condition_not_monotonic", 0.61),  # missed by the first scan
        (lambda x, seed: x > 0.4 + 0.03 * (seed - 1), "condition_depends_on_seed", 0.41),
    ],
)
def test_a_search_says_what_its_answer_does_not_show(holds, code, hit):
    search, codes = searched(holds)
    assert codes == [code] and search.hit == pytest.approx(hit, abs=0.01) and len(search.runs) <= 12


def test_with_several_seeds_the_condition_must_hold_for_all():
    search, _ = searched(lambda x, seed: x > 0.2 * seed, seeds=3)
    assert 0.6 < search.hit < 0.62


def test_the_least_bore_for_a_pressure_drop_is_poiseuille_s(tmp_path):
    found = slugsim.find(laminar(), tmp_path, **LAMINAR, until="pressure_drop < 0.5 bar")
    exact = (128 * 1.0 * 50 * 1e-4 / (math.pi * 0.5e5)) ** 0.25
    assert found.summary.last_miss.m < exact < found.value.m < exact + 0.001
    assert json.loads((tmp_path / "find.json").read_text())["value"] == found.value.m
    assert "The runs" in (tmp_path / "report.html").read_text("utf-8")


def test_an_interrupted_search_resumes_without_repeating_a_run(tmp_path, monkeypatch):
    done, work = [], searches._steady_row
    monkeypatch.setattr(searches, "_steady_row", lambda task: done.append(task) or work(task))

    def interrupt(_):
        if len(done) == 6:
            raise KeyboardInterrupt

    question = LAMINAR | {"until": "pressure_drop < 0.5 bar"}
    with pytest.raises(KeyboardInterrupt):
        slugsim.find(laminar(), tmp_path, **question, progress=interrupt)
    assert runner.has_finished_runs(tmp_path)
    assert slugsim.find(laminar(), tmp_path, **question).summary.runs == len(done) == 9


def test_the_command_finds_the_choke_that_calms_a_riser(cli, tmp_path):
    text = slugsim.new("riser_control", tmp_path / "riser.toml").read_text("utf-8")
    text = text.partition("[tracking]")[0] + '[tracking]\nduration = "3 h"\nmean_flow = true\n'
    (tmp_path / "riser.toml").write_text(text, "utf-8")
    question = "--vary", "pipe.choke_opening", "--between", "0.2", "0.04", "--until", "stable"
    outcome = cli("find", str(tmp_path / "riser.toml"), *question, "--workers", "1", "--json")
    found = json.loads(outcome.out)
    for name, cycles in (("value", False), ("last_miss", True)):
        case = slugsim.load_case(tmp_path / "riser.toml")
        values = {"pipe.choke_opening": found[name], "tracking.grid_check": False}
        run = slugsim.run(case.with_values(values)).tracking
        assert any(cycle.end >= run.duration for cycle in run.cycles) == cycles


@pytest.mark.parametrize(
    ("text", "row", "held"),
    [
        ("swing < 14.5 psi", {"swing": 0.99e5}, True),
        ("swing < 1 barg", {"swing": 1.5e5}, False),
        ("inlet_pressure < 1 barg", {"inlet_pressure": 1.5e5}, True),
        ("not stable or trips > 0 and oil > 1 STB", {"stable": 0, "trips": 0, "oil": 0}, True),
        ("stable == true and pattern != annular", {"stable": 1, "pattern": "annular"}, False),
        ("not period > 5 s", {"period": math.nan}, False),
        ("trips == 0", {"trips": 0, "warnings": "schedule_cut_short"}, False),
        ("trips == 0", {"trips": 0, "status": "failed"}, False),
    ],
)
def test_a_condition_reads_units_and_logic(text, row, held):
    assert Condition.of(text).holds({"status": "ok"} | row) == held


@settings(derandomize=True, max_examples=100)
@given(
    st.lists(
        st.sampled_from(
            [
                "stable",
                "swing",
                "oil",
                "not",
                "and",
                "or",
                "<",
                "==",
                "1",
                "nan",
                "bar",
                "kg",
                "(",
                "é",
            ]
        )
    )
)
def test_any_text_is_a_condition_or_a_clear_error(words):
    try:
        assert Condition.of(" ".join(words)).terms
    except slugsim.InputError as error:
        assert str(error)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"until": "trps == 0"}, "trips"),
        ({"until": "pattern == anular"}, "annular"),
        ({"until": "stable"}, "cannot be steady"),
        ({"until": "catcher_share < 1"}, "finger_length"),
        ({"until": "surge_volume < 3 bar"}, "volume"),
        ({"between": ["30 mm"]}, "two values"),
        ({"between": ["30 mm", "3 cm"]}, "the same"),
        ({"vary": "pipe.diamter"}, "diameter"),
    ],
)
def test_a_bad_question_names_its_fault(changes, words):
    with pytest.raises(slugsim.InputError, match=words):
        slugsim.find(dead_oil(), **LAMINAR | {"until": "pressure_drop < 1 bar"} | changes)


def test_a_few_ramps_are_listed_with_their_own_figures(tmp_path):
    study = {"model": "tracking", "vary": {"schedule.1.time": ["62 min", "100 min"]}}
    case = example("ramp_up", tracking__duration="2.5 h", tracking__mean_flow=True, study=study)
    table = slugsim.sweep(case, tmp_path, workers=1).table
    assert table.peak_inlet_pressure[0] > table.peak_inlet_pressure[1] > table.inlet_pressure[0]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Peak inlet pressure" in page and "P90" not in page and "sensitivity" not in page
