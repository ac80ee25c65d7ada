"""The property tables of a laboratory's fluids, beside NeqSim's flash."""

import time
from importlib.util import find_spec

import numpy as np

import slugsim
from slugsim._fluids import flash
from validation import compositions
from validation.benchmarks.measure import Row, alone, best

# Every node of the table from 10 to 200 bara and 0 to 100 °C, and the finer ones among them.
_PRESSURES, _KELVINS = np.meshgrid(np.geomspace(10e5, 200e5, 200), np.linspace(273.2, 373.1, 90))


def _table_and_line(name: str) -> tuple[float, int, float]:
    """The seconds and the flashes of a new table, and the seconds of a line that needs it."""
    slugsim.steady(compositions.line_case(next(n for n in compositions.FLUIDS if n != name)))
    start = time.perf_counter()
    slugsim.steady(compositions.line_case(name))
    line, grid = time.perf_counter() - start, flash.Flashes(compositions.mixture(name))
    seconds = best(lambda: grid.cell(_PRESSURES, _KELVINS), 1)
    return seconds, grid.count, line


def _peer(name: str) -> float:
    """The seconds of one of NeqSim's flashes, once Java has warmed up."""
    peer, states = compositions.Peer(name), zip(_PRESSURES.flat, _KELVINS.flat, strict=True)
    chosen = [(pressure / 1e5, kelvin - 273.15) for pressure, kelvin in states][::97]
    return best(lambda: [peer.phases(*state) for state in chosen]) / len(chosen)


def tables() -> list[Row]:
    """Each fluid is new to its process. The peer flashes alone, and works out no properties."""
    rows = []
    for name in compositions.FLUIDS:
        seconds, count, line = alone(_table_and_line, name)[0]
        peer = count * alone(_peer, name)[0] if find_spec("neqsim") else np.nan
        own = f"{seconds:.2f} s for {count:,} nodes; a first `steady` {line:.2f} s"
        work = f"The table of a {name.lower()}, from 10 to 200 bara and 0 to 100 °C"
        rows.append((work, own, f"NeqSim {peer:.2g} s", f"{peer / seconds:.0f} times as fast"))
    return rows
