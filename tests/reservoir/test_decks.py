"""Eclipse 300 decks, against Peng and Robinson's equation as the deck defines it."""

import json
import re

import numpy as np
import pytest
from conftest import DATA

import gradtheory as gt

R, T, P = 8.314462618, 370.0, 1.2e7
TC, PC = np.array([190.6, 305.0, 600.0, 760.0]), np.array([46.0, 50.0, 26.0, 14.0])
OMEGA, MW = np.array([0.011, 0.12, 0.4905, 0.9]), np.array([16.043, 36.0, 125.0, 280.0])
OMEGA_A, OMEGA_B = np.array([0.45724, 0.49, 0.457235529, 0.42]), np.array([0.0778, 0.081, 0.077796074, 0.075])
SHIFT, PARACHOR = np.array([-0.16, -0.1, 0.02, 0.15]), np.array([77.0, 115.0, 370.0, 740.0])
KIJ = np.array([[0, 0.01, 0.04, 0.06], [0.01, 0, 0, 0.02], [0.04, 0, 0, 0], [0.06, 0.02, 0, 0]])
Z = [0.6, 0.15, 0.15, 0.1]
NO_EFFECT = "(no effect on the fluid's phases)"


def deck(units="METRIC", more="PRCORR"):
    degrees, bar = (1.8, 14.503773773) if units == "FIELD" else (1, 1 / 1.01325 if units == "LAB" else 1)
    lists = {"MW": MW, "TCRIT": TC * degrees, "PCRIT": PC * bar, "ACF": OMEGA, "SSHIFT": SHIFT, "PARACHOR": PARACHOR}
    return f"""-- An export
{units}
NCOMPS
4 /
EOS
PR / the rest of this line is a comment
{more}
CNAMES
'C1' C2-C3
F1 'F 2' /
OMEGAA
0.45724 0.49 1* 4.2D-1 /
OMEGAB
0.0778 0.081 1* 0.075/
BIC
0.01
0.04 1*   -- F1
0.06 0.02 0
/
SSHIFTS
4*0.3 /
PEDERSEN
ZI
0.6 2*0.15 0.1 /
RTEMP
{T * 1.8 - 459.67 if units == "FIELD" else T - 273.15} /
""" + "".join(f"{key}\n{' '.join(map(str, values))}\n/\n" for key, values in lists.items())


def read(tmp_path, text, **options):
    (tmp_path / "fluid.inc").write_text(text)
    return gt.read_fluid(tmp_path / "fluid.inc", **options)


def notes(recwarn):
    return {str(warning.message) for warning in recwarn}


def phase(x, corrected, pick):
    """Return ln(fugacity / p) and the mass density."""
    m = 0.37464 + 1.54226 * OMEGA - 0.26992 * OMEGA**2
    m = np.where(corrected & (OMEGA > 0.49), np.polyval([0.016666, -0.164423, 1.48503, 0.379642], OMEGA), m)
    a = OMEGA_A * (P / PC / 1e5) * (TC / T * (1 + m * (1 - np.sqrt(T / TC)))) ** 2
    b, pulls = OMEGA_B * (P / PC / 1e5) * TC / T, (np.sqrt(np.outer(a, a)) * (1 - KIJ)) @ x
    A, B = x @ pulls, x @ b
    roots = np.roots([1, B - 1, A - 3 * B**2 - 2 * B, B**3 + B**2 - A * B])
    v = pick(roots[np.isreal(roots)].real)
    spread = np.log((v + (1 + 2**0.5) * B) / (v + (1 - 2**0.5) * B)) / (8**0.5 * B)
    ln_phi = b / B * (v - 1) - np.log(v - B) - (2 * pulls - A * b / B) * spread
    return np.log(x) + ln_phi, x @ MW / 1000 / ((v - x @ (SHIFT * b)) * R * T / P)


@pytest.mark.parametrize(("units", "corrected"), [("METRIC", True), ("FIELD", False), ("LAB", True)])
def test_the_phases_are_those_of_the_decks_equation(tmp_path, recwarn, units, corrected):
    mixture, z = read(tmp_path, deck(units, "PRCORR" * corrected))
    assert notes(recwarn) == {f"fluid.inc: the keyword 'SSHIFTS' is not used {NO_EFFECT}."}
    assert mixture.names == ("C1", "C2-C3", "F1", "F 2")
    np.testing.assert_allclose([*z, mixture.ingredients.T], [*Z, T])
    np.testing.assert_allclose([component.Tc for component in mixture.components], TC)
    mixture.save(tmp_path / "model.json")
    for model in (mixture, gt.Mixture.load(tmp_path / "model.json")):
        found = model.interface(T=T, p=P, z=z, method="parachor")
        liquid, gas = phase(np.asarray(found.x), corrected, min), phase(np.asarray(found.y), corrected, max)
        np.testing.assert_allclose(liquid[0], gas[0], atol=1e-7)
        np.testing.assert_allclose([found.dense.mass_density, found.light.mass_density], [liquid[1], gas[1]], rtol=1e-7)
        gap = (found.x * found.dense.molar_density - found.y * found.light.molar_density) / 1e6
        assert found.sigma == pytest.approx(1e-3 * (PARACHOR @ gap) ** 4)
    assert mixture.interface(T=T, p=P, z=z).sigma == pytest.approx(found.sigma, rel=0.5)


def test_a_whole_deck_with_includes(tmp_path, recwarn):
    (tmp_path / "pvt").mkdir()
    (tmp_path / "pvt" / "eos.inc").write_text(deck("FIELD").replace("FIELD\n", ""))
    for path in ("'pvt\\eos.inc'", "pvt/eos.inc"):
        text = f"""RUNSPEC\nTITLE\nTHERMAL\nFIELD\nCOMPS\n4 /\nGRID\nINCLUDE\n'absent.grdecl' /
PROPS\nINCLUDE\n{path} /
SKIP\nBIC\n6*0 /\nENDSKIP\nRPTPROPS\nBIC\nZI\n/\nSGOF\n0 0 1 0\n1 1 0 0 /\nSCHEDULE\nWELSPECS\nMW\n/\n"""
        found = read(tmp_path, text)[0].parameters()
        assert [found["Tc:F1"].value, found["kij:C1/F 2"].value] == pytest.approx([600, 0.06])
    assert notes(recwarn) == {
        f"fluid.inc: the keywords 'GRID', 'SSHIFTS', 'SGOF' are not used {NO_EFFECT}; the keyword 'SCHEDULE' is not "
        "used (nothing is read from there on)."
    }


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("PR /", "ZJ /", "EOS ZJ"),
        *(("PEDERSEN", word, f"keyword {word} ") for word in ("THERMAL", "KVTABLE", "CO2SOL", "THERMEX1", "SOLID")),
        ("4 /\nEOS", "5 /\nEOS", "has 4 values, and needs 5"),
        ("0.06 0.02 0\n", "0.06 0.02 0 0\n", "BIC has 7 values"),
        ("0.6 2*0.15 0.1 /", "0.6 2*0.15 0.1", "ZI does not end in a slash"),
        ("0.6 2*0.15", "0.6 2*O.15", "not a number"),
        ("PEDERSEN", "THERMEX1 0.1 0.2 0.1 0.1 /", "keyword THERMEX1"),
        ("190.6 ", "343.1 ", "METRIC does not fit .* Tc of C1 would be 343.1 K"),
        ("BIC\n", "TITLE my fluid\nBIC\n", "TITLE takes the next line .* keyword BIC"),
        ("BIC\n", "RPTSOL\nBIC\n", "RPTSOL does not end in a slash"),
        ("ACF", "ACFS", "has no ACF"),
        ("46.0 ", "667.0 ", "fits a PCRIT of 667"),
        ("PEDERSEN", "INCLUDE\n'gone.inc' /", "gone.inc"),
        ("PEDERSEN", "INCLUDE\n'fluid.inc' /", "includes itself"),
    ],
)
def test_refusals_name_the_cause(tmp_path, old, new, cause):
    with pytest.raises(gt.InputError, match=cause):
        read(tmp_path, deck().replace(old, new))


def test_doubts_are_warned_of(tmp_path):
    with pytest.warns(gt.GradTheoryWarning, match="FIELD is assumed"):
        assert read(tmp_path, deck("FIELD").replace("FIELD", ""))[0].components[0].Tc == pytest.approx(190.6)
    with pytest.warns(gt.GradTheoryWarning, match=r"'NEWMODEL' is not used \(not known"):
        read(tmp_path, deck(more="NEWMODEL"))
    with pytest.raises(gt.InputError, match="its own equation"):
        read(tmp_path, deck(), kij=0.0)


def test_regions(tmp_path):
    text = deck().replace("0.06 0.02 0\n/", "0.06 0.02 0\n/\n6*0.1 /")
    with pytest.raises(gt.InputError, match="differ in BIC"):
        read(tmp_path, text)
    assert [read(tmp_path, text, stream=k)[0].parameters()["kij:C1/F1"].value for k in (1, 2)] == [0.04, 0.1]


def test_a_regions_empty_record_is_the_default_and_a_spare_slash_is_no_region(tmp_path):
    text = deck().replace("0.06 0.02 0\n/", "0.06 0.02 0\n/\n/")
    assert read(tmp_path, text)[0].parameters()["kij:C1/F1"].value == 0.04
    with pytest.warns(gt.GradTheoryWarning, match="region 2 leaves BIC empty"):
        second, _ = read(tmp_path, text.replace("PR /", "PR /\nPR /"), stream=2)
    assert second.parameters()["kij:C1/F1"].value == 0


def test_tables_of_composition_are_not_tied_to_an_equation(tmp_path):
    text = deck().replace("ZI\n0.6 2*0.15 0.1 /", "ZMFVD\n900 0.6 2*0.15 0.1 /\n950 4*0.25 /")
    with pytest.warns(gt.GradTheoryWarning, match="equilibration regions"):
        _, z = read(tmp_path, text.replace("0.06 0.02 0\n/", "0.06 0.02 0\n/\n6*0.1 /"), stream=2)
    assert z.tolist() == [0.25] * 4


def test_the_rest_of_a_keywords_line_is_a_comment(tmp_path, recwarn):
    remarks = {"PRCORR": "  of 1978", "MW": "      g/mol", "CNAMES": "  as in the report", "PARACHOR": "S"}
    text = "".join(f"{line}{remarks.get(line, '')}\n" for line in deck().splitlines())
    (tmp_path / "pvt").mkdir()
    (tmp_path / "pvt" / "eos.inc").write_text(text.replace("RTEMP", "SGOF     table 1\n0 0 1 0\n1 1 0 0 /\nRTEMP"))
    main = "RUNSPEC  ====\nPATHS\n'PVT' './pvt' /\n/\nGRID\nPROPS    ====\nINCLUDE\n'$PVT/eos.inc' /\n"
    mixtures = [read(tmp_path, text)[0] for text in (main, deck())]
    assert all(text.endswith(f"{NO_EFFECT}.") and "SSHIFTS" in text for text in notes(recwarn))
    found, plain = (mixture.interface(T=T, p=P, z=Z, method="parachor").sigma for mixture in mixtures)
    assert found == plain
    with pytest.raises(gt.InputError, match="keyword THERMAL"):
        read(tmp_path, deck(more="THERMAL  with steam"))


def test_an_injected_gas_joins_the_decks_own(cli, tmp_path):
    mixture, z = read(tmp_path, deck())
    found = json.loads(cli("predict methane --fluid fluid.inc --p 120bar --z 0.2,0.8 --json")[1])
    assert found["sigma_mN_m"] == pytest.approx(1e3 * mixture.surface_tension(T=T, p=P, z=0.8 * z + [0.2, 0, 0, 0]))


def test_the_pseudo_components_warn_once_while_any_is_present(tmp_path):
    texts = read(tmp_path, deck())[0].interface(T=T, p=P, z=[0.6, 0.2, 0.2, 0]).warnings
    assert sum("live oil" in text for text in texts) == 1


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ("VCRIT\n4*0.1 /", "'VCRIT', 'SSHIFTS' are not used"),
        ("SALINITY 1.5 /", "'SALINITY' is not used .not known"),
        ("EQUALS\nSWL 0.2 /\n/", "keywords 'EQUALS', 'SSHIFTS' are not used"),
        ("ZI\n4*0.25 /", "'ZI before the last' is not used"),
        ("ZMFVD\n900 4*0.25 /", "'ZMFVD' is not used .ZI is"),
        ("TEMPVD\n900 80 /", "'TEMPVD' is not used .values by depth"),
    ],
)
def test_each_keyword_with_data_is_used_or_named_once(tmp_path, more, note):
    with pytest.warns(gt.GradTheoryWarning, match=note) as caught:
        assert read(tmp_path, deck(more=more))[1] == pytest.approx(Z)
    assert len(caught) == 1


@pytest.mark.parametrize("end", ["END", "End of the constants", "ENDINC", "SKIP", "INCLUDE\n'end.inc' /"])
def test_keywords_after_the_end_are_named(tmp_path, end):
    (tmp_path / "end.inc").write_text("END\n")
    with pytest.warns(gt.GradTheoryWarning, match="keywords 'PRCORR', 'BIC' are not used .after END"):
        mixture, _ = read(tmp_path, f"{deck(more='')}{end}\nPRCORR\nBIC\n6*0.1 /\n")
    assert mixture.parameters()["kij:C1/F1"].value == 0.04


def test_field_units_must_fit_the_critical_pressures():
    with pytest.raises(gt.InputError, match="FIELD, which does not fit its critical pressures"):
        gt.read_fluid(DATA / "inputs/field_units_in_bar.e300")


def test_includes_that_multiply_are_refused(tmp_path):
    for level in range(10):
        (tmp_path / f"{level}.inc").write_text(f"INCLUDE\n'{level + 1}.inc' /\n" * 10)
    (tmp_path / "10.inc").write_text(deck())
    with pytest.raises(gt.InputError, match=r"limit for INCLUDE .* 20 readings"):
        gt.read_fluid(tmp_path / "0.inc")


def test_a_deck_without_a_composition_keeps_its_temperature(cli, tmp_path):
    path = DATA / "inputs/no_zi.e300"
    (tmp_path / "whole.e300").write_text(path.read_text() + "ZI\n0.4 0.6 /\n")
    whole = json.loads(cli("predict --json --fluid whole.e300")[1])
    for state in ("--x 0.4,0.6", "--x C1=0.4,NC10=0.6", f"--x 0.4,0.6 --p {whole['p_MPa']}MPa"):
        found = json.loads(cli(f"predict {state} --json --fluid", path)[1])
        assert [found["T_K"], found["p_MPa"]] == pytest.approx([343.15, whole["p_MPa"]])
    assert whole["p_MPa"] == pytest.approx(12.33, abs=0.005)
    for command in ("predict", "predict --p 100bar", "deplete", "envelope"):
        assert "The deck has no composition" in cli(f"{command} --fluid", path)[2]


def test_a_deck_on_soaves_equation_has_the_phases_of_thermos(tmp_path):
    from thermo import SRKMIX

    text = re.sub(r"OMEGA[AB]\n.*\n", "", deck(more="").replace("PR /", "SRK /"))
    mixture, z = read(tmp_path, text)
    found = mixture.interface(T=T, p=P, z=z)
    dense, light = (
        SRKMIX(list(TC), list(1e5 * PC), list(OMEGA), np.asarray(x).tolist(), KIJ.tolist(), T=T, P=P)
        for x in (found.x, found.y)
    )
    fugacities = getattr(light, "fugacities_g", None) or light.fugacities_l
    np.testing.assert_allclose(dense.fugacities_l, fugacities, rtol=1e-7)
    assert 1 / found.dense.molar_density == pytest.approx(dense.V_l - found.x @ (SHIFT * dense.bs), rel=1e-7)
    mixture.save(tmp_path / "srk.json")
    loaded = gt.Mixture.load(tmp_path / "srk.json")
    assert (loaded.model.eos, loaded.surface_tension(T=T, p=P, z=z)) == ("srk", found.sigma)


def test_soaves_equation_by_name_is_near_the_default():
    usual, soave = (gt.Mixture(["CO2", "decane"], eos=eos).interface(T=320, p=4e6) for eos in ("vtpr", "srk"))
    assert soave.sigma == pytest.approx(usual.sigma, rel=0.03)
    assert soave.x[0] == pytest.approx(usual.x[0], rel=0.05)


@pytest.mark.parametrize("equation", ["PR", "SRK"])
def test_water_and_glycol_leave_the_dry_fluid_as_it_is(tmp_path, equation):
    text = deck(more="").replace("PR /", f"{equation} /")
    (dry, z), (wet, wet_z) = read(tmp_path, text), read(tmp_path, text, others=["water", "MEG"], salts={"NaCl": 1})
    before, after = dry.interface(T=T, p=P, z=z), wet.interface(T=T, p=P, z=wet_z)
    np.testing.assert_allclose([*after.x[:4], after.sigma], [*before.x, before.sigma], rtol=1e-9)
    found = wet.interfaces(T=320, p=P, z=[*0.7 * z, 0.27, 0.03])
    assert 0.012 < found["oil/water"].sigma < found["gas/water"].sigma < 0.06


@pytest.mark.parametrize("equation", ["PR", "SRK"])
def test_a_decks_own_water_is_our_water(tmp_path, equation):
    with pytest.warns(gt.GradTheoryWarning, match="its water gets this package's model"):
        mixture, z = read(tmp_path, (DATA / "wet_deck.e300").read_text().replace("PR /", f"{equation} /"))
    found, ours = (own.interfaces(T=283.2, p=1e7, z=z) for own in (mixture, gt.Mixture(["methane", "decane", "water"])))
    assert found["oil/water"].sigma == pytest.approx(0.0502, rel=0.05)  # Kodera et al. 2020
    assert found["gas/water"].sigma == pytest.approx(ours["gas/water"].sigma, rel=0.01)
    for phase, k in (("water", 0), ("gas", 2), ("oil", 2)):
        assert found.phases[phase].x[k] == pytest.approx(ours.phases[phase].x[k], rel=0.05)
