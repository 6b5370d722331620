"""Anchor a fluid's a and b, whatever its sites, on its critical point and its vapour pressure."""

import dataclasses
from collections.abc import Callable

import numpy as np

from ...kernels import layout
from ...kernels.interface.structure import free_energy_at
from ..components.component import Component
from ..curve import Array, Curve
from ..records import PureParameters, pack
from .saturated import saturated

WEAKEST = 0.15  # the least factor on the a that gives the critical point
HOTTEST = 0.999  # T/Tc to which the vapour pressure is matched; the last piece goes on to Tc


def with_critical_point(component: Component, sites: PureParameters) -> PureParameters:
    """Return the factors on a and b with which a fluid with these sites keeps its Tc and pc."""
    if not sites.donors and sites.delta == layout.PENG_ROBINSON:
        return sites
    variant, table, curves = pack([component], [sites], {})
    b, mu, hessian = sites.covolume(component), np.empty(1), np.empty((1, 1))

    def pressure_and_stiffness(packing: float, factor: float) -> tuple[float, float]:
        table[layout.ATTRACTION_FACTOR] = factor
        pressure = free_energy_at(variant, table, curves, component.Tc, np.array([packing / b]), mu, hessian)
        return pressure * layout.R * component.Tc, float(hessian[0, 0])

    def spinodal_factor(packing: float) -> float:
        """The stiffness is linear in a, so two values give the factor at which it vanishes."""
        without, whole = (pressure_and_stiffness(packing, factor)[1] for factor in (0.0, 1.0))
        return without / (without - whole)

    packing = 0.25
    for step in (3e-2, 1e-2, 1e-3, 1e-4, 1e-4):  # the critical point has the least such factor
        before, middle, after = (spinodal_factor(packing + k * step) for k in (-1, 0, 1))
        packing += float(np.clip(0.5 * step * (before - after) / (before - 2 * middle + after), -0.08, 0.08))
    factor = spinodal_factor(packing)
    # Scaling a and b together changes only the pressure, as the sites' volumes are parts of b.
    scale = pressure_and_stiffness(packing, factor)[0] / component.pc
    return dataclasses.replace(sites, attraction=Curve.line(factor * scale), covolume_factor=scale)


def matching_factors(component: Component, pure: PureParameters, T: Array, p: Array) -> Array:
    """Return the factors on a that give these vapour pressures. ln p is nearly linear in a, so secants are quick."""
    factor, slope = np.ones(len(T)), -7 * component.Tc / T
    misfit = np.log(saturated(component, pure, T, factor).p / p)
    for _ in range(40):
        pending = np.flatnonzero(~(np.abs(misfit) < 1e-11))
        if not len(pending) and factor.min() > WEAKEST:
            return factor
        if factor.min() <= WEAKEST:
            break
        # Without a state the pressure has left the solver's range, on the low side.
        step = np.where(np.isnan(misfit), -0.1 * factor, -misfit / slope)[pending]
        moved = np.log(saturated(component, pure, T[pending], factor[pending] + step).p / p[pending])
        secant, lost = (moved - misfit[pending]) / step, np.isnan(moved) & ~np.isnan(misfit[pending])
        slope[pending] = np.where(secant < 0, secant, np.where(lost, 2, 1) * slope[pending])
        factor[pending[~lost]], misfit[pending[~lost]] = (factor[pending] + step)[~lost], moved[~lost]
    raise ArithmeticError(f"no attraction gives the vapour pressure of {component.name}")


def anchored_attraction(
    component: Component, sites: PureParameters, vapour_pressure: Callable[[Array], Array], coldest: float
) -> PureParameters:
    """Return the parameters with which the fluid has this vapour pressure from `coldest` to its critical point."""
    critical = with_critical_point(component, sites)
    curve = Curve.fit(
        lambda T: critical.attraction(T) * matching_factors(component, critical, T, vapour_pressure(T)),
        np.linspace(coldest, HOTTEST * component.Tc, 5),
    )
    last, width = float(curve(curve.span[1])), (1 - HOTTEST) * component.Tc
    bridge = [last, (float(critical.attraction(component.Tc)) - last) / width, 0.0, 0.0]
    whole = Curve(np.append(curve.breaks, component.Tc), np.vstack([curve.coefficients, bridge]))
    return dataclasses.replace(critical, attraction=whole)
