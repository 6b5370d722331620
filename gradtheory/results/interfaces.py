"""All phases that coexist at one state, and the interface between each two."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ..errors import InputError, choose
from ..kernels import layout
from ..parameters.curve import Array
from ..solver.amounts import amount_lines, reweighted
from .display import USUAL, Display
from .interface import Interface, Phase
from .notebook import ShownAsText
from .phase_names import ByPhase, phase_names

if TYPE_CHECKING:
    import pandas as pd


def _phase_outside(found: Sequence[Interface], k: int) -> Phase:
    """Return the phase that interface k of three lacks, and that the other two share."""
    one, other = found[k - 1], found[k - 2]
    return one.light if one.light.molar_density in (other.light.molar_density, other.dense.molar_density) else one.dense


class Interfaces(Sequence[Interface], ShownAsText):
    """One interface for two phases, or three for three. Index it by position, or by a name such as "gas/water".

    `phases` and `amounts` are by the phases' names, from the lightest to the densest. An amount is a share of the
    feed's moles, or in `amounts_by_mass` and `amounts_by_volume` of those; it is NaN without a feed.
    """

    def __init__(self, found: Sequence[Interface], amounts: Array) -> None:
        """With three, interface k is between the phases other than k, and `amounts[k]` is that of phase k."""
        model, self.T, self.p = found[0].model, found[0].T, found[0].p
        if len(found) == 1:
            phases, between = [found[0].light, found[0].dense], {(0, 1): found[0]}
        else:
            order = np.argsort([_phase_outside(found, k).mass_density for k in range(3)])
            phases, amounts = [_phase_outside(found, k) for k in order], amounts[order]
            between = {(i, j): found[order[3 - i - j]] for i, j in itertools.combinations(range(3), 2)}
        rho = np.array([phase.molar_density * np.asarray(phase.x) for phase in phases])
        labels, self._aliases = phase_names(model, rho, self.T)
        molar, mass = np.array([(phase.molar_density, phase.mass_density) for phase in phases]).T
        self.phases: dict[str, Phase] = ByPhase(labels, phases, self._aliases)
        self.amounts: dict[str, float] = ByPhase(labels, amounts.tolist(), self._aliases)
        self.amounts_by_mass = ByPhase(labels, reweighted(amounts, mass / molar).tolist(), self._aliases)
        self.amounts_by_volume = ByPhase(labels, reweighted(amounts, 1 / molar).tolist(), self._aliases)
        named = {"/".join(sorted((labels[i], labels[j]))): item for (i, j), item in between.items()}
        self._named = dict(sorted(named.items()))

    @property
    def names(self) -> tuple[str, ...]:
        """The interfaces' names, in order."""
        return tuple(self._named)

    def items(self) -> Iterator[tuple[str, Interface]]:
        return iter(self._named.items())

    def __len__(self) -> int:
        return len(self._named)

    @overload
    def __getitem__(self, key: int | str) -> Interface: ...
    @overload
    def __getitem__(self, key: slice) -> Sequence[Interface]: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            phases = sorted(self._aliases.get(name, name) for name in key.lower().split("/"))
            return self._named[choose("interface", "/".join(phases), self._named)]
        return tuple(self._named.values())[key]

    @property
    def wetting_phase(self) -> str | None:
        """The phase that spreads as a layer between the other two, if one does."""
        for name, item in self.items():
            if int(item._row[layout.NOTES]) & layout.Note.WETTED:
                return next(label for label in self.phases if label not in name.split("/"))
        return None

    @property
    def spreading_coefficient(self) -> float:
        """The greatest tension less the other two, N/m: for oil on water, gas/water - gas/oil - oil/water.

        At equilibrium it is never positive. It is 0 where a layer wets, and negative where a lens forms.
        """
        if len(self) < 3:
            raise InputError("A spreading coefficient needs three phases, and this state has two.")
        least, middle, greatest = sorted(item.sigma for item in self)
        return 0.0 if self.wetting_phase else greatest - middle - least

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every warning once. One that is not true of all the interfaces names its own."""
        texts = (
            text if all(text in other.warnings for other in self) else f"{name}: {text}"
            for name, item in self.items()
            for text in item.warnings
        )
        return tuple(dict.fromkeys(texts))

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each interface, by its name."""
        import pandas as pd

        return pd.concat([item.to_frame() for item in self]).set_axis(pd.Index(self.names, name="interface"))

    def __repr__(self) -> str:
        listing = ", ".join(f"{name} {item.sigma * 1e3:.5g}" for name, item in self.items())
        return f"<Interfaces at {self.T:.6g} K and {self.p / 1e6:.6g} MPa: {listing} mN/m>"

    def summary(self, display: Display = USUAL) -> str:
        """Return the tensions and the phases as a table for people."""
        model, phases = self[0].model, self.phases.values()
        tensions = {name: item.sigma for name, item in self.items()}
        tensions |= {"spreading coefficient": self.spreading_coefficient} if len(self) == 3 else {}
        table = amount_lines(self.amounts.values(), self.amounts_by_mass.values(), self.amounts_by_volume.values())
        table["density, kg/m3"] = [phase.mass_density for phase in phases]
        fractions = [display.fractions(np.asarray(phase.x), model.components) for phase in phases]
        table |= {display.fraction_column(f"x {name}"): [x[i] for x in fractions] for i, name in enumerate(model.names)}
        width = max(24, *(len(label) + 3 for label in table), *(len(name) + 11 for name in self.names))
        lines = [f"{'/'.join(model.names)} at {display.T.text(self.T, 6)} and {display.p.text(self.p, 6)}"]
        ends = {name: tuple(map(display.sigma.of, item.sigma_interval)) for name, item in self.items()}
        intervals = {name: f" (90 % interval {low:.4g} to {high:.4g})" for name, (low, high) in ends.items()}
        lines += [
            f"{name:{width}}{display.sigma.text(value, 5)}{intervals.get(name, '')}" for name, value in tensions.items()
        ]
        lines += [f"{name + ' evidence':{width}}{item.evidence}. {item.evidence_reason}" for name, item in self.items()]
        lines.append(" " * width + "".join(f"{label:<13}" for label in self.phases))
        lines += [f"{label:{width}}" + "".join(f"{value:<13.5g}" for value in row) for label, row in table.items()]
        return "\n".join(line.rstrip() for line in lines)
