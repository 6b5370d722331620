"""Henry's constants from other models, which carry the rule for gases to the pairs that our data lack."""

import itertools
import math

import numpy as np
from thermo import SRK
from thermo.unifac import PSRKIP, PSRKSG, UNIFAC, UNIFAC_group_assignment_DDBST

import gradtheory as gt
from gradtheory.kernels.layout import R
from gradtheory.parameters.association import with_sites
from gradtheory.parameters.pairs import dilute
from gradtheory.parameters.pairs import gas_solubility as rule
from gradtheory.parameters.pure.saturated import saturated
from validation.fits.water import GASES, component

T = rule.MIDDLE_T
#: PSRK's subgroups. On the measured pairs it is about a fifth off, but in glycols up to threefold.
PSRK_GASES = {
    "CO2": {117: 1}, "methane": {118: 1}, "nitrogen": {115: 1}, "H2S": {114: 1}, "hydrogen": {113: 1},
    "carbon monoxide": {112: 1}, "oxygen": {119: 1}, "argon": {116: 1}, "helium": {125: 1}, "N2O": {123: 1},
    "ethene": {109: 1}, "ethane": {1: 2}, "propane": {1: 2, 2: 1},
}  # fmt: skip
SOLVENTS = (
    "methanol", "ethanol", "1-propanol", "1-butanol", "1-octanol", "cyclohexanol", "acetone", "NMP", "DMF", "DMSO",
    "acetonitrile", "tetrahydrofuran", "1,4-dioxane", "chlorobenzene", "nitrobenzene", "aniline", "pyridine",
    "tetraglyme", "ethyl acetate", "acetic acid", "diethyl ether", "methyl laurate",
)  # fmt: skip
#: Pa at MIDDLE_T, from NeqSim 3.26's CPA (SystemSrkCPAstatoil, mixing rule 10), which has a kij of its own for each.
NEQSIM = {("MEG", "ethane"): 2.53e8, ("MEG", "propane"): 1.31e8}
NEQSIM |= {("TEG", "methane"): 2.18e8, ("TEG", "ethane"): 4.74e7, ("TEG", "propane"): 2.31e7}
DOUBTS = {"PSRK": 0.5, "NeqSim": 0.1, "water": 0.15}  # in ln H


def psrk(solvent, gas, groups):
    """Return ln H by Holderbaum and Gmehling's PSRK, or None where it lacks a parameter."""
    own = UNIFAC_group_assignment_DDBST(solvent.cas, "PSRK")
    mains = {PSRKSG[group].main_group_id for group in [*own, *groups]}
    if not own or any(second not in PSRKIP.get(first, {}) for first, second in itertools.permutations(mains, 2)):
        return None
    ln_gamma = math.log(UNIFAC.from_subgroups(T, [1 - 1e-9, 1e-9], [own, groups], PSRKSG, PSRKIP, 0).gammas()[1])
    liquid, solute = (SRK(Tc=item.Tc, Pc=item.pc, omega=item.omega, T=T, P=2e5) for item in (solvent, gas))
    size, v = solute.b / liquid.b, liquid.V_l
    attraction = solute.a_alpha / (solute.b * R * T) - (ln_gamma - math.log(size) + size - 1) / 0.64663
    return (
        math.log(R * T / (v - liquid.b)) + size * (liquid.P * v / (R * T) - 1) - attraction * math.log(1 + liquid.b / v)
    )


def _constants():
    for solvent, (gas, groups) in itertools.product(SOLVENTS, PSRK_GASES.items()):
        if ln_henry := psrk(component(solvent), component(gas), groups):
            yield solvent, gas, ln_henry, DOUBTS["PSRK"]
    for (solvent, gas), constant in NEQSIM.items():
        yield solvent, gas, math.log(constant), DOUBTS["NeqSim"]
    for gas in GASES:
        model = gt.Mixture([component("water"), component(gas)]).model
        ln_henry = dilute.ln_henry(model.components, model.pure, model.pairs[0, 1], np.array([T]))[0]
        yield "water", gas, ln_henry, DOUBTS["water"]


def estimates():
    """Yield a solvent and a gas, their survey, ln of Ostwald's coefficient, and the doubt about that."""
    for solvent, gas, ln_henry, doubt in _constants():
        components = component(solvent), component(gas)
        pure = with_sites(components, "anchored", [False] * 2, (), True)
        density = saturated(components[0], pure[0], np.array([T])).liquid[0]
        yield components, rule.surveyed(*components, pure), math.log(R * T * density) - ln_henry, doubt
