"""Look the common fluids up, and write them and the tables of E-PPR78 and UNIFAC to gradtheory/parameters/data/.

python -m validation.fits.fluids [FOLDER]

The fluids are those that the package spells, those with a reference equation of state, the n-alkanes to C30, those that
are shipped already, and those in the tables of FOLDER (the literature data), of which only the names are read.
"""

import contextlib
import itertools
import json
import sys
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import thermo.unifac
from chemicals import miscdata
from CoolProp import CoolProp
from thermo.group_contribution.ppr78 import EPPR78_INTERACTIONS_BY_STR

from gradtheory import InputError
from gradtheory.parameters.components import abbreviations, names, shipped, spellings
from gradtheory.parameters.components.compound import read_compound
from gradtheory.parameters.components.smiles import smiles_in
from gradtheory.parameters.components.synonyms import handbook_names
from gradtheory.parameters.pairs import eppr78, unifac

DISULFIDE = 201  # the other subgroups from 170 on are of ions
SYNONYMS = 4  # PubChem lists the most used first
ALKANES = [f"{prefix}C{carbons}" for carbons in range(1, 31) for prefix in ("", "n", "n-")]
FORMULAS = "CH3OH C2H5OH CH3CH2OH CH3COOH H2SO4 HCl HF HBr CHCl3 CH2Cl2 CH3Cl CH3CN CS2 CCl4 CF4 NF3 NO NO2 Kr Ne F2"
SOLVENTS = "1,4-butanediol chlorobenzene nitrobenzene nitromethane aniline pyridine phenol styrene formamide squalane"


def literature(folder):
    """Return the CAS numbers and names in a folder's tables."""
    tables = (pd.read_csv(path).filter(regex=r"^(cas|component)_\d") for path in Path(folder).glob("*.csv"))
    return {name for table in tables for name in table.to_numpy().ravel() if isinstance(name, str)}


def wanted():
    found = {*miscdata.heos_data.index, *ALKANES, *FORMULAS.split(), *SOLVENTS.split()}
    for table in (spellings.REFRIGERANTS, abbreviations.USUAL_MEANINGS, abbreviations.SOLVENTS, spellings.SPELLINGS):
        found |= set(table.values())
    for fluid in CoolProp.FluidsList():
        found |= {fluid, *CoolProp.get_aliases(fluid)}
    if shipped.RECORDS.exists():
        found |= {name for key in ("fluids", "exact", "any_case") for name in shipped.tables()[key]}
    return found.union(*map(literature, sys.argv[1:]))


def match(name):
    with contextlib.suppress(InputError):
        return names.listed(name) or (None if smiles_in(name, bare=True) else names.searched(name))


def usual_names(cas):
    record = names.search(cas)
    if record is None:
        return set()
    own = [record.common_name, record.formula, *record.synonyms[:SYNONYMS], *handbook_names(cas)]
    return {*own, "n-" + record.common_name.removeprefix("1-")}


def spelled(candidates, compounds):
    """Sort the names of shipped fluids by whether their letter case matters, as that of CO does."""
    exact, any_case = {}, {}
    for name in sorted(map(names.plain_name, candidates - compounds.keys())):
        found = match(name)
        if found is None or found.cas not in compounds or names.listed(name):
            continue
        cases = {case: match(case) for case in (name, name.lower(), name.upper(), name.capitalize())}
        if set(cases.values()) == {found} or (len(name) > 6 and cases[name.lower()] == found):
            any_case[name.lower()] = found
        else:
            exact |= {case: found for case, other in cases.items() if other == found}
    return {"any_case": dict(sorted(any_case.items())), "exact": dict(sorted(exact.items()))}


def write_groups():
    pairs = sorted(
        (*pair, *terms) for pair, terms in EPPR78_INTERACTIONS_BY_STR.items() if pair[0] < pair[1] and any(terms)
    )
    eppr78.TABLE.write_text("[\n" + ",\n".join(map(json.dumps, pairs)) + "\n]\n", encoding="utf-8")


def write_unifac():
    """Write the published Dortmund tables of 2016, and for the pairs that they lack those of Dortmund 2.0."""
    thermo.unifac.load_unifac_ip()
    subgroups = {
        k: [group.main_group_id, group.R, group.Q]
        for k, group in thermo.unifac.DOUFSG.items()
        if k < 170 or k == DISULFIDE
    }
    mains = {main for main, _, _ in subgroups.values()}
    tables = thermo.unifac.DOUFIP2016, thermo.unifac.DOUF2IP
    pairs, filled = {}, {}
    for m, n in itertools.permutations(sorted(mains), 2):
        if whole := [table for table in tables if n in table.get(m, ()) and m in table.get(n, ())]:
            pairs[f"{m} {n}"] = [float(f"{value:.7g}") for value in whole[0][m][n]]
            if whole[0] is not tables[0]:
                filled.setdefault(m, []).append(n)
    about = "Modified UNIFAC (Constantinescu and Gmehling 2016; Hayer, Hasse and Jirasek's 2.0 for gaps), from thermo."
    text = json.dumps({"about": about, "subgroups": subgroups, "pairs": pairs, "filled": filled}, separators=(",", ":"))
    unifac.TABLE.write_text(text.replace("],", "],\n") + "\n", encoding="utf-8")


def write_fluids():
    candidates, compounds = wanted(), {}
    for cas in sorted({found.cas for found in map(match, candidates) if found}):
        try:
            compounds[cas] = read_compound(cas)
        except InputError as error:
            print(f"Left out: {error}", file=sys.stderr)
    about = f"From thermo {version('thermo')} and chemicals {version('chemicals')} (Caleb Bell and contributors, MIT)."
    shipped.write(compounds, spelled(candidates.union(*map(usual_names, compounds)), compounds), about)
    print(f"{len(compounds)} fluids in {(shipped.RECORDS.stat().st_size + shipped.CURVES.stat().st_size) / 1e6:.2f} MB")


if __name__ == "__main__":
    write_groups()
    write_unifac()
    write_fluids()
