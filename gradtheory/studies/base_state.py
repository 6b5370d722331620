"""The state that a study starts from, and batches in which named parameters take other values."""

import collections
import contextlib
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..errors import GradTheoryWarning, InputError
from ..mixture import Mixture
from ..parameters.curve import Array
from ..parameters.pairs.given import index_of
from ..quantities import in_si
from ..results.solutions import Solutions, warn
from ..solver.arguments import as_numbers
from ..solver.checks import check_some
from ..solver.labels import FRACTIONS
from ..solver.states import as_fractions

BLOCK_STATES = 2**18  # solved at a time, so that only sigma is kept of a large sample
FRACTION_STEP = 1e-4


@contextlib.contextmanager
def enough_memory(samples: int) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(f"There is not enough memory for {samples:,} samples. Use fewer.") from None


class _Variable:
    """One of SciPy's newer distributions, such as `stats.Normal`, under the names of the frozen ones."""

    def __init__(self, variable: Any) -> None:
        self.ppf, self.mean, self.std = variable.icdf, variable.mean, variable.standard_deviation
        self.rvs = lambda size, random_state: variable.sample(size, rng=random_state)


def as_frozen(given: Any) -> Any:
    return _Variable(given) if hasattr(given, "icdf") else given


def is_fraction(name: str) -> bool:
    return str(name).partition(":")[0] in FRACTIONS


class NamedState:
    """A mixture at one state that is not yet solved, which is enough to check what a study names."""

    def __init__(self, mixture: Mixture, state: Mapping[str, Any]) -> None:
        self.mixture, self.state = mixture, {key: value for key, value in state.items() if value is not None}
        if self.state.pop("by_mass", False) and "q" in self.state and "q_mass" not in self.state:
            self.state["q_mass"] = self.state.pop("q")
        self.state |= {key: in_si(key, self.state[key]) for key in self.state.keys() & {"T", "p"}}
        #: Each full name of a given mole fraction, and its value.
        self.fractions: dict[str, float] = {}
        for key in self.state.keys() & FRACTIONS:
            self.state[key] = given = as_fractions(mixture.model, key, state[key], state.get("by_mass", False))
            check_some(key, given)
            if given.ndim > 1:
                raise InputError(f"A study starts from one state, so `{key}` must be one composition.")
            self.fractions = {
                f"{key}:{name}": float(value) for name, value in zip(mixture.names, given / given.sum(), strict=True)
            }

    def name(self, given: str) -> str:
        """Return the full name of T, p, a mole fraction or a parameter."""
        if given not in ("T", "p") and not is_fraction(given):
            return self.mixture.model.parameter(given).name
        key, _, owner = given.partition(":")
        if key not in self.state:
            raise InputError(f"{key} is a result at this state, so it cannot be varied.")
        if key not in FRACTIONS:
            return key
        if not owner:
            raise InputError(f"{key!r} does not say whose fraction is meant, as {next(iter(self.fractions))!r} does.")
        return f"{key}:{self.mixture.names[index_of(self.mixture.components, owner)]}"

    def named(self, given: Mapping[str, Any]) -> dict[str, Any]:
        named = {self.name(name): value for name, value in given.items()}
        if not named or len(named) < len(given):
            raise InputError("Name at least one parameter, and none twice.")
        return named


class BaseState(NamedState):
    """A mixture at one state. Values of kappa, shift and kij are those at this state; their curves move as a whole."""

    def __init__(self, mixture: Mixture, state: Mapping[str, Any], varied: Iterable[str] = ()) -> None:
        super().__init__(mixture, state)
        for name in varied:  # before anything is compiled
            self.name(name)
        self.interface = mixture.interface(**self.state)

    def value(self, name: str) -> float:
        if name in ("T", "p"):
            return float(self.state[self.name(name)])
        if is_fraction(name):
            return self.fractions[self.name(name)]
        return self.mixture.model.value(
            self.mixture.model.parameter(name), self.interface.T, self.interface.packing_gap
        )

    def _composition(self, values: Mapping[str, Array]) -> Array:
        """Return the whole composition. The others keep their ratios and fill it up; if there are none, all scale."""
        rest = sum(value for name, value in self.fractions.items() if name not in values)
        if not rest and np.count_nonzero(list(self.fractions.values())) == 1 == len(values):
            raise InputError(
                f"{next(iter(values))} is 1 here, so nothing says what takes its place. Vary the other fraction."
            )
        scale = (1 - sum(values.values())) / rest if rest else 0.0
        columns = [values.get(name, value * scale) for name, value in self.fractions.items()]
        whole = np.stack(np.broadcast_arrays(*columns), axis=-1)
        return np.asarray(whole if rest else whole / np.abs(whole).sum(axis=-1, keepdims=True))

    def slopes(self, names: Collection[str]) -> dict[str, float]:
        """Return d sigma / d name. That of a fraction holds the other named fractions, as `solve` does."""
        fractions = {name: self.fractions[name] for name in names if is_fraction(name)}
        found = {}
        if len(fractions) < len(names):
            with warnings.catch_warnings(action="ignore", category=GradTheoryWarning):
                found = self.mixture.derivatives(**self.state)
        for name, value in fractions.items():
            moved = value + FRACTION_STEP * max(min(value, 1 - value), 0.01) * np.array([-1.0, 0.0, 1.0])
            sigma = self.solve(fractions | {name: moved}, tolerance=1e-10).sigma
            # At a fraction of 0, or at the edge of the two-phase region, only one side has a result.
            sides = np.diff(sigma) / np.diff(moved)
            found[name] = float(np.nan if np.isnan(sides).all() else np.nanmean(sides))
        return found

    def solve(self, values: Mapping[str, Any], **options: Any) -> Solutions:
        """Solve one batch in which each named quantity takes the given values."""
        state, vary, fractions = self.state | options, dict[str, Array](), dict[str, Array]()
        for name, given in self.named(values).items():
            numbers, kind = as_numbers(name, given), name.partition(":")[0]
            if name in ("T", "p"):
                state[name] = numbers
            elif kind in FRACTIONS:
                fractions[name] = numbers
            elif kind == "kappa":
                vary[name] = numbers / self.value(name)
            elif kind in ("shift", "kij", "kij_slope", "crowding"):
                vary[name] = numbers - self.value(name)
            else:
                vary[name] = numbers
        if fractions:
            state[next(iter(fractions))[0]] = self._composition(fractions)
        return self.mixture.solve(**state, vary=vary)

    def collect(self, blocks: Iterable[Solutions], sigma: Array, consequence: str) -> dict[str, int]:
        """Fill sigma along its last axis from blocks of solved samples, with NaN for each that has no result.

        Warn of those and of any new warning, and return the counts of the former by status.
        """
        failures, flagged, done = collections.Counter[str](), collections.Counter[str](), 0
        for solved in blocks:
            sigma[..., done : done + solved.shape[-1]] = solved.sigma
            done += solved.shape[-1]
            if not solved.ok.all():
                failures.update(solved.status[~solved.ok].tolist())
            flagged.update({text: int(mask.sum()) for text, mask in solved.warnings.items()})
        texts = [
            f"{count} of {sigma.size} samples: {text}"
            for text, count in flagged.items()
            if text not in self.interface.warnings
        ]
        if failures:
            listing = ", ".join(f"{count} {status}" for status, count in failures.items())
            texts.append(f"{failures.total()} of {sigma.size} samples have no interface ({listing}). {consequence}")
        warn(texts, depth=4)
        return dict(failures)
