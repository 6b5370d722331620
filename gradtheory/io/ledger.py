"""Account for all that a file holds. What a reader does not claim is named or refused, and never just dropped."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, TypeVar

from ..errors import InputError

Place = TypeVar("Place", bound=Hashable)
MOST_NAMED = 20


class Ledger(Generic[Place]):
    """The columns, rows or keywords of one file that hold numbers. Each counts as not used until a reader claims it.

    >>> ledger = Ledger("wells.csv", "column", {0: "T (C)", 1: "depth (m)"})
    >>> ledger.use([0])
    >>> ledger.close()
    ["wells.csv: the column 'depth (m)' is not used."]
    """

    def __init__(self, file: str, kind: str, names: Mapping[Place, str]) -> None:
        self.file, self.kind = file, kind
        #: The name of each entry that nothing has claimed so far.
        self.unused = dict(names)
        self._reasons: dict[Place, str] = {}
        self._objections: dict[Place, str] = {}

    def use(self, places: Iterable[Place]) -> None:
        for place in places:
            self.unused.pop(place, None)

    def explain(self, place: Place, reason: str) -> None:
        """Say why an entry is not used, where the result is right without it."""
        self._reasons[place] = reason

    def object_to(self, place: Place, cure: str) -> None:
        """Mark an entry that could be part of the fluid, the brine or the weights, with a sentence on what to do."""
        self._objections.setdefault(place, cure)

    def _listed(self, places: list[Place]) -> str:
        listing = ", ".join(repr(self.unused[place]) for place in places[:MOST_NAMED])
        if len(places) == 1:
            return f"the {self.kind} {listing} is"
        if len(places) > MOST_NAMED:
            listing += f" and {len(places) - MOST_NAMED} more"
        return f"the {self.kind}s {listing} are"

    def _grouped(self, places: Iterable[Place], remarks: Mapping[Place, str]) -> dict[str, list[Place]]:
        groups: dict[str, list[Place]] = {}
        for place in places:
            groups.setdefault(remarks.get(place, ""), []).append(place)
        return groups

    def close(self) -> list[str]:
        """Refuse the file if the result may depend on what is not used. Else return one note that names all of that."""
        if vital := self._grouped((place for place in self.unused if place in self._objections), self._objections):
            sentences = (f"{self._listed(places)} not used, but may matter. {cure}" for cure, places in vital.items())
            raise InputError(f"{self.file}: {' Also, '.join(sentences)}")
        clauses = [
            f"{self._listed(places)} not used ({reason})" if reason else f"{self._listed(places)} not used"
            for reason, places in self._grouped(self.unused, self._reasons).items()
        ]
        return [f"{self.file}: {'; '.join(clauses)}."] if clauses else []
