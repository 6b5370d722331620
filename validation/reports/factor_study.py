"""The factor study of Zhu et al. 2014, on the hydrocarbon and light-gas binaries and isobutane/hydrogen."""

import numpy as np
import pandas as pd

from gradtheory.studies import factor_study
from gradtheory.validation import isobutane_hydrogen
from validation import publish

COLUMNS = {"sigma": "σ", "pure_density": "Pure liquids' density", "p": "Bubble pressure", "x": "x", "y": "y"}


def pooled(title, studies):
    """Average each variant over the systems, weighted by their points."""
    for k, (eos, kij) in enumerate((eos, kij) for eos in ("PR", "VTPR") for kij in ("0", "from equilibrium")):
        variant = pd.DataFrame([study.iloc[k] for study in studies])
        row = {"Data": title if k == 0 else "", "EOS": eos, "kij": kij, "Failures": variant.failures.sum()}
        for key, label in COLUMNS.items():
            known = variant.dropna(subset=key)
            row[label] = np.average(known[key], weights=known.points) if len(known) else np.nan
        yield row


rows = []
for title, name in {"hydrocarbon liquids": "hydrocarbons", "light gases": "light_gases"}.items():
    binaries = [data for data in publish.literature(f"tension_{name}") if len(data.components) == 2]
    rows += pooled(f"{len(binaries)} {title}, {sum(map(len, binaries))} points", list(map(factor_study, binaries)))
dean = publish.literature("hydrogen_vle", "isobutane", "hydrogen")
rows += pooled(
    "isobutane/hydrogen", [factor_study(isobutane_hydrogen(), dean.select((dean.T < 380) & (dean.p < 11e6)))]
)
publish.table("factor-study", rows)
