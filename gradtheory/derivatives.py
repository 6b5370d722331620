"""Derivatives of sigma with respect to the state and every parameter."""

import math
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import GradTheoryWarning
from .interface import Interface
from .kernels.layout import Note
from .messages import NOTES
from .parameters.correlations import covolume
from .parameters.curve import Array

if TYPE_CHECKING:
    from .mixture import Mixture

FIRST_STEP, SHRINK = 2e-3, 3.0
ROUNDS = 4  # each has three steps, and starts where the last one ended
ACCURACY = 1e-5


def _scale(base: Interface, name: str) -> tuple[float, float]:
    """Return a name's setting, and the size against which steps are measured."""
    if name in ("T", "p"):
        return getattr(base, name), getattr(base, name)
    parameter = base.model.parameter(name)
    setting = base.model.setting(parameter)
    if parameter.kind == "shift":
        return setting, covolume(base.model.components[parameter.members[0]])
    return setting, setting if parameter.kind in ("Tc", "pc") else 1.0


def _differences(
    mixture: "Mixture", base: Interface, state: dict[str, Any], names: list[str], step: float
) -> tuple[Array, Array]:
    """Return d sigma / d(name / scale) by extrapolated central differences, and an estimate of its error."""
    steps = step / SHRINK ** np.arange(3)
    moves = np.stack([steps, -steps], axis=-1)
    settings = {}
    for k, name in enumerate(names):
        setting, scale = _scale(base, name)
        settings[name] = np.full((len(names), 3, 2), setting)
        settings[name][k] += scale * moves
    moved: dict[str, Any] = {key: settings.pop(key) for key in ("T", "p") if key in settings}
    sigma = mixture.solve(**state | moved, vary=settings, tolerance=1e-10).sigma
    central = (sigma[..., 0] - sigma[..., 1]) / (2 * steps)
    coarse, fine = (central[:, 1:] + np.diff(central) / (SHRINK**2 - 1)).T
    return fine, np.where(np.isnan(fine - coarse), np.inf, np.abs(fine - coarse) / 10)


def _beta_derivatives(base: Interface) -> tuple[dict[str, float], list[str]]:
    """The profile is a minimum, so only kappa_ij's own change counts. This holds one-sidedly at beta = 0 too."""
    betas = [parameter for parameter in base.model.parameters.values() if parameter.kind == "beta"]
    if NOTES[Note.PATH_JUMPS] in base.warnings:
        text = "Where the path jumps, sigma rises as the root of beta, so d sigma / d beta is infinite."
        return {parameter.name: math.inf for parameter in betas}, [text]
    if not betas:
        return {}, []
    root = np.sqrt(np.diag(base.kappa))
    slopes = -np.outer(root, root) * base.profile().gradient_products()
    return {parameter.name: float(slopes[parameter.members]) for parameter in betas}, []


def derivatives(mixture: "Mixture", state: dict[str, Any], branch: int) -> tuple[dict[str, float], list[str]]:
    """Return the derivatives by name, and the warnings that go with them."""
    with warnings.catch_warnings(action="ignore", category=GradTheoryWarning):
        base = mixture.interface(**state, branch=branch)
    model, state = mixture.model, state | {"branch": branch}
    names = [key for key in ("T", "p") if state.get(key) is not None]
    names += [name for name, parameter in model.parameters.items() if parameter.kind not in ("beta", "kij_slope")]
    if NOTES[Note.SATURATED] in base.warnings:
        state["p"] = base.p
    slopes, errors = np.full(len(names), np.nan), np.full(len(names), np.inf)

    def unsettled() -> Any:
        return np.flatnonzero(~(errors < ACCURACY * np.maximum(np.abs(slopes), 1e-3 * base.sigma)))

    for attempt in range(ROUNDS):
        if len(pending := unsettled()):
            step = FIRST_STEP / SHRINK ** (2 * attempt)
            slope, error = _differences(mixture, base, state, [names[k] for k in pending], step)
            better = error < errors[pending]
            slopes[pending[better]], errors[pending[better]] = slope[better], error[better]

    found = {}
    for name, slope_value in zip(names, slopes.tolist(), strict=True):
        is_kappa = name.startswith("kappa:")
        unit = model.value(model.parameter(name), base.T, base.packing_gap) if is_kappa else _scale(base, name)[1]
        found[name] = slope_value / unit
    betas, texts = _beta_derivatives(base)
    if len(pending := unsettled()):
        listing = ", ".join(names[k] for k in pending)
        texts.append(
            f"The derivatives for {listing} are not good to {ACCURACY:g}: the state is at a kink or at the edge "
            "of the two-phase region."
        )
    return found | betas, [*base.warnings, *texts]
