"""Fit gradtheory/parameters/data/structures.npz, the estimates from a molecule's structure, and judge them.

python -m validation.fits.structures FOLDER

The tensions are thermo's, and for the liquids that it lacks those of FOLDER. The volumes, boiling points and critical
points are those of the CRC Handbook and IUPAC in `chemicals`.
"""

import functools

import numpy as np
import pandas as pd
from chemicals import LK_omega, Tc, critical, interface, miscdata
from chemicals.identifiers import check_CAS, get_pubchem_db
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.optimize import minimize
from thermo.utils import t_dependent_property

from gradtheory.parameters.components import constants, descriptors, liquid
from gradtheory.parameters.components import from_structure as model
from validation import publish
from validation.fits.pure_tensions import papers
from validation.robust import huber_weights

NOISE, FOLDS, COVERAGE = 0.025, 10, 0.9
REACH = 130.0  # K; a tension that was measured further from 25 C is left out
#: Parts that do not tell one family from another, as they only say how the carbons are joined.
SKELETON = (
    r"^CH|atoms$|^(?:hydrogens|chain|crowded|ortho|methyl on.*|conjugated|five ring|.*ary alcohol|bridge|twin.*)$"
)


def with_tensions():
    """Return the CAS numbers for which thermo has a measured tension."""
    tables = ("Jasper_Lange", "Mulero_Cachadina", "Somayajulu", "Somayajulu2", "VDI_PPDS_11")
    numbers = {cas for table in tables for cas in getattr(interface, f"sigma_data_{table}").index}
    t_dependent_property.load_json_based_correlations()
    for fits in (*t_dependent_property.json_based_correlation_data, miscdata.VDI_saturation_dict):
        numbers |= {cas for cas, entry in fits.items() if "SurfaceTension" in entry or "sigma" in entry}
    return sorted(filter(check_CAS, numbers))


def _tabulated(cas):
    """Return the tension at 25 C, on which most tables agree, and its slope."""
    correlations, stretches = liquid.tension_tables(cas, Tc(cas) or 700.0)
    found = []
    for method, low, high, _ in stretches:
        T = min(max(model.ROOM_T, low), high)
        value, slope = correlations.calculate(T, method), correlations.calculate_derivative(T, method)
        if abs(T - model.ROOM_T) < REACH and value > 0:
            found.append((value + slope * (model.ROOM_T - T), slope if high - low > 15 and slope < 0 else np.nan))
    return found and (np.median([value for value, _ in found]) if len(found) > 2 else found[0][0], found[0][1])


def tensions():
    rows = {cas: (*own, "thermo") for cas in with_tensions() if (own := _tabulated(cas))}
    for cas, points in papers().query("abs(T_K - 298) < 70").groupby("cas"):
        rows.setdefault(
            cas, (1e-3 * np.median(points.sigma_mN_m + 0.1 * (points.T_K - model.ROOM_T)), np.nan, "papers")
        )
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["tension", "slope", "origin"])
    return table[[(Tc(cas) or np.inf) > model.LIQUID_TC for cas in table.index]]


@functools.cache
def compounds():
    """Return what was measured of each organic molecule, and those molecules."""
    database, handbook = get_pubchem_db(), miscdata.CRC_organic_data
    points = critical.critical_data_IUPAC[["Tc", "Pc"]].combine_first(critical.critical_data_CRC[["Tc", "Pc"]]).dropna()
    table = pd.concat([tensions(), handbook[["Tm", "Tb", "rho"]], points], axis=1).dropna(
        subset=["tension", "Tb", "rho", "Tc"], how="all"
    )
    table["smiles"] = [getattr(check_CAS(cas) and database.search_CAS(cas), "smiles", "") for cas in table.index]
    table = table[[not descriptors.fault(smiles) for smiles in table.smiles]]
    parts = ["atoms", *sorted(set().union(*map(descriptors.counts, table.smiles)) - {"atoms"})]
    molecules = model.Molecules.of(table.smiles.tolist(), parts)
    is_liquid = ~(table.Tm > 320) & ~(table.Tb < 290)
    table["volume"] = (1e3 * molecules.bulk[:, 0] / table.rho).where(is_liquid)
    screened = table.tension.notna() | table.Tc.notna()
    table.loc[screened, "Tb"] = [constants.boiling_point(cas) or np.nan for cas in table.index[screened]]
    kinds = pd.DataFrame(molecules.counts > 0, columns=parts)
    telling = kinds.loc[:, ~kinds.columns.str.contains(SKELETON)].assign(
        aromatic=kinds["CH1 aromatic"], olefin=kinds["CH2 double"] | kinds["CH1 double"]
    )
    table["family"] = telling.groupby(list(telling)).ngroup().to_numpy()
    return table, molecules, parts


def robust(features, values, used, scale, ridge, shares=1.0):
    used = np.asarray(used & np.isfinite(values))
    shares = np.broadcast_to(shares, used.shape)[used]
    return huber_weights(pd.DataFrame(features[used]), pd.Series(values[used]), scale, ridge, shares, 8).to_numpy()


def fit(used):
    """Return the table as fitted to some of the compounds, and the Cholesky factor of their tensions' covariance."""
    data, molecules, parts = compounds()
    addends, is_share = molecules.addends, np.arange(molecules.addends.shape[1]) >= 2 + len(parts)
    table = {"parts": np.array(parts)}
    table["volume"] = robust(addends * ~is_share, data.volume, used, 2.5, 0.3, (100 / data.volume) ** 2)
    table["boiling"] = robust(addends, (data.Tb / 400) ** model.BOILING_POWER, used, 0.04, 0.03)
    omega = pd.Series([LK_omega(*own) for own in data[["Tb", "Tc", "Pc"]].to_numpy()], data.index).where(
        data.Tb < data.Tc
    )
    summed = np.exp((omega.where(omega.between(0.05, 1.5)) / 0.4085) ** model.OMEGA_POWER)
    table["omega"] = robust(addends * ~is_share, summed, used, 0.08, 0.3)
    known = (data.tension.notna() & used).to_numpy()
    properties = model.properties(molecules, table)[known]
    table |= {"usual": properties.mean(axis=0), "scatter": properties.std(axis=0)}
    features = model.features(molecules, table)
    linear = np.column_stack([np.ones(len(data)), features])
    table["slope"] = robust(linear, np.log(-1e4 * data.slope), used, 0.05, 3.0)
    table["ratio"] = robust(linear, np.log(1e4 * data.Tc / data.Pc), used, 0.03, 0.3)
    prior, values = (
        model.covariance(features[known], features[known]),
        np.log(data.tension[known] / model.USUAL_TENSION),
    )
    noise = np.full(len(values), NOISE**2)
    for _ in range(2):  # a value that the rest cannot explain counts for less; some of the tables are wrong
        noise = np.maximum(NOISE**2, (cho_solve(cho_factor(prior + np.diag(noise)), values) * noise) ** 2 / 1.5)
    factor = np.linalg.cholesky(prior + np.diag(noise))
    pulls, off = (
        cho_solve((factor, True), values),
        model.departures(molecules, table, data[["volume", "Tb"]].to_numpy()),
    )
    alone = pulls / np.diag(cho_solve((factor, True), np.eye(len(pulls))))  # each value's miss, if left out
    table["measured"] = robust(off[known], alone, True, 0.03, 1e-3)
    table |= {"counts": molecules.counts[known].astype(np.uint8), "bulk": molecules.bulk[known]}
    # What a liquid's own value adds to its estimate, so that other fits can take that out again.
    table["own"] = alone - pulls * noise
    return table | {"noise": noise, "pulls": pulls, "cas": data.index[known].to_numpy(str)}, factor


def predictions(table, factor, rows):
    """Return ln(estimate / measured), and the process's own scatter."""
    data, molecules, _ = compounds()
    known = model.features(model.Molecules(table["counts"].astype(float), table["bulk"]), table)
    own = model.features(molecules, table)[rows]
    shared = model.covariance(known, own)
    variance = np.diag(model.covariance(own, own)) - (solve_triangular(factor, shared, lower=True) ** 2).sum(axis=0)
    return table["pulls"] @ shared - np.log(data.tension[rows] / model.USUAL_TENSION), np.sqrt(variance)


def families_left_out():
    """A family is left out of the volumes and the boiling points as well."""
    (data, molecules, _), parts = compounds(), []
    fold = np.random.default_rng(0).permutation(data.family.max() + 1)[data.family] % FOLDS
    for k in range(FOLDS):
        (table, factor), rows = fit(fold != k), (fold == k) & data.tension.notna().to_numpy()
        off, scatter = predictions(table, factor, rows)
        informed = off + model.departures(molecules, table, data[["volume", "Tb"]].to_numpy())[rows] @ table["measured"]
        volume, boiling = (own[rows] for own in model.sums(molecules, table))
        found = {"off": off, "scatter": scatter, "informed": informed, "fold": k, "V": volume, "boiling": boiling}
        parts.append(data[rows].assign(**found))
    return pd.concat(parts)


def fit_doubt(points):
    def loss(logs):
        excess = np.log(points.off.abs() / np.hypot(np.exp(logs[0]), np.exp(logs[1]) * points.scatter))
        return np.maximum(COVERAGE * excess, (COVERAGE - 1) * excess).mean()

    return np.exp(minimize(loss, np.log([0.05, 4.0]), method="Nelder-Mead").x)


def report(points):
    for k, own in points.groupby("fold"):
        level, factor = fit_doubt(points[points.fold != k])
        points.loc[own.index, "width"] = np.hypot(level, factor * own.scatter)
    usual = np.log(points.tension.median() / points.tension)
    thirds = pd.qcut(points.scatter, 3, labels=["nearest", "middle", "furthest"])
    cases = {"From the structure alone": points.off}
    cases |= {f"… the third {name} from the measured": points.off[thirds == name] for name in thirds.cat.categories}
    cases |= {"With its measured volume and boiling point, where known": points.informed, "The median liquid": usual}
    rows = []
    for name, off in cases.items():
        percent, widths = 100 * np.abs(np.expm1(off)), points.width[off.index]
        cells = {"Estimate": name, "Liquids": len(off), "Mean, %": percent.mean(), "Median, %": percent.median()}
        interval = {"Half-width, %": 100 * widths.median(), "Inside, %": 100 * (off.abs() <= widths).mean()}
        rows.append(cells | (interval if off is not usual else {}))
    publish.table("structures", rows, digits=1)
    volume, boiling = (points.V / points.volume - 1).abs().median(), (points.boiling - points.Tb).abs().median()
    print(f"{points.family.nunique()} families. Median misses: volume {volume:.1%}, boiling point {boiling:.0f} K")


if __name__ == "__main__":
    unseen = families_left_out()
    np.savez_compressed(model.TABLE, **fit(np.ones(len(compounds()[0]), bool))[0], doubt=fit_doubt(unseen))
    report(unseen)
