"""The shipped records against the live look-up. After a change to either, run validation/fits/fluids.py."""

import itertools
import random
import subprocess
import sys

import numpy as np
import pytest
from thermo.group_contribution.ppr78 import EPPR78_INTERACTIONS_BY_STR, PPR78_kij

import gradtheory as gt
from gradtheory.parameters.components import names, shipped
from gradtheory.parameters.components.compound import read_compound
from gradtheory.parameters.components.spellings import REFRIGERANTS
from gradtheory.parameters.components.supplement import SUPPLEMENT
from gradtheory.parameters.pairs import eppr78

FLUIDS = sorted(shipped.tables()["fluids"])


@pytest.mark.parametrize(
    "cas", ["7732-18-5", "1333-74-0p", "110-63-4", "630-02-4", *random.Random(0).sample(FLUIDS, 30)]
)
def test_a_shipped_record_is_the_live_one(cas):
    stored, live = shipped.shipped_compound(cas), read_compound(cas)
    assert stored.keys() == live.keys()
    for key, value in live.items():
        if callable(value):
            T = np.linspace(*value.span, 101)
            assert stored[key].span == pytest.approx(value.span, rel=1e-9)
            np.testing.assert_allclose(stored[key](T), value(T), rtol=1e-8)
        else:
            assert stored[key] == (pytest.approx(value, rel=1e-9) if isinstance(value, float) else value)


def test_a_shipped_spelling_is_the_live_one():
    for table in ("exact", "any_case"):
        for name in random.Random(0).sample(sorted(shipped.tables()[table]), 60):
            assert shipped.shipped_match(name) == names.searched(name), name


def test_letter_case_counts_in_a_formula():
    assert shipped.shipped_match("CO") == ("630-08-0", False)
    assert shipped.shipped_match("Co") is None
    assert shipped.shipped_match("DeCaNe") == ("124-18-5", False)


def test_every_refrigerant_is_shipped():
    assert set(REFRIGERANTS.values()) <= {*FLUIDS, *SUPPLEMENT}


def test_common_fluids_load_none_of_the_slow_libraries():
    # The look-ups are run unremembered, so that the disk cache cannot hide an import.
    program = """
import sys
import gradtheory as gt
from gradtheory.kernels.runtime import store
load = store.load
store.load = lambda section, *key: None if section == "parameters" else load(section, *key)
gt.Mixture(["n-heptane", "Toluene", "CO2", "R134a", "ethanol", "n-C10", "1333-74-0"])
print(*{"thermo", "chemicals", "rdkit", "pandas", "pint", "scipy.interpolate"} & sys.modules.keys())
"""
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split() == []
    )


def test_the_group_table_is_thermos():
    for pair, terms in EPPR78_INTERACTIONS_BY_STR.items():
        assert eppr78._interactions().get(frozenset(pair), (0, 0)) == tuple(terms)


def test_kij_is_thermos():
    named = [
        "methane",
        "CO2",
        "nitrogen",
        "hydrogen",
        "H2S",
        "water",
        "toluene",
        "cyclohexane",
        "1-hexene",
        "eicosane",
        "R134a",
        "R1216",
        "perfluorohexane",
        "SO2",
        "N2O",
        "diesel",
    ]
    pairs = [pair for pair in itertools.combinations(map(gt.Component.from_name, named), 2) if eppr78.covers(*pair)]
    assert len(pairs) > 40
    T = np.array([100.0, 298.15, 450.0])
    for pair in pairs:
        groups = list(map(eppr78.groups, pair))
        constants = [value for component in pair for value in (component.Tc, component.pc, component.omega)]
        expected = [PPR78_kij(value, *groups, *constants, version="extended") for value in T]
        np.testing.assert_allclose(eppr78.kij(*pair, T), expected, rtol=1e-9, atol=1e-12)
