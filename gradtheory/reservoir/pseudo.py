"""The components of a reservoir fluid that are no single compound."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..kernels.layout import R
from ..parameters.components import petroleum
from ..parameters.components.component import Component
from ..parameters.components.petroleum import STANDARD_T
from ..parameters.model import Model
from ..parameters.pure import correlations
from ..parameters.records import Caveat
from ..quantities import ATMOSPHERE
from .cuts import Cut

HEAVIEST = 1.8  # kg/mol
#: How far a tuned constant may be from the measured one. One in a wrong unit is further off.
_LARGEST_RATIO = {"Tc": 1.25, "pc": 2.0}

UNMEASURED = Caveat(
    "The tensions of the fluid's pseudo-components are estimates, and the model has not been checked against any "
    "measured tension of a live oil. Compare the parachor method."
)


def _liquid_volume(component: Component) -> float:
    """Return Peng and Robinson's volume at standard conditions, without a shift."""
    b, RT = correlations.covolume(component), R * STANDARD_T
    a = float(correlations.kappa_scale(component, np.asarray(STANDARD_T))) / b ** (2 / 3)
    A, B = a / (b * RT), ATMOSPHERE * b / RT
    roots = np.roots([B, B - 1, A - 3 * B - 2, B + 1 - A])  # in v / b
    return b * float(min(root.real for root in roots if abs(root.imag) < 1e-9 and root.real > 1))


def misfit(component: Component, constants: Mapping[str, float]) -> str | None:
    """Return a clause on a critical constant that is too far from the component's own to be in the right unit."""
    for key, ratio in _LARGEST_RATIO.items():
        if component.molar_mass < 0.005:
            ratio **= 4  # hydrogen and helium are often given effective constants
        elif component.family == "fraction":
            ratio **= 1.7  # whose own are estimates
        usual, (unit, scale) = getattr(component, key), ("K", 1) if key == "Tc" else ("bar", 1e5)
        if key in constants and not usual / ratio < constants[key] < usual * ratio:
            given = constants[key] / scale
            return f"the {key} of {component.name} would be {given:.4g} {unit}, far from {usual / scale:.4g} {unit}"
    return None


def with_constants(component: Component, constants: Mapping[str, float], source: str) -> Component:
    if fault := misfit(component, constants):
        raise InputError(f"As it is given, {fault}. Check its unit.")
    return component.replace(**constants, sources=component.sources | dict.fromkeys(constants, source))


def from_cut(cut: Cut) -> Component:
    """Return a petroleum fraction with the cut's gravity as a liquid, and a tension that ends at its own Tc."""
    fields = petroleum.characterise(cut.name, cut.gravity, cut.molar_mass, None, HEAVIEST)
    plain = Component(**fields).replace(warnings=())
    if cut.constants:
        plain = with_constants(plain, dict(cut.constants), "the composition sheet")
    shift = _liquid_volume(plain) - cut.molar_mass / (cut.gravity * petroleum.WATER_DENSITY)
    watson_k = np.cbrt(petroleum.soreide_boiling_point(1000 * cut.molar_mass, cut.gravity)) / cut.gravity
    sources = plain.sources | {"shift": "matches the specific gravity"}
    sources["molar_mass"] = "the composition sheet, split and lumped"
    tension = petroleum.as_real_oil(petroleum.api_tension(plain.Tc, watson_k), plain.Tc)
    return plain.replace(shift=shift, tension=tension, sources=sources)


def with_one_caveat(model: Model, pseudo: list[int]) -> Model:
    """Replace the warnings of each pseudo-component with one for all."""
    pure = [dataclasses.replace(own, caveats=(UNMEASURED,)) if i in pseudo else own for i, own in enumerate(model.pure)]
    return dataclasses.replace(model, pure=tuple(pure))
