"""The surface factor of two refrigerants. A kij that suits their bubble pressures takes too much off their tension.

validation/fits/refrigerant_surface.py makes data/refrigerant_surface.json.
"""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..basis import Basis, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array
from ..memo import json_table, remembered
from ..records import PairParameters, PureParameters
from . import curves
from .activity import pair_key
from .asked import Asked
from .surface import has_polar_liquid

TABLE = DATA / "refrigerant_surface.json"
tables = json_table(TABLE)
REDUCED_T = 0.7  # of the lower Tc, where the shapes are drawn
SATURATING_KIJ = 0.04  # past this the error grows no more; it was chosen with the data in view


@remembered
def shapes(components: tuple[Component, ...], pure: tuple[PureParameters, ...], pair: PairParameters) -> Array:
    """Return a hump that follows kij, a plain one, and the sag of ln sigma below the mole average."""
    T = REDUCED_T * min(item.Tc for item in components)
    average = np.log(curves.FRACTIONS @ curves.pure_liquids(components, pure, T)[0])
    sag = curves.bridged(average - curves.ln_tensions(components, pure, pair, T))
    return np.column_stack([0.1 * curves.HUMP * np.tanh(pair.kij(T) / SATURATING_KIJ), 0.1 * curves.HUMP, sag])


def with_surface(asked: Asked, pair: PairParameters, table: Mapping[str, Any]) -> PairParameters:
    fit = table["pairs"].get(pair_key(*asked.components))
    basis = Basis(Origin.RULE, "learned from how the tensions of other refrigerants follow kij", pair.kind)
    if fit:
        credit = f"fitted to tensions: {fit['points']} points of this pair"
        basis = Basis(Origin.TENSIONS, credit, pair.kind, tuple(fit["T_K"]))
    own = fit or table["rule"]
    factored = curves.with_factor(pair, shapes(asked.components, asked.pure, pair) @ own["weights"], basis)
    return dataclasses.replace(factored, surface_growth=own["growth"])


def with_refrigerant_factor(asked: Asked, pair: PairParameters) -> PairParameters:
    families, (heavier, lighter) = {item.family for item in asked.components}, asked.by_weight
    if not (asked.rule and asked.learned and asked.eos != "pr" and all(own.anchored for own in asked.pure)):
        return pair
    if "halocarbon" in families and families <= {"halocarbon", "hydrocarbon"} and heavier.Tc < 1.4 * lighter.Tc:
        return pair if has_polar_liquid(asked) else with_surface(asked, pair, tables())
    return pair
