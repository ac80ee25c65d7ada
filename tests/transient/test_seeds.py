"""The scatter of a tracked surge between seeds."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import slugsim
from slugsim._errors import SolveError
from slugsim._transient import seeds
from slugsim._transient.lagrangian.engine import LagrangianTracker
from slugsim._transient.result import TransientRun
from validation import slugs

SHORT = {"pipe__length": "2 km", "tracking__duration": "1 h", "sensors": None}
TRACKED_GOVERNS = {"sizing.ramp_from": None, "sizing.pigging": False, "sizing.slug_spread": 0}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("engine", [{}, {"tracking__section_length": "100 m"}])
def test_each_seed_s_surge_is_that_of_a_run_with_it(example, engine):
    case = example("flowline", **SHORT, **engine, tracking__seed=7)
    sizing = slugsim.run(case.with_values({"tracking.seeds": 3})).sizing
    alone = [
        slugsim.run(case.with_values({"tracking.seed": seed, "tracking.seeds": 1})).sizing
        for seed in (7, 8, 9)
    ]
    surges, scatter = [own.tracked_surge_volume.m for own in alone], sizing.seed_scatter
    assert scatter.seeds == [7, 8, 9] and alone[0].seed_scatter is None
    assert list(scatter.surge_volume.m) == surges and len(set(surges)) == 3
    assert sizing.tracked_surge_volume == alone[0].tracked_surge_volume
    low, high = stats.ttest_1samp(surges, 0).confidence_interval()
    assert list(scatter.mean_interval.m) == pytest.approx([max(low, 0), high])


def seed_by_seed(case, count):
    """The surges of the scatter, and those of runs that have one of its seeds each."""
    scatter = slugsim.run(case.with_values({"tracking.seeds": count})).sizing.seed_scatter
    alone = [slugsim.run(case.with_values({"tracking.seed": seed})) for seed in scatter.seeds]
    return list(scatter.surge_volume.m), alone


def test_seeds_that_share_the_start_of_a_warm_up_are_still_their_own_runs(example):
    case = example("tieback", tracking__duration="30 min")
    settings = slugsim.Simulation(case)._engine.settings
    assert -settings.warm_up < settings.seeded_from == -2 * settings.transit
    surges, alone = seed_by_seed(case, 3)
    assert surges == [run.sizing.tracked_surge_volume.m for run in alone]
    lengths = np.concatenate(
        [run.slugs.slug_length.m[run.slugs.sensor == "upstream"] for run in alone]
    )
    assert lengths.size > 60 and np.unique(lengths).size == lengths.size


def test_seeds_that_start_early_have_the_duration_that_the_first_is_extended_to(monkeypatch):
    def extended(settings):
        return replace(settings, duration=900.0) if settings.duration < 900 else None

    monkeypatch.setattr("slugsim._transient.run.extend_duration", extended)
    monkeypatch.setattr(TransientRun, "settled", False)
    route = (0, 0), (500, 5), (1000, 20)
    case = slugs.oil_route(route, 40, tracking={"duration": "5 min", "seeds": 1})
    surges, alone = seed_by_seed(case, 2)
    assert surges == [run.sizing.tracked_surge_volume.m for run in alone]
    assert alone[1].tracking.duration.m == 900


def test_a_line_in_slug_flow_has_the_interval_by_default(flowline, tmp_path):
    assert flowline.sizing.seed_scatter.seeds == [1, 2, 3, 4, 5]
    assert "Tracked surge over 5 seeds" in repr(flowline)
    saved = slugsim.load_results(flowline.save(tmp_path)).sizing.seed_scatter
    assert saved.to_dict() == flowline.sizing.seed_scatter.to_dict()


def test_a_long_run_has_other_seeds_only_if_its_surge_may_govern(example, monkeypatch):
    monkeypatch.setattr("slugsim._jobs.scatter._SHORT", 0)
    case = example("flowline", **SHORT, tracking__seeds=None)
    assert slugsim.run(case).sizing.seed_scatter is None
    sizing = slugsim.run(case.with_values(TRACKED_GOVERNS)).sizing
    assert sizing.governing_case == "tracked history" and len(sizing.seed_scatter.seeds) == 5


def test_a_seed_that_overfills_the_vessel_is_named(example):
    case = example("flowline", **SHORT, tracking__seeds=12).with_values(TRACKED_GOVERNS)
    surges = slugsim.run(case).sizing.seed_scatter.surge_volume.m
    lowest, highest = int(surges[:-3].argmin()), int(surges.argmax())
    low, high = (
        slugsim.run(case.with_values({"tracking.seed": k + 1, "tracking.seeds": 12 - k}))
        for k in (lowest, highest)
    )
    (message,) = [w.message for w in low.warnings if w.code == "seed_exceeds"]
    assert f"Seed {surges[lowest:].argmax() + lowest + 1} brings" in message
    fits = surges[lowest:].max() <= low.sizing.separator.surge_capacity.m
    assert ("still has room" in message) == fits and "seed_exceeds" not in codes(high)


def test_the_cores_do_not_change_it_and_closures_stay_in_the_caller_s_thread(example, monkeypatch):
    threads = set()

    def velocity(p):
        threads.add(threading.current_thread())
        return 1.2 * p.mixture_velocity

    changes = {"closures__velocity": velocity, "tracking__section_length": "100 m"}
    case, found = example("flowline", **SHORT, **changes, tracking__seeds=6), []
    for cores in (1, 4):
        monkeypatch.setattr(seeds, "core_count", lambda cores=cores: cores)
        found.append(slugsim.run(case).sizing.seed_scatter.to_dict())
    assert found[0] == found[1] and threads == {threading.current_thread()}


def test_a_seed_that_stops_is_named_and_left_out(example, monkeypatch):
    def finish(self, *arguments, whole=LagrangianTracker.finish):
        if self.settings.options.seed == 2:
            raise SolveError("It stopped.")
        whole(self, *arguments)

    monkeypatch.setattr(LagrangianTracker, "finish", finish)
    result = slugsim.run(example("flowline", **SHORT, tracking__seeds=3))
    assert result.sizing.seed_scatter.seeds == [1, 3] and "seed_failed" in codes(result)


def test_no_thread_outlives_a_start_that_is_interrupted(example, monkeypatch):
    def engine_for(settings, *arguments, whole=seeds.engine_for):
        if settings.options.seed == 3:
            raise KeyboardInterrupt
        return whole(settings, *arguments)

    monkeypatch.setattr(seeds, "engine_for", engine_for)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        slugsim.run(example("tieback", tracking__seeds=4, tracking__warm_up="0 s"))
    assert set(threading.enumerate()) <= before


def test_a_study_says_that_it_has_one_seed_a_run(example):
    study = slugsim.sweep(example("diameter", tracking__seeds=4))
    assert any("tracking.seeds is not used" in warning.message for warning in study.warnings)
