"""The tables that show the calculation of each surge case."""

from collections.abc import Iterator

from slugsim import _dimensions as k
from slugsim._report.blocks import Block, words
from slugsim._report.formulas import Numbers, Row, plain, si, worked
from slugsim._results.case import Sizing as Basis
from slugsim._results.sizing import SurgeCase, VesselSizing

_NOTES = {
    "design slug": "Ls is the design slug in the outlet's bore, Hs its holdup and Vt its speed.",
    "pigging": "V is the line's liquid, V₀ what it would hold with no slip, and Q its steady rate.",
    "ramp-up": (
        "Cunliffe (1978), with the liquid V₁ before and V₂ after. The surge cannot exceed V₁ − V₂."
    ),
}


def _inflow(c: SurgeCase, basis: Basis, n: Numbers) -> Iterator[Row]:
    v = si(c)
    inflow, duration = n.both(k.LIQUID_RATE, v.inflow), n(c, "duration")
    if "area" in c:
        kept = f" × {plain(v.shrinkage)} left past the choke" * (v.shrinkage < 0.99995)
        flow = f"{n(c, 'area')} × {n(c, 'mixture_velocity')}"
    if "slug_length" in c:
        yield "Inflow", f"A vm Hs = {flow} × {plain(v.slug_holdup)}{kept}", inflow
        yield (
            "Duration",
            f"Ls/Vt = {n(c, 'slug_length')} / {n(c, 'translational_velocity')}",
            duration,
        )
    elif "no_slip_inventory" in c:
        yield "Inflow", f"A vm = {flow}{kept}", inflow
        swept, steady = (
            f"({n(c, 'liquid_inventory')} − {n(c, 'no_slip_inventory')})",
            n(c, "steady_rate"),
        )
        working = f"(V − V₀)/(inflow − Q) = {swept}{kept} / ({n(c, 'inflow')} − {steady})"
        if basis.pigging_interval is not None:
            working += (
                f", and at most interval × Q/inflow = {n(basis, 'pigging_interval')} × {steady} "
                f"/ {n(c, 'inflow')}"
            )
        yield "Duration", working, duration
    elif "final_inventory" in c:
        steady, left = n(c, "steady_rate"), n(c, "final_inventory")
        yield (
            "Inflow",
            f"Q V₁/V₂ = {steady} × {n(c, 'liquid_inventory')} / {left}, and at least Q",
            inflow,
        )
        yield "Duration", f"V₂/Q = {left} / {steady}", duration
    else:
        yield "Duration", f"The worst spell, from {n(c, 'start_time')} into the history", duration
        yield "Inflow", f"The liquid that arrives in it, {n(c, 'volume')}, over {duration}", inflow


def surge_workings(sizing: VesselSizing, basis: Basis, n: Numbers) -> Iterator[Block]:
    """Yield the working of each surge case, with the governing case first.

    A history that brings no surge has no working.
    """
    for c in sorted(sizing.surge_cases, key=lambda c: -c.surge_volume.m):
        title = (
            words(c.name)
            + f", {c.get('basis')}" * bool(c.get("basis"))
            + " (governs)" * (c.name == sizing.governing_case)
        )
        surge = n.both(k.VOLUME, c.surge_volume.m)
        if c.inflow is None:
            yield Block(title, [("Surge", surge)])
            continue
        working = (
            f"(inflow − drain) × duration = ({n(c, 'inflow')} − {n(sizing, 'drain_rate')}) × "
            f"{n(c, 'duration')}"
        )
        rows = [
            *_inflow(c, basis, n),
            ("Surge", working + ", and at least 0" * (c.surge_volume.m == 0), surge),
        ]
        yield worked(title, rows, _NOTES.get(c.name, ""))
