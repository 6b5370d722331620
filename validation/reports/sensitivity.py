"""The two worked examples of docs/studies.md. Needs no outside data."""

import gradtheory as gt
from gradtheory import studies
from gradtheory.figures.studies import ELASTICITY, sobol_figure, tornado_figure
from gradtheory.figures.style import state_title
from validation import publish

state = {"T": 298.15, "p": 3.9e6}
isobutane = studies.elasticities(gt.Mixture(["isobutane", "hydrogen"]), **state)
publish.figure(
    "isobutane_elasticities",
    tornado_figure(isobutane.elasticity, ELASTICITY, state_title(["isobutane", "hydrogen"], state)),
)

mixture = gt.Mixture(["methane", "hydrogen"])
values = mixture.parameters(111.0)
ranges = {"T": (110.9, 111.1), "p": (3.95e6, 4.05e6), "kij": (0.04, 0.14)}
for name, part in {"kappa:methane": 0.02, "kappa:hydrogen": 0.5}.items():
    ranges[name] = (values[name].value * (1 - part), values[name].value * (1 + part))
indices = studies.sobol(mixture, ranges, T=111.0, p=4e6)
publish.figure("methane_sobol", sobol_figure(indices, state_title(mixture.names, {"T": 111.0, "p": 4e6})))
print(isobutane, indices.table, values["kij:methane/hydrogen"], sep="\n")
