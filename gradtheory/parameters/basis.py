"""What a parameter rests on. Texts are made from this record; nothing reads them back."""

import dataclasses
from dataclasses import dataclass
from enum import StrEnum

Span = tuple[float, float]


class Origin(StrEnum):
    USER = "given by the user"
    USER_TENSIONS = "fitted to the user's tensions"
    NONE = "none known"
    REFERENCE = "reference correlation"
    TABLE = "table"
    DOUBTED = "doubted table"
    TENSIONS = "fitted to its own tensions"
    PHASES = "fitted to its own phases"
    RULE = "rule fitted to others"
    GROUPS = "group contribution"
    FILLED_GROUPS = "group contribution with machine-learned gaps"
    ESTIMATE = "estimate"
    CORRELATION = "correlation"


class Kind(StrEnum):
    """Pairs that are checked together, each with the model that it gets by default."""

    HYDROCARBONS = "hydrocarbons"
    LIGHT_GASES = "light gases"
    REFRIGERANTS = "refrigerants"
    GAS_WATER = "gas with water"
    OIL_WATER = "liquid against water"
    CRUDE_WATER = "crude oil against water"
    ORGANIC = "organic"
    AQUEOUS = "aqueous"
    PLAIN_ORGANIC = "organic, no surface factor"
    PLAIN_AQUEOUS = "aqueous, no surface factor"
    POLAR = "polar, no association"
    REACTING = "reacting"
    GIVEN = "with the user's parameters"
    OTHER = "other"


@dataclass(frozen=True)
class Basis:
    """A parameter's origin and its credit; the K and Pa that its data cover; and for a pair's, the kind of pair."""

    origin: Origin = Origin.NONE
    credit: str = ""
    kind: Kind | None = None
    T: Span | None = None
    p: Span | None = None
    #: What was done to the parameter afterwards, in order.
    changes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for key in ("T", "p"):  # as a saved file gives them back
            if span := getattr(self, key):
                object.__setattr__(self, key, tuple(map(float, span)))

    def changed(self, how: str) -> "Basis":
        return dataclasses.replace(self, changes=(*self.changes, how))

    @property
    def temperatures(self) -> str:
        if self.T is None:
            return ""
        low, high = map(round, self.T)
        return f"from {low} to {high} K" if high > low else f"at {low} K"

    def __str__(self) -> str:
        pressures = f"up to {self.p[1] / 1e6:.3g} MPa" if self.p else ""
        return "; ".join(
            filter(None, [", ".join(filter(None, [self.credit, self.temperatures, pressures])), *self.changes])
        )


GIVEN = Basis(Origin.USER, "given by the user")
