"""The record of a calibration: its measurements, and what they say of the surface's parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .curve import Array

#: The standard uncertainty of a tension that has none: this share of it, and at least so many N/m.
USUAL_UNCERTAINTY, LEAST_UNCERTAINTY = 0.005, 5e-5
UNRESOLVED = 0.15  # the usual share of a point's prior doubt that the modes cannot follow


class Part(NamedTuple):
    """A component's "tension", or a pair's "surface" or "demixing"."""

    kind: str
    members: tuple[int, ...]


class Point(NamedTuple):
    """A measurement in SI units, with the phases that the model has there."""

    source: str
    T: float
    p: float
    x: tuple[float, ...]
    salt: float  # mol for each kg of water, of all salts
    sigma: float
    uncertainty: float
    used: bool


@dataclass(frozen=True, eq=False)
class Calibration:
    """The changes themselves are in the model's other parameters."""

    points: tuple[Point, ...]
    #: Each part's columns of a matrix H with orthogonal rows. The modes' covariance is (1 / spread^2 + H'H)^-1.
    information: Mapping[Part, Array]
    #: For each component or pair that mattered: the lowest and highest T, the highest p, and whether the points were
    #: under a gas, and between two liquids.
    regions: Mapping[tuple[int, ...], tuple[float, float, float, bool, bool]]
    spread: float  # how much further from the model the points lay than is usual
    unresolved: float  # the share of the earlier doubt that the modes cannot follow
    doubt: float  # the greatest prior standard deviation of ln sigma at the latest points

    @property
    def salt(self) -> tuple[float, float]:
        salts = [point.salt for point in self.points if point.used]
        return min(salts), max(salts)

    def __repr__(self) -> str:
        sources = "; ".join(dict.fromkeys(point.source for point in self.points))
        return f"<Calibration on {sum(point.used for point in self.points)} of {len(self.points)} points of {sources}>"

    def as_document(self) -> dict[str, Any]:
        return {
            "points": [point._asdict() for point in self.points],
            "information": [part._asdict() | {"rows": own.tolist()} for part, own in self.information.items()],
            "regions": [{"members": members, "region": region} for members, region in self.regions.items()],
            "spread": self.spread,
            "unresolved": self.unresolved,
            "doubt": self.doubt,
        }

    @classmethod
    def from_document(cls, entry: Mapping[str, Any]) -> "Calibration":
        """Read what `as_document` gave, once its seal shows that it is unchanged."""
        return cls(
            tuple(Point(**point | {"x": tuple(point["x"])}) for point in entry["points"]),
            {Part(own["kind"], tuple(own["members"])): np.array(own["rows"], float) for own in entry["information"]},
            {tuple(own["members"]): tuple(own["region"]) for own in entry["regions"]},
            entry["spread"],
            entry["unresolved"],
            entry["doubt"],
        )
