"""Model files before version 3 say in prose what a parameter rests on. This is the one place that reads such prose.

The phrases are those of releases 0.1.0 and 0.2.0, and never change. No number is touched.
"""

import dataclasses
from typing import Any

from ..basis import Basis, Kind, Origin
from ..components.component import Component
from ..components.liquid import REFERENCE_TENSION
from ..model import Model
from ..pairs.asked import plain_kind
from ..pairs.demixing import GAS_TC
from ..pure.water import CO2, HYDROGEN, is_water
from ..records import TOLERANT, PairParameters, PureParameters

#: How a text starts, and the origin that it stands for.
_STARTS = {
    "given by the user": Origin.USER,
    "set by the user": Origin.USER,
    "fitted to tensions": Origin.TENSIONS,
    "fitted to": Origin.PHASES,
    "matches": Origin.PHASES,
    "two donors": Origin.PHASES,
    "sites from": Origin.PHASES,
    "a matches": Origin.PHASES,
    "E-PPR78, corrected": Origin.PHASES,
    "E-PPR78": Origin.GROUPS,
    "matched to UNIFAC": Origin.GROUPS,
    "Miqueu": Origin.CORRELATION,
    "Lin": Origin.CORRELATION,
    "default": Origin.NONE,
    "none": Origin.NONE,
    "0, as": Origin.NONE,
}
_MOVED = ("; times ", "; plus ", "; crowding plus ")
#: The K and Pa of the tensions over water that release 0.2.0 was fitted to.
_OVER_WATER = {CO2: ((279.0, 448.15), (1e5, 55.07e6)), HYDROGEN: ((295.15, 448.35), (5e5, 45.2e6))}
AMBIENT = (298.15, 298.15), (101325.0, 101325.0)
_LIQUIDS_T = (293.15, 303.15)  # a file does not say at which temperatures its pair was measured


def _with_bases(entry: Any) -> Any:
    """Put each text into a record, as its credit. What is malformed is left for the reader to name."""
    if not isinstance(entry, dict):
        return entry
    found = {key: value for key, value in entry.items() if not key.endswith("_source")}
    for key in entry.keys() - found.keys():
        found[key.replace("_source", "_basis")] = dataclasses.asdict(Basis()) | {"credit": entry[key], "changes": []}
    return found


def _with_demixing(entry: Any) -> Any:
    return entry | _with_bases({"demixing": 0.0, "demixing_source": "default"}) if isinstance(entry, dict) else entry


def as_version_3(components: list[Any], pairs: list[Any]) -> tuple[list[Any], list[Any]]:
    """Return the entries with the keys of version 3."""
    added = {"tension_origin": Origin.TABLE}
    components = [
        entry | added | {key: _with_bases(entry[key]) for key in entry.keys() & {"model"}} for entry in components
    ]
    return components, [_with_demixing(_with_bases(entry)) for entry in pairs]


def _read(basis: Basis) -> Basis:
    text = basis.credit
    origin = next((origin for start, origin in _STARTS.items() if text.startswith(start)), Origin.RULE)
    return Basis(Origin.USER if any(word in text for word in _MOVED) else origin, text) if text else basis


def _tension_origin(component: Component) -> Origin:
    source = component.source("tension")
    if any(text.startswith("The tabulated tension") for text in component.warnings):
        return Origin.DOUBTED
    if "fitted to" in source:
        return Origin.TENSIONS
    return Origin.REFERENCE if any(name in source for name in REFERENCE_TENSION) else Origin.TABLE


def _pure(component: Component, pure: PureParameters) -> PureParameters:
    kappa = _read(pure.kappa_basis)
    if kappa.origin == Origin.PHASES:  # it matches the pure tension
        if component.tension_measured and component.tension:
            kappa = dataclasses.replace(kappa, origin=component.tension_origin, T=component.tension.span)
        else:
            kappa = dataclasses.replace(kappa, origin=Origin.ESTIMATE)
    shift, association = _read(pure.shift_basis), _read(pure.association_basis)
    return dataclasses.replace(pure, kappa_basis=kappa, shift_basis=shift, association_basis=association)


def _kind(first: Component, second: Component, pair: PairParameters) -> Kind:
    solutes = [item for item in (first, second) if not is_water(item)]
    if any("react" in caveat.text for caveat in pair.caveats):
        return Kind.REACTING
    if pair.beta_basis.origin in (Origin.USER, Origin.PHASES) and pair.beta.constant != 0:
        return Kind.GIVEN
    if pair.kij_basis.origin == Origin.USER:
        return kind if (kind := plain_kind(first, second)) in TOLERANT else Kind.GIVEN
    if "UNIFAC" in pair.kij_basis.credit:
        if len(solutes) == 1:
            return Kind.AQUEOUS if pair.surface else Kind.PLAIN_AQUEOUS
        return Kind.ORGANIC if pair.surface else Kind.PLAIN_ORGANIC
    if len(solutes) == 1 and pair.crowded:
        if "handbook" in pair.beta_basis.credit:
            return Kind.OTHER  # that rule of beta was never checked
        return Kind.GAS_WATER if pair.beta.constant != 0 and GAS_TC[0] < solutes[0].Tc < GAS_TC[1] else Kind.OTHER
    return Kind.OTHER if pair.kij_basis.origin == Origin.NONE else plain_kind(first, second)


def _pair(first: Component, second: Component, pair: PairParameters) -> PairParameters:
    bases = {key: _read(basis) for key, basis in pair.bases.items()}
    if bases["beta_basis"].origin == Origin.TENSIONS:
        T, p = _OVER_WATER.get(str(second.cas if is_water(first) else first.cas), AMBIENT)
        bases["beta_basis"] = dataclasses.replace(bases["beta_basis"], T=T, p=p)
    if bases["surface_basis"].origin == Origin.TENSIONS:
        bases["surface_basis"] = dataclasses.replace(bases["surface_basis"], T=_LIQUIDS_T)
    # What a caveat said of the domain now follows from the kind.
    caveats = tuple(caveat for caveat in pair.caveats if caveat.about != "domain")
    pair = dataclasses.replace(pair, caveats=caveats, **bases)  # type: ignore[arg-type]
    return pair.of_kind(_kind(first, second, pair))


def with_records(model: Model) -> Model:
    """Return the model with the origin, the kind and the ranges that each record's credit speaks of."""
    components = tuple(dataclasses.replace(item, tension_origin=_tension_origin(item)) for item in model.components)
    pure = tuple(map(_pure, components, model.pure))
    pairs = {(i, j): _pair(components[i], components[j], pair) for (i, j), pair in model.pairs.items()}
    return dataclasses.replace(model, components=components, pure=pure, pairs=pairs)
