"""What fitting does, judged by predicting each isotherm from a fit to the others."""

import gradtheory as gt
from gradtheory.studies import fit
from gradtheory.validation import isobutane_hydrogen
from validation import publish

CASES = [
    (isobutane_hydrogen(), [["kij"], ["kij_slope"], ["kij", "kij_slope"]]),
    (publish.literature("tension_refrigerants", "difluoromethane", "propane"), [["kij"], ["kij", "beta"]]),
    (publish.literature("tension_polar", "hydrogen", "water"), [["beta"], ["kij", "beta"]]),
    (publish.literature("tension_polar", "ethanol", "hexane"), [["kij"], ["kij", "beta"]]),
    (publish.literature("tension_polar", "ethanol", "water"), [["kij"], ["kij", "beta"]]),
]

rows = []
for data, choices in CASES:
    for names in choices:
        result = fit(gt.Mixture(data.components, surface="none"), data, names)
        values = (
            f"{name} {row.value:.3g} ± {row.standard_error:.1g}"
            for name, row in zip(names, result.parameters.itertuples(), strict=True)
        )
        aad, failed = result.deviations.loc["sigma"], result.deviations.loc["failed points"].astype(int)
        row = {"System": f"{data.name}, {len(data)} points" if names is choices[0] else "", "Fitted": ", ".join(values)}
        row |= {
            stage: f"{aad[key]:.2f}" + f" ({failed[key]} refused)" * bool(failed[key])
            for stage, key in {"Before": "before", "After": "after", "Held out": "held_out"}.items()
        }
        rows.append(row | {"Warnings": len(result.warnings)})
publish.table("fits", rows)
