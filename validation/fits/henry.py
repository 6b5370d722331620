"""Make gradtheory/parameters/data/henry.json from thermo's copy of Sander's constants, and judge their shape in T.

python -m validation.fits.henry FOLDER

Sander gives H and its slope at 25 C. One number, fitted to the gases of IAPWS G7-04, bends each at higher T.
"""

import contextlib
import json
from pathlib import Path

import numpy as np
import thermo
from chemicals import Tc

import gradtheory as gt
from gradtheory.parameters.pairs import henry
from gradtheory.parameters.pairs.demixing import LIQUID_TC
from validation import publish
from validation.fits.water import HENRY, component, iapws_ln_henry

SOURCE = Path(thermo.__file__).parent / "Interaction Parameters" / "Sander_henry_T_dep.json"
LEAST_HENRY = 2e6  # Pa; a more soluble gas reacts with water, or mixes with it
LARGEST_HEAT = 4000.0  # K; no gas that was measured by many has more
REACTING = ("10102-44-0", "10544-72-6")  # NO2 and N2O4, whose physical constant says little
T = np.linspace(275, 450, 15)


def sander():
    found = {}
    for key, entry in json.loads(SOURCE.read_bytes())["data"].items():
        found[key.split()[0]] = round(entry["A"] + entry["B"] / henry.ROOM_T, 3), round(-entry["B"])
    return found


def is_wanted(gas):
    """The rule for hydrocarbons already has the alkanes."""
    return gas.Tc < LIQUID_TC and (gas.family != "hydrocarbon" or "=" in gas.smiles or "#" in gas.smiles)


def best_bend(known, gases):
    straight, bent = (np.concatenate([henry.ln_constant(*known[cas], bend, T) for cas in gases]) for bend in (0, 1))
    wanted = np.concatenate([iapws_ln_henry(cas, T) for cas in gases])
    return float((wanted - straight) @ (bent - straight) / ((bent - straight) @ (bent - straight)))


if __name__ == "__main__":
    publish.require_folder()
    known, gases = sander(), {}
    for cas, (at_room_T, heat) in known.items():
        if cas[0].isdigit() and 0 < (Tc(cas) or 0) < LIQUID_TC and at_room_T > np.log(LEAST_HENRY):
            with contextlib.suppress(gt.InputError):
                if cas not in (*HENRY, *REACTING) and is_wanted(gas := component(cas)):
                    gases[gas.cas] = [gas.name, at_room_T, min(heat, LARGEST_HEAT)]
    publish.write_sections(henry.TABLE, {"shape": {"bend": round(best_bend(known, HENRY), 5)}, "gases": gases})
    rows = []
    for name, bends in {
        "Bent, each gas left out": [best_bend(known, HENRY.keys() - {cas}) for cas in HENRY],
        "Sander's straight line": [0] * len(HENRY),
    }.items():
        at = np.array([278.15, 298.15, 348.15, 423.15])
        off = [
            henry.ln_constant(*known[cas], bend, at) - iapws_ln_henry(cas, at)
            for cas, bend in zip(HENRY, bends, strict=True)
        ]
        means = 100 * np.abs(np.expm1(off)).mean(axis=0)
        rows.append({"Shape": name} | {f"{value - 273.15:.0f} °C": mean for value, mean in zip(at, means, strict=True)})
    publish.table("henry-shape", rows, digits=0)
