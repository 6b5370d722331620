"""The mixture: where every calculation starts."""

import collections
import importlib
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from .errors import GradTheoryWarning, InputError, checked, choose
from .kernels import layout
from .parameters.brine.analysis import read_salts
from .parameters.brine.salted import salted
from .parameters.building import build_model
from .parameters.calibration import Calibration
from .parameters.components.component import Component
from .parameters.curve import Array
from .parameters.feed import Ingredients
from .parameters.model import UNITS, Model
from .quantities import in_si
from .results.correlation import Correlation, correlated
from .results.envelope import Envelope
from .results.interface import Interface
from .results.interfaces import Interfaces
from .results.many_interfaces import ManyInterfaces
from .results.notebook import captioned
from .results.nucleus import find_nuclei, find_spinodals
from .results.planning import NextMeasurement, next_measurement
from .results.solutions import Solutions, flagged_rows, row_error, row_reason, warn
from .solver.baselines import BASELINES
from .solver.checks import brine_fault, state_fault
from .solver.derivatives import derivatives
from .solver.execution import running, solve_rows, solve_three_phases, solved_chunks
from .solver.states import DEFAULT_TOLERANCE, States, as_fractions, as_setting

Fractions = ArrayLike | Mapping[str, ArrayLike]


class ParameterValue(NamedTuple):
    value: float
    unit: str
    source: str


def _nan_warning(states: States, row: int, status: int) -> str:
    example = "In the first of them: " if status == layout.Status.BAD_FRACTIONS and states.shape else ""
    return f"sigma is NaN. {example}{row_reason(states, row, status)}"


class Mixture:
    """Components and a model, from which any two-phase state is solved without a guess.

    Args:
        components: names, formulas, refrigerant numbers, CAS numbers or `Component` objects.
        eos: "vtpr" (Peng-Robinson with a volume shift), "cpa" (the same with association), "pr", or "srk" (Soave's
            equation with a shift). "auto" takes the best for the components, but "vtpr" if you give a kij, an
            influence model or a polar fluid's constants.
        influence: "anchored" (on each pure fluid's measured tension), "lin-duan-min" or "miqueu".
        kij: "auto", "solubility" (VTPR, with every hydrogen pair's kij fitted to solubilities), a number,
            a function of T, a matrix, or `{("a", "b"): any of those}`; other pairs are "auto".
        beta: kappa_ij = (1 - beta_ij) sqrt(kappa_i kappa_j), as a number, a matrix or a mapping of pairs.
        salts: mol for each kg of water, as `{"NaCl": 1.0}`; or with units, as `{"NaCl": "5 wt%"}`; or "seawater".
            Ions, as `{"Na": "60 g/L", "Cl": "93 g/L"}`, and `{"TDS": "150 g/L"}` are turned into salts, with a note.
        surface: "none" turns off all that was fitted to tensions of mixtures: the surface factor and lambda.
        demixing: lambda, the cost of a change in composition, given as beta is. "auto" follows the kind of pair, and is
            0 for a pair that is given a beta.

    A state is T or p for a pure fluid; T and p for a binary; T or p with x (bubble point) or y (dew point); or T, p
    and z (flash). T, p and x are a liquid as under air: its bubble point at T, unless it boils at p. Units are K and
    Pa, or those of a Pint quantity; x, y and z are mole fractions, in order or by name, unless `by_mass` is set or they
    are texts such as "70 wt%". Series and DataFrames are aligned by their labels.

    >>> round(Mixture(["isobutane", "hydrogen"]).interface(T=298.15, p=3.929e6).sigma, 3)
    0.009
    """

    #: What `blend` or `read_fluid` made it of, from which tables and the command line take missing fractions.
    ingredients: Ingredients | None = None

    def __init__(
        self,
        components: Iterable[str | Component] | str | Component,
        eos: str | None = "auto",
        influence: str = "anchored",
        kij: Any = "auto",
        beta: Any = "auto",
        salts: Mapping[str, Any] | str | None = None,
        surface: str = "auto",
        demixing: Any = "auto",
    ) -> None:
        if isinstance(components, set | frozenset | Mapping) or not isinstance(components, Iterable | Component):
            raise InputError(f"components must be a list of names or Component objects, not {components!r}.")
        given = [components] if isinstance(components, str | Component) else list(components)
        self.model = build_model(given, eos, influence, kij, beta, salts, surface, demixing)

    @classmethod
    def from_model(cls, model: Model, ingredients: Ingredients | None = None) -> "Mixture":
        mixture = cls.__new__(cls)
        mixture.model, mixture.ingredients = model, ingredients
        return mixture

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Mixture":
        """Read a mixture that `save` wrote, with this or any earlier release."""
        from .parameters.files.model_file import read_model

        return cls.from_model(read_model(path))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every parameter and its source to a JSON file, atomically."""
        from .parameters.files.model_file import write_model

        write_model(self.model, path)

    @property
    def components(self) -> tuple[Component, ...]:
        return self.model.components

    @property
    def names(self) -> tuple[str, ...]:
        return self.model.names

    @property
    def salts(self) -> dict[str, float]:
        """Each salt's mol for each kg of water."""
        return dict(self.model.salts)

    def with_salts(self, salts: Mapping[str, Any] | str | None) -> "Mixture":
        """Return the mixture with its fresh water turned into a brine. None, or its own brine, leaves it as it is."""
        if salts is None or (molalities := read_salts(salts)) == self.salts:
            return self
        return Mixture.from_model(salted(self.model, molalities), self.ingredients)

    def __repr__(self) -> str:
        salts = f", salts={self.salts}" if self.salts else ""
        return f"Mixture({list(self.names)}, eos={self.model.eos!r}, influence={self.model.influence!r}{salts})"

    def _repr_html_(self) -> str:
        import pandas as pd

        return captioned(self, pd.DataFrame.from_dict(self.parameters(), orient="index"))

    def parameters(self, T: float = 298.15) -> dict[str, ParameterValue]:
        """Return each parameter's value at T, its unit and where it came from."""
        model, T = self.model, checked("T", in_si("T", T), layout.T_MIN, layout.T_MAX, "K")
        return {
            name: ParameterValue(model.value(parameter, T), UNITS.get(parameter.kind, ""), model.source(parameter))
            for name, parameter in model.parameters.items()
            if parameter.kind != "kij_slope"
        }

    def adjusted(self, settings: Mapping[str, float], source: str = "set by the user") -> "Mixture":
        """Return the mixture with other settings, which mean what they do in the `vary` of `solve`."""
        plain = {
            name: float(as_setting(self.model.parameter(name), value)) if hasattr(value, "m_as") else value
            for name, value in settings.items()
        }
        return Mixture.from_model(self.model.adjusted(plain, source), self.ingredients)

    def calibrated(
        self, data: Any = None, *, sigma: Any = None, uncertainty: Any = None, interface: Any = None, **state: Any
    ) -> "Mixture":
        """Return the mixture with its surface, and its interval, updated by measured tensions. The phases do not move.

        Args:
            data: a file, a DataFrame or `Measurements`, or a list of those. Or else give `sigma` and its states.
            uncertainty: the standard one, in N/m or as "2 %". By default 0.5 %, and at least 0.05 mN/m.
            interface: which one was measured where a state has three phases, as "oil/water".
            state: as for `solve`; with `data`, arguments of `gradtheory.io.read_measurements`.
        """
        studies = importlib.import_module(".studies", __package__)  # on demand: it builds on this module
        found = studies.calibrate(self, data, sigma=sigma, uncertainty=uncertainty, interface=interface, **state)
        return cast(Mixture, found.mixture)

    @property
    def calibration(self) -> Calibration | None:
        """What it was calibrated on, if anything; see its `points`."""
        return self.model.calibration

    def next_measurement(self, **ranges: Any) -> NextMeasurement:
        """Return the state whose measurement would narrow the interval most over a range of states.

        Each of T, p, x, y, z and q is one value, a list to choose from, or a tuple of a range's two ends. All their
        combinations are tried. For a binary, T or p alone stands for all its liquids. With three phases, `interface`
        keeps it to one.
        """
        return next_measurement(self.model, ranges)

    def interface(
        self,
        *,
        T: float | None = None,
        p: float | None = None,
        x: Fractions | None = None,
        y: Fractions | None = None,
        z: Fractions | None = None,
        q: float | None = None,
        q_mass: float | None = None,
        by_mass: bool = False,
        method: str = "gradient",
        branch: int = 0,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> Interface:
        """Solve one state.

        Args:
            q: the light phase's share of the moles, with T or p, and z for a mixture.
            q_mass: in place of q, its share of the mass, which is what refrigeration engineers call the quality.
            by_mass: whether x, y, z and q are shares of the mass. Those of the result are by moles all the same.
            method: "gradient", or a baseline for comparison: "linear", "parachor" or "butler".
            branch: which of several solutions. Bubble and dew points count from low p or high T, so 1 is the
                retrograde one. A binary's splits at T and p count from the side of the component of higher Tc.
            tolerance: the relative numerical error allowed in sigma.
        """
        state = {"T": T, "p": p, "x": x, "y": y, "z": z, "q": q, "q_mass": q_mass, "by_mass": by_mass}
        states = States.read(self.model, state, method or "", branch, tolerance)
        found = self._interface(states, self._one_row(states))
        warn(found.warnings)
        return found

    def interfaces(
        self, *, method: str = "gradient", branch: int = 0, tolerance: float = DEFAULT_TOLERANCE, **state: Any
    ) -> Any:
        """Solve states that may have three phases, such as gas, oil and water. They are given as for `interface`.

        One state gives `Interfaces`. Arrays give `ManyInterfaces`, in which a state without a result has NaN.

        >>> Mixture(["methane", "decane", "water"]).interfaces(T=320, p=5e6, z=[0.4, 0.2, 0.4]).names
        ('gas/oil', 'gas/water', 'oil/water')
        """
        if (states := States.read(self.model, state, method or "", branch, tolerance)).shape:
            many = ManyInterfaces(Solutions.of(self.model, states), tolerance)
            failed = collections.Counter(many.each.reasons[~many.each.ok])
            counts = {text: mask.sum() for text, mask in many.warnings.items()} | failed
            warn(f"{count} of {states.count} states: {text}" for text, count in counts.items())
            return many
        row = self._one_row(states)
        if row[layout.STATUS] == layout.Status.THREE_PHASES and states.recipe.kind == "flash":
            (rows,), (amounts,) = solve_three_phases(self.model, states)
            found = Interfaces([self._interface(states, row) for row in rows], amounts)
        else:
            one = self._interface(states, row)
            found = Interfaces([one], one.amounts[::-1])
        warn(found.warnings)
        return found

    def correlation(self, *, T: Any, form: str = "powers", Tc: float | None = None, **state: Any) -> Correlation:
        """Return sigma(T) as a formula to paste, with its coefficients and its worst deviation from the model.

        Args:
            T: the lowest and the highest.
            form: "powers" (of 1 - T / Tc, as in REFPROP and CoolProp), "dippr106" or "polynomial".
            Tc: the formula's, if your program has its own. By default a pure fluid's, or fitted for a mixture.
            state: the rest of the state, mostly the liquid's `x`. A pure fluid or a `blend` needs none.

        >>> round(float(Mixture("R32").correlation(T=(240, 330))(273.15)), 3)
        0.011
        """
        if self.ingredients and len(self.ingredients.names) == 1 and all(state.get(key) is None for key in "xyz"):
            state["z" if state.keys() & {"p", "q", "q_mass"} else "x"] = self.ingredients.fractions[0]
        found = correlated(self.model, T, form, Tc, state)
        warn(found.warnings)
        return found

    def envelope(
        self,
        z: Fractions | None = None,
        *,
        by_mass: bool = False,
        p_min: float = 1e5,
        method: str | None = "gradient",
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> Envelope:
        """Trace a feed's dew and bubble curves from the pressure p_min, with sigma along them unless `method` is None.

        >>> round(Mixture(["methane", "butane"], kij=0).envelope([0.7, 0.3]).cricondentherm.T)
        355
        """
        feed = None if z is None else as_fractions(self.model, "z", z, by_mass)
        found = Envelope(self.model, feed, p_min, method, tolerance)
        warn(found.warnings)
        return found

    def _one_row(self, states: States) -> Array:
        if states.shape:
            raise InputError("`interface()` solves one state; for arrays use `surface_tension()` or `solve()`.")
        self._check(states)
        if states.recipe.method in BASELINES:
            return np.asarray(next(solved_chunks(self.model, states))[0])
        return solve_rows(self.model.packed, states.recipe, states.targets, *states.one_row())[0]

    def _check(self, states: States) -> None:
        """Refuse one malformed state here, since the kernels would have to be compiled to do so."""
        if status := state_fault(states.given) or (self.model.salts and brine_fault(self.model, states.given)):
            raise row_error(self.model, states, 0, status)

    def _interface(self, states: States, row: Array) -> Interface:
        if row[layout.STATUS]:
            raise row_error(self.model, states, 0, int(row[layout.STATUS]))
        return Interface(self.model, row, str(states.recipe.method))

    def surface_tension(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        x: Fractions | None = None,
        y: Fractions | None = None,
        z: Fractions | None = None,
        q: ArrayLike | None = None,
        q_mass: ArrayLike | None = None,
        by_mass: bool = False,
        errors: str = "raise",
        method: str = "gradient",
        branch: int = 0,
        tolerance: float = DEFAULT_TOLERANCE,
        threads: int | None = None,
        scheduler: Any = None,
    ) -> Any:
        """Return sigma in N/m for states that broadcast as in NumPy; fractions run along the last axis.

        `errors="raise"` names the first row without a result. `errors="nan"` gives such rows NaN and warns with the
        reasons. For the other arguments see `interface` and `gradtheory.running`.
        """
        strict = choose("errors", errors, ("raise", "nan")) == "raise"
        state = {"T": T, "p": p, "x": x, "y": y, "z": z, "q": q, "q_mass": q_mass, "by_mass": by_mass}
        states = States.read(self.model, state, method or "", branch, tolerance)
        if strict and not states.shape:
            self._check(states)
        sigma, done = np.empty(states.count), 0
        counts: collections.Counter[str] = collections.Counter()
        reasons: dict[float, str] = {}  # each in the words of its first row
        with running(threads, scheduler):
            for rows in solved_chunks(self.model, states):
                failed = np.flatnonzero(rows[:, layout.STATUS])
                if strict and len(failed):
                    raise row_error(self.model, states, done + int(failed[0]), int(rows[failed[0], layout.STATUS]))
                for status, count in collections.Counter(rows[failed, layout.STATUS].tolist()).items():
                    first = done + int(np.argmax(rows[:, layout.STATUS] == status))
                    counts[reasons.setdefault(status, _nan_warning(states, first, int(status)))] += count
                flags = flagged_rows(self.model, rows, densities=False)
                counts.update({text: int(mask.sum()) for text, mask in flags.items()})
                sigma[done : done + len(rows)] = rows[:, layout.SIGMA]
                done += len(rows)
        warn(f"{count} of {done} states: {text}" if states.shape else text for text, count in counts.items())
        return sigma.reshape(states.shape)[()]

    def solve(
        self,
        *,
        method: str | None = "gradient",
        branch: int = 0,
        tolerance: float = DEFAULT_TOLERANCE,
        vary: Mapping[str, ArrayLike] | None = None,
        **state: Any,
    ) -> Solutions:
        """Solve a batch and return all of it: sigma, the phases, and each state's status and warnings.

        Nothing is raised or warned for a single state. `method=None` solves the phase equilibrium alone. `vary` gives
        each state its own parameters, by name: a value for Tc, pc, omega, beta and demixing, a factor on kappa,
        and an offset to shift, kij and kij_slope (per K from 298.15 K).
        """
        return Solutions.of(self.model, States.read(self.model, state, method, branch, tolerance, vary))

    def nucleus(
        self,
        *,
        T: ArrayLike,
        p: ArrayLike,
        x: Fractions | None = None,
        y: Fractions | None = None,
        by_mass: bool = False,
        tolerance: float = DEFAULT_TOLERANCE,
        errors: str = "raise",
    ) -> Any:
        """Return the critical bubble in a metastable liquid x, whose p may be below 0, or the droplet in a vapour y.

        One state gives a `Nucleus`, and arrays give `Nuclei`. With `errors="nan"`, a state of an array that is stable
        or past its spinodal gets NaN and a status. A pure fluid or a `blend` needs neither x nor y.

        >>> Mixture(["pentane"]).nucleus(T=400, p=-1e6).kind
        'bubble'
        """
        state = {"T": T, "p": p, "x": x, "y": y, "by_mass": by_mass}
        found = find_nuclei(self.model, state, tolerance, errors, self.ingredients)
        warn(found.warnings)
        return found

    def nucleation_limit(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        x: Fractions | None = None,
        y: Fractions | None = None,
        by_mass: bool = False,
        rate: ArrayLike = 1e12,
        tolerance: float = DEFAULT_TOLERANCE,
        errors: str = "raise",
    ) -> Any:
        """Return the nucleus, as `nucleus` does, at the T or p where so many form in 1 m3 and 1 s; give the other.

        That is a liquid's limit of superheat or tension, or a vapour's of supersaturation. A pure fluid or a `blend`
        is taken as a liquid, unless y=1. The result has the spinodal too.
        """
        state = {"T": T, "p": p, "x": x, "y": y, "rate": rate, "by_mass": by_mass}
        found = find_nuclei(self.model, state, tolerance, errors, self.ingredients)
        warn(found.warnings)
        return found

    def spinodal(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        x: Fractions | None = None,
        y: Fractions | None = None,
        by_mass: bool = False,
    ) -> Any:
        """Return the p at T, or the T at p, at which a liquid x or a vapour y turns unstable. Arrays may hold NaN."""
        return find_spinodals(self.model, {"T": T, "p": p, "x": x, "y": y, "by_mass": by_mass}, self.ingredients)

    def derivatives(self, *, branch: int = 0, **state: Any) -> dict[str, float]:
        """Return d sigma / d parameter at one state, in SI units, with the phase equilibrium following along.

        The names are T and p where they are given, `Tc:a`, `pc:a`, `omega:a`, `kappa:a`, `shift:a`, `kij:a/b`,
        `beta:a/b` and `demixing:a/b`.

        When Tc, pc or omega moves, kappa, the shift and kij are held: they are not anchored anew. When T
        moves they follow their own dependence on T.
        """
        with warnings.catch_warnings(action="ignore", category=GradTheoryWarning):
            base = self.interface(**state, branch=branch)
        (found, doubts), (betas, kinks) = (
            derivatives(self.model, base._row, state, branch),
            base._gradient_derivatives(),
        )
        warn([*base.warnings, *kinks, *doubts])
        return found | betas
