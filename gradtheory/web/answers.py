"""What the server says to a question."""

import functools
from typing import Any

import numpy as np

from ..errors import ConvergenceError, InputError, SinglePhaseError, choose
from ..io.units import find_unit
from ..parameters.components.shipped import tables
from ..parameters.pure.water import is_water
from ..results.interface import Interface
from ..results.interfaces import Interfaces
from ..results.many_interfaces import ManyInterfaces
from ..results.solutions import Solutions
from ..typed.feeds import split_three_phases
from .question import Question

QUANTITIES = ("sigma", "low", "high", "evidence", "warnings")
CURVE_STEPS, FEW_STEPS, PROFILE_POINTS, SUGGESTIONS = 41, 13, 120, 10
T_REACH, P_FACTOR, ROOM_T = 50.0, 4.0, 298.15  # how far a curve goes to either side
CURVE_TOLERANCE = 1e-4
BLENDS = ("air", "R404A", "R407C", "R410A", "R448A", "R449A", "R452B", "R454B", "R454C", "R507A", "R513A")


def _chosen(question: Question, found: Interfaces) -> Interface:
    if name := question.options.get("interface"):
        return found[name]
    if len(found) > 1:
        raise InputError(f"This state has three phases. Add interface= and one of {', '.join(found.names)}.")
    return found[0]


def plain(question: Question) -> tuple[str, Interface]:
    """Return one number without an exponent, or the words that were asked for."""
    quantity = choose("quantity", question.options.get("quantity", "sigma"), QUANTITIES)
    state = question.state()
    found = _chosen(question, question.mixture.interfaces(**state))
    if found.p > 1.02 * state.get("p", np.inf):  # a pure fluid's p is only warned of, and a cell shows no warning
        raise SinglePhaseError(f"The liquid boils at that p: its vapour pressure is {found.p / 1e5:.4g} bar.")
    if quantity == "evidence":
        return found.evidence, found
    if quantity == "warnings":
        return " ".join(found.warnings) or "none", found
    low, high = found.sigma_interval
    value = {"sigma": found.sigma, "low": low, "high": high}[quantity]
    unit = find_unit(question.options["unit"], "tension")
    if unit is None or not np.isfinite(value):
        raise ConvergenceError(f"This state has no {quantity}.")
    text = np.format_float_positional(value / unit.scale, 6, fractional=False, trim="-")
    if question.options["decimal"] == "comma":
        text = text.replace(".", ",")
    return text, found


def _profile(found: Interface) -> dict[str, Any] | None:
    try:
        profile, reach = found.profile(), max(2.5 * found.thickness, 1e-9)
    except ConvergenceError:
        return None
    z = np.linspace(-reach, reach, PROFILE_POINTS)
    return {"z_nm": 1e9 * z, "mol_L": [np.interp(z, profile.z, rho) / 1e3 for rho in profile.rho.T]}


def described(question: Question) -> dict[str, Any]:
    state = question.state()
    found = question.mixture.interfaces(**state)
    interfaces = {
        name: {"sigma_mN_m": 1e3 * own.sigma, "sigma_interval_mN_m": 1e3 * np.array(own.sigma_interval)}
        | {"evidence": own.evidence, "evidence_reason": own.evidence_reason, "x": own.x, "y": own.y}
        | {"density_dense_kg_m3": own.dense.mass_density, "density_light_kg_m3": own.light.mass_density}
        | {"profile": _profile(own)}
        for name, own in found.items()
    }
    content = {"components": question.mixture.names, "T_K": found.T, "p_MPa": found.p / 1e6, "interfaces": interfaces}
    return content | {"python": question.python_lines(state), "command": question.command_line()}


def _shares(question: Question, own: Any, steps: Any) -> Any:
    """Return compositions in which the first ingredient's share runs, and the others keep their ratios."""
    mixture = question.mixture
    rows = mixture.ingredients.fractions if mixture.ingredients else np.eye(len(mixture.names))
    others = np.maximum(np.linalg.lstsq(rows.T, own)[0][1:], 1e-12) @ rows[1:]
    return np.outer(steps, rows[0]) + np.outer(1 - steps, others / others.sum())


def curve(question: Question) -> tuple[str, Any, ManyInterfaces | Solutions]:
    """Return what the curve runs along, its places, and the interfaces there."""
    state, mixture = question.state(), question.mixture
    steps = np.linspace(0, 1, CURVE_STEPS if len(mixture.names) <= 4 else FEW_STEPS)
    choices = [key for key in state if key in ("T", "p") or (key in "xyz" and len(question.names) > 1)]
    if not choices:
        raise InputError("A curve runs through a state. Give its T or p, as in T=25C.")
    along = choose("along", question.options.get("along", choices[0]), choices)
    if along == "T":
        state["T"] = places = state["T"] + min(T_REACH, 0.2 * state["T"]) * (2 * steps - 1)
    elif along == "p":
        state["p"] = places = state["p"] * np.interp(steps, (0, 1), (1 / P_FACTOR**2, P_FACTOR / 2))
    else:
        places = np.sin(np.pi / 2 * steps) ** 2
        state[along] = _shares(question, state[along], places)
    found = mixture.solve(**state, tolerance=CURVE_TOLERANCE)
    return along, places, split_three_phases(found, tolerance=CURVE_TOLERANCE) or found


def curve_content(question: Question) -> dict[str, Any]:
    along, places, found = curve(question)
    curves = {
        name: {"sigma_mN_m": 1e3 * own.sigma, "sigma_interval_mN_m": 1e3 * own.sigma_interval}
        for name, own in (found.items() if isinstance(found, ManyInterfaces) else [("tension", found)])
        if own.ok.any()
    }
    return {"along": along, "places": places, "interfaces": curves}


def first_state(question: Question) -> dict[str, Any]:
    """Return a kind of state, a T and a p at which this mixture is likely to have an interface."""
    mixture, count = question.mixture, len(question.names)
    lowest, highest = (pick(item.Tc for item in mixture.components) for pick in (min, max))
    T = min(ROOM_T, 0.8 * highest)
    has_gas = lowest < T + 20
    content = {"T_range_K": [round(min(0.45 * highest, 250)), round(highest)], "p_MPa": 5.0 if has_gas else 0.1}
    if count == 1 or (highest < 1.5 * lowest and not any(map(is_water, mixture.components))):
        return content | {"kind": "liquid", "T_K": min(T, 0.85 * lowest)}
    even = np.mean(mixture.ingredients.fractions if mixture.ingredients else np.eye(count), axis=0)
    if not has_gas and mixture.solve(T=T, x=even, method=None).ok:
        return content | {"kind": "liquid", "T_K": T}
    return content | {"kind": "binary" if len(mixture.names) == 2 else "feed", "T_K": T}


@functools.cache
def _names() -> list[str]:
    """Return the shipped fluids' own names, and then their other firm spellings."""
    table = tables()
    others = [name for key in ("exact", "any_case") for name, (_, loose) in table[key].items() if not loose]
    names = [*sorted((own["name"] for own in table["fluids"].values()), key=len), *BLENDS, *sorted(others, key=len)]
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(name.lower(), name)
    return list(first.values())


def suggestions(text: str) -> list[str]:
    wanted = text.strip().lower()
    found = [name for name in _names() if wanted and wanted in name.lower()]
    return sorted(found, key=lambda name: (not name.lower().startswith(wanted), len(name)))[:SUGGESTIONS]
