"""Choose and tabulate one component's volume shift and influence parameter."""

import dataclasses
from collections.abc import Callable

import numpy as np

from ...errors import InputError
from ...kernels.layout import T_MAX, T_MIN
from ..basis import Basis, Origin
from ..components import petroleum
from ..components.component import Component, OfTemperature
from ..curve import Array, Curve
from ..memo import remembered
from ..records import PLAIN, Caveat, PureParameters
from . import correlations
from .cubics import SOAVE, on_cubic
from .saturated import coldest, saturated
from .water import CO2, WATER

EQUATIONS = ("vtpr", "pr", "cpa", "srk")
INFLUENCE_MODELS = ("anchored", "lin-duan-min", "miqueu")

ANCHOR_CAP = 0.85  # T/Tc above which kappa follows the pure fluid's only near the mixture's critical point
CLOSEST = 1 - 1e-4  # T/Tc above which the anchor is held
HYDROGEN_SHIFT = -4e-6
FREEZING_MARGIN = 0.05  # K; water at 0 C is not frozen, although its triple point lies above
QUANTUM_TC = 50.0  # helium, hydrogen and neon lie below; corresponding-states correlations fail for them


def as_curve(what: str, value: OfTemperature | Curve, floor: float = 0.0) -> Curve:
    """Return a user's number or function of T as a curve."""
    if isinstance(value, Curve):
        return value
    if not callable(value):
        return Curve.line(value)
    try:
        return Curve.sample(value, floor)
    except (TypeError, ArithmeticError) as error:
        raise InputError(f"{what} must be a function from one temperature in K to one number: {error}.") from error


def _own(component: Component, key: str) -> Basis:
    """Return the record of what a component brings with it, from its maker or from the user."""
    return Basis(Origin.TABLE if key == "shift" and key in component.sources else Origin.USER, component.source(key))


def _shift(component: Component, bulk: PureParameters, eos: str, influence: str) -> tuple[Curve, Basis]:
    b, volume = bulk.covolume(component), component.liquid_volume
    if isinstance(component.shift, Curve):
        return component.shift, _own(component, "shift")
    if eos == "pr":
        return Curve.line(0.0), Basis(credit="none in plain Peng-Robinson")
    hydrogen = component.groups == (("H2", 1),) and eos != "srk"
    if hydrogen and (eos == "vtpr" or volume is None):
        return Curve.line(HYDROGEN_SHIFT), Basis(Origin.RULE, "constant for hydrogen")
    estimated = influence == "lin-duan-min" or (influence == "anchored" and component.tension is None)
    if volume is not None and (
        component.Tc < QUANTUM_TC or component.kappa is not None or bulk.extended or not estimated
    ):
        low, high = max(volume.span[0], coldest(component, bulk)), min(volume.span[1], ANCHOR_CAP * component.Tc)
        if low < high:
            curve = Curve.fit(lambda T: 1 / saturated(component, bulk, T).liquid - volume(T), [low, high], b)
            basis = Basis(
                Origin.PHASES, f"matches the liquid density ({component.source('liquid_volume')})", T=(low, high)
            )
            if hydrogen:  # its gas is best with another
                return curve.eased_to(HYDROGEN_SHIFT, 2 * component.Tc), basis.changed("a constant from 2 Tc on")
            return curve, basis
    if eos == "srk":
        return Curve.line(correlations.peneloux_shift(component)), Basis(Origin.CORRELATION, "Peneloux et al. 1982")
    if component.Tc < QUANTUM_TC:
        return Curve.line(-0.2 * b), Basis(Origin.RULE, "-0.2 b, as for hydrogen")
    # With a low Zc the correlation's peak at Tc passes b, where a fluid could be compressed without limit.
    breaks = [T_MIN, min(component.Tc, T_MAX - 1), T_MAX]
    curve = Curve.fit(lambda T: np.minimum(correlations.lin_duan_shift(component, T), 0.9 * b), breaks, b)
    return curve, Basis(Origin.CORRELATION, "Lin and Duan 2005")


def _cap(component: Component, pure: PureParameters) -> Curve:
    """Return the highest anchoring temperature as a function of the phases' gap in packing fraction.

    It is a smooth maximum of ANCHOR_CAP and of the temperature at which the pure fluid has that gap. It is never below
    either, so a pure fluid is always anchored at its own temperature.
    """
    t = np.geomspace(1 - CLOSEST, 0.5, 400)
    t = t[component.Tc * (1 - t) < T_MAX]
    states = saturated(component, pure.without_kappa(), component.Tc * (1 - t))
    gap = pure.covolume(component) * (states.liquid - states.vapour)
    # With strong bonds the last thousandth before Tc may have no states, or ragged ones.
    sound = np.flatnonzero(~(np.diff(gap) > 0)).max(initial=-2) + 2
    t, gap = t[sound:], gap[sound:]
    if len(t) < 3:
        return Curve.line(ANCHOR_CAP * component.Tc)
    root_t = Curve.monotone(gap, np.sqrt(t))

    def cap(at: Array) -> Array:
        # The factor keeps the pure fluid clear of the kink in min(T, cap), whatever the curves' own errors.
        return np.asarray(component.Tc * (1 - 0.999 * (root_t(at) ** -16 + (1 - ANCHOR_CAP) ** -8) ** -0.125))

    return Curve.fit(cap, [gap[0], gap[-1]])


def _continued_tension(component: Component, measured: Curve) -> tuple[Callable[[Array], Array], float]:
    """Return the measured tension, carried on to Tc as a power law that joins it smoothly, and where they join."""
    low, join = measured.span[0], min(measured.span[1], 0.99 * component.Tc)

    def exponent(T: float) -> float:
        return float(np.log(measured(T - 1e-3) / measured(T)) / np.log1p(1e-3 / (component.Tc - T)))

    # A correlation whose own Tc is not ours bends the wrong way near the end.
    while not 0.3 < exponent(join) < 2 and join > max(0.8 * component.Tc, low + 0.02 * component.Tc):
        join -= 0.01 * component.Tc
    power = min(max(exponent(join), 0.3), 2)
    return (
        lambda T: measured(np.minimum(T, join)) * np.minimum((component.Tc - T) / (component.Tc - join), 1) ** power,
        join,
    )


def _over_all_temperatures(component: Component, factor: Callable[[Array], Array]) -> Curve:
    top = min(correlations.hottest(component), T_MAX)
    if component.omega < -0.3:
        top = component.Tc  # alpha rises with T for helium, and would make its kappa that of propane
    return Curve.fit(lambda T: correlations.kappa_scale(component, T) * factor(T), np.geomspace(T_MIN, top, 9))


def anchored_on(component: Component, pure: PureParameters, measured: Curve) -> PureParameters:
    """Return the parameters with the kappa that gives a tension."""
    base = _over_all_temperatures(
        component, lambda T: correlations.miqueu_factor(component, np.maximum(T, 0.5 * component.Tc))
    )
    unanchored = dataclasses.replace(pure, kappa=base, anchor=PLAIN.anchor, cap=PLAIN.cap)
    tension, join = _continued_tension(component, measured)
    low = min(max(measured.span[0], coldest(component, pure)), 0.99 * join)
    breaks = sorted({low, max(low, ANCHOR_CAP * component.Tc), join, min(CLOSEST * component.Tc, T_MAX)})
    anchor = Curve.fit(lambda T: (tension(T) / saturated(component, unanchored, T).sigma) ** 2, breaks, rtol=3e-8)
    reach = np.inf if join > 0.95 * component.Tc else join
    if component.freezing_point is not None and low < component.freezing_point + 0.02 * component.Tc:
        low = 0.0  # the warning about freezing says enough
    basis = Basis(Origin.ESTIMATE, f"matches the pure tension ({component.source('tension')})")
    if component.tension_measured:
        basis = dataclasses.replace(basis, origin=component.tension_origin, T=measured.span)
    elif component.family == "fraction":
        basis = dataclasses.replace(basis, T=tuple(petroleum.fits()["T_K"]))
    text = f"The pure tension of {component.name} is extrapolated here ({component.source('tension')})."
    return dataclasses.replace(
        unanchored,
        anchor=anchor,
        cap=_cap(component, pure),
        kappa_basis=basis.changed("Miqueu's shape above Tc"),
        caveats=(Caveat(text, low, reach),) if low > 0 or reach < np.inf else (),
    )


def _with_kappa(component: Component, pure: PureParameters, influence: str) -> PureParameters:
    if isinstance(component.kappa, Curve):
        return dataclasses.replace(pure, kappa=component.kappa, kappa_basis=_own(component, "kappa"))
    if influence == "anchored" and component.tension is not None:
        pure = anchored_on(component, pure, component.tension)
        if component.tension_measured:
            return pure
    elif influence == "miqueu" or component.Tc < QUANTUM_TC:
        kappa = _over_all_temperatures(component, lambda T: correlations.miqueu_factor(component, T))
        pure = dataclasses.replace(pure, kappa=kappa, kappa_basis=Basis(Origin.CORRELATION, "Miqueu et al. 2003"))
    else:
        pure = dataclasses.replace(
            pure,
            kappa=_over_all_temperatures(component, np.ones_like),
            anchor=Curve.fit(lambda T: correlations.lin_duan_min_factor(component, T), [T_MIN, CLOSEST * component.Tc]),
            cap=_cap(component, pure),
            kappa_basis=Basis(Origin.CORRELATION, "Lin, Duan and Min 2007"),
        )
    if influence == "anchored" or component.family == "polar" or pure.delta != PLAIN.delta:
        cause = "No measured tension is known for" if influence == "anchored" else "The correlation is not meant for"
        text = f"{cause} {component.name}, so its own tension is only an estimate."
        return dataclasses.replace(pure, caveats=(Caveat(text, about="kappa"),))
    return pure


@remembered
def _resolve(component: Component, bulk: PureParameters, eos: str, influence: str) -> PureParameters:
    shift, shift_basis = _shift(component, bulk, eos, influence)
    if np.any(shift(shift.breaks) >= bulk.covolume(component)):
        raise InputError(f"The shift of {component.name} ({shift_basis}) must stay below its covolume b.")
    pure = _with_kappa(component, dataclasses.replace(bulk, shift=shift, shift_basis=shift_basis), influence)
    caveats = [*map(Caveat, component.warnings), *pure.caveats]
    if component.freezing_point and component.cas not in (WATER, CO2):  # their solids are looked for at each state
        text = (
            f"T is below the freezing point of {component.name} ({component.freezing_point:.1f} K); solids are ignored."
        )
        caveats.append(Caveat(text, component.freezing_point - FREEZING_MARGIN))
    if eos == "pr" and np.any(shift.coefficients):
        caveats.append(Caveat(f"The shift given for {component.name} is used, despite `eos='pr'`."))
    return dataclasses.replace(pure, caveats=tuple(caveats))


def resolve_pure(component: Component, eos: str, influence: str, bulk: PureParameters = PLAIN) -> PureParameters:
    """Add the shift and kappa to a component's a, b and sites. What is given on the component is used as it is."""
    if eos == "srk" and bulk is PLAIN:
        bulk = on_cubic(component, SOAVE)
    given = {key: getattr(component, key) for key in ("kappa", "shift")}
    floors = {"kappa": 0.0, "shift": correlations.covolume(component)}
    curves = {
        key: as_curve(f"{key} of {component.name}", value, floors[key])
        for key, value in given.items()
        if value is not None
    }
    resolve = _resolve.__wrapped__ if len(curves) == 2 else _resolve  # type: ignore[attr-defined]
    return resolve(dataclasses.replace(component, **curves), bulk, eos, influence)  # type: ignore[arg-type]
