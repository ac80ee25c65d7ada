"""How engineers spell units, and which SI prefixes are believed."""

import re

# One word, in lower case, for one of pint's units.
ALIASES = {
    "bbl": "oil_barrel", "bbls": "oil_barrel", "barrel": "oil_barrel", "barrels": "oil_barrel",
    "stb": "oil_barrel", "rb": "oil_barrel", "rbbl": "oil_barrel", "scf": "scf", "sft3": "scf",
    "sm3": "Sm3", "scm": "Sm3", "nm3": "Nm3", "ncm": "Nm3", "nl": "normal_liter",
    "ln": "normal_liter", "sl": "normal_liter", "am3": "stere", "rm3": "stere", "acm": "stere",
    "acf": "cubic_foot", "aft3": "cubic_foot", "rcf": "cubic_foot", "cuft": "cubic_foot",
    "cp": "centipoise", "cps": "centipoise", "cst": "centistokes", "d": "day", "hr": "hour",
    "hrs": "hour", "sec": "second", "mins": "minute", '"': "inch", "''": "inch", "″": "inch",
    "”": "inch", "'": "foot", "in": "inch", "ft": "foot", "°": "degree", "deg": "degree",
    "degs": "degree", "hz": "hertz", "khz": "kilohertz", "kpa": "kilopascal", "pa": "pascal",
    "bar": "bar", "psi": "psi", "lbm": "pound", "lbs": "pound", "kg": "kilogram", "km": "kilometer",
    "te": "tonne", "lbmol": "lbmol", "btu": "Btu", "kj": "kilojoule", "mil": "thou", "mils": "thou",
}  # fmt: skip
# A whole unit.
COMPOUNDS = {
    "mpas": "mPa*s", "pas": "Pa*s", "gpm": "gallon/min", "gph": "gallon/h", "gpd": "gallon/d",
    "lpm": "L/min", "lph": "L/h", "lps": "L/s", "ppg": "lb/gallon", "pcf": "lb/ft3",
    "psf": "lbf/ft2", "fps": "ft/s", "fpm": "ft/min", "slpm": "sl/min", "slm": "sl/min",
    "nlpm": "nl/min", "slph": "sl/h", "nlph": "nl/h",
}  # fmt: skip
# Symbols that need a capital, for a header whose case was lost.
CAPITALISED = {"j": "J", "k": "K", "w": "W", "n": "N", "mn": "mN", "kw": "kW"}
TIMES = {"s": "s", "m": "min", "h": "h", "d": "d"}
# A volume and a time in one word, such as MMscfd, bopd, acfm or scmh.
RATE = re.compile(r"(mm|m|k)?(?:(b[owl]?p)([mhd])|(b)/(d)|(s?cf|acf|[sna]cm)([smhd]))", re.I)
OILFIELD = re.compile(r"(mm|m|k)(bbls?|stb|rb|scf|acf|cf|sm3|nm3|scm|ncm)", re.I)
POWER_OF_TEN = re.compile(r"(?i)^(?:1?e|10\^?)([36]) ?s?m\^?3")  # e3m3: Canada's thousand
AMBIGUOUS = re.compile(r"MM?(lbm?|lbs|gal|ft.*|m\^?3)|([km]m|kft)\^?3")

# Any other prefix is far more likely to be a word of the trade: a for actual, n for normal.
_PREFIXES = {
    "meter": "kilo deci centi milli micro",
    "gram": "kilo milli micro",
    "second": "milli micro nano",
    "liter": "kilo centi milli micro",
    "pascal": "giga mega kilo hecto milli micro",
    "bar": "kilo milli",
    "newton": "mega kilo milli",
    "hertz": "mega kilo milli",
    "joule": "giga mega kilo milli",
    "watt": "mega kilo milli",
    "poise": "centi milli micro",
    "stokes": "centi",
    "radian": "milli",
    "mole": "kilo milli",
    "volt": "kilo milli micro",
    "ampere": "milli micro",
    "calorie": "kilo",
    "metric_ton": "kilo",
    "pound": "kilo",
    "foot": "kilo",
    "inch": "micro",
    "pound_force_per_square_inch": "kilo",
}


def believes(prefix: str, unit: str) -> bool:
    """Whether this prefix is believed on this unit. Both are pint's names."""
    return not prefix or prefix in _PREFIXES.get(unit, "").split()
