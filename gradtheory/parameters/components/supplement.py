"""Fluids that `chemicals` lacks. The constants are as CoolProp 8.1 has them, or from validation/fits/r244bb.py."""

from typing import NamedTuple


class Entry(NamedTuple):
    name: str
    formula: str
    smiles: str
    molar_mass: float  # g/mol
    Tc: float
    pc: float
    omega: float
    critical_density: float  # mol/m3
    triple_point: float | None
    source: str


ESTIMATED = "Joback's estimate, from a boiling point fitted to bubble pressures of mixtures"

SUPPLEMENT = {
    "1333-74-0p": Entry(
        "parahydrogen", "H2", "[HH]", 2.01588, 32.938, 1.2858e6, -0.219, 15534, 13.8033, "Leachman et al. 2009"
    ),
    "1333-74-0o": Entry(
        "orthohydrogen", "H2", "[HH]", 2.01588, 33.22, 1.3098e6, -0.2186, 15444, 14.008, "Leachman et al. 2009"
    ),
    "66711-86-2": Entry(
        "R1336mzz(E)", "C4H2F6", "FC(F)(F)/C=C/C(F)(F)F", 164.0491, 403.53, 2.779e6, 0.4128, 3129, None, "Akasaka 2023"
    ),
    "1630-78-0": Entry("R1132(E)", "C2H2F2", "F/C=C/F", 64.035, 348.82, 5.1737e6, 0.245, 6793, None, "Akasaka 2024"),
    "421-73-8": Entry(
        "R244bb", "C3H3ClF4", "CC(F)(Cl)C(F)(F)F", 150.503, 437.0, 3.522e6, 0.2548, 3306, None, ESTIMATED
    ),
    "2730-62-3": Entry(
        "R1233xf", "C3H2ClF3", "C=C(Cl)C(F)(F)F", 130.496, 440.3, 3.848e6, 0.2445, 3604, None, ESTIMATED
    ),
}

#: sigma0 (N/m) and n in sigma = sigma0 (1 - T/Tc)^n; Mulero et al. 2012.
PARAHYDROGEN_TENSION = (0.005314, 1.06)
