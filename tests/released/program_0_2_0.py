"""A user's program, written against slugsim 0.2.0. It runs in a copy of `release_0_2_0`.

It uses what that release added to 0.1.0.
"""

import contextlib
import io
import json
import pickle
import runpy
import sys
from pathlib import Path

from matplotlib.figure import Figure

import slugsim
from slugsim import plots


def succeeds(line):
    """The standard output of `python -m slugsim`."""
    out, before = io.StringIO(), sys.argv
    sys.argv = ["slugsim", *line.split()]
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
            runpy.run_module("slugsim", run_name="__main__")
    except SystemExit as stop:
        assert not stop.code, line
    finally:
        sys.argv = before
    return json.loads(out.getvalue()) if "--json" in line else out.getvalue()


def has_every_field(found, saved):
    """Every key of a result that 0.2.0 saved is still in a new result of the same case."""
    if isinstance(saved, dict) and isinstance(found, dict):
        for key, value in saved.items():
            has_every_field(found[key], value)


def saved_json(path):
    return json.loads(Path(path).read_text("utf-8"))


# A live fluid with heat, a riser, a schedule and a pig
case = slugsim.load_case("field.toml")
run = slugsim.run(case)
has_every_field(run.to_dict(), saved_json("run/results.json"))
assert run.steady.outlet_temperature.to("degC").m < 75
assert run.steady.outlet_rates.liquid_rate.to("bbl/d").m > 22000
assert run.frames.holdup.shape == (run.frames.time.size, run.frames.distance.size)
assert run.frames.pig_distance.shape[1] == 1
for name in ("outlet", "level", "profile", "slugs", "traces"):
    columns = Path(f"run/{name}.csv").read_text("utf-8").partition("\n")[0].split(",")
    assert set(columns) <= set(getattr(run, name).to_frame().columns)
assert {warning.severity for warning in run.warnings}
assert pickle.loads(pickle.dumps(run.sizing)).to_dict() == run.sizing.to_dict()
for name in [
    "route",
    "temperature_profile",
    "vessel_sketch",
    "pressure_history",
    "inventory_history",
    "vessel_level",
    "vessel_outflow",
]:
    ax = Figure().subplots()
    assert getattr(plots, name)(run, ax=ax) is ax

# Vessels with no pipeline
vessel = slugsim.vessel("vessel.toml")
assert isinstance(vessel, slugsim.VesselResult)
has_every_field(vessel.to_dict(), saved_json("vessel/results.json"))
assert slugsim.load_vessel(vessel.save("again", units="field")).to_dict() == vessel.to_dict()
separator = slugsim.size_separator(
    liquid_rate="8000 bbl/d",
    gas_rate="0.3 m^3/s",
    liquid_density="850 kg/m^3",
    gas_density="8 kg/m^3",
    pressure="10 bara",
    drain_rate="10000 bbl/d",
    heads="elliptical",
    mist_pad=False,
)
assert separator.length > separator.diameter
surge = slugsim.surge("run/outlet.csv", "45000 bbl/d", column="cumulative_liquid", position=None)
assert surge.surge_volume.check("[volume]")

# Calibration
fit = slugsim.calibrate("tests.csv", "new_fit", case="tested.toml")
has_every_field(saved_json("new_fit/calibration.json"), saved_json("fit/calibration.json"))
assert fit.to_dict()
for folder in ("fit", "new_fit"):
    fitted = slugsim.load_case("tested.toml").with_values(
        {"closures.constants": f"{folder}/constants.toml"}
    )
    assert "calibrated" in {warning.code for warning in slugsim.steady(fitted).warnings}
rig = slugsim.load_case(slugsim.new("rig_26mm")).with_values({"tracking.duration": "40 s"})
slugsim.run(rig).traces.to_frame().iloc[:, :2].to_csv("trace.csv", index=False)
assert slugsim.calibrate_signal("trace.csv", rig, "signal").to_dict()

# Commands
assert len(succeeds("steady field.toml --full -o a")) > len(succeeds("steady field.toml -o a"))
assert succeeds("vessel vessel.toml --units field --json -o b") == vessel.to_dict()
assert succeeds("calibrate tests.csv --case tested.toml -o c --json")
succeeds("calibrate trace.csv --trace --case rig_26mm.toml -o d")
for template in ("tieback", "trunk_line", "pigging", "ramp_up", "restart", "field_life"):
    succeeds(f"new {template}")
