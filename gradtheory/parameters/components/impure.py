"""Names of what is not one pure compound. `chemicals` answers many of them with a monomer, a solute or a main part."""

import re

from ...errors import InputError
from .spellings import squash

MIXTURES = {
    "air", "natural gas", "lng", "cng", "lpg", "biogas", "syngas", "gasoline", "petrol", "naphtha", "petroleum ether",
    "ligroin", "benzine", "crude oil", "oil", "petroleum", "mineral oil", "paraffin", "jet fuel",
    "xylene", "xylenes", "hexanes", "heptanes", "pentanes", "butanes", "cresol", "turpentine", "white spirit",
    "octanes", "nonanes", "decanes", "butenes", "cresols", "decalin", "decahydronaphthalene", "ngl", "sng",
    "r729", "ses36", "hydrogen natural gas", "hythane", "heliox", "nitrox", "trimix", "carbogen", "firedamp", "btx",
    "condensate", "bitumen", "asphalt", "asphaltene", "creosote", "biodiesel", "gasohol", "e10", "e85", "jet a",
    "jet a-1", "jp-8", "avgas", "dowtherm", "dowtherm a", "therminol", "therminol vp-1", "diphyl", "galden", "vaseline",
    "petrolatum", "stoddard solvent", "xylol", "cresylic acid", "isoparaffin", "lanolin", "lecithin",
}  # fmt: skip

SOLUTIONS = {
    "vinegar", "formalin", "formol", "hydrochloric acid", "muriatic acid", "hydrofluoric acid", "hydrobromic acid",
    "hydroiodic acid", "hydriodic acid", "ammonium hydroxide", "1336-21-6", "spirit of hartshorn", "aqua regia",
    "aqua fortis", "oleum", "battery acid", "bleach", "lye", "antifreeze", "coolant", "rubbing alcohol", "vodka",
    "wine", "beer", "whisky", "milk", "perhydrol", "adblue", "pyroligneous acid", "carbonic acid",
}  # fmt: skip

_POLYMER = re.compile(
    r"\bpoly|polymer|oligomer|\b(?:resin|rubber|latex|nylon|teflon|silicone|cellulose|starch|macrogol|carbowax)\b"
    r"|^para?formaldehyde$|^styro(?:foam|por|n)$|^dimethicone$"
    r"|^(?:peg|ppg|peo|pdms|pvc|pva|pvp|pmma|ptfe|pet|[hl]dpe|pe|pp|ps)[- ]?\d*$"
)
_POLYMER_CAS = re.compile(r"90\d\d-\d\d-\d|25322-68-3|25322-69-4|63148-62-9")  # 9000 to 9099 are macromolecules
_SOLUTION = re.compile(
    r"\b(?:aqueous|aq|aqua|solutions?|soln|diluted?|concentrated|fuming|denatured|tincture|liquor|syrup)\b|%"
    r"|\bper ?cent\b|\b(?:in|ammonia|chlorine|bromine|salt|sea|soda|carbonated|formation|produced) water\b"
)
_MIXTURE = re.compile(
    r"\b(?:mixtures?|mixed|mix|blend|isomers|crude|distillates?|oils?|spirits?|wax|tar|fuel|naphtha|petroleum|air)\b"
    r"|\Sgas$|\S gas$"
)
_PLUS_FRACTION = re.compile(r"(?:n-?)?c\d+ ?(?:\+|-?plus|p\b|- ?c\d+)(?: fraction)?|\w+anes?[ -]?(?:\+|plus)")
_SQUASHED_MIXTURES, _SQUASHED_SOLUTIONS = ({squash(name) for name in names} for names in (MIXTURES, SOLUTIONS))


def refuse_impure(query: str, cas: str = "") -> None:
    """Raise if a name, or the CAS number found for it, is of a polymer, a solution, a mixture or a petroleum cut."""
    lower, squashed = " ".join(query.lower().replace("_", " ").split()), squash(query)
    if _PLUS_FRACTION.fullmatch(lower):
        name = "".join(query.split())
        raise InputError(
            f"{query} is a petroleum fraction, so it needs its own molar mass and specific gravity. Write it like "
            f"`Component.petroleum_fraction({name!r}, molar_mass=0.110, specific_gravity=0.74)`, with its values."
        )
    if _POLYMER.search(lower) or _POLYMER_CAS.fullmatch(cas or lower):
        raise InputError(
            f"{query!r} is a polymer, which this model does not cover. For its monomer or one short oligomer, give "
            "that compound's name or CAS number."
        )
    if squashed in _SQUASHED_SOLUTIONS or _SOLUTION.search(lower):
        raise InputError(
            f"{query!r} is a solution, which is a mixture: name the solvent and each pure solute (such as 'water' and "
            "'hydrogen chloride'), and give their fractions."
        )
    if squashed in _SQUASHED_MIXTURES:
        raise InputError(
            f"{query!r} is a mixture: name its components or one isomer, or describe it as a petroleum fraction."
        )
    if _MIXTURE.search(lower):
        raise InputError(
            f"{query!r} sounds like a mixture: name its components, or describe it as a petroleum fraction. If it is "
            "one compound, give its chemical name or CAS number."
        )
