"""The tables and the figure of docs/water.md: the shipped model, and its fits again with whole papers left out.

python -m validation.reports.water FOLDER
"""

import numpy as np

import gradtheory as gt
from gradtheory.figures.style import new_figure
from gradtheory.parameters.pure import water
from validation import publish
from validation.fits import water as w
from validation.fits.water import folds, held_out, refit_tensions


def tension_table():
    points = w.tensions()
    mixed, salty, gas = points.cas_3.notna(), points[w.MOLALITIES].sum(axis=1) > 0, points.cas_2.notna()
    classes = {
        "CO2/water": (points.cas_2 == water.CO2) & ~mixed & ~salty,
        "Hydrogen/water": (points.cas_2 == water.HYDROGEN) & ~mixed & ~salty,
        "CO2 or hydrogen over brines": gas & ~mixed & salty,
        "Brines under air": ~gas,
        "Gas mixtures (in no fit)": mixed,
    }
    fitted, unseen = w.tension_misfits(points), held_out(points, folds(points), refit_tensions, w.tension_misfits)
    rival = 1e3 * gt.Mixture("water").surface_tension(T=points.T_K.to_numpy()) / points.sigma_mN_m - 1
    rows = [
        {"Set": name, "Points": chosen.sum(), "Papers": points.source[chosen].nunique()}
        | {"Refused": fitted[chosen].isna().sum(), "Shipped": 100 * fitted[chosen].abs().mean()}
        | {"Papers left out": 100 * unseen[chosen].abs().mean(), "Pure water": 100 * rival[chosen].abs().mean()}
        for name, chosen in classes.items()
    ]
    publish.table("water-tensions", rows, digits=1)


def equilibrium_table():
    points = w.equilibria()
    fold_of = points.groupby(["cas", points.m > 0], group_keys=False)[["source"]].apply(
        lambda part: folds(part).to_frame()
    )

    def refit(kept):
        for cas in kept.cas.unique():
            if cas in w.GASES and (cas in w.HENRY or (kept.cas == cas).sum() > 10):
                w.fit_gas(cas, kept)
        w.fit_salting_out(kept)

    def misfits(some):
        return w.equilibrium_misfits(some[some.T_K.between(275, 475) & (some.p_MPa <= 70)])

    stages = {"shipped": misfits(points), "left out": held_out(points, fold_of.source, refit, misfits)}
    points = points.loc[stages["shipped"].index]
    groups = {w.component(cas).name: (points.cas == cas) & (points.m == 0) for cas in w.GASES if cas in set(points.cas)}
    groups |= {"all these": (points.m == 0) & points.cas.isin(w.GASES), "all, in brines": points.m > 0}
    rows = []
    for name, chosen in groups.items():
        row = {"Gas": name, "Papers": points.source[chosen].nunique()}
        for key, title in (("x", "Solubility"), ("y", "Water content")):
            used = points.index[chosen & points[key].notna()]
            # A point without a result counts as far off.
            medians = [100 * np.expm1(found[key][used]).abs().fillna(np.inf).median() for found in stages.values()]
            unseen = f"{medians[1]:.1f}" if points.source[used].nunique() > 1 or name == "all these" else "–"
            row |= {f"{title}: points": len(used), f"{title}: shipped / left out": f"{medians[0]:.1f} / {unseen}"}
        rows.append(row)
    publish.table("water-equilibria", rows)


def oil_table():
    points = w.oils()
    by_liquid = folds(points.assign(source=points.cas_2))
    stages = {
        "Shipped": w.oil_misfits(points),
        "Liquids left out": held_out(points, by_liquid, w.fit_hydrocarbons, w.oil_misfits),
    }
    rows = [
        {"Solubility of": title, "Points": (points.phase == phase).sum()}
        | {stage: 100 * np.expm1(found[points.phase == phase]).abs().median() for stage, found in stages.items()}
        for phase, title in (("aqueous", "oil in water"), ("organic", "water in oil"))
    ]
    publish.table("water-oils", rows, digits=0)


def figure():
    drawing, panels = new_figure(2)
    for axes, gas, top in zip(panels, ("CO2", "hydrogen"), (40, 50), strict=True):
        p = np.linspace(1.2, top, 300)
        for colour, T in zip(("C0", "C1", "C2", "C3"), (298.15, 323.15, 373.15, 448.15), strict=True):
            for salt, style in ((0.0, "-"), (3.0, ":")):
                sigma = gt.Mixture(["water", gas], salts={"NaCl": salt}).solve(T=T, p=1e6 * p).sigma
                axes.plot(p, 1e3 * sigma, style, color=colour, label=None if salt else f"{T - 273.15:.0f} °C")
        axes.set(xlabel="p, MPa", ylabel="σ, mN/m", title=f"{gas} over water, and over 3 mol/kg NaCl (dotted)")
    panels[0].legend(frameon=False)
    publish.figure("water", drawing)


if __name__ == "__main__":
    publish.require_folder()
    for part in (figure, tension_table, equilibrium_table, oil_table):
        part()
