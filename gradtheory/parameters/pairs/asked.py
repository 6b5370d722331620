"""What a source of a pair's parameters is asked."""

from typing import NamedTuple

from ..basis import Kind
from ..components.component import Component
from ..records import PureParameters

LIGHT_TC = 400.0  # K; a hydrocarbon below it is a gas


class Asked(NamedTuple):
    components: tuple[Component, Component]  # in the order of their CAS numbers
    pure: tuple[PureParameters, PureParameters]
    eos: str
    rule: str | None  # "auto" or "solubility"; None if the user's kij makes one needless
    learned: bool  # whether what was fitted to mixtures' tensions may be used
    demixes: bool  # whether the rule for lambda may; also for an oil without its surfactants

    @property
    def associating(self) -> bool:
        return self.eos == "cpa"

    @property
    def names(self) -> str:
        return "/".join(component.name for component in self.components)

    @property
    def by_weight(self) -> list[Component]:
        """The component of higher Tc, and then the other."""
        return sorted(self.components, key=lambda component: (-component.Tc, component.name))

    @property
    def advice(self) -> str:
        """What to do about a doubtful kij. A kij alone may choose VTPR, and lose association for every pair."""
        give = "Give `kij` together with `eos='cpa'`" if self.associating else "Give `kij`"
        return f"{give}, or fit it with `gradtheory fit`."


def plain_kind(first: Component, second: Component) -> Kind:
    """Return the kind of a pair that has nothing but a kij."""
    families = {"hydrogen" if item.groups == (("H2", 1),) else item.family for item in (first, second)}
    if "polar" in families:
        return Kind.POLAR
    if "halocarbon" in families and families <= {"halocarbon", "hydrocarbon"}:
        return Kind.REFRIGERANTS
    if "hydrocarbon" in families and families <= {"hydrocarbon", "hydrogen"}:
        return Kind.LIGHT_GASES if min(first.Tc, second.Tc) < LIGHT_TC else Kind.HYDROCARBONS
    return Kind.OTHER
