"""Read the `kij`, `beta` and `demixing` arguments of a mixture."""

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError, checked, choose, suggest
from ...kernels.layout import KIJ_REFERENCE_T
from ..basis import GIVEN
from ..components.component import Component
from ..pure import water
from ..pure.anchoring import as_curve
from ..records import PairParameters, Pairs, PureParameters
from .defaults import default_pair

RULES = ("auto", "solubility")
KIJ_RANGE, BETA_RANGE, DEMIXING_RANGE = (-2.0, 2.0), (0.0, 1.0), (0.0, 100.0)


def index_of(components: Sequence[Component], name: object) -> int:
    """Return the position of a component that is named in any way that `Component.from_name` takes."""
    wanted = name.name if isinstance(name, Component) else name
    names = [component.name for component in components]
    if isinstance(wanted, str):
        for spellings in (names, [known.lower() for known in names], [component.cas for component in components]):
            for spelling in (wanted, wanted.strip().lower()):
                if spelling in spellings:
                    return spellings.index(spelling)
        try:
            cas = Component.from_name(wanted).cas if any(component.cas for component in components) else None
        except InputError:
            cas = None
        for i, component in enumerate(components):
            if cas is not None and component.cas == cas:
                return i
    raise InputError(f"{wanted!r} is not in the mixture of {', '.join(names)}.{suggest(str(wanted), names)}")


def _from_mapping(what: str, given: Any, components: Sequence[Component]) -> dict[tuple[int, int], Any]:
    values: dict[tuple[int, int], Any] = {}
    for key, value in given.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"{key!r} is no pair. Name two components, as in `{what}={{('a', 'b'): 0.1}}`.")
        i, j = sorted(index_of(components, name) for name in key)
        if i == j:
            raise InputError(f"{what} of {key[0]}/{key[1]} pairs a component with itself.")
        if (i, j) in values and values[i, j] != value:
            raise InputError(f"{what} of {key[0]}/{key[1]} is given twice.")
        values[i, j] = value
    return values


def _positions(what: str, labels: Sequence[Any], components: Sequence[Component]) -> list[int] | None:
    """Return where each component stands among a table's labels, or None if they are only numbers."""
    if not any(isinstance(label, str | Component) for label in labels):
        return None
    places: dict[int, list[int]] = {i: [] for i in range(len(components))}
    for k, label in enumerate(labels):
        with contextlib.suppress(InputError):  # the table may be of more components than the mixture
            places[index_of(components, label)].append(k)
    for i, found in places.items():
        if len(found) != 1:
            raise InputError(
                f"The {what} table names {components[i].name} {len(found)} times among {', '.join(map(str, labels))}. "
                "Its rows and columns must name each component once."
            )
    return [found[0] for found in places.values()]


def _aligned(what: str, table: Any, components: Sequence[Component]) -> Any:
    """Return a DataFrame's values in the mixture's order. One triangle may be left empty."""
    rows, columns = (_positions(what, list(labels), components) for labels in (table.index, table.columns))
    matrix = table.to_numpy(dtype=object)
    if rows is None and columns is None:
        return matrix
    if (rows is None or columns is None) and matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The {what} table is not square, so both its rows and its columns need components' names.")
    chosen = np.ix_(rows or columns or [], columns or rows or [])
    matrix, empty = matrix[chosen], table.isna().to_numpy()[chosen]
    return np.where(empty & np.eye(len(matrix), dtype=bool), 0.0, np.where(empty, matrix.T, matrix))


def by_pair(what: str, given: Any, components: Sequence[Component]) -> dict[tuple[int, int], Any]:
    """Return what is given for each pair i < j; a mapping may leave pairs out."""
    n = len(components)
    pairs = list(itertools.combinations(range(n), 2))
    if hasattr(given, "dims") and hasattr(given, "to_pandas"):
        given = given.to_pandas()
    if hasattr(given, "columns"):
        given = _aligned(what, given, components)
    elif hasattr(given, "items"):  # a mapping, or a Series with an index of pairs
        return _from_mapping(what, given, components)
    matrix = np.asarray(given, dtype=object)
    if matrix.ndim == 0:
        return dict.fromkeys(pairs, matrix.item())
    if matrix.shape != (n, n):
        raise InputError(
            f"{what} must be a number, a mapping of pairs or a {n} by {n} matrix, not of shape {matrix.shape}."
        )
    if any(matrix[i, i] != 0 for i in range(n)) or any(matrix[i, j] != matrix[j, i] for i, j in pairs):
        raise InputError(f"The {what} matrix must be symmetric, finite and zero on its diagonal.")
    return {pair: matrix[pair] for pair in pairs}


def is_rule(kij: Any) -> bool:
    return isinstance(kij, str)


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == "auto"


def _given(what: str, components: Sequence[Component], given: Any) -> dict[tuple[int, int], Any]:
    """Return the pairs whose beta or lambda is not left to the default."""
    values = by_pair(what, "auto" if given is None else given, components)
    if isinstance(given, str):
        choose(what, given, ["auto"])
    return {pair: value for pair, value in values.items() if not is_auto(value)}


def pivots(components: Sequence[Component], beta: Any) -> list[bool]:
    """Return which component is the pivot of the default beta: water, unless the user gave every pair's."""
    whole = len(components) > 2 and len(_given("beta", components, beta)) == math.comb(len(components), 2)
    first = next((i for i, component in enumerate(components) if water.is_water(component)), None)
    return [i == first and not whole for i in range(len(components))]


def check_beta(pairs: Pairs, pivot: Sequence[bool]) -> None:
    """The pivot's own beta are angles, which any value may be."""
    matrix = np.ones((len(pivot), len(pivot)))
    for (i, j), pair in pairs.items():
        matrix[i, j] = matrix[j, i] = 1 - pair.beta(KIJ_REFERENCE_T)
    others = np.flatnonzero(~np.array(pivot))
    if sum(pivot) > 1 or np.linalg.eigvalsh(matrix[np.ix_(others, others)]).min(initial=0.0) < -5e-14:
        raise InputError(
            "With these beta the kappa matrix is not positive semi-definite, so no profile has a least free energy. "
            "Components with beta = 0 between them need equal beta with each other component; one beta for all "
            "pairs works."
        )


def _pair(
    components: Sequence[Component], pure: Sequence[PureParameters], kij: Any, eos: str, learned: bool, demixes: bool
) -> PairParameters:
    names = "/".join(component.name for component in components)
    pair = default_pair(components, pure, choose("kij", kij, RULES) if is_rule(kij) else None, eos, learned, demixes)
    if is_rule(kij):
        return pair
    curve = as_curve(f"kij of {names}", kij if callable(kij) else float(kij), 1.0)
    kept = tuple(caveat for caveat in pair.caveats if caveat.about != "kij")
    return dataclasses.replace(pair, caveats=kept).with_kij(GIVEN, kij=curve)


def check_pairs(components: Sequence[Component], kij: Any, beta: Any, demixing: Any) -> None:
    """Refuse a wrong name or number before the pure fluids are anchored, for which kernels are compiled."""
    if is_rule(kij):
        choose("kij", kij, RULES)
    for (i, j), value in by_pair("kij", kij, components).items():
        if is_rule(value):
            choose("kij", value, RULES)
        elif not callable(value):
            checked(f"kij of {components[i].name}/{components[j].name}", value, *KIJ_RANGE)
    for what, given, limits in (("beta", beta, BETA_RANGE), ("demixing", demixing, DEMIXING_RANGE)):
        for (i, j), value in _given(what, components, given).items():
            checked(f"{what} of {components[i].name}/{components[j].name}", value, *limits)


def resolve_pairs(
    components: Sequence[Component],
    pure: Sequence[PureParameters],
    kij: Any,
    beta: Any,
    demixing: Any,
    eos: str,
    learned: bool,
) -> Pairs:
    """Return each pair's parameters, after `check_pairs`. A pair that a mapping leaves out has the default."""
    given_kij, given_beta = by_pair("kij", kij, components), _given("beta", components, beta)
    demixes = learned or any(item.family == "fraction" for item in components)
    given_demixing, pairs = _given("demixing", components, demixing), {}
    for (i, first), (j, second) in itertools.combinations(enumerate(components), 2):
        pairs[i, j] = _pair((first, second), (pure[i], pure[j]), given_kij.get((i, j), "auto"), eos, learned, demixes)
        if (i, j) in given_beta:
            pairs[i, j] = pairs[i, j].with_beta(float(given_beta[i, j]), GIVEN)
        if (i, j) in given_demixing:
            pairs[i, j] = pairs[i, j].with_demixing(float(given_demixing[i, j]), GIVEN)
    check_beta(pairs, [own.pivot for own in pure])
    return pairs
