"""A fluid's saturation pressure, which may be a bubble or a dew point, and the tuning of a model to it."""

import functools
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, SinglePhaseError
from ..kernels.layout import P_MAX
from ..mixture import Mixture
from ..parameters.curve import Array

LOWEST, GRID = 1.0, 161  # Pa, and the number of pressures that are tried first
HEAVY = 0.09  # kg/mol: C7 and on
LARGEST_OFFSET = 0.2  # in kij
SAME = 1e-3  # the relative distance within which a bubble or dew point is the end of the flashes' two phases


class Saturation(NamedTuple):
    p: float
    #: "x" and `branch` for a bubble point, or "y" for a dew point: with T, the arguments of `Mixture.interface`.
    phase: str
    branch: int

    @property
    def kind(self) -> str:
        return "bubble point" if self.phase == "x" else "dew point"


def _boundaries(mixture: Mixture, T: float, z: Array) -> list[Saturation]:
    found = []
    for phase, branch in (("x", 0), ("y", 0), ("y", 1), ("x", 1)):
        state: dict[str, Any] = {"T": T, phase: z}
        if (solved := mixture.solve(**state, branch=branch, method=None)).ok:
            found.append(Saturation(float(solved.p), phase, branch))
    return found


def saturation(mixture: Mixture, T: float, z: Array) -> Saturation:
    """Return the highest pressure at which a second phase forms. Flashes vouch that there is none just above it."""
    boundaries = _boundaries(mixture, T, z)
    if boundaries:
        top = max(boundaries, key=lambda boundary: boundary.p)
        if mixture.solve(T=T, p=min(top.p * (1 + SAME), P_MAX), z=z, method=None).status != "ok":
            return top
    # Near a critical point, the search for a bubble or dew point may miss what flashes find.
    p, where = np.geomspace(LOWEST, P_MAX, GRID), f"At {T:.6g} K the fluid"
    for _ in range(6):
        solved = mixture.solve(T=T, p=p, z=z, method=None)
        if not len(split := np.flatnonzero(solved.ok)):
            reasons = [reason for reason in solved.reasons[solved.status != "single_phase"] if reason]
            raise SinglePhaseError(f"{where} has no saturation pressure. " + (reasons or ["It is a single phase."])[0])
        if split[-1] == len(p) - 1:
            raise InputError(f"{where} has two phases even at {P_MAX / 1e6:g} MPa, so it has no saturation pressure.")
        highest, mostly_gas = float(p[split[-1]]), solved.q[split[-1]] > 0.5
        p = np.linspace(highest, p[split[-1] + 1], 17)
    return Saturation(highest, "y", 1) if mostly_gas else Saturation(highest, "x", 0)


def tuned(mixture: Mixture, z: Array, T: float, p: float) -> Mixture:
    """Return the mixture with one offset on methane's kij with the heavy components, which gives this pressure."""
    from scipy.optimize import brentq

    masses = np.array([component.molar_mass for component in mixture.components])
    # A lump of methane and nitrogen counts as methane.
    methane = np.flatnonzero((masses > 0.016) & (masses < 0.0175) & (z > 0))
    heavy = np.flatnonzero((masses > HEAVY) & (z > 0))
    if not len(methane) or not len(heavy):
        raise InputError("Tuning moves the kij of methane with C7 and heavier, and the fluid lacks one of the two.")
    pairs = [f"kij:{mixture.names[min(i, j)]}/{mixture.names[max(i, j)]}" for i in methane for j in heavy]

    def moved(offset: float) -> Mixture:
        source = f"tuned to a saturation pressure of {p / 1e6:.6g} MPa at {T:.6g} K"
        return mixture.adjusted(dict.fromkeys(pairs, offset), source)

    @functools.cache
    def misfit(offset: float) -> float:
        """Past the ends of the two-phase range only the sign matters."""
        try:
            return saturation(moved(offset), T, z).p / p - 1
        except SinglePhaseError:
            return -1.0
        except InputError:
            return P_MAX / p

    steps = np.linspace(0, LARGEST_OFFSET, 9)
    for near, far in ((sign * steps[k], sign * steps[k + 1]) for k in range(8) for sign in (1, -1)):
        if misfit(near) * misfit(far) <= 0 and abs(misfit(offset := brentq(misfit, near, far, xtol=1e-10))) < 1e-4:
            return moved(offset)
    untuned = f" Untuned, it is {(1 + misfit(0.0)) * p / 1e6:.4g} MPa." if -1 < misfit(0.0) < P_MAX / p else ""
    raise InputError(
        f"No change of methane's kij within {LARGEST_OFFSET} gives a saturation pressure of {p / 1e6:.4g} MPa at "
        f"{T:.5g} K.{untuned} Check the units, and the plus fraction's molar mass."
    )
