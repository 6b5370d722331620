"""Fit gradtheory/parameters/data/demixing.json: lambda of liquids against water, and of helium. Then judge it.

python -m validation.fits.demixing FOLDER
"""

import copy
import functools

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

import gradtheory as gt
from gradtheory.parameters.pairs import demixing
from validation import publish
from validation.fits.water import component, read
from validation.robust import robust

FITS = demixing.fits()
#: mN/m near 25 C: round handbook values for hexane, decane, hexadecane, benzene and toluene, not traced to a paper.
HANDBOOK = {"110-54-3": 50.5, "124-18-5": 52.0, "544-76-3": 53.0, "71-43-2": 35.0, "108-88-3": 35.5}
START = {"acceptors": 0.15, "polarisable": 0.5, "alkanes": 0.7, "size": 0.3}
LIQUID_PRESSURE = 101325.0


@functools.cache
def liquids():
    points = read("tension_liquid_liquid")
    handbook = pd.DataFrame({"cas_2": HANDBOOK.keys(), "sigma_mN_m": HANDBOOK.values(), "T_K": 298.15})
    return pd.concat([points[points.cas_3.isna()], handbook], ignore_index=True)


def against_water(point, **options):
    return gt.Mixture([component("water"), component(point.cas_2)], **options).solve(T=[point.T_K], p=LIQUID_PRESSURE)


def liquid_misfits(points, **options):
    """Return model - measured, in mN/m."""
    return np.array(
        [1e3 * against_water(point, **options).sigma[0] - point.sigma_mN_m for point in points.itertuples()]
    )


@functools.cache
def tension_curve(cas, T):
    """Return sigma in mN/m against the root of lambda, in which it is nearly straight."""
    roots, mixture = np.linspace(0.05, 1.3, 9), gt.Mixture([component("water"), component(cas)])
    return CubicSpline(roots, 1e3 * mixture.solve(T=T, p=LIQUID_PRESSURE, vary={"demixing": roots**2}).sigma)


def fit_liquids(points):
    def modelled(point):
        strength = demixing.against_water(component(point.cas_2))[0]
        root = np.sqrt(strength.at_room_T * (demixing.ROOM_T / point.T_K) ** strength.cooling)
        return tension_curve(point.cas_2, point.T_K)(root)

    def misfit(values):
        FITS["liquids"] = dict(zip(START, values, strict=True))
        return np.array(list(map(modelled, points.itertuples()))) - points.sigma_mN_m.to_numpy()

    misfit(robust(misfit, list(START.values()), 1.0))


def liquids_left_out():
    """Return each point, solved by a rule that was fitted without its liquid."""
    found, shipped = [], copy.deepcopy(FITS)
    for point in liquids().itertuples():
        fit_liquids(liquids()[liquids().cas_2 != point.cas_2])
        found.append((against_water(point), point))
    FITS.update(shipped)
    return found


def beside_methane():
    """Yield the points of decane and water under methane, which are in no fit, each with its two liquids solved."""
    for point in read("tension_liquid_liquid").dropna(subset="cas_3").itertuples():
        names, state = [point.cas_2, point.cas_3], {"T": [point.T_K], "p": 1e6 * point.p_MPa}
        oil = 0.97 * gt.Mixture(list(map(component, names))).solve(**state, method=None).x[0, 1]  # just short of gas
        mixture = gt.Mixture([component("water"), *map(component, names)])
        yield point, mixture.solve(**state, z=[0.5, 0.5 * (1 - oil), 0.5 * oil])


@functools.cache
def helium():
    """Return the tensions under helium, each with the p at which the model's vapour holds the measured helium."""
    points, p = read("tension_cryogenic").query("component_2 == 'helium'").copy(), np.geomspace(2e4, 6e6, 300)
    for point in points.itertuples():
        found = gt.Mixture([component(point.cas_1), component(point.cas_2)]).solve(T=point.T_K, p=p, method=None)
        densities = np.exp(found.rows[found.ok][:, [-3, -1]]).max(axis=1)
        points.loc[point.Index, "p"] = np.interp(point.rho_vapour_2_mol_m3, densities, p[found.ok])
    return points


def helium_misfits(points, method="gradient", **options):
    found = pd.Series(np.nan, points.index)
    for cas, own in points.groupby("cas_1"):
        mixture = gt.Mixture([component(cas), component(demixing.HELIUM)], **options)
        sigma = mixture.solve(T=own.T_K.to_numpy(), p=own.p.to_numpy(), method=method).sigma
        found[own.index] = 1e3 * sigma / own.sigma_mN_m - 1
    return found


def fit_helium(points):
    def misfit(values):
        FITS["helium"] = {"all": values[0]}
        return helium_misfits(points).to_numpy()

    misfit(robust(misfit, [1.0], 0.03))


def spans(points, key, p):
    return {
        cas: [[own.T_K.min(), own.T_K.max()], [round(p[own.index].min()), round(p[own.index].max())]]
        for cas, own in points.groupby(key)
    }


def report_liquids():
    points = liquids()
    unseen = np.array([1e3 * found.sigma[0] - point.sigma_mN_m for found, point in liquids_left_out()])
    ways = {"Shipped (a fit)": liquid_misfits(points), "Each liquid left out": unseen}
    ways["No λ and no β"] = liquid_misfits(points, surface="none")
    pure = [1e3 * gt.Mixture([component(point.cas_2)]).surface_tension(T=point.T_K) for point in points.itertuples()]
    water = 1e3 * gt.Mixture("water").surface_tension(T=points.T_K.to_numpy())
    ways["Antonow's rule, on the pure liquids"] = water - pure - points.sigma_mN_m.to_numpy()
    rows = []
    for name, off in ways.items():
        worst = np.abs(off).argmax()
        row = {"Model": name, "Points": len(off), "Mean error, mN/m": np.abs(off).mean()}
        row["Without the handbook's five"] = np.abs(off[: -len(HANDBOOK)]).mean()
        rows.append(row | {"Worst": f"{component(points.cas_2[worst]).name} {off[worst]:+.0f}"})
    off = [1e3 * found.sigma[0] - point.sigma_mN_m for point, found in beside_methane()]
    rows.append(
        {
            "Model": "Decane under methane, to 10 MPa (in no fit)",
            "Points": len(off),
            "Mean error, mN/m": np.abs(off).mean(),
        }
    )
    publish.table("liquids-against-water", rows, digits=1)


def report_helium():
    points, shipped, rows = helium(), copy.deepcopy(FITS), []
    for name, own in points.groupby("component_1"):
        row = {"Helium over": name, "Points": len(own), "Shipped (a fit)": helium_misfits(own)}
        fit_helium(points.drop(own.index))
        row["Its paper left out"] = helium_misfits(own)
        FITS.update(shipped)
        row |= {"λ = 0": helium_misfits(own, demixing=0), "Parachor": helium_misfits(own, "parachor")}
        rows.append({key: 100 * off.abs().mean() if hasattr(off, "abs") else off for key, off in row.items()})
    publish.table("helium", rows, digits=1)


if __name__ == "__main__":
    publish.require_folder()
    fit_liquids(liquids())
    fit_helium(helium())
    FITS["liquids fitted to"] = spans(liquids(), "cas_2", pd.Series(LIQUID_PRESSURE, liquids().index))
    FITS["helium fitted to"] = spans(helium(), "cas_1", helium().p)
    publish.write_sections(demixing.TABLE, FITS)
    report_liquids()
    report_helium()
