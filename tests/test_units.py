import contextlib
import math

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slugsim
from slugsim._units import KINDS, difference, measure

BARREL, DAY, R = 42 * 231 * 0.0254**3, 86400, 8.314462618
SCF = 101325 * 0.3048**3 / (R * 288.7056)
SM3 = 101325 / (R * 288.15)
SPELLINGS = {
    "volume rate": {
        **dict.fromkeys(
            ["30000 bbl/d", "30000 bpd", "30000 BOPD", "30000 STB/d", "30 Mbbl/d", "30 kbpd"],
            30000 * BARREL / DAY,
        ),
        **dict.fromkeys(["10 m3/h", "10 m³/h", "10 m^3/hr", "10 m**3/h", "240 Sm3/d"], 10 / 3600),
    },
    "standard volume rate": {
        **dict.fromkeys(["20 MMscf/d", "20 MMSCFD", "20000 Mscf/d", "20 mmcfd"], 20e6 * SCF / DAY),
        "1 MSm3/d": 1e6 * SM3 / DAY,
        "1 Sm³/d": SM3 / DAY,
        "1 Nm3/h": 101325 / (R * 273.15) / 3600,
    },
    "pressure": {
        "5 barg": 601325,
        "5 bar(g)": 601325,
        "5 bara": 5e5,
        "5 bar": 5e5,
        "100 kPag": 201325,
        "10 psig": 170272.6,
        "10 psia": 68947.57,
    },
    "temperature": dict.fromkeys(
        ["40 degC", "40 °C", "40ºC", "104 F", "104 °F", "313.15 K"], 313.15
    ),
    "viscosity": dict.fromkeys(
        ["3 cp", "3 cP", "3 mPas", "3 mPa.s", "3 mPa·s", "0.003 Pa s", "3000 µPa s"], 0.003
    ),
    "density": {"1 lb/ft3": 16.018463, "820 kg/m³": 820, "0.82 g/cc": 820},
    "length": {
        '12"': 0.3048,
        "12in": 0.3048,
        "1,5 m": 1.5,
        "1 500 m": 1500,
        "0,125 m": 0.125,
        "1,500.5 m": 1500.5,
        "−3 m": -3,
    },
    "angle": {"5°": math.radians(5), "5 deg": math.radians(5)},
}


@pytest.mark.parametrize(
    ("kind", "text"), [(k, t) for k, texts in SPELLINGS.items() for t in texts]
)
def test_units_are_read_as_engineers_mean_them(kind, text):
    assert measure(text, kind).value == pytest.approx(SPELLINGS[kind][text], rel=1e-6)


@pytest.mark.parametrize(
    ("text", "word"), [("5 Mbbl/d", "thousand"), ("5 Mscf/d", "thousand"), ("5 MSm3/d", "million")]
)
def test_a_prefix_with_two_meanings_says_how_it_was_read(text, word):
    assert word in measure(text, "volume rate", "standard volume rate").note


@pytest.mark.parametrize(
    ("value", "kind", "word"),
    [
        ("1,500 m", "length", "ambiguous"),
        (12, "length", "no unit"),
        ("5", "angle", "no unit"),
        ("5 %", "angle", "not a unit of angle"),
        ("9**9**9 m", "length", "not a unit"),
        ("10³ m", "length", "not a unit"),
        ("3 kg", "length", "not a unit of length"),
        ("1e999 m", "length", "too large"),
        ("60 rpm", "frequency", "not a unit of frequency"),
        ("1 Mlb/h", "mass rate", "ambiguous"),
        ("1 Mm3/d", "volume rate", "ambiguous"),
    ],
)
def test_doubtful_quantities_are_refused(value, kind, word):
    with pytest.raises(slugsim.InputError, match=word):
        measure(value, kind)


def test_quantities_of_another_registry_are_accepted():
    assert measure(pint.UnitRegistry().Quantity(40, "degC"), "temperature").value == pytest.approx(
        313.15
    )


def test_results_convert_to_oil_barrels():
    assert slugsim.quantity(BARREL, "m^3").m_as("bbl") == pytest.approx(1)


def test_a_difference_has_no_offset():
    assert difference("2 degC", "temperature").value == pytest.approx(2)
    assert difference("1 barg", "pressure").value == pytest.approx(1e5)


PIECES = st.sampled_from(
    [
        *"0123456789 .,-+e/*^()°\"'",
        "m",
        "bbl",
        "d",
        "MM",
        "scf",
        "psi",
        "g",
        "degC",
        "dB",
        "³",
        "**",
    ]
)


@given(
    st.text(max_size=20) | st.lists(PIECES, max_size=10).map("".join), st.sampled_from(list(KINDS))
)
def test_any_text_gives_a_finite_number_or_a_message(text, kind):
    with contextlib.suppress(slugsim.InputError):
        assert math.isfinite(measure(text, kind).value)


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("500 am3/h", "volume rate", 500 / 3600),
        ("500 Am³/h", "volume rate", 500 / 3600),
        ("100000 nl/min", "standard volume rate", 74.36),
        ("100000 Nl/min", "standard volume rate", 74.36),
        ("100000 slpm", "standard volume rate", 74.36),
        ("6000 scfm", "standard volume rate", 119.53),
        ("240 e3m3/d", "standard volume rate", 117.48),
        ("0.24 MMscmd", "standard volume rate", 117.48),
        ("60 cfm", "volume rate", 0.3048**3),
        ("60 acfm", "volume rate", 0.3048**3),
        ("10 kb/d", "volume rate", 0.018401),
        ("20 kg/cm2", "pressure", 1961330),
        ("2 mil", "length", 5.08e-5),
        ("1 1/2 in", "length", 0.0381),
        ('1½"', "length", 0.0381),
        ("3/4 inch", "length", 0.01905),
    ],
)
def test_the_trade_s_spellings(text, kind, value):
    found = measure(text, *dict.fromkeys([kind, "volume rate", "standard volume rate"]))
    assert (found.kind, found.value) == (kind, pytest.approx(value, rel=1e-4))
    assert slugsim.quantity(text).m == pytest.approx(value, rel=1e-4)
    assert "0 °C" in found.note or "slpm" not in text


def test_no_prefix_of_the_trade_is_read_as_one_of_si():
    """Whatever is read is within the sizes that engineers mean, and none is atto, nano or peta."""
    bases = {
        "m3": 1,
        "ft3": 0.0283,
        "cf": 0.0283,
        "l": 1e-3,
        "L": 1e-3,
        "bbl": 0.159,
        "gal": 0.00379,
        "cm": 1,
        "b": 0.159,
    }
    meant = {"k": 1e3, "M": 1e3, "MM": 1e6, "m": 1e3, "mm": 1e6}
    wrong = []
    for prefix in [*"qryzafpnuµmcdhkMGTPEZYRQANSs", "da", "MM", "mm", "st", "std"]:
        for base, size in bases.items():
            try:
                found = measure(f"1 {prefix}{base}/s", "volume rate", "standard volume rate")
            except slugsim.InputError:
                continue
            volume = found.value / (43 if found.kind.startswith("standard") else 1) / size
            metric = (
                {"m": 1e-3, "c": 1e-2, "u": 1e-6, "µ": 1e-6}
                if base in "lL"
                else {"c": 1e-6, "d": 1e-3}
            )
            if volume != pytest.approx((meant | metric).get(prefix, 1), rel=0.05):
                wrong.append(prefix + base)
    assert wrong == ["um3", "µm3"]  # cubic micrometres, which nobody means otherwise


def test_a_barrel_is_never_silently_31_5_gallons():
    import pickle

    import pint

    with pytest.raises(slugsim.InputError, match="31.5 gallons"):
        measure(pint.UnitRegistry().Quantity(10000, "bbl/day"), "volume rate")
    assert pickle.loads(pickle.dumps(slugsim.quantity("100 bbl"))).m_as("bbl") == pytest.approx(100)
    gas = slugsim.quantity("1 MMscf/d").to("scf/d")
    assert pickle.loads(pickle.dumps(gas)) == gas
    assert slugsim.quantity("1000 bbl").m_as("kbbl") == pytest.approx(1)
