"""Units as people spell them, on the command line and in headers."""

import pytest

from gradtheory.io.headers import recognise
from gradtheory.io.units import quantity

PSI, ATM = 6894.757293168, 101325


@pytest.mark.parametrize(
    ("unit", "pascals"),
    [
        *[(unit, 2e5) for unit in ("bara", "bar(a)", "bar (a)", "BAR(A)", "bar a", "bar-a", "bar abs", "bar(abs)")],
        *[(unit, 2e5 + ATM) for unit in ("barg", "bar(g)", "bar g", "bar-g", "bar (gauge)")],
        *[(unit, 2 * PSI) for unit in ("psia", "psi(a)", "lbf/in2")],
        ("psi(g)", 2 * PSI + ATM),
        ("kPa(a)", 2e3),
        ("kPaa", 2e3),
        ("MPa(g)", 2e6 + ATM),
        ("Pa", 2),
        ("GPa", 2e9),
        ("kg/cm2(g)", 2 * 98066.5 + ATM),
    ],
)
def test_absolute_and_gauge_pressures(unit, pascals):
    assert quantity("--p", f"2{unit}", "pressure") == pytest.approx(pascals)
    for header in (f"p ({unit})", f"Pressure, {unit}", f"P [{unit}]"):
        assert recognise(header).unit.to_si(2) == pytest.approx(pascals)


@pytest.mark.parametrize("unit", ["R", "°R", " degR", " deg R", " Rankine", " degrees R"])
def test_rankine(unit):
    assert quantity("--T", f"343{unit}", "temperature") == pytest.approx(343 / 1.8)
    assert recognise(f"T ({unit})").unit.to_si(343) == pytest.approx(343 / 1.8)
