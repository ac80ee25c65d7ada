"""Matching a case to the dirty export of its twin, whose constants are known."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import slugsim
from slugsim._sizing.surge import History
from slugsim.results import Calibration
from validation.conditions import changed, example
from validation.page import table

TWIN = {"friction_scale": 1.4, "slug_length_scale": 2.0, "upstream_volume": 60.0}


def tieback(**changes: Any) -> slugsim.Case:
    """4 km of hilly line and riser with a live oil, in severe slugging. Its rate and choke move."""
    hills = [(0, -160), (1500, -150), (3800, -180), (4000, 15)]
    pipe = {"diameter": "0.25 m", "roughness": "0.045 mm", "choke_cv": 400, "choke_opening": 0.6}
    moves = [{"time": "5 h"}, {"time": "5.2 h", "oil": "1900 Sm3/d"}, {"time": "10 h"}]
    moves += [{"time": "10.1 h", "choke_opening": 0.35}, {"time": "15 h"}]
    moves += [{"time": "15.2 h", "oil": "1400 Sm3/d", "choke_opening": 0.5}]
    case = {
        "pipe": pipe | {"profile": [[f"{x} m", f"{z} m"] for x, z in hills]},
        "fluid": {"api_gravity": 32, "gas_gravity": 0.72, "gas_oil_ratio": "50 Sm3/Sm3"},
        "flow": {"oil": "1600 Sm3/d", "outlet_pressure": "12 bara", "temperature": "45 degC"},
        "schedule": moves,
        "tracking": {"duration": "24 h", "section_length": "80 m"},
        "sizing": {"pigging": False, "drain_rate": "150 m3/h"},
    }
    vessel = {"diameter": "3.2 m", "length": "11 m", "normal_level": "0.9 m"}
    return changed(case, {"sizing__vessel": vessel} | changes)


def match_twin(case: slugsim.Case, twin: dict[str, float]) -> tuple[Calibration, float]:
    """The match to the twin's export, and the twin's true surge in the stretches left out.

    The twin has another seed, and its historian is twice as noisy and as lossy as the default.
    """
    values: dict[str, Any] = {f"closures.constants.{name}": own for name, own in twin.items()}
    values["closures.constants.upstream_volume"] = f"{twin['upstream_volume']} m^3"
    dirty = {"noise": 0.001, "compression": 0.002, "dropouts": 0.02}
    plant = case.with_values(values | {"historian": dirty, "tracking.seed": 7})
    with tempfile.TemporaryDirectory() as folder:
        slugsim.synth(plant, folder, workers=1).close()
        export, tags = Path(folder, "export_00000.csv"), Path(folder, "tags.toml")
        found = slugsim.calibrate(export, case=case, tags=tags)
    out = slugsim.run(plant).outlet
    rows = out.time.m >= next(own.start.m for own in found.stretches if own.left_out)
    history = History(out.time.m[rows], out.cumulative_liquid.m[rows])
    return found, history.surge(found.vessel["after"].drain_rate.m)


def twins() -> str:
    """Errors on the stretches left out, before the fit and after it."""
    columns = {}
    for name, case, twin in (
        ("Tieback", tieback(), TWIN),
        ("With less friction", tieback(), TWIN | {"friction_scale": 0.7, "upstream_volume": 25.0}),
        ("`plant`, with wells", example("plant", schedule=_OF_PLANT), TWIN),
    ):
        start = time.perf_counter()
        found, true = match_twin(case, twin)
        own = {
            f"{words.replace('_', ' ').capitalize()}: error before; after": (
                f"{e.before:.1f}%; {e.after:.1f}%"
            )
            for words, e in found.errors.items()
        }
        for side in ("before", "after", "plant"):
            label = "rebuilt from level and outflow" if side == "plant" else f"{side} the fit"
            own[f"Surge, {label}"] = f"{found.vessel[side].surge_left_out.m / true - 1:+.0%}"
        for constant, value in twin.items():
            fit = found.constants.get(constant)
            text = "{:.3g} ({:.3g} to {:.3g})".format(fit.value, *fit.interval) if fit else "loose"
            own[f"`{constant}`: true; fitted"] = f"{value:g}; {text}"
        columns[name] = own | {"Minutes": f"{(time.perf_counter() - start) / 60:.1f}"}
    labels = list(next(iter(columns.values())))
    cells = np.array([[own.get(label, "–") for label in labels] for own in columns.values()])
    return table(("", *columns), zip(labels, *cells, strict=True))


_OF_PLANT = [
    {"time": "1 h"},
    {"time": "1.1 h", "choke_opening": 0.5},
    {"time": "12 h"},
    {"time": "12.1 h", "choke_opening": 0.35},
]
