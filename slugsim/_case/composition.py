"""From `composition`, `fractions` and `interactions` to a mixture and its water."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from slugsim._case import model
from slugsim._case.files import CompositionFile
from slugsim._case.keys import about
from slugsim._errors import InputError, Notice, suggest
from slugsim._fluids import components, named
from slugsim._fluids.components import Component, Mixture
from slugsim._fluids.inhibitors import WATER_MOLAR_MASS

WATER = "Water"
_STEMS = (
    "meth eth prop but pent hex hept oct non dec undec dodec tridec tetradec pentadec hexadec "
    "heptadec octadec nonadec eicos"
)
_ALKANES = [f"{stem}ane" for stem in _STEMS.split()]
_HEAVIEST_ALKANE = 12  # that CoolProp has
_SPELLINGS = {
    "Nitrogen": "n2 nitrogen",
    "CarbonDioxide": "co2 carbondioxide",
    "HydrogenSulfide": "h2s hydrogensulfide hydrogensulphide",
    "IsoButane": "ic4 ibutane isobutane",
    "Isopentane": "ic5 ipentane isopentane",
    "Neopentane": "neoc5 neopentane 22dmc3",
    "Isohexane": "ic6 isohexane 2methylpentane",
    "Cyclopentane": "cyclopentane",
    "CycloHexane": "cyclohexane",
    "EthylBenzene": "ethylbenzene",
    "m-Xylene": "m&pxylene m+pxylene m/pxylene mpxylene meta/paraxylene meta&paraxylene xylene",
    "Methane": "ch4",
    "Ethane": "c2h6",
    "n-Propane": "c3h8",
    WATER: "h2o water",
}
_NAMES = {short: name for name, spellings in _SPELLINGS.items() for short in spellings.split()}
# The g/mol and kg/m³ of usual components that CoolProp lacks. Each counts as a cut.
_AS_CUTS = {
    "22dimethylbutane": (86.18, 654), "23dimethylbutane": (86.18, 666),
    "3methylpentane": (86.18, 669), "methylcyclopentane": (84.16, 753),
    "methylcyclohexane": (98.19, 774), "isooctane": (114.23, 696),
    "224trimethylpentane": (114.23, 696), "124trimethylbenzene": (120.19, 880),
    "trimethylbenzene": (120.19, 880),
}  # fmt: skip
_GLYCOLS, _ALCOHOLS = r"[mdt]?eg|.*glycol", ("Methanol", "Ethanol")
_LIGHTEST_CUT, _HEAVIEST_CUT = 0.07, 1.0  # kg/mol
_DENSITIES = (550.0, 1200.0)  # kg/m³


class _Part(NamedTuple):
    """A row of the composition. `carbon` is 0 unless it is named by its carbon number."""

    typed: str
    name: str
    amount: float
    carbon: int = 0
    molar_mass: float = math.nan
    density: float = math.nan

    @property
    def is_plus(self) -> bool:
        return self.name.endswith("+")

    @property
    def is_cut(self) -> bool:
        return self.molar_mass > 0


def _alkane(carbon: int) -> str:
    return "n-" * (carbon > 2) + _ALKANES[carbon - 1].capitalize()


def _plain(typed: str) -> str:
    """A name without case or punctuation. A bracket after it counts if it changes its meaning."""
    text = re.sub(r"[\s_,.-]", "", typed.lower()).translate(
        str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
    )
    name, _, remark = text.rstrip(")").partition("(")
    if "ppm" in remark:
        raise InputError(
            f"{typed}: give every amount in one unit, or write 'ppm' after the number."
        )
    if remark in ("i", "iso", "n", "normal", "neo"):
        return remark + name
    plus = remark.endswith(("+", "plus")) and not name.endswith(("+", "plus"))
    return name + "+" * plus


def _recognised(typed: str) -> tuple[str, int]:
    """A name in one spelling, and its carbon number if it may be a cut or is a plus fraction."""
    if span := re.fullmatch(r"(?i)c(\d+) ?(?:-|–|to) ?c?(\d+)", typed.strip()):
        return f"C{span[1]}-C{span[2]}", int(span[1])
    if (plain := _plain(typed)) in _NAMES:
        return _NAMES[plain], 0
    if plain in _AS_CUTS or re.fullmatch(_GLYCOLS, plain):
        return plain, 0
    found = re.fullmatch(r"(n|normal)??(?:c(\d+)|([a-z]+?ane)(s)?)(\+|plus|p)?", plain)
    if not found or not (found[2] or found[3] in _ALKANES):
        if plain.startswith("n") and plain[1:] in _ALKANES[:_HEAVIEST_ALKANE]:
            return _alkane(_ALKANES.index(plain[1:]) + 1), 0
        return typed.strip(), 0
    carbon = int(found[2]) if found[2] else _ALKANES.index(found[3]) + 1
    if found[5]:
        return f"C{carbon}+", carbon
    single = carbon < components.FIRST_CUT or found[1] or (found[3] and not found[4])
    if single and 0 < carbon <= _HEAVIEST_ALKANE:
        return _alkane(carbon), 0
    return f"C{carbon}", carbon


def _parts(given: model.Fluid, notices: list[Notice]) -> list[_Part]:
    """The rows of the composition, with the molar mass and the density that are given for each."""
    own, parts = given.composition, dict[str, _Part]()
    assert own is not None
    rows = (
        zip(*own.analysis[:4], strict=True)
        if isinstance(own, CompositionFile)
        else ((name, amount, math.nan, math.nan) for name, amount in own.items())
    )
    for typed, amount, *properties in rows:
        name, carbon = _recognised(typed)
        if name in parts:
            raise InputError(f"{typed} is given twice.")
        if amount and re.fullmatch(_GLYCOLS, name):
            raise InputError(f"{typed} is not flashed with the fluid. Give it as fluid.aqueous.")
        if name in _AS_CUTS:
            carbon, properties = -1, [1e-3 * _AS_CUTS[name][0], _AS_CUTS[name][1]]
        parts[name] = _Part(typed, name, amount, carbon, *properties)
    for typed, fraction in (given.fractions or {}).items():
        if (name := _recognised(typed)[0]) not in parts:
            raise InputError(
                f"it has no {typed}, which fluid.fractions describes. "
                f"{suggest(typed, [part.typed for part in parts.values()])}"
            )
        if name in components.USUAL and name != "n-Hexane":
            message = f"fluid.fractions.{typed} is not used: a pure component has its own values."
            notices.append(Notice("input_ignored", message))
        else:
            parts[name] = parts[name]._replace(
                molar_mass=fraction.molar_mass,
                density=fraction.density,
                carbon=parts[name].carbon or -1,
            )
    return list(parts.values())


def _library_name(part: _Part) -> str | None:
    if part.name in components.USUAL or part.name == WATER:
        return part.name
    try:
        return named.fluid_name(re.sub(r"^(m|o|p)(eta|rtho|ara)-?", r"\1-", part.name.lower()))
    except InputError:
        return None


def _described(part: _Part, has_cuts: bool, estimated: list[str]) -> _Part:
    """The part as a cut with both of its properties, or as a pure component with neither."""
    both = part.molar_mass > 0 and part.density > 0
    single = part.name == f"C{part.carbon}"
    usual = None if not single else components.generalised(part.carbon)
    if single and not (both or has_cuts) and part.carbon <= _HEAVIEST_ALKANE:
        part = part._replace(name=_alkane(part.carbon), carbon=0)
    if not part.carbon and (name := _library_name(part)):
        return _Part(part.typed, name, part.amount)
    if usual and not both:
        estimated += [part.typed] * bool(part.amount)
        known = part.molar_mass if part.molar_mass > 0 else usual[0]
        part = part._replace(
            molar_mass=known, density=part.density if part.density > 0 else usual[1]
        )
    elif not both and part.amount:
        values = 'molar_mass = "140 g/mol", density = "780 kg/m^3"'
        example = f'fractions = {{ "{part.typed}" = {{ {values} }} }}'
        need = (
            f"its molar mass and density. Add them from the laboratory's report, as in {example}."
        )
        if part.carbon:
            raise InputError(f"{part.typed} needs {need}")
        near = suggest(part.typed.lower(), [*_NAMES, *_ALKANES, "benzene", "toluene", "helium"])
        close = near.startswith("Did") and abs(len(near.split("'")[1]) - len(part.typed)) < 2
        near = f"{near} " * close
        raise InputError(f"'{part.typed}' is not known. {near}A cut needs {need}")
    inside = _LIGHTEST_CUT <= part.molar_mass <= _HEAVIEST_CUT
    if part.amount and not (inside and _DENSITIES[0] <= part.density <= _DENSITIES[1]):
        raise InputError(
            f"{part.typed} has {1e3 * part.molar_mass:.4g} g/mol and {part.density:.4g} kg/m^3. A "
            "cut has 70 to 1000 g/mol and 550 to 1200 kg/m^3. Check the units."
        )
    return part


def _molar_mass(part: _Part) -> float:
    if part.name == WATER:
        return WATER_MOLAR_MASS
    return part.molar_mass if part.is_cut else components.pure(part.name).molar_mass


def _check_plus(parts: list[_Part]) -> None:
    """A report often repeats its heavy end as sums, which would count it twice."""
    for plus in (part for part in parts if part.is_plus):
        for other in parts:
            if other is not plus and other.carbon >= plus.carbon:
                raise InputError(
                    f"{plus.typed} already holds {other.typed}. Keep the cuts with the last plus "
                    "fraction, or one plus fraction alone."
                )
        lightest = components.lightest_plus(plus.carbon)
        if plus.carbon < components.FIRST_CUT - 1 or plus.molar_mass < 0.95 * lightest:
            raise InputError(
                f"{plus.typed} cannot have {1e3 * plus.molar_mass:.4g} g/mol. A plus fraction "
                f"starts at C5 or later, and this one starts at {1e3 * lightest:.0f} g/mol."
            )


def _components(part: _Part, parts: list[_Part]) -> list[tuple[Component, float]]:
    if not part.is_cut:
        return [(components.pure(part.name), 1.0)]
    if not part.is_plus:
        return [(components.cut(part.name, part.molar_mass, part.density), 1.0)]
    before = next((own.density for own in parts if own.carbon == part.carbon - 1), None)
    return components.split_plus(part.name, part.carbon, part.molar_mass, part.density, before)


def _interactions(
    given: Mapping[str, Mapping[str, float]], parts: list[_Part]
) -> tuple[tuple[str, str, float], ...]:
    names = {key: own.name for own in parts for key in (own.name, _recognised(own.typed)[0])}

    def name_of(typed: str) -> str:
        if (name := names.get(_recognised(typed)[0], WATER)) == WATER:
            known = [own.typed for own in parts if own.name != WATER]
            raise InputError(f"'{typed}' is not in the flash. {suggest(typed, known)}")
        return name

    found: dict[tuple[str, ...], float] = {}
    for first, terms in given.items():
        for second, term in terms.items():
            pair = tuple(sorted((name_of(first), name_of(second))))
            if pair[0] == pair[1] or found.setdefault(pair, term) != term:
                raise InputError(f"{first} with {second} is not one term of two components.")
    return tuple((a, b, term) for (a, b), term in sorted(found.items()))


def _resolved(given: model.Fluid, notices: list[Notice]) -> list[_Part]:
    """Every part, with its properties known and its amount as a mole fraction."""
    parts, estimated = _parts(given, notices), list[str]()
    has_cuts = any(own.carbon and (own.is_plus or own.is_cut or own.density > 0) for own in parts)
    parts = [_described(own, has_cuts, estimated) for own in parts]
    for k, own in enumerate(parts):
        if any(own.name == other.name for other in parts[:k]):
            raise InputError(f"{own.name} is given twice.")
    present = [own for own in parts if own.amount]
    _check_plus(present)
    if not any(own.name != WATER for own in present):
        raise InputError(
            "give the moles of each component, such as { methane = 90, n-decane = 10 }."
        )
    total = sum(own.amount for own in present)
    if not math.isclose(total, 1, rel_tol=0.005) and not math.isclose(total, 100, rel_tol=0.005):
        message = f"The composition adds up to {total:.4g}, and was scaled to 100%."
        notices.append(Notice("composition_scaled", message))
    if len(present) > 1 and (alcohols := [own.typed for own in present if own.name in _ALCOHOLS]):
        message = (
            f"{alcohols[0]} is flashed with the hydrocarbons, and inhibits no hydrates. Give an "
            "inhibitor as fluid.aqueous."
        )
        notices.append(Notice("fluid_range", message))
    if estimated:
        message = (
            f"What is not given of the molar mass and density of {', '.join(estimated)} is taken "
            "from Katz and Firoozabadi's (1978) general table. Give the laboratory's own."
        )
        notices.append(Notice("estimated_property", message))
    if isinstance(given.composition, CompositionFile) and given.composition.analysis.by_mass:
        parts = [own._replace(amount=own.amount and own.amount / _molar_mass(own)) for own in parts]
    return sorted(parts, key=lambda own: own.name)


def mixture_and_water(given: model.Fluid, notices: list[Notice]) -> tuple[Mixture, float]:
    """The mixture without its water, and that water's share of the whole mass."""
    with about("fluid.composition"):
        parts = _resolved(given, notices)
    with about("fluid.interactions"):
        terms = _interactions(given.interactions or {}, parts)
    parts = [own for own in parts if own.amount]
    dry = [own for own in parts if own.name != WATER]
    total = sum(own.amount for own in dry)
    pairs = [(c, share * own.amount / total) for own in dry for c, share in _components(own, dry)]
    masses = {own.name: own.amount * _molar_mass(own) for own in parts}
    own, moles = zip(*pairs, strict=True)
    return Mixture(own, moles, terms), masses.get(WATER, 0.0) / sum(masses.values())
