"""Count the neutral organic compounds of the CRC Handbook, in `chemicals`, that get no tension from their SMILES.

python -m validation.reports.molecules [COUNT]
"""

import collections
import sys
import warnings

import numpy as np
from chemicals import miscdata
from chemicals.identifiers import check_CAS, get_pubchem_db
from rdkit import Chem

import gradtheory as gt


def is_neutral_organic(smiles):
    molecule = Chem.MolFromSmiles(smiles) if smiles and "." not in smiles else None
    return (
        bool(molecule) and not Chem.GetFormalCharge(molecule) and any(a.GetSymbol() == "C" for a in molecule.GetAtoms())
    )


def outcome(smiles):
    try:
        component = gt.Component.from_smiles(smiles)
        gt.Mixture(component).surface_tension(T=max(min(298.15, 0.7 * component.Tc), 0.4 * component.Tc))
    except gt.GradTheoryError as error:
        print(smiles, error, flush=True)
        return "refused"
    return "solved"


if __name__ == "__main__":
    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    records = (get_pubchem_db().search_CAS(cas) for cas in miscdata.CRC_organic_data.index if check_CAS(cas))
    structures = sorted(record.smiles for record in records if record and is_neutral_organic(record.smiles))
    chosen = np.random.default_rng(0).choice(structures, int(sys.argv[1]) if sys.argv[1:] else 400, replace=False)
    print(collections.Counter(map(outcome, chosen.tolist())), "of", len(structures))
