"""From the arguments of a mixture to its model."""

import dataclasses
from collections.abc import Collection, Sequence
from typing import Any

from ..errors import InputError, choose
from ..kernels.layout import MAX_COMPONENTS
from .association import gains_from_association, is_bonding, with_sites
from .brine.analysis import read_salts
from .brine.salted import salted, water_among
from .components.component import Component
from .model import Model
from .pairs.given import by_pair, check_pairs, is_auto, is_rule, pivots, resolve_pairs
from .pure.anchoring import EQUATIONS, INFLUENCE_MODELS, resolve_pure
from .records import Caveat, PureParameters


def _identity(component: Component) -> str | None:
    return component.cas or component.smiles


def _components(given: Sequence[str | Component]) -> tuple[Component, ...]:
    if not 1 <= len(given) <= MAX_COMPONENTS:
        raise InputError(f"A mixture has 1 to {MAX_COMPONENTS} components, not {len(given)}.")
    components = tuple(item if isinstance(item, Component) else Component.from_name(item) for item in given)
    for j, second in enumerate(components):
        for i, first in enumerate(components[:j]):
            # Two Component objects under different names may be one compound on purpose.
            looked_up = isinstance(given[i], str) or isinstance(given[j], str)
            if first.name.lower() == second.name.lower() or (
                looked_up and _identity(first) and _identity(first) == _identity(second)
            ):
                raise InputError(
                    f"A component is repeated: {first.name!r} and {second.name!r} are the same. List it once."
                )
    return components


def _with_own_kij(components: Sequence[Component], kij: Any) -> set[int]:
    """Return the components of the pairs whose kij the user chose. Such a kij is meant for VTPR."""
    if is_rule(kij):
        return set() if is_auto(kij) else set(range(len(components)))
    given = by_pair("kij", kij, components)
    return {i for pair, value in given.items() if not is_auto(value) for i in pair}


def _without_association(
    components: Sequence[Component], pure: Sequence[PureParameters], chosen: Collection[int]
) -> tuple[PureParameters, ...]:
    """Warn, on each component that would have bonds, that a kij has taken them away."""
    names = ", ".join(components[i].name for i in sorted(chosen) if is_bonding(components[i]))
    caveat = Caveat(
        f"A kij for {names} chooses the equation vtpr, which has no association, and no pair keeps its fitted "
        "parameters. To keep them, give `eos='cpa'` with a kij that is meant for it; or `eos='vtpr'` to confirm.",
        about="equation",
    )
    return tuple(
        dataclasses.replace(own, caveats=(caveat, *own.caveats)) if is_bonding(item) else own
        for item, own in zip(components, pure, strict=True)
    )


def _best_equation(
    components: Sequence[Component], influence: str, kij: Any, pivot: Sequence[bool]
) -> tuple[str, tuple[PureParameters, ...]]:
    """Choose association where it is better, unless that would change what the user's kij means."""
    chosen = _with_own_kij(components, kij)
    is_better = influence == "anchored" and gains_from_association(components)
    has_bonds = any(map(is_bonding, components))
    if is_better and (not chosen or has_bonds) and not any(is_bonding(components[i]) for i in chosen):
        return "cpa", with_sites(components, influence, pivot, chosen, False)
    pure = tuple(resolve_pure(item, "vtpr", influence) for item in components)
    return "vtpr", _without_association(components, pure, chosen) if is_better and has_bonds else pure


def build_model(
    given: Sequence[str | Component],
    eos: str | None,
    influence: str,
    kij: Any,
    beta: Any,
    salts: Any = None,
    surface: str = "auto",
    demixing: Any = "auto",
) -> Model:
    eos = choose("eos", "auto" if eos is None else eos, ("auto", *EQUATIONS))
    influence, components = choose("influence model", influence, INFLUENCE_MODELS), _components(given)
    molalities, learned = read_salts(salts), choose("surface", surface, ("auto", "none")) == "auto"
    check_pairs(components, kij, beta, demixing)
    if molalities:
        water_among(components)
    if eos == "auto":
        eos, pure = _best_equation(components, influence, kij, pivots(components, beta))
    elif eos == "cpa":
        pure = with_sites(components, influence, pivots(components, beta), _with_own_kij(components, kij), True)
    else:
        pure = tuple(resolve_pure(item, eos, influence) for item in components)
    pairs = resolve_pairs(components, pure, kij, beta, demixing, eos, learned)
    model = Model(components, eos, influence, pure, pairs)
    return salted(model, molalities) if molalities else model
