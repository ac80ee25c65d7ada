"""The severity of each warning's code, what it affects, and what to do about it."""

from typing import NamedTuple

SEVERITIES = ("action", "caution", "note")


class Advice(NamedTuple):
    """A remedy is left empty where the messages already give one."""

    severity: str
    affects: str
    remedy: str = ""


_SURGE, _LINE, _SLUGS = "Surge volume", "Pressure drop and holdup", "Slug lengths"
_TRACE, _FLUID = "Figures from the traces", "Fluid properties"
_GROUPS = {
    "surge_not_evaluated": Advice(
        "action", _SURGE, "Work these out, or show that they cannot occur."
    ),
    "flow_stopped": Advice(
        "action",
        "The whole answer",
        "Raise the inlet pressure, add gas lift, or lower the outlet's.",
    ),
    "well_dies well_dead": Advice(
        "action", "Production", "Add lift gas, or lower the line's pressure where the well joins."
    ),
    "well_restart_assumed": Advice("caution", "Production"),
    "dead_leg": Advice("caution", _LINE),
    "tubing_insulated": Advice("caution", "Temperatures", "Give the tubing a heat_transfer."),
    "gas_valve_limits": Advice("action", "The existing vessel", "Give a larger gas_valve_cv."),
    "vessel_floods water_over_weir": Advice("action", "The existing vessel", "Drain faster."),
    "controller_saturated": Advice(
        "caution", "Control", "Check the sign of its gain, and that its setpoint is within reach."
    ),
    "controllers_ignored": Advice("caution", "Rates and pressures"),
    "left_steady_state": Advice("action", "The steady line, and the surges from it"),
    "balance_error": Advice("action", "The whole run"),
    "phase_change": Advice("action", _LINE, "Keep the line on one side of the vapour pressure."),
    "not_converged grid_not_checked": Advice("caution", "Tracked surge and peaks"),
    "slack_flow": Advice("caution", _LINE),
    "history_backflow pig_formula_governs": Advice("caution", _SURGE),
    "k_not_derated": Advice("caution", "The separator's gas capacity"),
    "route_rounded": Advice("caution", "Inputs", "A file with more decimals is better."),
    "dense_phase": Advice("note", _FLUID),
    "surge_growing": Advice("action", _SURGE, "Lengthen tracking.duration."),
    "seed_exceeds": Advice(
        "action", _SURGE, "Set tracking.seed to that one, or give its surge as sizing.surge_volume."
    ),
    "seed_gas_exceeds": Advice(
        "caution", "The separator's gas capacity", "Set tracking.seed to that one to size for it."
    ),
    "seed_failed": Advice("caution", _SURGE),
    "pig_stalled": Advice("action", "Pigging", "Use less bypass, or pig at a higher rate."),
    "pig_not_arrived": Advice("action", "Pigging", "Lengthen tracking.duration."),
    "severe_slugging": Advice(
        "action",
        "Surge, pressure and loads",
        "Stop it with a choke, back pressure or gas lift, or size for it.",
    ),
    "pressure_cycle": Advice(
        "action", "Surge and pressure", "Raise the rates or add a choke, or size for it."
    ),
    "vessel_trips vessel_too_small": Advice(
        "action", "The existing vessel", "Drain faster, tune tighter, or lower the normal level."
    ),
    "vessel_gas_overload": Advice(
        "action", "Liquid carry-over", "Lower the high trip or the gas rate."
    ),
    "valve_limits_drain vessel_retention_short": Advice("action", "The existing vessel"),
    "many_vessels": Advice("action", "The separator", "Consider another kind of vessel."),
    "rule_exceeded": Advice("action", "The separator", "Give another diameter, or ease the rule."),
    "erosional_velocity": Advice(
        "action", "The pipe's wall", "Check with an erosion model, or widen the pipe."
    ),
    "laboratory_length": Advice("action", _SLUGS, "Use a field correlation."),
    "choked closure_undefined frequency_too_high": Advice("action", _LINE),
    "runs_failed bad_input": Advice("action", "The table"),
    "turndown_not_given": Advice(
        "caution", _SURGE, "Set sizing.turndown to the lowest rate at which the line runs."
    ),
    "ramp_estimated": Advice("caution", _SURGE, "Track a schedule if it comes near governing."),
    "near_slug_flow near_filling several_holdups": Advice("caution", _SURGE),
    "history_from_rates design_slug_cut schedule_ignored not_settled": Advice("caution", _SURGE),
    "route_assumed route_direction column_chosen clock_assumed": Advice("caution", "Inputs"),
    "calibrated inlet_solved constant_not_fitted": Advice("note", "Closures"),
    "calibration_range": Advice("caution", _LINE, "Compare with the constants' defaults."),
    "calibration_no_gain rows_left_out measurement_unmet": Advice("caution", "The fit to data"),
    "history_gap totaliser_doubtful": Advice("caution", _SURGE),
    "bad_quality text_for_value compressed_trend totaliser_repaired summer_time": Advice(
        "caution", "Logged data"
    ),
    "rows_reordered stretch_chosen input_averaged": Advice("note", "Logged data"),
    "poor_match level_assumed rows_slugging": Advice("caution", "The fit to data"),
    "summary_row inputs_set engine_changed": Advice("note", "Inputs"),
    "hydrate_region": Advice(
        "caution", "Hydrates", "Add inhibitor or insulation, or lower the pressure."
    ),
    "hydrate_range": Advice("caution", "Hydrates", "Check the margin with a full calculation."),
    "wax_region": Advice("caution", "Wax", "Allow for deposits, and for a gel after a shut-in."),
    "cooldown_not_modelled wall_assumed": Advice("caution", "Temperatures"),
    "water_slip": Advice("note", "Water handling"),
    "water_pools": Advice(
        "caution", "Water handling", "Check the water outlet against the whole surge."
    ),
    "closure_range closure_replaced": Advice(
        "caution", _LINE, "Compare others with `slugsim closures`."
    ),
    "no_slug_unit no_long_bubble large_waves slug_void_limited pattern_overridden": Advice(
        "caution", _SLUGS
    ),
    "slugs_decline slugs_vanish": Advice("caution", _SLUGS),
    "fluid_range below_freezing ideal_gas estimated_property stock_tank_rate": Advice(
        "caution", _FLUID
    ),
    "input_ignored frequency_ignored inlet_pressure_free label_columns empty_cells": Advice(
        "caution", "Inputs"
    ),
    "choke_critical several_rates low_pressure": Advice("caution", "Pressures"),
    "mean_flow": Advice(
        "caution", "Tracked surge and peaks", "Confirm the case that governs with slugs."
    ),
    # No run gives this any more, but results that 0.2.0 saved have it.
    "slugs_in_riser": Advice("caution", "Peak pressure and gas rate", "Run the case again."),
    "step_forced velocity_limited coarse_time_step pressure_spikes pattern_not_tracked": Advice(
        "caution", "Tracked peaks"
    ),
    "condition_never_met": Advice("action", "The search", "Widen the range, or vary another key."),
    "condition_not_monotonic condition_depends_on_seed": Advice("caution", "The search"),
    "condition_met_at_start limit_in_si": Advice("caution", "The search"),
    "stability_undecided schedule_cut_short": Advice(
        "action", "The verdicts of the runs", "Lengthen tracking.duration."
    ),
    "no_cure_found": Advice("action", "The cures", "Combine two of them, or change the route."),
    "cure_not_written": Advice("caution", "The cures"),
    "catcher_too_small": Advice("action", "The finger catcher"),
    "few_load_cycles": Advice("caution", "Loads on bends", "Lengthen tracking.duration."),
    "loads_not_evaluated": Advice("caution", "Loads on bends"),
    "no_finger_catcher": Advice("caution", "The finger catcher"),
    "vessel_not_rated": Advice("caution", "The existing vessel"),
    "auto_extrapolates": Advice(
        "note", _LINE, "This is usual in field lines; calibrate if you have measurements."
    ),
    "no_slugs_arrive sensor_sees_no_slugs": Advice("note", "Tracked slugs"),
    "inlet_closure_governs run_too_short no_slugs": Advice("note", "Tracked slugs"),
    (
        "mixed_liquid z_factor_estimated dead_oil_viscosity reference_temperature "
        "composition_scaled trace_phase"
    ): Advice("note", _FLUID),
    "unit_reading oil_rate time_unit_assumed encoding_guessed sheet_chosen route_smoothed": Advice(
        "note", "Inputs"
    ),
    (
        "holdup_assumed void_converted not_holdup too_few_slugs not_intermittent no_spectral_peak"
    ): Advice("note", _TRACE),
    "threshold_moved threshold_sensitive": Advice("note", _TRACE),
    (
        "time_gap missing_samples uneven_sampling coarse_time_stamps column_skipped too_few_samples"
    ): Advice("caution", _TRACE),
    "no_velocity no_slug_length noisy undersampled velocity_ambiguous sensors_swapped": Advice(
        "caution", _TRACE
    ),
}
ADVICE = {code: advice for codes, advice in _GROUPS.items() for code in codes.split()}


def advice_for(code: str) -> Advice:
    """A code from a later release is a caution."""
    return ADVICE.get(code, Advice("caution", "Results"))
