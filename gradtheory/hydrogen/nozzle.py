"""Hydrogen through a critical nozzle: equations 1 to 6 of Ding, Wang and Zhao, doi:10.1016/j.ijhydene.2013.12.130."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import GradTheoryWarning, InputError, checked
from ..solver.arguments import as_numbers, plain_arguments

IDEAL_FLOW_FACTOR = 0.687473  # the paper's constant C_i*
T_RANGE, P_RANGE = (150.0, 600.0), (1.0, 100e6)
ISO_REYNOLDS = (2.1e4, 1.4e6)
ISO_DISCHARGE = (0.9985, 3.412)  # C_d = first - second / sqrt(Re)


class NozzleFlow(NamedTuple):
    mass_flow: float  # kg/s
    ideal_mass_flow: float  # equation 1
    critical_flow_factor: float
    real_discharge_coefficient: float
    ideal_discharge_coefficient: float
    reynolds: float


def _stagnation(T0: float, p0: float) -> Any:
    try:
        import CoolProp
    except ImportError:
        raise InputError(
            "The nozzle needs CoolProp: install the extra `nozzle`, as in pip install '.[nozzle]'."
        ) from None
    gas = CoolProp.AbstractState("HEOS", "Hydrogen")
    T, p = checked("T0", T0, *T_RANGE, "K"), checked("p0", p0, *P_RANGE, "Pa")
    gas.update(CoolProp.PT_INPUTS, p, T)
    return gas


def _flow_factor(T0: float, p0: float) -> float:
    """Find the throat, where s = s0 and h0 - h = w^2 / 2. It is sought in T and density: the (p, s) flash can fail."""
    from scipy.optimize import brentq

    gas = _stagnation(T0, p0)
    from CoolProp import DmassT_INPUTS

    s0, h0, rho0 = gas.smass(), gas.hmass(), gas.rhomass()

    def entropy_gain(T: float, rho: float) -> float:
        gas.update(DmassT_INPUTS, rho, T)
        return float(gas.smass() - s0)

    def below_sonic(part: float) -> float:
        entropy_gain(brentq(entropy_gain, 0.45 * T0, T0, args=(part * rho0,), xtol=1e-11), part * rho0)
        return float(gas.speed_sound() ** 2 / 2 - (h0 - gas.hmass()))

    below_sonic(brentq(below_sonic, 0.55, 0.9, xtol=1e-13))
    return float(gas.rhomass() * gas.speed_sound() * math.sqrt(gas.gas_constant() / gas.molar_mass() * T0) / p0)


@plain_arguments
def critical_flow_factor(*, T0: ArrayLike, p0: ArrayLike) -> Any:
    """Return the real-gas C* (equation 6) at stagnation T0, 150 to 600 K, and p0, up to 100 MPa. Arrays broadcast."""
    try:
        states = np.broadcast(as_numbers("T0", T0), as_numbers("p0", p0))
    except ValueError as error:
        raise InputError(f"T0 and p0 do not fit together: {error}") from None
    return np.reshape([_flow_factor(*map(float, state)) for state in states], states.shape)[()]


@plain_arguments
def nozzle_flow(*, T0: float, p0: float, diameter: float) -> NozzleFlow:
    """Return the choked flow through an ISO 9300 throat of the given diameter in m."""
    gas, d = _stagnation(T0, p0), checked("The throat's diameter", diameter, 1e-6, 1.0, "m")
    flow_factor, viscosity = _flow_factor(T0, p0), gas.viscosity()
    flow_per_factor = math.pi * d**2 / 4 * p0 / math.sqrt(gas.gas_constant() / gas.molar_mass() * T0)
    discharge = previous = 1.0
    for _ in range(500):
        reynolds = 4 * discharge * flow_factor * flow_per_factor / (math.pi * d * viscosity)
        previous, discharge = discharge, ISO_DISCHARGE[0] - ISO_DISCHARGE[1] / math.sqrt(reynolds)
        if discharge < 0.5 or abs(discharge - previous) < 1e-15:
            break
    if discharge < 0.5:
        raise InputError(
            "The Reynolds number is so low that ISO 9300's discharge coefficient means nothing. Check the units."
        )
    if not ISO_REYNOLDS[0] < reynolds < ISO_REYNOLDS[1]:
        text = (
            f"Re = {reynolds:.3g} is outside ISO 9300's range of {ISO_REYNOLDS[0]:g} to {ISO_REYNOLDS[1]:g}; C_d "
            "is extrapolated."
        )
        warnings.warn(text, GradTheoryWarning, stacklevel=3)
    return NozzleFlow(
        mass_flow=discharge * flow_factor * flow_per_factor,
        ideal_mass_flow=IDEAL_FLOW_FACTOR * flow_per_factor,
        critical_flow_factor=flow_factor,
        real_discharge_coefficient=discharge,
        ideal_discharge_coefficient=discharge * flow_factor / IDEAL_FLOW_FACTOR,
        reynolds=reynolds,
    )
