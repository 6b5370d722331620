"""Hydrogen's solubility in fuels, by the regressions of Leybovych and Yevstigneyev (2019).

The paper names no reference conditions for its litres. Here the gas is at 0 degC and 1 atm, and the fuel is at the
density of the paper's Table 1.
"""

import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from ..errors import GradTheoryWarning, InputError, suggest
from ..kernels.layout import P_MAX, R
from ..parameters.components.petroleum import FUELS, fuel_name
from ..parameters.curve import Array
from ..quantities import ATMOSPHERE
from ..solver.arguments import as_numbers, plain_arguments

if TYPE_CHECKING:
    from ..mixture import Mixture

REFERENCE_T, REFERENCE_P = 273.15, ATMOSPHERE

_AMBIENT = (295, 333, -0.005, 0.005)


class Regression(NamedTuple):
    """Solubility = A(T) B(P), with P the gauge pressure in MPa. A range is T and P, each low and high."""

    a: tuple[float, float, float]
    b: tuple[float, float, float]
    ranges: tuple[tuple[float, float, float, float], ...]


REGRESSIONS = {
    "kerosene": Regression((1.69, -7.0e-3, 1.19e-5), (0.55, 0.46, 1.54e-3), ((298, 573, 4.7, 30),)),
    "fuel oil": Regression((0.45, -2.75e-3, 5.9e-6), (2.00, 0.55, 5e-3), ((473, 573, 10, 30), _AMBIENT)),
    "LVGO": Regression((3.4, -0.011, 8.53e-6), (0.40, 1.49, 0.013), ((353, 653, 2.2, 11),)),
    "HVGO": Regression((3.77, -0.011, 7.88e-6), (0.40, 0.77, 0.042), ((353, 653, 1.0, 11),)),
    "GDAR": Regression((2.6, -6.22e-3, 4.81e-6), (0.083, 0.954, -0.036), ((353, 653, 0.9, 11),)),
    "ABVB": Regression((3.7, -0.012, 7.9e-6), (0.113, 0.85, -0.026), ((353, 653, 0.9, 10),)),
    "diesel": Regression((3.3, -0.0105, 8.2e-6), (0.45, 1.49, 0.013), (_AMBIENT,)),
}


def known_fuel(name: str) -> str:
    fuel = fuel_name(name) if isinstance(name, str) else None
    if fuel is None:
        raise InputError(f"Unknown fuel {name!r}: choose from {', '.join(FUELS)}.{suggest(str(name), FUELS)}")
    return fuel


def _in_words(span: tuple[float, float, float, float]) -> str:
    return f"{span[0]} to {span[1]} K at " + ("1 atm" if span == _AMBIENT else f"{span[2]} to {span[3]} MPa")


def _covers(span: tuple[float, float, float, float], kelvin: Array, gauge: Array) -> Any:
    T_low, T_high, low, high = span
    if span != _AMBIENT:
        low = (1e6 * low - ATMOSPHERE) / 1e6  # the lowest pressure is inside, be it gauge or absolute
    return (T_low <= kelvin) & (kelvin <= T_high) & (low <= gauge) & (gauge <= high)


@plain_arguments
def fuel_solubility(fuel: str, *, T: ArrayLike, p: ArrayLike) -> Any:
    """Return litres of hydrogen for each litre of fuel, at T in K and absolute p in Pa. Arrays broadcast."""
    fuel = known_fuel(fuel)
    try:
        kelvin, pascal = np.broadcast_arrays(as_numbers("T", T), as_numbers("p", p))
    except ValueError as error:
        raise InputError(f"T and p do not fit together: {error}") from None
    if not np.all((kelvin > 0) & (kelvin < 2000) & (pascal > 0) & (pascal <= P_MAX)):
        raise InputError("T must be from 0 to 2000 K, and p an absolute pressure from 0 to 100 MPa, in Pa.")
    regression, gauge = REGRESSIONS[fuel], (pascal - ATMOSPHERE) / 1e6
    A, B = polyval(kelvin, regression.a), polyval(gauge, regression.b)
    # Past its first root A(T) comes back up, but means nothing.
    roots = np.roots(regression.a[::-1])
    refused = (kelvin >= roots[np.isreal(roots)].real.min(initial=np.inf)) | (B <= 0)
    if refused.any():
        where = f"{kelvin[refused].flat[0]:g} K and {pascal[refused].flat[0] / 1e6:g} MPa"
        raise InputError(
            f"The printed coefficients of {fuel} turn to a negative solubility by {where}. Use the equation of state."
        )
    if not np.any([_covers(span, kelvin, gauge) for span in regression.ranges], axis=0).all():
        text = (
            f"The regression for {fuel} is extrapolated: its data cover "
            f"{' and '.join(map(_in_words, regression.ranges))}."
        )
        warnings.warn(text, GradTheoryWarning, stacklevel=3)
    if fuel == "HVGO":
        text = "The printed coefficients of HVGO contradict the paper's own Table 3: 0.477 l/l against 0.198 at 298 K."
        warnings.warn(text, GradTheoryWarning, stacklevel=3)
    return (A * B)[()]


def _moles_ratio(fuel: str) -> float:
    """Return moles of hydrogen for each mole of fuel at a solubility of one litre a litre."""
    molar_mass, density = FUELS[known_fuel(fuel)]
    return REFERENCE_P / (R * REFERENCE_T) * molar_mass / density


def mole_fraction(fuel: str, solubility: ArrayLike) -> Any:
    """Convert litres a litre (gas at 0 degC and 1 atm) to hydrogen's mole fraction in the liquid."""
    ratio = as_numbers("solubility", solubility) * _moles_ratio(fuel)
    if not np.all((ratio >= 0) & np.isfinite(ratio)):
        raise InputError("A solubility must be a number that is not negative.")
    return (ratio / (1 + ratio))[()]


def eos_solubility(fuel: str, *, T: float, p: float, mixture: "Mixture | None" = None) -> float:
    """Return the same litres a litre from the equation of state: the default model, or a binary with hydrogen."""
    from ..mixture import Mixture
    from ..parameters.pairs.given import index_of

    mixture = mixture or Mixture([known_fuel(fuel), "hydrogen"])
    state = mixture.interface(T=T, p=p)
    gas = index_of(mixture.components, "hydrogen")
    x: Array = state.x
    return float(
        x[gas] / x[1 - gas] * FUELS[known_fuel(fuel)][0] / mixture.components[1 - gas].molar_mass / _moles_ratio(fuel)
    )
