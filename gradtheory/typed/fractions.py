"""From the words of --x, --y, --z and --q to mole fractions and qualities."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError
from .series import read_series

if TYPE_CHECKING:
    from ..mixture import Mixture


class Typed(NamedTuple):
    """Shares as they were typed. They run along the last axis, so a range has a row for each step."""

    shares: Any
    names: list[str]  # whose they are; empty if they are in order
    basis: str
    notes: list[str]


def _named(option: str, texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the names and the values of a=0.3,b=0.7. Names such as 1,4-dioxane hold commas of their own."""
    pair = r"[,;]?\s*([^=]+)=([^,;=]*)(?=[,;]|$)"
    if not all(re.fullmatch(rf"(?:{pair})+[,;]?", text) for text in texts):
        raise InputError(
            f"{option} must name each component, or none, as in water=0.3,ethanol=0.7; with a decimal point."
        )
    pairs = [found for text in texts for found in re.findall(pair, text)]
    return [name.strip() for name, _ in pairs], [value for _, value in pairs]


def _stepped(option: str, text: str, by_mass: bool) -> tuple[Any, str, list[str]]:
    """Return the values of a list or a range of shares, their basis, and what was assumed."""
    from ..solver.shares import common_basis, read_share

    series = read_series(option, text)
    shares = [read_share(option, part) for part in series.texts]
    return series.values([share.value for share in shares]), *common_basis(option, shares, by_mass)


def as_typed(option: str, texts: Sequence[str], by_mass: bool) -> Typed:
    from ..solver.shares import read_shares

    names, values = _named(option, texts) if any("=" in text for text in texts) else ([], list(texts))
    if len(values) == 1 and ":" in values[0]:
        steps, basis, notes = _stepped(option, values[0], by_mass)
        return Typed(steps[:, None], names, basis, notes)
    if not names:  # a space parts two numbers, but not a number and its unit
        values = [part for text in texts for part in re.split(r"\s*[,;]\s*|\s+(?=[-+.\d]|nan)", text.strip())]
    shares, basis, notes = read_shares(option, values, by_mass)
    return Typed(shares, names, basis, notes)


def _owners(option: str, mixture: "Mixture", typed: Typed, count: int) -> Any:
    """Return the mole fractions of whatever each share is of: a component, or an ingredient such as a blend."""
    import numpy as np

    from ..parameters.components.spellings import squash
    from ..solver.labels import place_of

    components, ingredients = np.eye(len(mixture.names)), mixture.ingredients
    several = ingredients if ingredients and len(ingredients.names) > 1 else None
    if typed.names:
        own = dict(zip(map(squash, ingredients.names), ingredients.fractions, strict=True)) if ingredients else {}
        rows = [
            own[squash(name)] if squash(name) in own else components[place_of(mixture.components, option[-1], name)]
            for name in typed.names
        ]
        if len(np.unique(rows, axis=0)) < len(rows):
            raise InputError(f"{option} names a component twice.")
        if np.ndim(typed.shares) > 1:  # in a range, the other of two makes up the rest
            others = [row for row in (several.fractions if several else components) if (row != rows[0]).any()]
            rows += others if len(others) == 1 else []
        return np.array(rows)
    if several and len(several.names) - count in (0, 1):
        return several.fractions
    if count == len(components) or (count == len(components) - 1 and not several):
        return components
    either = f"{', '.join(several.names)}; or of " if several else ""
    steps = " For several states, give a range, as in 0:100wt%:11." if len(components) == 2 else ""
    raise InputError(
        f"{option} needs a fraction for each of {either}{', '.join(mixture.names)}, in that order or by name, with a "
        f"decimal point; it has {count}.{steps}"
    )


def mole_fractions(mixture: "Mixture", key: str, texts: Sequence[str], by_mass: bool) -> tuple[Any, list[str]]:
    """Return the components' mole fractions from --x, --y or --z, and what was assumed.

    They are given in order, where the last may be left out, or by name. In a binary, one may be a range.
    """
    import numpy as np

    from ..solver.bases import as_moles

    typed = as_typed(f"--{key}", texts, by_mass)
    shares = np.asarray(typed.shares)
    if shares.ndim > 1 and 2 not in (len(mixture.names), len((mixture.ingredients or mixture).names)):
        raise InputError(f"A range of --{key} is for two components. For more, give a table to `gradtheory batch`.")
    rows = _owners(f"--{key}", mixture, typed, shares.shape[-1])
    if shares.shape[-1] < len(rows):
        rest = np.maximum(np.round(1 - shares.sum(axis=-1, keepdims=True), 15), 0.0)
        shares = np.concatenate([shares, rest], axis=-1)
    if mixture.ingredients and typed.basis != "mole":
        # A blend's own make-up is put on the basis of the shares.
        rows = rows / as_moles(np.ones(len(mixture.names)), typed.basis, key, mixture.components)[0]
        rows /= rows.sum(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):  # an infinite share is refused with the other wrong ones
        found, assumed = as_moles(shares @ rows, typed.basis, key, mixture.components)
    return found, typed.notes + assumed


def quality(key: str, text: str, by_mass: bool) -> tuple[str, Any]:
    """Return which quality --q or --q-mass gives, by its unit, and its values."""
    option = f"--{key.replace('_', '-')}"
    if key == "q_mass" and "mol" in text.lower():
        raise InputError("--q-mass is by mass. For a share of the moles, use --q.")
    values, basis, _ = _stepped(option, text, by_mass or key == "q_mass")
    if basis == "volume":
        raise InputError(f"A share of the volume does not fix a state. Give {option} in mol% or wt%.")
    return "q_mass" if basis == "mass" else "q", values
