"""Every plot of the reports, as a function that draws on matplotlib axes and returns them.

Without axes, a function makes a new pyplot figure. `units` is "si" or "field".
"""

from slugsim._report.animation import animate
from slugsim._report.line_plots import (
    closure_comparison,
    holdup_profile,
    pattern_map,
    pressure_profile,
    route,
)
from slugsim._report.run_plots import (
    distance_time,
    inventory_history,
    outlet_flow,
    pressure_history,
    traces,
)
from slugsim._report.sizing_plots import (
    pigging_curve,
    surge_curve,
    vessel_level,
    vessel_outflow,
    vessel_sketch,
)
from slugsim._report.study_plots import (
    study_distribution,
    study_lines,
    study_map,
    study_sensitivity,
)
from slugsim._report.system_plots import choke_opening, production, valve_openings, vessel_pressure
from slugsim._report.thermal_plots import phase_envelope, temperature_history, temperature_profile
from slugsim._report.trace_plots import (
    beta_against_froude,
    correlation,
    diffusion,
    distribution,
    lengths,
    relative_diffusion,
    rescaled_range,
    signal,
    spectrum,
    threshold_sensitivity,
)

__all__ = [
    "animate", "beta_against_froude", "closure_comparison", "correlation", "diffusion",
    "distance_time", "distribution", "holdup_profile", "lengths", "outlet_flow", "pattern_map",
    "pressure_history", "pressure_profile", "relative_diffusion", "rescaled_range", "route",
    "signal", "spectrum", "study_distribution", "study_lines", "study_map", "study_sensitivity",
    "surge_curve", "temperature_profile", "threshold_sensitivity", "traces", "vessel_level",
    "vessel_sketch", "inventory_history", "pigging_curve", "vessel_outflow", "choke_opening",
    "production", "valve_openings", "vessel_pressure", "phase_envelope", "temperature_history",
]  # fmt: skip
