"""What laboratories and data sheets call solvents for short. The database's synonyms are no guide to these."""

import re

from .spellings import squash

# Each has one meaning among fluids.
_SOLVENTS = {
    "67-63-0": "IPA iPrOH 2-PrOH", "71-23-8": "nPrOH 1-PrOH NPA", "71-36-3": "nBuOH 1-BuOH", "75-65-0": "tBuOH",
    "78-83-1": "iBuOH", "78-92-2": "sBuOH 2-BuOH", "108-11-2": "MIBC", "104-76-7": "2-EH", "100-51-6": "BnOH",
    "920-66-1": "HFIP",
    "107-21-1": "EG MEG", "111-46-6": "DEG", "112-27-6": "TEG", "112-60-7": "TREG TTEG", "57-55-6": "PG MPG",
    "107-98-2": "PGME", "108-65-6": "PGMEA", "5131-66-8": "PnB", "1569-01-3": "PnP", "109-86-4": "EGME",
    "110-80-5": "EGEE", "111-76-2": "EGBE", "111-77-3": "DEGME", "111-90-0": "DEGEE", "112-34-5": "DEGBE",
    "34590-94-8": "DPM DPGME", "29911-28-2": "DPnB", "623-53-0": "EMC", "57-14-7": "UDMH",
    "78-93-3": "MEK", "108-10-1": "MIBK", "563-80-4": "MIPK", "108-83-8": "DIBK", "110-43-0": "MAK",
    "79-20-9": "MeOAc MeAc", "141-78-6": "EtOAc EtAc AcOEt", "108-21-4": "IPAc iPrOAc", "109-60-4": "nPrOAc PrOAc",
    "123-86-4": "BuAc BuOAc nBuAc nBuOAc", "96-48-0": "GBL", "108-29-2": "GVL", "80-62-6": "MMA", "108-05-4": "VAM",
    "109-99-9": "THF", "96-47-9": "MeTHF 2-MeTHF", "60-29-7": "Et2O", "108-20-3": "DIPE", "1634-04-4": "MTBE",
    "637-92-3": "ETBE", "994-05-8": "TAME", "5614-37-9": "CPME",
    "75-09-2": "DCM", "75-01-4": "VCM", "108-90-7": "PhCl MCB", "95-50-1": "ODCB",
    "75-05-8": "ACN MeCN", "68-12-2": "DMF", "127-19-5": "DMAc", "872-50-4": "NMP", "67-68-5": "DMSO",
    "680-31-9": "HMPA", "121-44-8": "Et3N NEt3", "102-71-6": "TEOA", "105-59-9": "MDEA", "60-34-4": "MMH",
    "64-19-7": "AcOH HOAc HAc", "76-05-1": "TFA", "108-88-3": "PhMe", "71-43-2": "PhH", "108-87-2": "MCH",
}  # fmt: skip
SOLVENTS = {squash(name): cas for cas, names in _SOLVENTS.items() for name in names.split()}

#: These have other meanings too, so a result says what they were taken for.
USUAL_MEANINGS = {
    "dme": "115-10-6", "mea": "141-43-5", "dea": "111-42-2", "dmc": "616-38-6", "dee": "60-29-7", "tce": "79-01-6",
    "pce": "127-18-4", "perc": "127-18-4", "dce": "107-06-2", "edc": "107-06-2", "proh": "71-23-8", "buoh": "71-36-3",
    "dichloroethane": "107-06-2", "butene": "106-98-9", "c4f10": "355-25-9", "c5f12": "678-26-2", "c6f14": "355-42-0",
    "orthodeuterium": "7782-39-0", "paradeuterium": "7782-39-0",
}  # fmt: skip

#: No meaning of these is the usual one, so the user is asked.
AMBIGUOUS = {
    "amp": ("2-amino-2-methyl-1-propanol",),
    "bdo": ("1,4-butanediol", "1,3-butanediol", "2,3-butanediol"),
    "dcb": ("1,2-dichlorobenzene", "1,4-dichlorobenzene"),
    "dec": ("diethyl carbonate", "decane"),
    "dipa": ("diisopropanolamine", "diisopropylamine"),
    "dma": ("N,N-dimethylacetamide", "dimethylamine"),
    "dms": ("dimethyl sulfide", "dimethyl sulfate"),
    "dpg": ("dipropylene glycol",),
    "ea": ("ethyl acetate", "ethyl acrylate", "ethanolamine"),
    "ec": ("ethylene carbonate",),
    "hmds": ("hexamethyldisilazane", "hexamethyldisiloxane"),
    "iba": ("isobutanol", "isobutyl acetate"),
    "nba": ("1-butanol", "butyl acetate"),
    "pc": ("propylene carbonate",),
    "pdo": ("1,3-propanediol", "1,2-propanediol"),
    "pma": ("PGMEA",),
    "tba": ("tert-butanol", "tributylamine"),
    "tca": ("1,1,1-trichloroethane", "trichloroacetic acid"),
    "tea": ("triethylamine", "triethanolamine"),
    "tfe": ("2,2,2-trifluoroethanol", "tetrafluoroethylene"),
    "tms": ("tetramethylsilane", "sulfolane"),
}


def is_abbreviation(name: str) -> bool:
    """Tell whether a name is too short to be a word, or is spelled as initials are."""
    capitals = sum(map(str.isupper, name))
    return bool(re.fullmatch(r"[A-Za-z]{1,4}", name) or (re.fullmatch(r"[A-Za-z\d-]{1,6}", name) and capitals > 1))
