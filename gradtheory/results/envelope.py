"""The phase envelope of a feed, with the tension along it."""

import collections
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, SinglePhaseError
from ..kernels import layout
from ..kernels.layout import Ending, Event, Status
from ..parameters.curve import Array
from ..parameters.model import Model
from ..parameters.pure.water import is_water
from ..solver.checks import state_fault
from ..solver.execution import add_tensions, solve_envelope
from ..solver.messages import FAILURES
from ..solver.outline import Outline, StatePoint, without_liquid_tails
from ..solver.states import States, as_fractions
from .display import USUAL, Display
from .notebook import ShownAsText
from .solutions import Solutions, row_error

if TYPE_CHECKING:
    import pandas as pd

_ENDINGS = {
    Ending.OPEN: "The envelope is open: a curve rises to the limit of the range, at {}.",
    Ending.COLD: "The envelope is open: a curve runs to the lowest temperature that is searched, at {}.",
    Ending.TWO_LIQUIDS: "The envelope meets a third phase at {}, and ends there: past it the liquid splits in two.",
    Ending.NO_VAPOUR: "The envelope is open: past {} both phases are liquids, so the dew and bubble points end.",
    Ending.STALLED: "The envelope is incomplete: a curve could not be followed past {}.",
}
_SWITCH = "The envelope meets a third phase at {}, and goes on as that phase's boundary. Three phases coexist inside."
_WATER = (
    "The phase that forms first is water, along some or all of the dew curve. Another liquid may condense inside the "
    "envelope; for its own dew curve, leave the water out."
)


def _where(point: StatePoint, display: Display = USUAL) -> str:
    return f"{display.T.text(point.T, 5)} and {display.p.text(point.p, 5)}"


class Envelope(ShownAsText):
    """The edge of the region in which a feed is a single phase, in SI units.

    The arrays run up the dew curve and down the bubble curve. Where the two do not join, `curve` tells them apart.
    """

    def __init__(self, model: Model, z: Any, p_min: float, method: str | None, tolerance: float) -> None:
        if z is None and len(model.names) > 1:
            raise InputError(f"An envelope needs the feed `z`: mole fractions of {', '.join(model.names)}.")
        feed = as_fractions(model, "z", [1.0] if z is None else z)
        start = States.read(model, {"p": p_min, "y": feed}, method, tolerance=tolerance)
        if start.shape:
            raise InputError("An envelope is of one feed `z`, from one pressure `p_min`.")
        if status := state_fault(start.given):
            raise InputError(str(row_error(model, start, 0, status)).replace(", y = ", ", z = ", 1))
        rows, marks, status = solve_envelope(model, start)
        if not len(rows):
            raise SinglePhaseError(f"The feed has no dew or bubble point at {p_min:.6g} Pa. Lower `p_min`.")
        in_range = rows[:, layout.STATUS] != Status.BRINE_RANGE
        if not (kept := in_range & without_liquid_tails(marks)).any():
            raise row_error(model, start, 0, Status.BRINE_RANGE)
        self._outline = outline = Outline(rows[kept], marks[kept])
        self.model, self.method, self.z = model, start.recipe.method, feed / feed.sum()
        #: 0 on the first curve, and one more on each that stands apart: a bubble curve, or a wet liquid's dew curve.
        self.curve = np.unique(np.cumsum(marks[:, layout.EVENT] == Event.START)[kept], return_inverse=True)[1]
        # All curves are traced upwards, so the later ones are turned round.
        self._order = np.lexsort((np.arange(len(self.curve)) * np.where(self.curve, -1, 1), self.curve))
        rows = rows[kept][self._order]
        add_tensions(model, start.recipe, rows)
        critical = outline.events[self._order] == Event.CRITICAL
        rows[rows[:, layout.STATUS] != 0, layout.SIGMA : layout.SIGMA_ERROR + 1] = np.nan
        rows[critical, layout.STATUS] = Status.OK
        rows[critical, layout.SIGMA : layout.SIGMA_ERROR + 1] = 0.0 if method else np.nan
        #: All else about each point, such as the densities. The feed is the dense phase at a bubble point.
        self.states = Solutions(model, rows, (len(rows),))
        #: Why each curve stops: the name of an `Ending` in lower case, or "brine_range".
        self.endings = tuple(ending.name.lower() for ending in outline.endings.values())
        if not in_range.all():
            self.endings += ("brine_range",)
        self.warnings = (*self._shape_warnings(status), *self._point_warnings())

    def _shape_warnings(self, start_status: int) -> list[str]:
        outline = self._outline
        texts = [_SWITCH.format(_where(point)) for point in outline.points(Event.SWITCHED)]
        texts += [_ENDINGS[why].format(_where(outline.point(k))) for k, why in outline.endings.items() if why]
        if start_status == Status.FEED_SPLITS and {"two_liquids", "no_vapour"}.isdisjoint(self.endings):
            texts.append("There is no bubble curve at low pressure: the feed would boil with a third phase.")
        for axis, name in enumerate(("cricondentherm", "cricondenbar")):
            if (peak := outline.peak(axis)) and not outline.is_highest(peak, axis):
                texts.append(f"The {name} is only a local maximum: the envelope goes further where it is open.")
        if "brine_range" in self.endings:
            texts.append(f"Part of the envelope is left out. {FAILURES[Status.BRINE_RANGE][1]}")
        water = np.array([is_water(component) for component in self.model.components])
        formed = np.where(self.states.q[:, None] == 1, self.x, self.y)
        if self.z @ water < 0.5 and np.any((formed @ water > 0.9) & (self.kind == "dew")):
            texts.append(_WATER)
        return texts

    def _point_warnings(self) -> list[str]:
        counts = {text: int(mask.sum()) for text, mask in self.states.warnings.items()}
        counts |= collections.Counter(f"sigma is NaN. {reason}" for reason in self.states.reasons[~self.states.ok])
        return [f"{count} of {len(self.T)} points: {text}" for text, count in counts.items()]

    @property
    def T(self) -> Array:
        return self._outline.states[self._order, 0]

    @property
    def p(self) -> Array:
        return self._outline.states[self._order, 1]

    @property
    def sigma(self) -> Array:
        """The tension between the feed and the first bubble or drop; 0 at a critical point."""
        return self.states.sigma

    @property
    def x(self) -> Array:
        """The dense phase's mole fractions, a row for each point."""
        return self.states.x

    @property
    def y(self) -> Array:
        return self.states.y

    @property
    def kind(self) -> NDArray[np.str_]:
        """Each point's "dew", "bubble", "critical" or "two liquids"."""
        return self._outline.kinds[self._order]

    @property
    def closed(self) -> bool:
        """Whether one curve runs from the dew point at p_min back down to that pressure."""
        return self.endings == ("low_pressure",)

    @property
    def critical_points(self) -> tuple[StatePoint, ...]:
        return self._outline.points(Event.CRITICAL)

    @property
    def critical(self) -> StatePoint | None:
        """The first critical point from the dew side, or None if the envelope has none."""
        return next(iter(self.critical_points), None)

    @property
    def three_phase_points(self) -> tuple[StatePoint, ...]:
        """Where the feed stands beside two new phases at once."""
        return self._outline.points(Event.THIRD_PHASE)

    @property
    def cricondenbar(self) -> StatePoint | None:
        """The highest point at which the pressure turns back, or None. An open envelope may rise past it."""
        return self._outline.peak(1)

    @property
    def cricondentherm(self) -> StatePoint | None:
        """The hottest point at which the temperature turns back, or None."""
        return self._outline.peak(0)

    @property
    def landmarks(self) -> list[tuple[str, StatePoint]]:
        """Each special point that the envelope has, with its name."""
        named = [("critical point", point) for point in self.critical_points]
        named += [(name, point) for name in ("cricondenbar", "cricondentherm") if (point := getattr(self, name))]
        return named + [("three phases", point) for point in self.three_phase_points]

    def pressures_at(self, T: float) -> list[float]:
        """Return the pressures at which an isotherm crosses the envelope, in rising order, by interpolation."""
        return [p for p, _ in self._outline.crossings(0, T)]

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each point, in the SI units that the columns name."""
        with np.errstate(invalid="ignore"):
            frame = self.states.to_frame().assign(T_K=self.T, p_Pa=self.p)
        frame.insert(0, "kind", self.kind)
        frame.insert(0, "curve", self.curve)
        return frame

    def __repr__(self) -> str:
        critical = f"critical at {_where(self.critical)}" if self.critical else "no critical point"
        return f"<Envelope of {len(self.T)} points, {'closed' if self.closed else 'not closed'}; {critical}>"

    def summary(self, display: Display = USUAL) -> str:
        """Return the special points as a table for people."""
        lines = [(name, _where(point, display)) for name, point in self.landmarks]
        lines += [
            (name, "none") for name in ("critical point", "cricondenbar", "cricondentherm") if name not in dict(lines)
        ]
        return "\n".join(f"{name:16}{text}" for name, text in lines)
