"""A model file of version 1 has no checksums, so it is held to the way in which release 0.1.0 made its parameters."""

import dataclasses
import math
import re

import numpy as np

from ...errors import InputError
from ...kernels.layout import T_MAX, T_MIN
from ..components.component import Component
from ..curve import Curve
from ..model import Model
from ..pure.correlations import covolume
from ..pure.saturated import saturated
from ..records import PureParameters

CURE = "Set kij or beta under 'pairs', or make the mixture anew with the constants that you want, and save that"
KAPPA_SOURCES = {"matches the pure tension": {"anchored"}, "Miqueu": {"miqueu"}, "Lin, Duan": {"lin-duan-min"}}
SHIFT_SOURCES = ("matches the liquid density", "Lin and Duan", "constant for hydrogen", "-0.2 b")
QUANTUM_TC = 50.0


def _refuse(what: str, problem: str) -> InputError:
    return InputError(f"{what} {problem}: it was changed or cut short. {CURE}")


def _check_joints(what: str, curve: Curve, floor: float = 0.0) -> None:
    """Pieces meet, but for the slivers in which a user's function jumps."""
    widths = np.diff(curve.breaks)
    ends = np.polynomial.polynomial.polyval(widths, curve.coefficients.T, tensor=False)[:-1]
    gaps = np.abs(ends - curve.coefficients[1:, 0]) > 1e-6 * np.maximum(np.abs(ends), floor)
    if np.any(gaps & (np.minimum(widths[1:], widths[:-1]) > 1e-6 * curve.breaks[1:-1])):
        raise _refuse(what, "has pieces that do not meet")


def _check_halved(what: str, curve: Curve, stretches: int = 1) -> None:
    """The pieces came from halving stretches that are evenly spaced in ln T. Straight ends were added later."""
    straight = np.asarray(~curve.coefficients[:, 2:].any(axis=1))
    first, last = int(straight[0] and curve.span[0] == T_MIN), int(straight[-1] and curve.span[1] == T_MAX)
    breaks = curve.breaks[first : len(curve.breaks) - last]
    if len(breaks) > 1:
        edges, widths = np.geomspace(breaks[0], breaks[-1], stretches + 1), np.diff(breaks)
        halvings = np.log2(np.diff(edges)[np.searchsorted(edges, breaks[1:] - widths / 2) - 1] / widths)
        if np.abs(halvings - halvings.round()).max() > 1e-4:
            raise _refuse(what, "lacks pieces")


def _check_given(what: str, curve: Curve) -> None:
    """A user's function was followed over all temperatures, with a break at every 10 K from 50 to 800 K."""
    grid = np.isin(np.arange(50, 801, 10), curve.breaks)
    if (grid[:3].all() or grid[-3:].all()) and not (grid.all() and curve.breaks[-2] >= 1900):
        raise _refuse(what, "lacks pieces")


def _adjustments(source: str, word: str) -> list[float]:
    return [float(number) for number in re.findall(rf"; {word} (-?[\d.]+(?:e[-+]\d+)?)", source)]


def _coldest(component: Component) -> float:
    """Return where the anchor began: release 0.1.0 solved no vapour pressure below 1e-10 Pa."""
    T = np.maximum(component.Tc * np.arange(0.15, 0.9, 0.01), T_MIN)
    return float(T[saturated(component, PureParameters(), T).p >= 1e-10].min(initial=0.8 * component.Tc))


def _check_anchor(component: Component, pure: PureParameters, tension: Curve) -> None:
    """The anchored model gives back the pure tension, unless a constant was adjusted afterwards."""
    looked_up = ("chemicals", "Lee-Kesler", "Twu")
    if not all(component.sources.get(key, "chemicals").startswith(looked_up) for key in ("Tc", "pc", "omega")):
        return
    low, high = max(tension.span[0], _coldest(component)), min(tension.span[1], 0.8 * component.Tc)
    T = np.linspace(low, high, 40)
    if low < high and not np.all(np.abs(saturated(component, pure, T).sigma / tension(T) - 1) < 1e-3):
        raise _refuse(f"The model of {component.name}", "does not give its pure tension")
    top = min((1 - 1e-4) * component.Tc, T_MAX)
    stretched = pure.anchor.breaks[-2] < 0.995 * top and np.isfinite(pure.anchor(top))
    if stretched or not math.isclose(pure.anchor.span[1], top):
        raise _refuse(f"The anchor of {component.name}", "does not reach Tc")


def _check_pure(model: Model, component: Component, pure: PureParameters) -> None:
    name, b = component.name, covolume(component)
    factor = math.prod(_adjustments(pure.kappa_basis.credit, "times"))
    offset = sum(_adjustments(pure.shift_basis.credit, "plus"))
    plain = dataclasses.replace(pure, kappa=pure.kappa.scaled(1 / factor), shift=pure.shift.plus_line(-offset))
    for key, floor in (("kappa", 0.0), ("shift", b)):
        given, curve = getattr(component, key), getattr(pure, key)
        _check_joints(f"{key} of {name}", curve, floor)
        if given is None:
            continue
        _check_given(f"{key} of {name}", curve)
        T = curve.breaks
        if not any(
            np.allclose(given(T) if callable(given) else given, used(T), 1e-4, 1e-5 * floor, equal_nan=True)
            for used in (curve, getattr(plain, key))
        ):
            raise _refuse(f"{key} of {name}", "is not the one under 'model', which the solver uses")
    for key in ("anchor", "cap"):
        _check_joints(f"{key} of {name}", getattr(pure, key))
    _check_halved(f"cap of {name}", pure.cap)

    if component.shift is None and pure.shift_basis.credit.startswith(SHIFT_SOURCES) != (model.eos == "vtpr"):
        raise _refuse(f"eos {model.eos!r}", f"is not what the shift of {name} was made for")
    if pure.shift_basis.credit.startswith(SHIFT_SOURCES[0]):
        _check_halved(f"shift of {name}", pure.shift)
    if component.kappa is None:
        made_for = next(
            (models for text, models in KAPPA_SOURCES.items() if pure.kappa_basis.credit.startswith(text)), set()
        )
        estimated = component.tension is None and model.influence == "anchored"
        quantum = component.Tc < QUANTUM_TC and made_for == {"miqueu"} and model.influence == "lin-duan-min"
        if model.influence not in made_for and not (made_for and (estimated or quantum)):
            raise _refuse(f"influence {model.influence!r}", f"is not what kappa of {name} was made with")
        _check_halved(f"kappa of {name}", pure.kappa, stretches=8)
        if made_for == {"lin-duan-min"}:
            _check_halved(f"anchor of {name}", pure.anchor)
        elif made_for == {"anchored"} and component.tension is not None:
            _check_anchor(component, plain, component.tension)
    freezing = [caveat.T_low for caveat in pure.caveats if "freezing point" in caveat.text and caveat.T_low < math.inf]
    if freezing and freezing != [component.freezing_point]:
        raise _refuse(f"freezing_point of {name}", "is not the one in its caveat")


def check_unsealed(model: Model) -> None:
    """Refuse a model whose parameters cannot have been made as their sources say."""
    for component, pure in zip(model.components, model.pure, strict=True):
        _check_pure(model, component, pure)
    for (i, j), pair in model.pairs.items():
        what = f"kij of {model.names[i]}/{model.names[j]}"
        _check_joints(what, pair.kij, 1.0)
        if pair.kij_basis.credit.startswith("E-PPR78"):
            _check_halved(what, pair.kij)
        else:
            _check_given(what, pair.kij)
