"""One solved state: its surface tension, its two phases and the structure between them."""

import functools
import math
import operator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import ConvergenceError, InputError
from ..kernels import layout
from ..parameters.components.component import Component
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pairs.given import index_of
from ..solver.amounts import TwoAmounts, amount_lines
from ..solver.baselines import BASELINES
from ..solver.evidence import LEVELS, Verdicts, is_safe, reason, verdicts
from ..solver.interval import sigma_interval
from ..solver.messages import NOTES
from ..solver.nuclei import curvatures
from ..solver.profiles import influence_matrix, solve_profile
from ..solver.solids import screened
from ..wording import for_reader
from .display import USUAL, Display
from .notebook import ShownAsText
from .profile import Profile
from .solutions import STANDARD_GRAVITY, Solutions, doubted_rows, trace_limit

if TYPE_CHECKING:
    import pandas as pd

BETA_STEP = 1e-7


class ByComponent(np.ndarray[Any, np.dtype[np.float64]]):
    """An array in the mixture's order that can also be indexed by a component's name."""

    components: tuple[Component, ...] = ()

    @classmethod
    def of(cls, model: Model, values: Array) -> "ByComponent":
        result = values.view(cls)
        result.components = model.components
        return result

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[index_of(self.components, key) if isinstance(key, str) else key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def __repr__(self) -> str:
        return repr(np.asarray(self))


@dataclass(frozen=True, eq=False)
class Phase:
    """A bulk phase: mole fractions, mol/m3 and kg/m3."""

    x: Array
    molar_density: float
    mass_density: float

    @classmethod
    def of(cls, model: Model, rho: Array) -> "Phase":
        return cls(ByComponent.of(model, rho / rho.sum()), float(rho.sum()), float(model.mass_density(rho)))


def _is_beyond_doubt(model: Model, T: float, p: float, ln_rho: list[float]) -> bool:
    """Tell whether a state is plainly fluid, checked and dense. NumPy would take longer than the solver took."""
    rho = list(map(math.exp, ln_rho))
    dense, light = rho[: len(rho) // 2], rho[len(rho) // 2 :]
    if model.is_aqueous or T < screened(model).hottest or sum(map(operator.mul, dense, model.expanded_volumes)) < 1:
        return False
    return bool(is_safe(model, T, p, sum(map(operator.mul, light, model.covolume_list))))


class Interface(TwoAmounts, ShownAsText):
    """The interface between two phases in equilibrium, in SI units. The structure is solved when first asked for."""

    def __init__(self, model: Model, row: Array, method: str) -> None:
        self.model, self.method, self._row = model, method, row
        _, notes, T, p, sigma, sigma_error, _, _, *ln_rho = row.tolist()
        self.T: float = T
        self.p: float = p
        self.sigma: float = sigma
        #: The estimated numerical error. It says nothing of how true the model is.
        self.sigma_error: float = sigma_error
        texts = []
        for caveat, owners in model.caveats.items():
            if not caveat.T_low <= T <= caveat.T_high:
                present = [members for members in owners if all(ln_rho[i] > -math.inf for i in members)]
                if present and (limit := trace_limit(model, caveat, present[0])):
                    present = [members for members in present if max(self.x[members[0]], self.y[members[0]]) > limit]
                if present:
                    texts.append(model.worded(caveat, present))
        if notes:
            texts += [text for note, text in NOTES.items() if int(notes) & note]
        if not _is_beyond_doubt(model, T, p, ln_rho):
            texts += doubted_rows(model, row[None])
        self.warnings: tuple[str, ...] = tuple(texts)

    @property
    def names(self) -> tuple[str, ...]:
        return self.model.names

    @functools.cached_property
    def sigma_interval(self) -> tuple[float, float]:
        """The range that holds the true sigma nine times in ten, judged by measurements that the model did not see."""
        low, high = sigma_interval(self.model, self._row[None], self.method)[0].tolist()
        return low, high

    @functools.cached_property
    def _verdict(self) -> Verdicts:
        return verdicts(self.model, self._row[None], self.method)

    @property
    def evidence(self) -> str:
        """What sigma rests on near this state: "fitted", "predicted" or "unchecked"."""
        return (*LEVELS, "")[self._verdict.levels[0]]

    @property
    def evidence_reason(self) -> str:
        """One line on the pair or the component that decided `evidence`."""
        return for_reader(reason(self.model, self._verdict)) if self.evidence else ""

    @property
    def trained_pairs(self) -> tuple[str, ...]:
        """The pairs whose own tensions were in the package's training data."""
        return () if self.method in BASELINES else self.model.trained_pairs

    @property
    def in_training(self) -> bool:
        """Whether any pair was, at whatever state. `evidence` says more."""
        return bool(self.trained_pairs)

    @functools.cached_property
    def _densities(self) -> Array:
        return np.exp(self._row[layout.LN_RHO :]).reshape(2, -1)

    @functools.cached_property
    def dense(self) -> Phase:
        """The phase of greater mass density."""
        return Phase.of(self.model, self._densities[0])

    @functools.cached_property
    def light(self) -> Phase:
        return Phase.of(self.model, self._densities[1])

    def _bulk(self) -> tuple[Array, Array, Array]:
        shares = self._row[layout.DENSE_SHARE : layout.LN_RHO].copy()
        return shares, self._densities.sum(axis=1), self.model.mass_density(self._densities)

    @property
    def x(self) -> Array:
        return self.dense.x

    @property
    def y(self) -> Array:
        return self.light.x

    @property
    def capillary_constant(self) -> float:
        """a^2 = 2 sigma / (g delta_rho) at standard gravity, m^2."""
        return 2 * self.sigma / (STANDARD_GRAVITY * (self.dense.mass_density - self.light.mass_density))

    @property
    def packing_gap(self) -> float:
        """The phases' difference in sum b_i rho_i, which tells the anchored kappa how near the critical point is."""
        return self.model.packing_gap(self._row)

    @functools.cached_property
    def kappa(self) -> Array:
        """The influence matrix at this state, J m^5/mol^2."""
        return influence_matrix(self.model, self._row)

    @functools.cached_property
    def _profile(self) -> Profile:
        if self.method in BASELINES:
            raise InputError(f"The {self.method} method has no density profile; use `method='gradient'`.")
        return Profile.centred(self.model, *solve_profile(self.model, self._row, self.kappa, self.method == "linear"))

    def profile(self) -> Profile:
        """Return each component's density against z."""
        return self._profile

    @property
    def thickness(self) -> float:
        """The distance over which the mass density makes 10 to 90 % of its rise, m."""
        return self._profile.crossing(0.9) - self._profile.crossing(0.1)

    @functools.cached_property
    def _curvature(self) -> list[float]:
        if self.method != "gradient":
            raise InputError("The Tolman length and the rigidity need `method='gradient'`.")
        (found,) = curvatures(self.model, self._row[None].copy())
        if np.isnan(found).any():
            raise ConvergenceError("The profile is too uncertain for its Tolman length, as beside a critical point.")
        return list(found.tolist())

    @property
    def tolman_length(self) -> float:
        """delta in m, of sigma(R) = sigma - 2 delta sigma / R + rigidity / R^2 at the dense phase's composition.

        R is the equimolar radius: positive for a droplet and negative for a bubble.
        """
        return self._curvature[0]

    @property
    def rigidity(self) -> float:
        """The rigidity of a sphere in J, which is 2 k + k-bar in Helfrich's terms; see `tolman_length`."""
        return self._curvature[1]

    @property
    def enrichment(self) -> Array:
        """Each component's greatest density in the interface over its greater bulk density; NaN if it is absent."""
        bulk = self._densities.max(axis=0)
        peak = np.maximum(self._profile.rho.max(axis=0), bulk)
        return ByComponent.of(self.model, np.divide(peak, bulk, out=np.full_like(bulk, np.nan), where=bulk > 0))

    @property
    def solvent(self) -> str:
        """The component whose mass density differs most between the phases."""
        return self.names[int(np.argmax((self._densities[0] - self._densities[1]) * self.model.molar_masses))]

    def relative_adsorption(self, reference: str | Component | None = None) -> Array:
        """Return each component's surface excess, mol/m2, at the dividing surface where the reference has none.

        The reference defaults to the `solvent`. At constant T and kappa, d sigma = -sum Gamma_i d mu_i (Gibbs).
        """
        r = index_of(self.model.components, self.solvent if reference is None else reference)
        (dense, light), profile = self._densities, self._profile
        if dense[r] == light[r]:
            raise InputError(f"{self.names[r]} is equally dense in both phases, so it cannot be the reference.")
        excess = profile.rho - light - np.outer(profile.rho[:, r] - light[r], (dense - light) / (dense[r] - light[r]))
        return ByComponent.of(self.model, np.asarray(np.trapezoid(excess, profile.z, axis=0)))

    def _gradient_derivatives(self) -> tuple[dict[str, float], list[str]]:
        """The profile is a minimum, so only the gradient term's own change counts. This holds one-sidedly at 0 too."""
        wanted = [parameter for parameter in self.model.parameters.values() if parameter.kind in ("beta", "demixing")]
        if int(self._row[layout.NOTES]) & layout.Note.PATH_JUMPS:
            text = "Where the path jumps, sigma rises as the root of beta or lambda, so their derivatives are infinite."
            return {parameter.name: math.inf for parameter in wanted}, [text]
        if not wanted:
            return {}, []
        profile, found = self.profile(), {}
        products = profile.gradient_products()
        for parameter in wanted:
            if parameter.kind == "demixing":
                i, j = parameter.members
                found[parameter.name] = math.sqrt(self.kappa[i, i] * self.kappa[j, j]) * profile.turning(i, j) / 2
                continue
            beta = self.model.value(parameter, self.T)
            ends = [influence_matrix(self.model, self._row, {parameter: beta + step}) for step in (0.0, BETA_STEP)]
            found[parameter.name] = float(np.sum((ends[1] - ends[0]) * products) / (2 * BETA_STEP))
        return found, []

    def to_frame(self) -> "pd.DataFrame":
        """Return its one row, with the columns of a batch."""
        return Solutions(self.model, self._row[None], (1,), method=self.method).to_frame()

    def __repr__(self) -> str:
        return (
            f"<Interface {'/'.join(self.names)} at {self.T:.6g} K and {self.p / 1e6:.6g} MPa: "
            f"{self.sigma * 1e3:.6g} mN/m>"
        )

    def summary(self, display: Display = USUAL) -> str:
        """Return sigma and the phases as a table for people."""
        phases = (self.dense, self.light)
        table = {"density, kg/m3": [phase.mass_density for phase in phases]}
        table["density, mol/m3"] = [phase.molar_density for phase in phases]
        table |= amount_lines(self.amounts, self.amounts_by_mass, self.amounts_by_volume)
        dense, light = (display.fractions(phase.x, self.model.components) for phase in phases)
        basis = ", by mass" if display.by_mass else ""
        table |= {f"x {name}{basis}": [dense[i], light[i]] for i, name in enumerate(self.names)}
        width, error = max(22, *(len(label) + 3 for label in table)), display.sigma.of(self.sigma_error)
        low, high = map(display.sigma.of, self.sigma_interval)
        system = "/".join(self.names) if len(self.names) <= 4 else f"{len(self.names)} components"
        lines = [
            f"{system} at {display.T.text(self.T)} and {display.p.text(self.p)}",
            f"{'surface tension':{width}}{display.sigma.text(self.sigma, 5)} (numerical error {error:.0e})",
            f"{'90 % interval':{width}}{low:.4g} to {high:.4g} {display.sigma.label}",
            f"{'evidence':{width}}{self.evidence}. {self.evidence_reason}",
            f"{'capillary constant':{width}}{self.capillary_constant * 1e6:.5g} mm2",
            f"{'':{width}}{'dense':<13}light",
            *(f"{label:{width}}{first:<13.5g}{second:.5g}" for label, (first, second) in table.items()),
        ]
        return "\n".join(lines)
