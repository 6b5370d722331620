"""E-PPR78, the group-contribution kij(T) of Jaubert et al. validation/fits/fluids.py copies its table from thermo."""

import functools
import itertools
import json

import numpy as np

from ...kernels.layout import T_MAX, T_MIN
from ..basis import Basis, Origin
from ..components.component import Component
from ..components.shipped import DATA
from ..curve import Array, Curve
from ..memo import remembered
from ..pure import correlations
from ..pure.anchoring import QUANTUM_TC
from ..records import Caveat, PairParameters
from .asked import Asked, plain_kind

TABLE = DATA / "eppr78.json"
REFERENCE_T = 298.15
PLAUSIBLE = (-0.4, 0.7)  # not for hydrogen, helium and water, for which a large kij is ordinary

# thermo has these groups' parameters, but its patterns match no fluorocarbon, nor SO2 or N2O. R143a and R1234yf could
# be cut into groups too, but the method was not made for them, and is 10 % off in pressure.
_UNMATCHED: dict[str | None, dict[str, float]] = {
    "811-97-2": {"C2H2F4": 1},
    "75-37-6": {"C2H4F2": 1},
    "76-16-4": {"C2F6": 1},
    "116-14-3": {"CF2CFdouble": 2},
    "116-15-4": {"CF3": 1, "CF2CFdouble": 2},
    "7446-09-5": {"SO2": 1},
    "10024-97-2": {"N2O": 1},
}
_PERFLUOROALKANES = ("76-19-7", "355-25-9", "678-26-2", "355-42-0", "335-57-9", "307-34-6", "375-96-2")
_UNMATCHED |= {cas: {"CF3": 2, "CF2": links} for links, cas in enumerate(_PERFLUOROALKANES, 1)}
# The two groups of one chain: thermo lists nothing for them, and measured pairs of perfluoroalkanes are nearly ideal.
_ALIKE = {frozenset(("CF3", "CF2")): (0.0, 0.0)}


@functools.cache
def _interactions() -> dict[frozenset[str], tuple[float, float]]:
    """Return A and B, in MPa, of each pair of groups that has them."""
    return {frozenset((first, second)): (A, B) for first, second, A, B in json.loads(TABLE.read_bytes())} | _ALIKE


def groups(component: Component) -> dict[str, float]:
    return dict(component.groups) or _UNMATCHED.get(component.cas, {})


def _group_pairs(first: Component, second: Component) -> list[tuple[str, str]]:
    return list(itertools.combinations(sorted(groups(first) | groups(second)), 2))


def covers(first: Component, second: Component) -> bool:
    """Tell whether every pair of groups that matters is known; thermo would count a missing one as zero."""
    known = all(frozenset(pair) in _interactions() for pair in _group_pairs(first, second))
    return bool(groups(first) and groups(second) and known)


def _share(component: Component, group: str) -> float:
    counts = groups(component)
    return counts.get(group, 0.0) / sum(counts.values())


def kij(first: Component, second: Component, T: Array) -> Array:
    """Return (E - (d1 - d2)^2) / (2 d1 d2), where d = sqrt(a) / b and E is the groups' interaction energy in Pa."""
    energy = np.zeros_like(T)
    for pair in _group_pairs(first, second):
        A, B = _interactions()[frozenset(pair)]
        if A:
            weight = np.prod([_share(first, group) - _share(second, group) for group in pair])
            energy -= 1e6 * weight * A * (REFERENCE_T / T) ** (B / A - 1)
    d1, d2 = (
        np.sqrt(correlations.kappa_scale(one, T) / correlations.covolume(one) ** (8 / 3)) for one in (first, second)
    )
    return np.asarray((energy - (d1 - d2) ** 2) / (2 * d1 * d2))


@remembered
def _curve(first: Component, second: Component) -> Curve:
    Tc = max(first.Tc, second.Tc)
    top = min(1.3 * Tc, correlations.hottest(first), correlations.hottest(second), T_MAX)
    return Curve.fit(lambda T: kij(first, second, T), [min(max(0.2 * Tc, T_MIN), top / 2), top], floor=1.0)


def group_contribution(first: Component, second: Component) -> Curve | None:
    """Return kij(T), or None where the method lacks the groups."""
    if not covers(first, second):
        return None
    return _curve(*(item.replace(kappa=None, shift=None, tension=None, liquid_volume=None) for item in (first, second)))


def _implausible(asked: Asked, curve: Curve) -> tuple[Caveat, ...]:
    """Warn outside the longest span in which kij is plausible. It is 1.85 for cyclohexane/argon at 298 K."""
    (heavier, lighter), T = asked.by_weight, np.linspace(*curve.span, 200)
    odd = np.flatnonzero((curve(T) < PLAUSIBLE[0]) | (curve(T) > PLAUSIBLE[1]))
    if not len(odd) or lighter.Tc <= QUANTUM_TC or "polar" in (heavier.family, lighter.family):
        return ()
    edges = np.concatenate([[-np.inf], T[odd], [np.inf]])
    k = int(np.argmax(np.diff([-1, *odd, len(T)])))
    text = f"E-PPR78's kij of {heavier.name}/{lighter.name} is implausible at this T; see `gradtheory components`."
    return (Caveat(f"{text} {asked.advice}", float(edges[k]), float(edges[k + 1]), "kij"),)


def from_groups(asked: Asked) -> PairParameters | None:
    if asked.rule is None or (curve := group_contribution(*asked.by_weight)) is None:
        return None
    credit = "E-PPR78"
    if any(component.family == "fraction" for component in asked.components):
        credit += ", with the fraction's groups estimated from its Watson factor"
    return PairParameters(
        curve, Basis(Origin.GROUPS, credit, plain_kind(*asked.components)), _implausible(asked, curve)
    )
