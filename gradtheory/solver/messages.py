"""What each of the kernels' statuses and notes means, in words."""

import math
from collections.abc import Sequence
from enum import IntFlag

from ..errors import ConvergenceError, GradTheoryError, InputError, SinglePhaseError, ThreePhaseError
from ..kernels.layout import P_MAX, P_MIN, T_MAX, T_MIN, Note, Status
from ..parameters.brine.salts import T_RANGE
from .under_gas import INERT_PRESSURE, Remark

_RANGE = f"{P_MIN:g} Pa to {P_MAX / 1e6:g} MPa"

FAILURES: dict[int, tuple[type[GradTheoryError], str]] = {
    Status.SINGLE_PHASE: (
        SinglePhaseError,
        "There is a single phase, so no interface. Check the unit of p. For a liquid's own surface give T and x (its "
        "bubble point); with the dew point (T, y), that bounds the two-phase range.",
    ),
    Status.SUPERCRITICAL: (
        SinglePhaseError,
        "There is a single phase: the state is above the critical point of every component. Lower T or p, and "
        "check their units.",
    ),
    Status.NO_BOUNDARY: (
        SinglePhaseError,
        f"This composition has no bubble or dew point from {_RANGE}: it never stands beside a vapour. It is past its "
        "critical point, or above its envelope: lower T or p.",
    ),
    Status.OTHER_PHASE: (
        SinglePhaseError,
        "Wherever this composition meets a second phase, it is the other one of the two by density, or water drops "
        "out of it. Give it as y in place of x, or the reverse.",
    ),
    Status.NO_SUCH_BRANCH: (SinglePhaseError, "There are fewer solutions than `branch` asks for. Use a lower branch."),
    Status.THREE_PHASES: (
        ThreePhaseError,
        "Three phases or more coexist, and any split into two would be metastable. For one state, "
        "`Mixture.interfaces()` gives the tension of each pair.",
    ),
    Status.FEED_SPLITS: (
        ThreePhaseError,
        "This liquid splits into two liquids, so it would boil with three phases. Give T, p and z for the "
        "liquid-liquid interface, or fit kij if it should not split.",
    ),
    Status.NEAR_CRITICAL: (
        ConvergenceError,
        "The state is so near a critical point or an azeotrope that round-off hides the phases. Move it "
        "slightly; at a critical point sigma is 0.",
    ),
    Status.OUT_OF_RANGE: (InputError, f"The saturation pressure is outside the range of {_RANGE}. Check the units."),
    Status.EQUILIBRIUM_FAILED: (
        ConvergenceError,
        "The phase equilibrium did not converge. Check kij, or give the state in another way.",
    ),
    Status.INTERFACE_FAILED: (
        ConvergenceError,
        "The phases were found, but the density profile did not converge. Try a different `demixing` or `beta`.",
    ),
    Status.BAD_PARAMETER: (
        InputError,
        "A parameter is undefined or unphysical here. Tc, pc and kappa must be positive, kij finite and the "
        "shift below the covolume.",
    ),
    Status.INDEFINITE_KAPPA: (
        InputError,
        "With these beta the kappa matrix is not positive semi-definite, or a lambda is negative. Use none below 0.",
    ),
    Status.BAD_TEMPERATURE: (InputError, f"T must be a temperature from {T_MIN:g} to {T_MAX:g} K."),
    Status.BAD_PRESSURE: (InputError, f"p must be a pressure from {_RANGE}."),
    Status.BRINE_RANGE: (InputError, f"The model of brine holds from {T_RANGE[0]:g} to {T_RANGE[1]:g} K only."),
    Status.FOUR_PHASES: (ThreePhaseError, "Four phases or more coexist. Change the feed, T or p, or check kij."),
    Status.NO_MONOLAYER: (
        InputError,
        "Butler's equation has no answer here. It needs a thin vapour, and each component as a liquid at this T.",
    ),
    Status.BAD_QUALITY: (InputError, "A quality must be from 0 (all liquid) to 1 (all vapour). Is it in per cent?"),
    Status.NO_SUCH_QUALITY: (
        SinglePhaseError,
        "At this T or p the feed never has that share of vapour beside one liquid. It is above its envelope, or the "
        "share is out of reach, as when a gas does not all dissolve or a condensate drops little liquid.",
    ),
    Status.BOILS: (
        SinglePhaseError,
        "The liquid boils at this T and p. Lower T or raise p; or give it as a feed z, for what is left of it.",
    ),
    Status.INCOMPLETE: (
        InputError,
        "The row does not fix a state: it needs T and p (a binary), T or p with x or y, or z with two of T, p and q.",
    ),
    Status.BAD_FRACTIONS: (
        InputError,
        "Mole fractions must be numbers that are not negative, and sum to 1.",
    ),
}

NOTES: dict[IntFlag, str] = {
    Remark.PRESSED: (
        f"p is more than {INERT_PRESSURE / 1e5:g} bar above the liquid's bubble pressure, and a gas at such a pressure "
        "lowers the tension. This is the tension without it. Name the gas as a component, and leave x out or give z."
    ),
    Note.PATH_JUMPS: (
        "The density path jumps between branches. Without beta or lambda that is free, so sigma is the model's true "
        "minimum but physically too low, for two liquids even a hundredfold; give `demixing`, fitted if you can."
    ),
    Note.OTHER_BRANCH: "Another two-phase split exists at this T and p; choose between them with `branch`, or give z.",
    Note.OTHER_BOUNDARY: (
        "This composition has a second such boundary, as a condensate has a retrograde dew point. `branch=0` is the "
        "one at the lower p or higher T, and `branch=1` the other."
    ),
    Note.OTHER_QUALITY: (
        "The feed has this quality at another state too, as a condensate does. `branch=0` is the one at the lowest p "
        "or highest T, and `branch=1` the next."
    ),
    Note.DROPS_OUT: (
        "Water or another polar liquid drops out of a feed that is itself a liquid, or as dense as one. x is the "
        "denser phase and y the lighter, whichever is the feed. Ice and hydrates are ignored."
    ),
    Note.WETTED: (
        "A layer of the third phase wets this interface, so its tension is the sum of the other two. Its profile and "
        "structure are those of a thin layer, or of none."
    ),
    Note.LOOSE: "The numerical error of sigma is above the tolerance; see `sigma_error`.",
    Note.SATURATED: (
        "A pure fluid has an interface only at its saturation pressure, so the given p is ignored and this is "
        "the saturated tension at T."
    ),
    Note.NORMALISED: "The mole fractions did not quite sum to 1, and were scaled.",
    Note.RIVAL_PROFILES: (
        "Several density profiles may be locally stable here, as with and without a wetting layer. sigma is the least "
        "that was found, and a lower one is not ruled out."
    ),
}


def fraction_fault(fractions: Sequence[float]) -> str:
    """Return what is wrong with a composition that was refused, and the cure."""
    if wrong := [value for value in fractions if not 0 <= value < math.inf]:
        return f"Mole fractions must be numbers that are not negative, and one is {wrong[0]:.6g}."
    if (total := sum(fractions)) == 0:
        cure = "Give at least one component a share."
    elif total > 1.5:
        cure = "If they are percentages, divide them by 100, or write % after each (in a table, in its header)."
    else:
        fault = "Add the missing component" if total < 1 else "Look for a mistyped one"
        cure = f"{fault}, or divide each by {total:.6g}."
    return f"The fractions sum to {total:.6g}, but must sum to 1. {cure}"
