"""Read a reservoir fluid from a composition sheet, a deck or a REFPROP mixture."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..blends import Ingredient, Parts, distinct, named_parts, with_ingredients
from ..errors import InputError, checked
from ..files import PathLike
from ..io.source import ReadOptions
from ..kernels.layout import MAX_COMPONENTS, P_MAX, T_MAX, T_MIN
from ..mixture import Mixture
from ..parameters.components.component import Component
from ..parameters.components.petroleum import STANDARD_T, WATER_DENSITY
from ..parameters.curve import Array
from ..parameters.feed import Ingredients, laid_out
from ..quantities import in_si
from ..results.solutions import warn
from .cuts import Cut, carbon_atoms, lump, split
from .deck import read_deck
from .deck_keywords import is_deck
from .deck_model import deck_model
from .mix_file import is_mix_file, read_mix_file
from .pseudo import from_cut, with_one_caveat
from .saturation import HEAVY, tuned
from .sheet import Sheet, read_sheet
from .sheet_text import is_workbook, read_text

NAME = "fluid"  # as an ingredient
USUAL_CUTS = 6
HEXANES = 0.075  # kg/mol: above pentane


def _as_cut(compound: Component, amount: float) -> Cut | None:
    if compound.family != "hydrocarbon" or compound.molar_mass < HEXANES or compound.liquid_volume is None:
        return None
    gravity = compound.molar_mass / float(compound.liquid_volume(STANDARD_T)) / WATER_DENSITY
    carbons = carbon_atoms(compound)
    return Cut(compound.name, amount, compound.molar_mass, gravity, carbons, carbons)


def _characterised(sheet: Sheet, count: int | None, shape: float, room: int) -> Parts:
    """Split the plus fraction and lump it. The sheet's own cuts, and then its isomers, join it if room is short."""
    compounds, fixed = dict(sheet.compounds), [cut for cut in sheet.cuts if cut.constants]
    if fixed and count is not None:
        raise InputError(f"{fixed[0].name} has critical constants of its own, so it is not lumped. Leave cuts out.")
    free, room = [cut for cut in sheet.cuts if not cut.constants], room - len(fixed)
    own = [cut for cut in free if cut.last is not None]
    slices = [part for cut in free if cut.last is None for part in split(cut, shape)]
    if count is None and len(compounds) + len(own) + min(len(slices), USUAL_CUTS) <= room:
        cuts = own + lump(slices, USUAL_CUTS)
    else:
        count, cuts = count or USUAL_CUTS + 2, own + slices
        if len(compounds) + count + 1 > room:
            isomers = {part: cut for part, amount in compounds.items() if (cut := _as_cut(part, amount))}
            compounds = {part: amount for part, amount in compounds.items() if part not in isomers}
            cuts += isomers.values()
        heavy = [cut for cut in cuts if cut.first > 6 or cut.last is None or (not cut.first and cut.molar_mass > HEAVY)]
        cuts = lump([cut for cut in cuts if cut not in heavy], 1) + lump(heavy, count)
    cuts += fixed
    labels = [cut.name for cut in cuts]
    unique = (cut._replace(name=cut.name + "'" * labels[:k].count(cut.name)) for k, cut in enumerate(cuts))
    return compounds | {from_cut(cut): cut.amount for cut in unique}


def _from_sheet(sheet: Sheet, others: list[Component], cuts: Any, shape: Any, model: Any) -> tuple[Mixture, Parts]:
    if cuts is not None and checked("cuts", cuts, 1, MAX_COMPONENTS) % 1:
        raise InputError(f"cuts must be a whole number, not {cuts!r}.")
    shape = 1.0 if shape is None else checked("The gamma distribution's shape", shape, 0.3, 10)
    parts = _characterised(sheet, cuts and int(cuts), shape, MAX_COMPONENTS - len(others))
    mixture = Mixture(distinct([parts, dict.fromkeys(others, 0.0)]), **model)
    pseudo = [i for i, part in enumerate(mixture.components) if part in parts and part not in sheet.compounds]
    return Mixture.from_model(with_one_caveat(mixture.model, pseudo)), parts


def read_fluid(
    path: PathLike,
    *,
    saturation_pressure: float | None = None,
    T: float | None = None,
    cuts: int | None = None,
    shape: float | None = None,
    stream: str | int | None = None,
    others: Sequence[Ingredient] = (),
    read: ReadOptions | None = None,
    **model: Any,
) -> tuple[Mixture, Array | None]:
    """Return the mixture and the mole fractions of a composition sheet, an Eclipse 300 deck or a REFPROP mixture.

    The fractions are None if a deck has none.

    Args:
        saturation_pressure: a measured bubble or dew point in Pa, to which methane's kij with C7+ is tuned.
        T: the temperature of that measurement; by default a deck's RTEMP.
        cuts: the most pseudo-components for C7+. By default the plus fraction has 6, and a sheet's own cuts stay.
        shape: alpha of the plus fraction's gamma distribution; by default 1.
        stream: a part of the name of one of several columns or sheets, or the number of a deck's region.
        others: further components and blends, such as water or an injected gas. Their mole fractions are 0.
        model: further arguments of `Mixture`. A deck has its own `eos` and `kij`.
    """
    path, read, stream = Path(path), read or ReadOptions(), None if stream is None else str(stream)
    ingredients = named_parts([others] if isinstance(others, str | Component) else others)
    added = distinct(list(ingredients.values()))
    text = "" if is_workbook(path) else read_text(path, read.encoding)
    if is_deck(text):
        if cuts is not None or shape is not None:
            raise InputError(f"{path.name} is a deck, whose components are used as they are. Leave cuts and shape out.")
        deck = read_deck(path, text, stream)
        mixture, notes, own_T = Mixture.from_model(deck_model(deck, added, **model)), deck.notes, deck.T
        parts = {} if deck.z is None else dict(zip(mixture.components, deck.z.tolist(), strict=False))
    else:
        if not is_mix_file(path.name, text):
            sheet = read_sheet(path, stream, read)
        elif stream is None:
            sheet = read_mix_file(path.name, text)
        else:
            raise InputError(f"{path.name} is a REFPROP mixture, which has one composition. Leave the stream out.")
        (mixture, parts), notes, own_T = _from_sheet(sheet, added, cuts, shape, model), sheet.notes, None
    warn(notes)
    z = laid_out(mixture.components, parts) if parts else None
    T = own_T if T is None else in_si("T", T)
    if saturation_pressure is not None:
        if z is None or T is None:
            raise InputError(f"Tuning needs the {'temperature' if T is None else 'ZI'}, which {path.name} lacks.")
        p = checked("The saturation pressure", in_si("p", saturation_pressure), 1e5, P_MAX, "Pa")
        mixture = tuned(mixture, z, checked("T", T, T_MIN, T_MAX, "K"), p)
    if parts:
        return with_ingredients(mixture, ingredients | {NAME: parts}, T), z
    mixture.ingredients = Ingredients((), np.empty((0, len(mixture.components))), T)
    return mixture, None
