"""What each of a state's phases is called."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from ..kernels.model.free_energy import CRITICAL_PACKING
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pure.polar import is_polar_liquid
from ..parameters.pure.water import is_water

Value = TypeVar("Value")


class ByPhase(dict[str, Value]):
    """Values by the phases' names, which their other names find too."""

    def __init__(self, names: Sequence[str], values: Sequence[Value], aliases: Mapping[str, str]) -> None:
        super().__init__(zip(names, values, strict=True))
        self.aliases = aliases

    def __missing__(self, name: str) -> Value:
        return self[self.aliases[name]]


def _kind(model: Model, rho: Array, T: float) -> str:
    """Call a phase "water", "oil" or "gas". A dense phase that is mostly above its own Tc is still a gas."""
    x, components = rho / rho.sum(), model.components
    if rho @ model.covolumes < CRITICAL_PACKING:
        return "gas"
    if x @ [is_water(component) for component in components] > 0.5:
        return "water"
    return "gas" if x @ [component.Tc for component in components] < 0.95 * T else "oil"


def _kinds(model: Model, phases: Array, T: float) -> list[str]:
    """Of two phases that are alike, the one of gases such as CO2 is the gas."""
    kinds = [_kind(model, rho, T) for rho in phases]
    mean_Tc = phases @ [component.Tc for component in model.components] / phases.sum(axis=1)
    dry = sorted((k for k, kind in enumerate(kinds) if kind != "water"), key=lambda k: mean_Tc[k])
    if len(dry) == 2 and kinds[dry[0]] == kinds[dry[1]] and (kinds[dry[0]] == "gas" or mean_Tc[dry[0]] < 1.2 * T):
        kinds[dry[0]], kinds[dry[1]] = "gas", "oil"
    return kinds


def _solvent(model: Model, rho: Array) -> str | None:
    """Return "glycol", or another solvent's own name, if polar liquids fill most of a phase."""
    room = rho * model.covolumes
    polar = room * [is_polar_liquid(component) for component in model.components]
    solvents = polar * [not is_water(component) for component in model.components]
    if polar.sum() < room.sum() / 2 or not solvents.any():
        return None
    main = model.components[int(np.argmax(solvents))]
    return "glycol" if dict(main.functional_groups).get("hydroxyl") == 2 else main.name.lower().replace("/", " ")


def _numbered(kinds: list[str]) -> list[str]:
    return [kind if kinds.count(kind) == 1 else f"{kind} {kinds[:k].count(kind) + 1}" for k, kind in enumerate(kinds)]


def phase_names(model: Model, phases: Array, T: float) -> tuple[list[str], dict[str, str]]:
    """Name phases, given as rows of densities from light to dense, and return other names for them too.

    Beside water, the one other liquid is the oil, whatever it is. A wet solvent answers to "water" if no phase is.
    """
    kinds = _kinds(model, phases, T)
    is_lone_oil = "water" in kinds and kinds.count("oil") == 1
    solvents = [
        _solvent(model, rho) if kind == "oil" and not is_lone_oil else None
        for kind, rho in zip(kinds, phases, strict=True)
    ]
    names = _numbered([solvent or kind for solvent, kind in zip(solvents, kinds, strict=True)])
    aliases = dict(zip(_numbered(kinds), names, strict=True))
    wetness = phases @ [is_water(component) for component in model.components] * [bool(own) for own in solvents]
    if wetness.any():
        aliases.setdefault("water", names[int(np.argmax(wetness))])
    return names, {other: name for other, name in aliases.items() if other not in names}
