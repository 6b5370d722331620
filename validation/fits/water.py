"""Fit gradtheory/parameters/data/water.json. Phase equilibria fix kij and the sites; only then do tensions enter.

python -m validation.fits.water FOLDER

Each fit changes the table in memory, from which the package builds its models, and takes the data as an argument, so
that reports/water.py can repeat it with whole papers left out.
"""

import copy
import functools
import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import gradtheory as gt
from gradtheory.parameters.brine import salted
from gradtheory.parameters.pairs import dilute
from gradtheory.parameters.pure import water
from validation import publish
from validation.robust import robust

FITS = water.fits()

# Picked from a coarse grid of 11 to 18 kJ/mol, with both solubilities and the tension against CO2 in view.
SITES = {"bond_energy": 15000.0, "bond_volume": 0.11}
SOLVATING = ("124-38-9", "7783-06-4")
# IAPWS G7-04 (Fernandez-Prini, Alvarez and Harvey 2003): A, B, C and the highest T in K.
HENRY = {
    "1333-74-0": (-4.73284, 6.08954, 6.06066, 636), "7440-59-7": (-3.52839, 7.12983, 4.47770, 553),
    "7727-37-9": (-9.67578, 4.72162, 11.70585, 636), "7782-44-7": (-9.44833, 4.43822, 11.42005, 616),
    "7440-37-1": (-8.40954, 4.29587, 10.52779, 568), "630-08-0": (-10.52862, 5.13259, 12.01421, 588),
    "124-38-9": (-8.55445, 4.01195, 9.52345, 642), "7783-06-4": (-4.51499, 5.23538, 4.42126, 533),
    "74-82-8": (-10.44708, 4.66491, 12.12986, 633), "74-84-0": (-19.67563, 4.51222, 20.62567, 473),
}  # fmt: skip
GASES = [*HENRY, "74-98-6"]
# Henry's constant cannot tell kij from tau, so a gas with few water contents or none takes the kij of a like one.
LIKE = {"7440-59-7": "1333-74-0", "7782-44-7": "7727-37-9", "7440-37-1": "7727-37-9", "630-08-0": "7727-37-9"}
LIKE["74-98-6"] = "74-84-0"
FOLDS = 4
LEAST_FALL = 1e-5  # of sigma under hydrogen, in the last MPa of its data
SLOPE_PRIOR = 0.1
WATER_CONTENT_WEIGHT = 0.4  # it is measured less well than solubility
SALTS = ("NaCl", "KCl", "CaCl2", "MgCl2", "Na2SO4")  # those of the measured tensions
MOLALITIES = [f"molality_{name}" for name in SALTS]


def read(name):
    return pd.read_csv(Path(sys.argv[1], f"{name}.csv"))


@functools.cache
def component(name):
    return gt.Component.from_name(name)


def equilibria():
    """Return the solubilities x and the water contents y of gases, with a salt and its molality m."""
    table = read("solubility_gas_water").rename(columns={"cas_2": "cas", "x_2": "x", "y_1": "y", "molality_salt": "m"})
    more = read("vle_water").query("cas_2 == @water.WATER").rename(columns={"cas_1": "cas"})
    # Four decimals are too few for small fractions.
    more = more.assign(x=more.x_1.where(more.x_1 > 0.002), y=(1 - more.y_1).where(more.y_1 < 0.998), m=0.0)
    points = pd.concat([table, more], ignore_index=True)[["source", "cas", "T_K", "p_MPa", "x", "y", "m"]]
    # The compilation calls every salt NaCl. By the NIST solubility database (SRD 106) these are in CaCl2.
    points["salt"] = np.where(points.source == "Prutton & Savage 1945", "CaCl2", "NaCl")
    return points.dropna(subset=["x", "y"], how="all")


def mutual_solubilities(mixture, T, p, **options):
    """Return the other component's fraction in the aqueous phase, and water's in the other."""
    found = mixture.solve(T=T, p=p, z=[0.8, 0.2], method=None, **options)
    if not found.ok.all():  # a phase that is nearly all water holds that feed
        lean = mixture.solve(T=T, p=p, z=[0.99, 0.01], method=None, **options)
        found.rows[~found.ok] = lean.rows[~found.ok]
    aqueous = found.x[:, 0] > found.y[:, 0]
    return np.where(aqueous, found.x[:, 1], found.y[:, 1]), np.where(aqueous, found.y[:, 0], found.x[:, 0])


def equilibrium_misfits(points):
    """Return ln(model / measured) of x and of y."""
    found = pd.DataFrame(np.nan, points.index, ["x", "y"])
    for (cas, salt, molality), group in points.groupby(["cas", "salt", "m"]):
        mixture = gt.Mixture([component("water"), component(cas)], salts={salt: molality})
        values = mutual_solubilities(mixture, group.T_K.to_numpy(), 1e6 * group.p_MPa.to_numpy())
        found.loc[group.index] = np.log(np.column_stack(values) / group[["x", "y"]].to_numpy())
    return found


def iapws_ln_henry(cas, T):
    A, B, C, _ = HENRY[cas]
    t = T / 647.096
    return np.log(water.vapour_pressure(T)) + A / t + B * (1 - t) ** 0.355 / t + C * t**-0.41 * np.exp(1 - t)


def ln_henry(solute, T):
    model = gt.Mixture([component("water"), solute]).model
    return dilute.ln_henry(model.components, model.pure, model.pairs[0, 1], T)


def henry_misfits(cas, T):
    return ln_henry(component(cas), T) - iapws_ln_henry(cas, T)


def fit_gas(cas, points):
    points = points[(points.cas == cas) & (points.m == 0) & points.T_K.between(273, 515) & (points.p_MPa <= 72)]
    papers, points = points.source.nunique(), points.iloc[:: 1 + len(points) // 250]
    weights = np.where(points.T_K < 475, 1.0, 0.3)[:, None] * [1.0, WATER_CONTENT_WEIGHT]
    T = np.linspace(275, min(HENRY[cas][3], 525), 20) if cas in HENRY else np.empty(0)
    every = np.concatenate([T, points.T_K])
    sources = [f"solubilities and water contents of {papers} paper{'s' * (papers > 1)}"] * bool(papers) + [
        "IAPWS G7-04"
    ] * bool(len(T))
    entry = {"name": component(cas).name, "T_K": [round(every.min()), round(every.max())]}
    entry["fitted_to"] = " and ".join(sources)

    def misfit(values):
        kij = FITS["gases"][LIKE[cas]]["kij"] if cas in LIKE else list(values[3:5])
        volume = float(sum(values[5:]))
        FITS["gases"][cas] = entry | {"kij": kij, "tau": list(values[:3]), "acceptor_volume": volume}
        weighted = (equilibrium_misfits(points).to_numpy() * weights)[points[["x", "y"]].notna().to_numpy()]
        # Water contents hardly fix kij's slope, so it is held near 0 and tau takes the rest.
        return np.concatenate([weighted, henry_misfits(cas, T) if len(T) else [], [SLOPE_PRIOR * kij[1]] * 4])

    start = [-0.5, -8.0, -8.0, 0.35, 0.1, 0.8] if cas in SOLVATING else [2.0, -5.0, -10.0, 0.1, 0.0]
    misfit(robust(misfit, start[:3] if cas in LIKE else start, 0.04))


def oil_misfits(points):
    """Return ln(model / measured) of the lesser component's fraction in each row's phase."""
    found = pd.Series(np.nan, points.index)
    for cas, group in points.groupby("cas_2"):
        mixture, T = gt.Mixture([component("water"), component(cas)]), group.T_K.to_numpy()
        # Many rows give 1 atm or the three-phase pressure for two liquids, which a model may put just below its own.
        boiling = water.vapour_pressure(T) + gt.Mixture([component(cas)]).solve(T=T, method=None).p
        x, y = mutual_solubilities(mixture, T, np.fmax(1e6 * group.p_MPa.to_numpy(), 1.3 * boiling))
        found[group.index] = np.log(np.where(group.phase == "aqueous", x / group.x_2, y / group.x_1))
    return found


def oils():
    points = read("lle_hydrocarbon_water").query("T_K < 480")
    return points[[bool(component(cas).groups) for cas in points.cas_2]]


def fit_hydrocarbons(points):
    shapes = {("kij", "all"): 2, ("kij", "size"): 1, ("kij", "naphthenic"): 1, ("kij", "aromatic"): 1}
    shapes |= {("tau", "all"): 2, ("tau", "volume"): 3, ("tau", "naphthenic"): 1, ("tau", "olefinic"): 1}
    shapes |= {("tau", "aromatic"): 2}
    fitted_to = f"mutual solubilities of {points.cas_2.nunique()} liquids, and Henry's constant of propane"
    weights = points.groupby(["cas_2", "phase"]).T_K.transform("size") ** -0.25
    T = np.linspace(280, 420, 5)
    propane = ln_henry(component("propane"), T)

    def misfit(values):
        entry = {"kij": {}, "tau": {}, "acceptor_volume": max(values[-1], 0.0), "T_K": [275, 475]}
        for (key, trait), part in zip(shapes, np.split(values, np.cumsum(list(shapes.values()))), strict=False):
            entry[key][trait] = part.tolist()
        FITS["hydrocarbons"] = entry | {"fitted_to": fitted_to}
        by_rule = ln_henry(component("propane").replace(cas=None), T)
        # Water in oil is known for few sizes, so kij's trends are held near 0.
        return np.concatenate([weights * oil_misfits(points), by_rule - propane, 2 * np.array(values[1:5])])

    start = [0.05, -0.1, -0.1, 0.02, 0.02, 1.0, -3.0, 1.0, -5.0, -15.0, 0.1, -0.1, -0.1, 1.0, 0.1]
    misfit(robust(misfit, start, 0.2))


def fit_salting_out(points):
    """Fit Sechenov's constants, and how they level off, to the ratio of the solubility in water to that in brine."""
    points = points[(points.m > 0) & points.T_K.between(273.15, 475) & (points.p_MPa <= 70) & points.x.notna()]
    points = points[points.source != "Stewart 1970"]  # its weakest brine salts out three times as much as its others
    ratio = equilibrium_misfits(points.assign(m=0.0)).x / np.log(10)
    gases = sorted(points.cas[ratio.notna()].unique())
    points, ratio = points[ratio.notna()], ratio.dropna()

    def misfit(values):
        lines = dict(zip(gases, np.reshape(values[2:], (-1, 2)).tolist(), strict=True))
        FITS["brine"] |= {"levelling": values[0], "divalent": values[1], "sechenov": FITS["brine"]["sechenov"] | lines}
        constants = [salted.sechenov_constant(component(cas), T) for cas, T in zip(points.cas, points.T_K, strict=True)]
        strengths = [salted.salting_strength({salt: m}) for salt, m in zip(points.salt, points.m, strict=True)]
        return np.append(np.array(constants) * strengths - ratio, 0.01 * (values[1] - 1))

    misfit(robust(misfit, [0.03, 1.01, *[0.1, 0.01] * len(gases)], 0.02))


def tensions():
    """Return the tensions against gases, and those of brines under air as rows without a gas."""
    air = read("tension_brine_air")
    air = air.assign(**{f"molality_{name}": air.molality_salt * (air.salt == name) for name in SALTS})
    return pd.concat([read("tension_gas_water"), air], ignore_index=True)


def tension_misfits(points, solved=None):
    """Return model / measured - 1. A list `solved` receives each batch with its points."""
    found = pd.Series(np.nan, points.index)
    for (first, second, *molalities), group in points.groupby(["cas_2", "cas_3", *MOLALITIES], dropna=False):
        gases = [component(cas) for cas in (first, second) if isinstance(cas, str)]
        mixture = gt.Mixture([component("water"), *gases], salts=dict(zip(SALTS, molalities, strict=True)))
        state = {"T": group.T_K.to_numpy()}
        if gases:
            # So little water that the gas keeps its composition, but enough to leave a liquid.
            state["p"] = 1e6 * group.p_MPa.to_numpy()
            share = np.minimum(0.1 + 1.2 * water.vapour_pressure(state["T"]) / state["p"], 0.95)[:, None]
            state["z"] = np.hstack([share, (1 - share) * group[["y_dry_2", "y_dry_3"][: len(gases)]].to_numpy()])
        batch = mixture.solve(**state)
        found[group.index] = 1e3 * batch.sigma / group.sigma_mN_m - 1
        if solved is not None:
            solved.append((batch, group))
    return found


def fit_hydrogen(points):
    """Fit lambda and how it falls with T, such that sigma falls with p on every isotherm, as the data do."""
    points = points[(points.cas_2 == water.HYDROGEN) & points.cas_3.isna()]

    def misfit(values):
        FITS["demixing"][water.HYDROGEN] = list(values)
        mixture = gt.Mixture([component("water"), component(water.HYDROGEN)])
        sigma = mixture.solve(T=[[298.0], [323.0], [373.0], [448.0]], p=[44e6, 45e6], tolerance=1e-9).sigma
        rises = np.maximum(sigma[:, 1] / sigma[:, 0] - 1 + LEAST_FALL, 0)
        return np.concatenate([tension_misfits(points), 3e4 * rises, [0.05 * (values[1] - 1)]])

    misfit(robust(misfit, [1.15, 1.2], 0.02))


def fit_co2_and_brine(points):
    """Fit CO2's lambda and the salts' slopes together, since the brines hold most of what is known at high T and p."""
    points = points[points.cas_3.isna() & (points.cas_2 != water.HYDROGEN)]
    # Salt-free water counts double, since the brines' laboratories measure lower. Air is measured best.
    weights = np.select([points.cas_2.isna(), points[MOLALITIES].sum(axis=1) == 0], [3.0, 2.0], 1.0)

    def misfit(values):
        FITS["demixing"][water.CO2] = list(values[:2])
        slopes = dict(zip(SALTS, [*values[2:5], values[4], values[4]], strict=True))
        FITS["brine"] |= {"tension_slopes": slopes, "tension_warming": values[5]}
        return weights * tension_misfits(points).to_numpy()

    misfit(robust(misfit, [0.25, 0.0, 1.7, 1.6, 3.5, 0.0], 0.02))


def fit_equilibria(points):
    for cas in GASES:
        fit_gas(cas, points)
    fit_salting_out(points)


def fit_tensions(points):
    for cas, own in points[points.cas_3.isna()].groupby("cas_2"):
        FITS.setdefault("tensions", {})[cas] = [
            [own.T_K.min(), own.T_K.max()],
            [1e6 * own.p_MPa.min(), 1e6 * own.p_MPa.max()],
        ]
    fit_hydrogen(points)
    fit_co2_and_brine(points)


def folds(points):
    """Deal whole papers into folds, the longest first, so that the folds are alike in size."""
    papers = points.source.value_counts().index
    return points.source.map(dict(zip(papers, np.arange(len(papers)) % FOLDS, strict=True)))


def held_out(points, fold_of, refit, misfits):
    parts, shipped = [], copy.deepcopy(FITS)
    for fold in range(FOLDS):
        refit(points[fold_of != fold])
        parts.append(misfits(points[fold_of == fold]))
        FITS.update(copy.deepcopy(shipped))
    return pd.concat(parts).reindex(points.index)


def refit_tensions(points):
    if ((points.cas_2 == water.HYDROGEN) & points.cas_3.isna()).any():
        fit_hydrogen(points)
    fit_co2_and_brine(points)


if __name__ == "__main__":
    publish.require_folder()
    FITS.clear()
    FITS["about"] = (
        "Made by validation/fits/water.py. The demixing of hydrogen and CO2 and the salts' tension slopes are fitted "
        "to tensions against gases and air, and the salting-out to solubilities in NaCl and CaCl2."
    )
    FITS |= {"water": SITES, "gases": {}, "demixing": {water.HYDROGEN: [1.1, 1.1], water.CO2: [0.25, 0.3]}}
    FITS["tensions"] = {cas: [[1, 2000], [0, 1e8]] for cas in (water.HYDROGEN, water.CO2)}
    FITS["brine"] = {"tension_slopes": dict.fromkeys(SALTS, 1.6), "tension_warming": 0.0, "sechenov": {}}
    fit_equilibria(equilibria())
    fit_hydrocarbons(oils())
    fit_tensions(tensions())
    text = re.sub(
        r"\[(?:[^\[\]]|\[[^\]]*\])*\]", lambda numbers: json.dumps(json.loads(numbers[0])), json.dumps(FITS, indent=2)
    )
    water.TABLE.write_text(text + "\n", encoding="utf-8")
