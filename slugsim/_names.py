"""The SI unit of every named quantity in results. A name that is not here has no unit."""

_BY_UNIT = {
    "m": """diameter length distance elevation roughness pipe_length position spacing slug_length
        bubble_length design_slug_length section_length inlet_slug_length choke_diameter
        low_level normal_level high_level vessel_level peak_level riser_height line_length
        separator_diameter separator_length finger_diameter finger_length tracked_slug_length
        slug_length_interval median_slug_length length_interval finger_length_limit axial_length""",
    "s": """time duration warm_up time_step simulated_time wall_time retention_time period
        psd_period diffusion_period crossover dropout_duration ramp_time""",
    "Hz": """frequency rate psd_frequency inlet_frequency bandwidth frequency_interval
        tracked_frequency psd_frequency_interval gas_count_rate""",
    "rad": "inclination slope bend_angle finger_slope",
    "m/s": """superficial_liquid_velocity superficial_gas_velocity translational_velocity
        mixture_velocity erosional_velocity aeration_velocity souders_brown_constant
        gas_velocity gas_velocity_limit translational_velocity_interval front_velocity""",
    "Pa": """pressure inlet_pressure outlet_pressure pressure_drop mean_pressure_drop
        choke_pressure_drop peak_inlet_pressure stable_pressure pressure_swing""",
    "Pa/m": "pressure_gradient",
    "m^3": """volume liquid_inventory cumulative_liquid surge_volume tracked_surge_volume
        surge_volume_interval upstream_volume retention_volume surge_capacity vessel_volume""",
    "m^3/s": """liquid_rate drain_rate mean_outlet_liquid_rate peak_gas_rate mean_liquid_rate
        smallest_drain_rate""",
    "kg": "cumulative_gas",
    "kg/s": "gas_mass_rate",
    "kg/m^3": "density liquid_density gas_density",
    "kg/mol": "molar_mass",
    "m^2/kg": "mass_attenuation",
    "Pa*s": "viscosity liquid_viscosity gas_viscosity",
    "N/m": "surface_tension",
    "N": "force design_force",
    "K": "temperature",
    "-": "holdup slug_holdup film_holdup mean_holdup",
}
UNITS = {name: unit for unit, names in _BY_UNIT.items() for name in names.split()}


def header(name: str, unit: str | None = None) -> str:
    """A table header, such as `time [s]`."""
    unit = UNITS.get(name) if unit is None else unit
    return f"{name} [{unit}]" if unit else name
