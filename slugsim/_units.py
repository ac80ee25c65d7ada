"""The unit registry, and strict reading of quantities as engineers type them.

Text never reaches pint's own parser, which evaluates arithmetic and misreads oilfield units.
"""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union

import numpy as np

from slugsim import _spellings as spelt
from slugsim._errors import InputError

if TYPE_CHECKING:
    import pint

# Text such as "12 in", or a pint quantity from any registry, which may hold an array.
QuantityLike: TypeAlias = Union[str, "pint.Quantity"]  # noqa: UP007
_ATMOSPHERE = 101325.0
_MOLAR_VOLUME_0C = 8.314462618 * 273.15 / _ATMOSPHERE
_SM3 = 273.15 / 288.15 / _MOLAR_VOLUME_0C  # mol
_SCF = 0.3048**3 * 273.15 / (519.67 / 1.8) / _MOLAR_VOLUME_0C

# For each kind of quantity: its SI unit, and an example for messages.
KINDS = {
    "length": ("m", "12 in"),
    "angle": ("rad", "5 deg"),
    "time": ("s", "4 h"),
    "frequency": ("Hz", "0.4 Hz"),
    "velocity": ("m/s", "1 m/s"),
    "volume": ("m^3", "0.3 m^3"),
    "volume rate": ("m^3/s", "30000 bbl/d"),
    "mass rate": ("kg/s", "10 kg/s"),
    "standard volume rate": ("mol/s", "20 MMscf/d"),
    "pressure": ("Pa", "30 bara"),
    "temperature": ("K", "40 degC"),
    "density": ("kg/m^3", "820 kg/m^3"),
    "pressure gradient": ("Pa/m", "500 Pa/m"),
    "viscosity": ("Pa*s", "3 cP"),
    "kinematic viscosity": ("m^2/s", "3 cSt"),
    "surface tension": ("N/m", "20 mN/m"),
    "mass attenuation": ("m^2/kg", "0.0857 cm^2/g"),
    "molar mass": ("kg/mol", "19 g/mol"),
    "heat capacity": ("J/kg/K", "2 kJ/kg/K"),
    "heat transfer coefficient": ("W/m^2/K", "5 W/m^2/K"),
    "thermal conductivity": ("W/m/K", "0.17 W/m/K"),
    "enthalpy": ("J/kg", "100 kJ/kg"),
    "gas-oil ratio": ("mol/m^3", "600 scf/STB"),
    "productivity index": ("m^3/s/Pa", "15 Sm3/d/bar"),
    "gain on pressure": ("1/Pa", "0.04 1/bar"),
    "gain on level": ("1/m", "2 1/m"),
    # Volume rates whose spelling says more. Only a reader that lists them tells them apart.
    "stock-tank rate": ("m^3/s", "30000 STB/d"),
    "oil rate": ("m^3/s", "30000 BOPD"),
}
_PER_DEGREE = ("heat capacity", "heat transfer coefficient", "thermal conductivity")
SPELLED = ("stock-tank rate", "oil rate")
# Here M may mean mega, milli or a thousand.
_PREFIX_IN_DOUBT = ("MM3", "ML", "MG", "MF", "Mm", "Ml", "Mg", "Mf")
_BARREL = re.compile(r"\b(MM|M|k|m)?(bbls?|barrels?|STB|stb)\b")
_BARRELS = {None: "oil_barrel", "MM": "million_barrels"}
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d+)[/⁄]([1-9]\d*)(?=\s*(?:in|inch|inches|\"|''|”)$)")
_TEMPERATURES = {"c": "degC", "celsius": "degC", "f": "degF", "fahrenheit": "degF", "k": "K",
                 "kelvin": "K", "r": "degR", "rankine": "degR"}  # fmt: skip
_DEGREE = re.compile(r"(?i)(?:°|deg(?:rees?)?[ _]?)([cfkr])\b|(?<![^\W\d])([cfkr])\b")
_GAUGE = re.compile(r"((?i:m?bar|psi|[kM]?Pa|atm)|kgf?/cm2) ?\(?((?i:g|gauge|a|abs))\)?")
_NUMBER = re.compile(
    r"[+-]?(?:\d{1,3}(?:[ '’_]\d{3})+(?!\d)[\d.,]*|[.,]?\d[\d.,]*)(?:[eE][+-]?\d+)?"
)
_FACTOR = re.compile(
    r"([^\W\d]+(?:(?:(?<=[sSnNrR][mM])|(?<=\b[aA][mM])|(?<=[sSaA][fF][tT]))3)?|[°\"″”%]|''|')(?:\^?(-?\d))?"
)


class Measure(NamedTuple):
    """A quantity in SI, its kind, and a note where its spelling needed a reading."""

    value: Any
    kind: str
    note: str = ""


@cache
def registry() -> Any:
    """The one pint registry. Its barrel holds 42 gallons."""
    import pint

    barrels = [lambda text: _BARREL.sub(lambda m: _BARRELS.get(m[1], "thousand_barrels"), text)]
    units: Any
    try:  # pint's own cache saves half a second of parsing
        units = pint.UnitRegistry(cache_folder=":auto:", preprocessors=barrels)
    except Exception:  # the cache is read-only or damaged
        units = pint.UnitRegistry(preprocessors=barrels)
    units.define(f"scf = {_SCF!r} * mole")
    units.define(f"Sm3 = {_SM3!r} * mole")
    units.define(f"Nm3 = {1 / _MOLAR_VOLUME_0C!r} * mole")
    units.define("lbmol = 453.59237 * mole")
    units.define("normal_liter = 0.001 * Nm3")
    units.define("sccm = 0.001 * normal_liter / minute")
    units.define("thousand_barrels = 1e3 * oil_barrel")
    units.define("million_barrels = 1e6 * oil_barrel")
    # pint would unpickle into its default registry, whose barrel holds 31.5 gallons.
    units.Quantity.__reduce__ = lambda q: (_unpickled, (q.magnitude, dict(q.unit_items())))
    return units


def _unpickled(magnitude: Any, powers: dict[str, float]) -> Any:
    return registry().Quantity(magnitude, registry().UnitsContainer(powers))


def read_number(text: str) -> float:
    """Read a number with a decimal point or comma, and with its thousands grouped or not."""
    digits, _, exponent = re.sub(r"[ '’_]", "", text).lower().partition("e")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f"'{text}' is ambiguous: the comma may mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3}){2,}|[+-]?\d{1,3}(,\d{3})+\.\d*", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}(\.\d{3}){2,}|[+-]?\d{1,3}(\.\d{3})+,\d*", digits):
        digits = digits.replace(".", "")
    try:
        number = float(digits.replace(",", ".") + "e" + (exponent or "0"))
    except ValueError:
        raise InputError(f"'{text}' is not a number.") from None
    if not math.isfinite(number):
        raise InputError(f"'{text}' is too large.")
    return number


def _named_unit(name: str) -> tuple[Any, str]:
    """One unit as a quantity, and a note on how it was read."""
    units = registry()
    if match := spelt.OILFIELD.fullmatch(name):
        prefix, base = match[1].lower(), match[2].lower()
        million = prefix == "mm" or (prefix == "m" and base in ("sm3", "nm3", "scm", "ncm"))
        size, word = (1e6, "million") if million else (1e3, "thousand")
        base, named = ("scf", "scf") if base == "cf" else (base, match[2])
        return size * _named_unit(base)[0], f"'{name}' was read as a {word} {named}."
    if name.lower() in ("ton", "tons", "mt"):
        raise InputError(f"'{name}' is ambiguous. Write 'tonne' or 'short_ton'.")
    known = spelt.ALIASES.get(name.lower(), name)
    try:
        prefix, base, _ = units.parse_unit_name(known)[0]
    except Exception:
        raise InputError(f"The unit '{name}' is not known.") from None
    if not spelt.believes(prefix, base) or base in ("barrel", "barn", "fermi", "dry_gallon"):
        raise InputError(f"The unit '{name}' is not known. It is not read as {prefix}{base}.")
    note = f"'{name}' was read at 0 °C and 1 atm; makers of flow meters differ."
    return 1.0 * units.Unit(units.get_name(known)), note * (name.lower() in ("sl", "sccm"))


def _spelt_out(text: str) -> str:
    """Spell out a rate that is one word, such as BOPD, as a volume over a time."""
    if not (match := spelt.RATE.fullmatch(text)):
        return spelt.COMPOUNDS.get(text.lower(), text)
    prefix, (volume, time) = match[1] or "", (part.lower() for part in match.groups()[1:] if part)
    if volume == "cf":
        # Cubic feet per day, or with a prefix, are standard. Others, such as a fan's cfm, are
        # actual.
        volume = "scf" if prefix or time == "d" else "acf"
    return f"{prefix}{'bbl' if volume[0] == 'b' else volume}/{spelt.TIMES[time]}"


def _product(text: str) -> tuple[Any, str]:
    """A product of units with small whole powers; a slash divides by all that follows."""
    text = _spelt_out(text).replace("**", "^").replace(" per ", "/")
    text = re.sub(r"(?i)([sn]m|\b[ar]m|\b[sa]ft)\^3", r"\g<1>3", text)
    total, note = registry().Quantity(1.0), ""
    for place, part in enumerate(text.split("/")):
        factors = re.sub(r"[*.·⋅()]|-(?!\d)", " ", part).split()
        if not factors:
            raise InputError(f"'{text}' is not a unit.")
        for factor in factors:
            if factor == "1" and place == 0:
                continue
            if not (match := _FACTOR.fullmatch(factor)):
                raise InputError(f"'{text}' is not a unit. A quantity is one number and a unit.")
            if spelt.AMBIGUOUS.fullmatch(factor):
                raise InputError(
                    f"'{factor}' is ambiguous in the oilfield. Write the number in full."
                )
            unit, unit_note = _named_unit(match[1])
            power = int(match[2] or 1) * (-1 if place else 1)
            total, note = total * unit**power, unit_note or note
    return total, note


def _kind_of(quantity: Any, kinds: tuple[str, ...]) -> str | None:
    root = quantity.to_root_units()
    turning = "radian" in dict(root.unit_items())
    for kind in kinds:
        if turning == (kind == "angle") and root.is_compatible_with(KINDS[kind][0]):
            return kind
    return None


def _wanted(kinds: tuple[str, ...]) -> str:
    return " or ".join(f"{k}, such as '{KINDS[k][1]}'" for k in kinds if k not in SPELLED)


def _other_cases(text: str) -> list[str]:
    """A unit in capitals or in title case, such as KG/M3 or Kg/M3, as it is properly spelt."""
    if text.islower():
        return []
    proper = re.sub(r"[a-z]+", lambda word: spelt.CAPITALISED.get(word[0], word[0]), text.lower())
    return [text.lower(), proper]


@lru_cache(maxsize=1024)
def read_unit(text: str, kinds: tuple[str, ...]) -> tuple[float, float, str, str]:
    """The scale and offset that take a unit to SI, its kind, and a note on its reading."""
    try:
        return _read_unit(text, kinds)
    except InputError:
        if not text.startswith(_PREFIX_IN_DOUBT):
            for spelling in _other_cases(text):
                with suppress(InputError):
                    return _read_unit(spelling, kinds)
        raise


def _read_unit(text: str, kinds: tuple[str, ...]) -> tuple[float, float, str, str]:
    unit = _tidy(text)
    offset, units = 0.0, registry()
    if "temperature" in kinds:
        name = _TEMPERATURES.get(re.sub(r"^(°|deg(rees?)?)[ _]?", "", unit.lower()))
        if name is None:
            raise InputError(f"'{text}' is not a unit of {_wanted(kinds)}.")
        zero, hundred = (units.Quantity(t, name).m_as("K") for t in (0.0, 100.0))
        return (hundred - zero) / 100, zero, "temperature", ""
    if match := _GAUGE.fullmatch(unit):
        unit, offset = match[1].replace("kg/", "kgf/"), _ATMOSPHERE * (match[2][0] in "gG")
    if "pressure" in kinds and re.fullmatch(r"(?i)kg/cm\^?2", unit):
        unit = "kgf/cm2"
    unit = spelt.POWER_OF_TEN.sub(lambda m: "kSm3" if m[1] == "3" else "MSm3", unit)
    spelled = "oil rate" if re.search("(?i)bopd", unit) else None
    spelled = spelled or ("stock-tank rate" if re.search(r"(?i)stb|sm\^?3", unit) else None)
    if kinds[0] in _PER_DEGREE and not kinds[1:]:  # a degree is a difference
        unit = _DEGREE.sub(lambda m: " K" if (m[1] or m[2]) in "cCkK" else " rankine", unit)
    if kinds == ("gas-oil ratio",):  # both volumes are standard, however they are spelled
        unit = re.sub(r"(?i)/ ?(k?)sm\^?3", r"/\1m3", re.sub(r"(?i)^m\^?3", "Sm3", unit))
        unit = re.sub(r"(?i)^(ft\^?3|cf|cuft)", "scf", unit)
    size = 1.0
    if kinds == ("productivity index",):  # its rate may be one word, such as bpd
        if re.search(r"(?i)b[ow]p[dh]|rb|am\^?3|acf", unit):
            raise InputError(
                f"'{text}': the index is of oil and water together, at standard conditions. "
                "Give it in STB/d/psi or Sm3/d/bar."
            )
        rate, slash, rest = unit.partition("/")
        unit = _spelt_out(rate.strip()) + slash + rest
    if kinds[0].startswith("gain"):
        unit = re.sub(r"^(/|per )", "1/", unit)
    if {"volume rate", "productivity index"} & set(kinds) and "standard volume rate" not in kinds:
        size = 1e3 if unit.startswith("kSm") else 1.0
        unit = re.sub(r"^(kS|[sS])m\^?3", "m3", unit)  # a liquid's standard volume is a volume
    try:
        quantity, note = _product(unit)
        quantity = size * quantity
        kind = _kind_of(quantity, kinds)
    except InputError as error:
        raise InputError(f"{error} Give a {_wanted(kinds)}.") from None
    except Exception:  # pint refuses products of offset and logarithmic units
        kind = None
    if kind is None:
        raise InputError(f"'{text}' is not a unit of {_wanted(kinds)}.")
    if kind == "volume rate" and spelled in kinds:
        kind = spelled
    return float(f"{quantity.m_as(KINDS[kind][0]):.15g}"), offset, kind, note


def _tidy(text: str) -> str:
    text = text.replace("º", "°").replace("″", '"').replace("−", "-")
    text = re.sub(r"(?<=\d)([⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", r"^\1", text)  # 10³ is not 103
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("μ", "u")
    text = " ".join(text.split())
    if match := _FRACTION.match(text[:80]):  # a fraction of an inch
        return f"{int(match[1] or 0) + int(match[2]) / int(match[3])!r}{text[match.end() :]}"
    return text


@lru_cache(maxsize=4096)
def _read_text(text: str, kinds: tuple[str, ...]) -> Measure:
    if len(text) > 80 or not (match := _NUMBER.match(tidy := _tidy(text))):
        raise InputError(f"'{text[:80]}' is not a number and a unit. Give a {_wanted(kinds)}.")
    number, unit = read_number(match[0]), tidy[match.end() :].strip()
    if not unit:
        raise InputError(f"'{text}' has no unit. Give a {_wanted(kinds)}.")
    scale, offset, kind, note = read_unit(unit, kinds)
    if not math.isfinite(number * scale):
        raise InputError(f"'{text}' is too large.")
    return Measure(number * scale + offset, kind, note)


def _check_barrels(value: Any) -> None:
    for name, _ in value.unit_items():
        if re.fullmatch("[a-z]*barrel", name) and abs(type(value)(1, name).m_as("liter") - 159) > 1:
            raise InputError(
                "this quantity's barrel is pint's, of 31.5 gallons. Use 'oil_barrel', or make it "
                "with slugsim.quantity."
            )


def measure(value: Any, *kinds: str) -> Measure:
    """Read text or a pint quantity, from any registry, as one of `kinds`."""
    if isinstance(value, Measure) and value.kind in kinds:
        return value
    if isinstance(value, str):
        return _read_text(value, kinds)
    if hasattr(value, "to_root_units"):
        _check_barrels(value)
        if (kind := _kind_of(value, kinds)) is None:
            raise InputError(f"'{value.units}' is not a unit of {_wanted(kinds)}.")
        magnitude = np.asarray(value.m_as(KINDS[kind][0]), dtype=float)
        return Measure(magnitude if magnitude.ndim else float(magnitude), kind)
    shown = f"{value!r}"[:40]
    raise InputError(f"{shown} has no unit. Give a {_wanted(kinds)}, in quotes.")


def difference(value: Any, *kinds: str) -> Measure:
    """Read a difference, such as a standard deviation, as `measure` does: "2 degC" is 2 K."""
    found = measure(value, *kinds)
    zero = (
        _NUMBER.sub("0", _tidy(value), count=1)
        if isinstance(value, str)
        else type(value)(0, value.units)
    )
    return found._replace(value=found.value - measure(zero, *kinds).value)


def to_si(value: Any, kind: str, name: str) -> Any:
    """The SI magnitude of an argument. Errors carry the argument's name."""
    try:
        return measure(value, kind).value
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def positive_si(value: Any, kind: str, name: str) -> float:
    """The SI magnitude of an argument that must be one value above zero."""
    number = to_si(value, kind, name)
    if np.ndim(number) or not 0 < number < math.inf:
        raise InputError(f"{name}: give one value above zero.")
    return float(number)


def quantity(value: Any, unit: str | None = None) -> Any:
    """Make a pint quantity from text such as "30000 bbl/d", or from numbers and a unit.

    It reads units as a case file does: a barrel is 42 gallons, "psig" and "barg" become
    absolute, and standard gas volumes become moles. The result is in SI.
    """
    if unit is None and not (isinstance(value, str) and (match := _NUMBER.match(_tidy(value)))):
        raise InputError(f"{value!r} is not a number and a unit.")
    if unit is None:
        assert match is not None
        value, unit = read_number(match[0]), _tidy(value)[match.end() :].strip()
    others = tuple(kind for kind in KINDS if kind != "temperature")
    try:
        scale, offset, kind, _ = read_unit(unit, ("temperature",))
    except InputError:
        try:
            scale, offset, kind, _ = read_unit(unit, others)
        except InputError:
            for kind in (*_PER_DEGREE, "gas-oil ratio"):
                with suppress(InputError):
                    scale = read_unit(unit, (kind,))[0]
                    return registry().Quantity(np.asarray(value, float)[()] * scale, KINDS[kind][0])
            return np.asarray(value, dtype=float)[()] * _product(_tidy(unit))[0].to_base_units()
    return registry().Quantity(np.asarray(value, dtype=float)[()] * scale + offset, KINDS[kind][0])
