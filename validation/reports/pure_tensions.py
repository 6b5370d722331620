"""Compare the model with every measured tension that thermo has, over its range. Needs no outside data."""

import collections
import sys

import numpy as np

import gradtheory as gt
from gradtheory.parameters.components.liquid import tension_tables
from validation import publish
from validation.fits.structures import with_tensions

POINTS, HOTTEST = 9, 0.95  # nearer to Tc, a relative deviation only shows whose Tc a correlation has


def compare(cas):
    """Return the worst deviation from thermo's best table, the worst without a warning, and the reason for it."""
    component = gt.Component.from_name(cas)
    correlations, stretches = tension_tables(cas, component.Tc)
    stretches = [stretch for stretch in stretches if stretch.low <= HOTTEST * component.Tc]
    if not stretches:
        return None
    method, low, high, _ = stretches[0]
    T = np.linspace(low, min(high, HOTTEST * component.Tc), POINTS)
    measured = np.array([correlations.calculate(value, method) for value in T.tolist()])
    found = gt.Mixture([component]).solve(T=T)
    warned = np.any([np.zeros(POINTS, bool), *found.warnings.values()], axis=0)
    solved = np.isfinite(found.sigma)
    with np.errstate(divide="ignore"):
        deviation = np.where(solved, 100 * np.abs(found.sigma / measured - 1), 0.0)
    worst, source = T[deviation.argmax()], component.source("tension")
    if component.cas != cas:
        reason = "its CAS number is only a synonym of another record"
    elif "fitted to" in source:
        reason = "it is moved towards other papers"
    elif "scaled to" in source:
        reason = "its slope is unsound, so only its value is used"
    elif f"thermo {method} " not in source and f"then {method} " not in source:
        reason = "it is passed over for a sounder table"
    elif worst < component.tension.span[0] or worst > component.tension.span[1] or ", then" in source:
        reason = "it stops falling like a power of Tc − T, and is cut there"
    else:
        reason = "other"
    return {
        "name": component.name,
        "cas": cas,
        "method": method,
        "T": worst,
        "worst": deviation.max(),
        "silent": deviation[~warned].max(initial=0.0),
        "unsolved": int((~solved).sum()),
        "reason": reason,
    }


rows, refused = [], 0
for number in with_tensions():
    try:
        rows.append(compare(number))
    except gt.InputError:
        refused += 1
rows = [row for row in rows if row]
off = sorted((row for row in rows if row["worst"] > 3), key=lambda row: -row["worst"])
for row in off:
    print(
        "{name:40.40} {cas:12} {method:12} {worst:6.1f} % at {T:4.0f} K, {silent:4.1f} % unwarned: {reason}".format(
            **row
        )
    )
print("States without a result:", ", ".join(row["name"] for row in rows if row["unsolved"]))
silent = sum(row["silent"] > 10 for row in rows)
counts = {
    "Refused, for want of a record or of sound constants": refused,
    "Compared": len(rows),
    "With a state that has no result": sum(row["unsolved"] > 0 for row in rows),
    "More than 3 % from thermo's best table": len(off),
    **{
        f"… because {reason}": count
        for reason, count in collections.Counter(row["reason"] for row in off).most_common()
    },
    "More than 10 % from it": sum(row["worst"] > 10 for row in rows),
    "More than 10 % from it without a warning": silent,
}
publish.table("tension-sweep", [{"Compounds": label, "Count": count} for label, count in counts.items()])
sys.exit(silent > 0)
