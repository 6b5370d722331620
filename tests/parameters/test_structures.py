"""Molecules that are named by their structure."""

import json

import numpy as np
import pytest

import gradtheory as gt

UNKNOWN = "CCCC(C)OCC(CC)C(=O)OCCC(C)CC"


@pytest.mark.parametrize(
    ("spelling", "cas"),
    [("c1ccccc1O", "108-95-2"), ("smiles=OC1=CC=CC=C1", "108-95-2"), ("CCOC(=O)C", "141-78-6"),
     ("O=C(C)OCC", "141-78-6"), ("smiles=CO", "67-56-1"), ("CO", "630-08-0"), ("CO2", "124-38-9")],
)  # fmt: skip
def test_a_known_structure_gets_its_own_record_however_it_is_spelled(spelling, cas):
    found = gt.Component.from_name(spelling)
    assert found.cas == cas
    assert found.tension == gt.Component.from_name(cas).tension


@pytest.mark.parametrize(
    ("smiles", "low", "high"),
    [
        (UNKNOWN, 24, 31),
        ("CCCCCCCC(=O)OCC(COC(=O)CCCCCCCCC)OC(=O)CCCCCCC", 26, 34),  # a triglyceride
        ("C[Si](C)(C)O[Si](C)(CC)O[Si](C)(C)O[Si](C)(C)CC", 16, 23),
        ("CCCOC(F)(F)C(F)(F)C(F)(F)C(F)(F)C(F)(F)F", 12, 19),
        ("CCCCC(=O)OCC(COC(=O)CCCCCC)(COC(=O)CCCC)COC(=O)CCCCCC", 26, 35),  # an ester lubricant
    ],
)
def test_a_new_molecule_has_the_tension_of_its_kind_and_says_that_it_is_estimated(smiles, low, high):
    found = gt.Mixture(gt.Component.from_smiles(smiles, name="mine")).interface(T=298.15)
    assert low < 1e3 * found.sigma < high
    assert found.evidence == "predicted"
    assert found.names == ("mine",)


def test_the_interval_widens_with_the_distance_from_what_was_measured():
    found = [gt.Mixture(smiles).interface(T=298.15) for smiles in (UNKNOWN, "FC(F)(F)c1nnc(s1)N(C)P(=O)(OC)SCC#N")]
    near, far = (np.log(own.sigma_interval[1] / own.sigma) for own in found)
    assert 0.03 < near < 0.7 * far


def test_the_estimate_does_not_hang_on_the_critical_point():
    own = gt.Component.from_smiles(UNKNOWN)
    moved = own.replace(Tc=1.05 * own.Tc)
    assert gt.Mixture(moved).surface_tension(T=298.15) == pytest.approx(
        gt.Mixture(own).surface_tension(T=298.15), rel=1e-4
    )


@pytest.mark.parametrize("smiles", ["C1CC", "C(C)(C)(C)(C)C", "", "CCCC[N+](C)(C)CCC(C)C", "CCCCCC(C)OCCO.CCCOC"])
def test_what_is_no_neutral_molecule_is_refused(smiles):
    with pytest.raises(gt.InputError):
        gt.Component.from_smiles(smiles)


def test_it_mixes_is_saved_and_is_read_on_the_command_line(cli, tmp_path):
    mixture, state = gt.Mixture([UNKNOWN, "ethanol"]), {"T": 298.15, "x": [0.4, 0.6]}
    mixture.save(tmp_path / "model.json")
    expected = mixture.interface(**state)
    assert gt.Mixture.load(tmp_path / "model.json").interface(**state).sigma_interval == expected.sigma_interval
    printed = json.loads(cli(f"predict smiles={UNKNOWN} ethanol --T 25C --x 0.4,0.6 --json")[1])
    assert printed["sigma_mN_m"] == pytest.approx(1e3 * expected.sigma)


@pytest.mark.parametrize("name", ["smiles=CCCCC\N{CYRILLIC CAPITAL LETTER O}", "CCCCCCé", "éCCCCCC", "smiles=CCO\tO"])
def test_no_part_of_a_smiles_is_dropped(name):
    with pytest.raises(gt.InputError, match=r"no valid SMILES|Unknown component"):
        gt.Component.from_name(name)


@pytest.mark.parametrize("name", ["C1CC", "c1cccc1", "CC(=O", "CCO)", "ClC(Cl)(Cl)(Cl)Cl", "CC[Xx]"])
def test_a_bare_smiles_that_is_mistyped_is_told_so(name):
    with pytest.raises(gt.InputError, match="no valid SMILES"):
        gt.Component.from_name(name)


@pytest.mark.parametrize("name", ["CCl5", "C4H10", "acccetone"])
def test_a_wrong_name_or_formula_is_not_called_a_smiles(name):
    with pytest.raises(gt.InputError) as refusal:
        gt.Component.from_name(name)
    assert "SMILES" not in str(refusal.value)
