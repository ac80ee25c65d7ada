"""The worked examples of the textbooks, as slugsim takes them."""

from typing import Any

import slugsim
from slugsim import quantity
from validation.page import table


def arnold_stewart() -> slugsim.VesselResult:
    """Their vertical three-phase separator, which has no margin and no surge."""
    return slugsim.vessel(
        {
            "liquid": {
                "api_gravity": 30,
                "viscosity": "10 cP",
                "water_cut": 0.375,
                "water_density": "1069 kg/m^3",
                "water_viscosity": "1 cP",
            },
            "gas": {"specific_gravity": 0.6},
            "flow": {
                "liquid": "8000 bbl/d",
                "gas": "5 MMscf/d",
                "pressure": "100 psia",
                "temperature": "90 degF",
            },
            "sizing": {
                "phases": 3,
                "orientation": "vertical",
                "retention_time": "10 min",
                "margin": 0,
            },
        }
    )


def svrcek_monnery(feet: float, **rules: Any) -> Any:
    """Their horizontal separator: 10 min of holdup and 5 of surge over a low level of 10 in."""
    liquid = quantity("46100 lb/h") / quantity("38.83 lb/ft^3")
    return slugsim.size_separator(
        liquid_rate=liquid,
        gas_rate=quantity("145600 lb/h") / quantity("4.01 lb/ft^3"),
        liquid_density="38.83 lb/ft^3",
        gas_density="4.01 lb/ft^3",
        pressure="975 psig",
        retention_time="10 min",
        surge_volume=liquid * quantity("5 min"),
        gas_rule="svrcek_monnery",
        diameter=f"{feet} ft",
        slenderness=(1.5, 6),
        lowest_level="10 in",
        level_gap="0 in",
        level_time="0 s",
        **rules,
    )


def vessels() -> str:
    """Beside the published sizes."""
    s = arnold_stewart().sizing.separator
    rows = [
        (
            "Arnold and Stewart: vertical, three phases",
            "84 in by 18.2 ft",
            f"{s.diameter.m_as('in'):.0f} in by {s.length.m_as('ft'):.1f} ft",
        )
    ]
    for feet, length in ((5, 29.2), (6, 16.8)):
        own = svrcek_monnery(feet).required_length.m_as("ft")
        rows.append((f"Svrcek and Monnery: length at {feet} ft", f"{length} ft", f"{own:.1f} ft"))
    return table(("Example", "By its rules", "slugsim"), rows)
