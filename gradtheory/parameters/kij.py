"""kij for a pair when the user gives none."""

import numpy as np

from ..kernels.layout import T_MAX, T_MIN
from . import correlations, eppr78
from .components.component import Component
from .curve import Curve
from .hydrogen_kij import fitted_hydrogen_kij
from .memo import remembered
from .pure import QUANTUM_TC
from .records import Caveat, PairParameters
from .refrigerant_kij import estimated_refrigerant_kij, fitted_refrigerant_kij

RULES = ("auto", "solubility")

PLAUSIBLE = (-0.4, 0.7)  # not for hydrogen, helium and water, for which a large kij is ordinary

UNCHECKED = "The model has not been checked against measured tensions of mixtures like"
_FIT_IT = "Give `kij`, or fit it with `gradtheory fit`."


def group_contribution(first: Component, second: Component) -> Curve | None:
    """Return E-PPR78's kij(T) (Jaubert et al.), or None where it lacks the groups."""
    if not eppr78.covers(first, second):
        return None
    Tc = max(first.Tc, second.Tc)
    top = min(1.3 * Tc, correlations.hottest(first), correlations.hottest(second), T_MAX)
    return Curve.fit(lambda T: eppr78.kij(first, second, T), [min(max(0.2 * Tc, T_MIN), top / 2), top], floor=1.0)


def _implausible(names: str, curve: Curve) -> tuple[Caveat, ...]:
    """Warn outside the longest span in which kij is plausible. E-PPR78 gives 1.85 for cyclohexane/argon at 298 K."""
    T = np.linspace(*curve.span, 200)
    odd = np.flatnonzero((curve(T) < PLAUSIBLE[0]) | (curve(T) > PLAUSIBLE[1]))
    if not len(odd):
        return ()
    edges = np.concatenate([[-np.inf], T[odd], [np.inf]])
    k = int(np.argmax(np.diff([-1, *odd, len(T)])))
    text = f"E-PPR78's kij of {names} is implausible at this T; see `gradtheory components`. {_FIT_IT}"
    return (Caveat(text, float(edges[k]), float(edges[k + 1]), "kij"),)


@remembered
def _automatic(first: Component, second: Component, rule: str) -> PairParameters:
    names, families = f"{first.name}/{second.name}", {first.family, second.family}
    if fitted := fitted_refrigerant_kij(first, second):
        return fitted
    curve = group_contribution(first, second)
    if curve is None:
        cost = " Such blends have been 8 to 23 % off." if families == {"halocarbon", "hydrocarbon"} else ""
        return estimated_refrigerant_kij(first, second) or PairParameters(
            kij_source="0, as none is known",
            caveats=(Caveat(f"kij of {names} is a guess of 0.{cost} {_FIT_IT}", about="kij"),),
        )
    if fitted := fitted_hydrogen_kij(first, second, curve, everywhere=rule == "solubility"):
        return fitted
    odd = _implausible(names, curve) if second.Tc > QUANTUM_TC and "polar" not in families else ()
    source = "E-PPR78" + ", with the fraction's groups estimated from its Watson factor" * ("fraction" in families)
    checked = "polar" in families or all(
        component.family in ("hydrocarbon", "fraction", "halocarbon") or component.groups == (("H2", 1),)
        for component in (first, second)
    )
    caveat = Caveat(f"{UNCHECKED} {names}.", about="domain")
    return PairParameters(curve, source, odd if checked else (*odd, caveat))


def automatic_kij(first: Component, second: Component, rule: str) -> PairParameters:
    """Return the best kij that is known for a pair, whichever way round it is given."""
    plain = [
        component.replace(kappa=None, shift=None, tension=None, liquid_volume=None) for component in (first, second)
    ]
    heavier, lighter = sorted(plain, key=lambda component: (-component.Tc, component.name))
    return _automatic(heavier, lighter, rule)
