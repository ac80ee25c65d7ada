"""A user's program, written against slugsim 0.1.0. It runs in a copy of `format_1`."""

import contextlib
import io
import json
import pickle
import runpy
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure

import slugsim
from slugsim import analysis, plots


def has(thing, names):
    for name in names.split():
        getattr(thing, name)


def command(*arguments):
    """The exit code and standard output of `python -m slugsim`."""
    out, before = io.StringIO(), sys.argv
    sys.argv = ["slugsim", *arguments]
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
            runpy.run_module("slugsim", run_name="__main__")
    except SystemExit as stop:
        return stop.code, out.getvalue()
    finally:
        sys.argv = before
    return 0, out.getvalue()


def succeeds(line):
    code, out = command(*line.split())
    assert code == 0, line
    return json.loads(out) if "--json" in line else out


def refused(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind:
        return
    raise AssertionError(f"{function} did not raise {kind}")


def axes():
    return Figure().subplots()


# Cases and results
assert isinstance(slugsim.__version__, str)
case = slugsim.load_case(case="line.toml")
assert isinstance(case, slugsim.Case)
assert case.name == "Field line"
assert slugsim.load_case(case) is case
wider = case.with_values(values={"pipe.diameter": slugsim.quantity(value=14, unit="in")})
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    steady = slugsim.steady(case=wider.with_values({"closures.length": "dukler"}))
assert any(issubclass(w.category, slugsim.SlugsimWarning) for w in caught)
assert isinstance(steady, slugsim.Result)
assert isinstance(steady.warnings[0], slugsim.Notice)
assert "laboratory_length" in [code for code, message in steady.warnings]
assert slugsim.Notice("a", "b") == slugsim.Notice(code="a", message="b") == ("a", "b")
has(steady.warnings[0], "code message")
assert steady.tracking is None
assert abs(steady.case.pipe.diameter.to("in").magnitude - 14) < 1e-9
assert steady.steady["pressure_drop"] == steady.steady.pressure_drop
assert isinstance(steady.sizing, slugsim.Record)
assert isinstance(steady.sizing.separator, Mapping)
assert dict(steady.sizing.separator)["diameter"].check("[length]")
assert steady.sizing.get("nothing") is None
assert not hasattr(steady.sizing.design_slugs[0], "slug_count")
assert steady.sizing.design_slugs[0]["1_in_1000"].length.check("[length]")
assert steady.steady.pattern_shares.intermittent > 0
assert pickle.loads(pickle.dumps(steady)).to_dict() == steady.to_dict()
assert "pressure [Pa]" in steady.profile.to_frame()
assert isinstance(steady.steady.to_dict()["inlet_pressure"], float)
refused(AttributeError, setattr, steady.steady, "pressure_drop", 1)
refused(slugsim.InputError, case.with_values, {"pipe.diameter": 12})
refused(slugsim.SolveError, slugsim.steady, case.with_values({"pipe.diameter": "1 in"}))
assert issubclass(slugsim.InputError, ValueError)
assert issubclass(slugsim.SolveError, RuntimeError)

shares = []
run = slugsim.run(case="riser.toml", progress=shares.append)
assert shares
has(run, "case closures warnings steady sizing profile tracking sensors")
has(run, "traces slugs outlet level frames")
assert run.sensors.top.truth.mean_holdup == run.sensors["top"]["truth"]["mean_holdup"]
assert run.traces["=base"].check("[pressure]")
assert run.save(folder="saved", units="field") == Path("saved")
assert slugsim.load_results(folder="saved").to_dict() == run.to_dict()
assert slugsim.new(template="hilly", path="mine.toml") == Path("mine.toml")
TEMPLATES = "dataset diameter flowline paglianti ramp_up rig_26mm tengesdal turndown uncertainty"
for template in TEMPLATES.split():
    slugsim.load_case(slugsim.new(template))


# Points and closures
def nose(p):
    assert isinstance(p, slugsim.Point)
    has(p, "diameter inclination superficial_liquid_velocity superficial_gas_velocity roughness")
    has(p, "liquid_density gas_density liquid_viscosity gas_viscosity surface_tension pressure")
    has(p, "pipe_length sine cosine liquid_fraction density_difference gravity_velocity froude")
    has(p, "slug_reynolds bond inverse_viscosity capillary_velocity")
    has(p.constants, "length_multiplier critical_froude tronconi_coefficient aeration_velocity")
    has(p.constants, "developed_length stable_length choke_mixing_length bubble_distribution")
    return 1.25 * p.mixture_velocity


flow = {
    "diameter": "50 mm",
    "superficial_liquid_velocity": "1 m/s",
    "superficial_gas_velocity": slugsim.quantity([1, 2], "m/s"),
    "liquid_density": "998 kg/m^3",
    "gas_density": "1.2 kg/m^3",
    "liquid_viscosity": "1 cP",
    "gas_viscosity": "0.018 cP",
    "surface_tension": "72 mN/m",
}
units = slugsim.unit(
    **flow, inclination="1 deg", roughness="0.01 mm", pipe_length="50 m", pressure="1 atm",
    velocity=nose, holdup="gregory", length="dukler", constants={"length_multiplier": 3},
    assume_slug=True,
)  # fmt: skip
assert np.allclose(units.translational_velocity.m_as("m/s"), [2.5, 3.75])
has(units, "pattern subregime slug_holdup film_holdup mean_holdup slug_length bubble_length")
has(units, "frequency pressure_gradient warnings")
assert np.allclose(slugsim.unit(**flow, frequency="1 Hz").frequency.m_as("Hz"), 1)
Path("points.csv").write_text(
    "tag,diameter [m],inclination [deg],superficial_liquid_velocity [m/s],"
    "superficial_gas_velocity [m/s],liquid_density [kg/m3],gas_density [kg/m3],"
    "liquid_viscosity [cP],gas_viscosity [cP],surface_tension [N/m]\n"
    "a,0.05,0,1,2,998,1.2,1,0.018,0.072\n"
)
table = slugsim.unit_table(
    path="points.csv", velocity="dukler", holdup="auto", length=None, frequency="nydal",
    constants={}, assume_slug=False,
)  # fmt: skip
assert (table.tag[0], table["diameter [m]"][0], table.pattern[0]) == ("a", "0.05", "intermittent")
NAMES = {
    "velocity": "auto bendiksen edb dukler nicklin laminar small_bore dense_gas viscous_drift",
    "holdup": "auto andreussi_bendiksen andreussi_bendiksen_full gomez gregory abdul_majeed kora "
    "barnea_brauner malnes sylvester",
    "length": "auto dukler dukler_edb paglianti zhang scott norris brill al_safran",
    "frequency": "gregory_scott greskovich_shrier heywood_richardson tronconi nydal jepson_taylor "
    "manolis zabaras hernandez_perez okezue nakazatomi gokcal shea schulkes",
    "wake": "auto cook_behnia cook_behnia_stable moissis_griffith barnea_taitel",
    "limit": "nakazatomi_decline nakazatomi_vanishing",
}
for kind, names in NAMES.items():
    assert set(names.split()) <= {closure.name for closure in slugsim.closures(kind=kind)}
point = slugsim.Point.of(
    diameter=0.05, superficial_liquid_velocity=1, superficial_gas_velocity=[1, 2],
    liquid_density=998, gas_density=1.2, liquid_viscosity=1e-3, gas_viscosity=2e-5,
    surface_tension=0.07,
)  # fmt: skip
assert len(point[:1]) == 1
own = slugsim.Closure("velocity", "own", nose, "mine", basis="user", fitted_on={"diameter": (0, 1)})
has(own, "kind name function source basis fitted_on summary fitted_range")
assert np.allclose(own(point), slugsim.unit(**flow, velocity=own).translational_velocity.m)
compared = slugsim.compare_closures(case=case, kind="length")
has(compared, "kind name in_range translational_velocity slug_holdup slug_length frequency")
has(compared, "mean_holdup pressure_gradient warnings")

# Sizing steps
has(
    slugsim.surge(history="history.csv", drain_rate="20 m^3/h"),
    "surge_volume drain_rate mean_liquid_rate duration",
)
vessel = slugsim.size_separator(
    liquid_rate="10 m^3/h", gas_rate="100 m^3/h", liquid_density="850 kg/m^3",
    gas_density="20 kg/m^3", pressure="20 bara", retention_time="2 min", surge_volume="1 m^3",
    orientation="vertical", souders_brown_constant="0.1 m/s",
)  # fmt: skip
has(vessel, "orientation diameter length low_level normal_level high_level count governed_by")
has(vessel, "vessel_volume retention_volume surge_capacity souders_brown_constant gas_velocity")
inflow = (run.outlet.time, run.outlet.cumulative_liquid)
rated = slugsim.rate_vessel(history=inflow, vessel=vessel, drain_rate="40 m^3/h")
has(rated, "trips trips_per_day peak_level smallest_drain_rate time vessel_level")
slugsim.rate_vessel("history.csv", {"diameter": "1 m", "length": "3 m"})
force = slugsim.bend_force(
    density="950 kg/m^3", velocity="10 m/s", diameter="0.16 m", bend_angle="45 deg"
)
assert force.design_force == 2 * force.force

# Studies and data sets
study = slugsim.sweep(
    case=case, folder="swept", workers=1, scheduler=None, restart=True, units="field",
    progress=shares.append,
)  # fmt: skip
assert isinstance(study, slugsim.Study)
has(study, "case table summary warnings")
assert study.summary.outputs["surge_volume"].p90.check("[volume]")
assert study.summary.outputs.surge_volume.by_closure["scott"].p50.check("[volume]")
assert study.table["pipe.diameter"].check("[length]")
assert study.to_dataset()["pressure_drop"].shape == (3, 2)
study.save(folder="again", units="si")
assert slugsim.load_study(folder="again").to_dict() == study.to_dict()
with slugsim.synth(
    case="rig.toml", folder="made", csv=True, workers=1, scheduler=None, restart=True,
    progress=shares.append,
) as data:  # fmt: skip
    first, second = (data["measured_holdup"].values[0, k].astype(float) for k in (0, 1))
    scores = slugsim.score(
        dataset=data, method=lambda holdup, rate: holdup.mean(), quantity="mean_holdup",
        sensors="first", by="flow.gas",
    )  # fmt: skip
has(scores, "quantity runs answered bias scatter aape precision recall")
assert len(scores["flow.gas"]) == 2
for method in ("counting", "spectrum", "diffusion", "modes", "cross_correlation"):
    assert slugsim.score("made", method).group[0] == "all"

# Analysis
found = slugsim.analyze(
    source={"a": first, "b": second}, columns=["a", "b"], rate="50 Hz", spacing="0.4 m",
    threshold=0.7, signal="holdup",
)  # fmt: skip
assert isinstance(found, slugsim.Analysis)
has(found, "name channels pair slugs warnings")
assert found.channels.a.frequency.check("[frequency]")
assert found.pair.translational_velocity.check("[velocity]")
assert found.to_dict()["channels"]["a"]["regime"] == "intermittent"
found.save(folder="analysed", units="field")
counted = slugsim.analyze({"n": 2e5 * 0.5**first}, rate="50 Hz", gamma=(2e5, 1e5))
assert counted.channels["n"].holdup_uncertainty > 0
slugsim.analyze({"volts": 1 + 4 * first}, rate="50 Hz", calibration=(1, 5))

slugs = analysis.count_slugs(holdup=first, rate=50, threshold=0.7)
peak = analysis.spectrum(signal=first, rate="50 Hz")
modes = analysis.holdup_distribution(holdup=first)
speed = analysis.cross_velocity(first=first, second=second, rate=50, spacing="0.4 m")
lengths, _ = analysis.slug_lengths(slugs=slugs, velocity=speed.velocity)
walk = analysis.diffusional_analysis(signal=first, rate=50)
ranges = analysis.rescaled_range(signal=first, windows=None)
froude, beta = [2, 4, 6, 8, 10, 12], [1.5, 1.7, 1.8, 1.8, 1.7, 1.5]
for value, kind, names in (
    (slugs, analysis.SlugCount, "count frequency frequency_interval threshold front_times"),
    (slugs, analysis.SlugCount, "tail_times thresholds counts"),
    (peak, analysis.Spectrum, "frequency power verdict peak_frequency peak_interval contrast"),
    (modes, analysis.Distribution, "holdup density mean_holdup mean_holdup_interval film_holdup"),
    (modes, analysis.Distribution, "slug_holdup film_holdup_interval slug_holdup_interval"),
    (speed, analysis.Velocity, "velocity_interval lag correlation ambiguous lags correlations"),
    (lengths, analysis.Lengths, "values mean mean_interval median spread"),
    (analysis.fit_lengths(lengths=[1, 2, 3]), analysis.Lengths, "mean"),
    (walk, analysis.Diffusion, "beta_1 beta_2 beta_1_interval beta_2_interval crossover period"),
    (walk, analysis.Diffusion, "lags displacement"),
    (ranges, analysis.RescaledRange, "hurst hurst_interval windows ratios"),
    (analysis.classify_regime(holdup=first, rate=50), analysis.Regime, "verdict evidence"),
    (analysis.error_scores(predicted=[1, 2], measured=[1, 3]), analysis.Scores, "ape aape count"),
    (analysis.error_scores([1, 2], [1, 3]), analysis.Scores, "standard_deviation ape_interval"),
    (analysis.locate_beta_maximum(froude=froude, beta_1=beta), analysis.Maximum, "froude beta_1"),
    (analysis.locate_beta_maximum(froude, beta), analysis.Maximum, "froude_interval"),
):
    assert isinstance(value, kind)
    has(value, names)
fronts, tails = analysis.slug_velocities(
    first=slugs, second=analysis.count_slugs(second, 50), spacing=0.4, lag=speed.lag
)
assert analysis.mean_square_displacement(signal=first, max_lag=10).size >= 10
spreads = analysis.relative_diffusion(signal=first, lags=[1, 2], epsilon=0.1)
assert abs(analysis.gamma_holdup(counts=[100], gas_count=200, liquid_count=50)[0] - 0.5) < 1e-9
assert analysis.gamma_uncertainty(count=100, gas_count=200, liquid_count=50) > 0

# Plots
for plot in (
    plots.route, plots.pattern_map, plots.pressure_profile, plots.holdup_profile,
    plots.surge_curve, plots.vessel_sketch, plots.outlet_flow, plots.pressure_history,
    plots.distance_time, plots.vessel_level,
):  # fmt: skip
    assert plot(result=run, ax=axes(), units="field").has_data()
pyplot.close(plots.traces(result=run, sensors=["top"]).figure)
assert plots.animate(result=run, path="run.gif", units="field").exists()
plots.closure_comparison(comparison=compared, kind="length", ax=axes(), units="field")
rates = {"flow.gas": ["10 MMscf/d", "20 MMscf/d"], "pipe.diameter": ["12 in", "14 in"]}
grid = slugsim.sweep(case.with_values({"study.vary": rates}), workers=1)
plots.study_lines(study=grid, output="pressure_drop", ax=axes(), x="flow.gas", units="field")
plots.study_map(grid, output="pressure_drop", ax=axes(), x="flow.gas", y="pipe.diameter")
plots.study_sensitivity(study=grid, output="pressure_drop", ax=axes())
plots.study_distribution(study=grid, output="pressure_drop", ax=axes(), units="field")
plots.signal(values=first, rate=50, ax=axes(), slugs=slugs, label="Holdup")
plots.threshold_sensitivity(slugs=slugs, ax=axes())
plots.spectrum(found=peak, ax=axes())
plots.distribution(found=modes, ax=axes())
plots.correlation(found=speed, ax=axes())
plots.lengths(found=lengths, ax=axes(), units="field", title="Lengths")
plots.diffusion(found=walk, ax=axes())
plots.relative_diffusion(lags=[1, 2], values=spreads, ax=axes())
plots.rescaled_range(found=ranges, ax=axes())
plots.beta_against_froude(froude=froude, beta_1=beta, ax=axes())

# Commands
assert slugsim.__version__ in succeeds("--version")
assert "sweep" in succeeds("-h")
assert "--units" in succeeds("run --help")
assert "sizing" in succeeds("run riser.toml -o a --json --units field")
assert "steady" in succeeds("steady line.toml --output b --json --units si")
assert succeeds(
    "unit points.csv -o out.csv --velocity dukler --holdup gregory --length zhang --assume-slug "
    "--json --units field"
)[0]["slug_length"]
assert "pressure_gradient [Pa/m]" in succeeds("unit points.csv --frequency nydal")
np.savetxt("trace.csv", np.c_[first, second], delimiter=",", header="a,b", comments="")
assert "channels" in succeeds(
    "analyze trace.csv --column a --column b --rate 50Hz --spacing 0.4m --threshold 0.7 "
    "--signal holdup -o c --json --units field"
)
succeeds("analyze trace.csv --column a --rate 50Hz --calibration 0 1")
np.savetxt("counts.csv", 2e5 * 0.5**first, header="n", comments="")
succeeds("analyze counts.csv --rate 50Hz --gamma 200000 100000")
assert succeeds("sweep line.toml -o d --workers 1 --restart --json --units field")["runs"] == 6
assert succeeds("synth rig.toml -o e --csv --workers 1 --restart --json --units si")["runs"] == 2
for name in ("sweep", "synth"):  # an empty address is refused before anything is contacted
    assert command(name, "rig.toml", "--scheduler", "")[0] == 2
assert succeeds("closures --kind wake --json")[0]["kind"] == "wake"
succeeds("closures line.toml --kind length -o f --units field")
succeeds("animate a -o a.gif --units field")
assert "flowline" in succeeds("new --list")
succeeds("new flowline -o fresh.toml")
assert command("steady", "missing.toml")[0] == 2
