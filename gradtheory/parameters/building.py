"""From the arguments of a mixture to its model."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError, choose
from ..kernels.layout import MAX_COMPONENTS
from .association import gains_from_association, with_sites
from .brine import salted
from .components.component import Component
from .model import Model
from .pairs import is_rule, pivots, resolve_pairs
from .pure import EQUATIONS, INFLUENCE_MODELS, resolve_pure
from .salts import read_salts


def _components(given: Sequence[str | Component]) -> tuple[Component, ...]:
    if not 1 <= len(given) <= MAX_COMPONENTS:
        raise InputError(f"A mixture has 1 to {MAX_COMPONENTS} components, not {len(given)}.")
    components = tuple(item if isinstance(item, Component) else Component.from_name(item) for item in given)
    for j, second in enumerate(components):
        for i, first in enumerate(components[:j]):
            # Two Component objects under different names may be one compound on purpose.
            looked_up = isinstance(given[i], str) or isinstance(given[j], str)
            if first.name.lower() == second.name.lower() or (looked_up and first.cas and first.cas == second.cas):
                raise InputError(
                    f"A component is repeated: {first.name!r} and {second.name!r} are the same. List it once."
                )
    return components


def _best_equation(components: Sequence[Component], influence: str, kij: Any) -> str:
    """Choose association where it is better, unless the user gave what was made for VTPR."""
    own_kij = not all(
        is_rule(item) and item.lower() == "auto" for item in (kij.values() if isinstance(kij, Mapping) else [kij])
    )
    return "cpa" if influence == "anchored" and not own_kij and gains_from_association(components) else "vtpr"


def build_model(
    given: Sequence[str | Component],
    eos: str | None,
    influence: str,
    kij: Any,
    beta: Any,
    salts: Any = None,
    surface: str = "auto",
) -> Model:
    eos = choose("eos", "auto" if eos is None else eos, ("auto", *EQUATIONS))
    influence, components = choose("influence model", influence, INFLUENCE_MODELS), _components(given)
    molalities = read_salts(salts)
    if eos == "auto":
        eos = _best_equation(components, influence, kij)
    if eos == "cpa":
        pure = with_sites(components, influence, pivots(components, beta))
    else:
        pure = tuple(resolve_pure(item, eos, influence) for item in components)
    pairs = resolve_pairs(components, pure, kij, beta, eos, choose("surface", surface, ("auto", "none")) == "auto")
    model = Model(components, eos, influence, pure, pairs)
    return salted(model, tuple(molalities.items())) if molalities else model
