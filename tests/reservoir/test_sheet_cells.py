"""The amounts and the properties of a sheet's rows, in their units."""

import pytest
from sheet_checks import DRY, GAS, INPUTS, WET, assert_note, assert_same, molar_mass, read

import gradtheory as gt

TRACES = {
    "in a cell": f"{GAS}Water,150 ppm\n",
    "with a basis": f"{GAS}Water,150 ppm (mol)\n",
    "by volume": f"{GAS}Water,150ppmv\n",
    "in ppb": f"{GAS}Water,150000 ppb\n",
    "in SI": f"{GAS}Water,150 µmol/mol\n",
    "after the name": f"{GAS}Water (ppmv),150\n",
    "after a comma": f'{GAS}"Water, ppm",150\n',
    "in the next cell": f"{GAS}Water,150,ppm\n",
    "under a heading": f"{GAS}Trace components (ppm)\nWater,150\n",
    "under a second header": f"{GAS}Component,ppm mol\nWater,150\n",
    "unit column": "Component,Result,Unit\nMethane,92,mol %\nEthane,5,mol %\nPropane,3,%mol\nWater,150,ppm mol\n"
    "H2S,ND,ppm\n",
    "units first": "Analyte;Units;Concentration\nMethane;mol%;92\nEthane;mol%;5,0\nPropane;mol%;3\nWater;ppmv;150\n",
    "rounded to 0": "Component,Mole %,ppmv\nMethane,92,\nEthane,5,\nPropane,3,\nWater,0.0,150\n",
    "fractions": "Component,Mole fraction,ppm\nMethane,0.92,\nEthane,0.05,\nPropane,0.03,\nWater,-,150\n",
    "aligned": "Component    Mole %     ppm\nMethane        92.0\nEthane          5.0\nPropane         3.0\n"
    "Water                   150\n",
    "along a row": "Component,Methane,Ethane,Propane,Water\nMole %,92,5,3,\nppm,,,,150\n",
}


@pytest.mark.parametrize("name", TRACES)
def test_traces(name):
    sheet = read(TRACES[name])
    assert_same(sheet.compounds, WET)
    assert not sheet.notes


def test_a_trace_on_another_basis_and_a_balance():
    sheet = read(f"{GAS}Water,150 ppmw\n")
    masses = [share * part.molar_mass for part, share in sheet.compounds.items()]
    assert masses[-1] / sum(masses) == pytest.approx(150e-6, rel=1e-3)
    sheet = read("Component,Weight %\nPropane,60\nButane,40\nWater,50 ppm\n")
    masses = {"propane": 60, "butane": 40, "water": 0.005}
    assert_same(sheet.compounds, {name: mass / molar_mass(name) for name, mass in masses.items()})
    assert_note(sheet.notes, "bare ppm, are taken to be by mass")
    assert_same(read("Component,ppm mol\nWater,150\nCO2,Balance\n").compounds, {"water": 150, "CO2": 999850})


def test_per_cent_by_volume():
    sheet = read(GAS.replace("Mole %", "Vol %"))
    assert_same(sheet.compounds, DRY)
    assert_note(sheet.notes, "is a gas")
    # Densities at 60 F, in kg/m3.
    moles = {"propane": 30 * 506.7 / molar_mass("propane"), "hexane": 70 * 663.4 / molar_mass("hexane")}
    for header in ("LV%", "Liq. Vol. %", "% v/v", "Volume fraction (%)"):
        sheet = read(f"Component,{header}\nPropane,30\nn-Hexane,70\n")
        assert_same(sheet.compounds, moles, rel=3e-3)
        assert_note(sheet.notes, "unmixed liquids")
    sheet = read("Component,LV %,MW,SG\nMethane,10,,\nC7+,90,150,0.8\n")
    assert sheet.cuts[0].amount / (1 - sheet.cuts[0].amount) == pytest.approx(90 * 0.8 / 150 / (3 / 16.043), rel=1e-3)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Tc (K),Pc (bar),Acentric factor", "700,15,0.8"),
        ("Critical Temperature °F,Critical Pressure psia,omega", "800.33,217.5566,0.8"),
        ("Tc_degC,Pcrit [MPa],ω", "426.85,1.5,0.8"),
        ("Tc (R),Pc (kPa),ACF", "1260,1500,0.8"),
        ("Tc,Pc,Acentric", "700 K,15 bar,0.8"),
    ],
)
@pytest.mark.parametrize("name", ["PC1", "C7+"])
def test_given_constants_are_used(tmp_path, recwarn, header, values, name):
    text = (INPUTS / "own_Tc.csv").read_text().replace("Tc (K),Pc (bar),Acentric factor", header)
    (tmp_path / "a.csv").write_text(text.replace("700,15,0.8", values).replace("PC1", name))
    mixture, z = gt.read_fluid(tmp_path / "a.csv")
    own = mixture.components[-1]
    assert (own.name, len(z), len(recwarn)) == (name, 7, 0)
    assert [own.Tc, own.pc, own.omega, own.molar_mass, z[-1]] == pytest.approx([700, 15e5, 0.8, 0.1525, 0.066])
    with pytest.raises(gt.InputError, match="not lumped"):
        gt.read_fluid(tmp_path / "a.csv", cuts=3)


def test_constants_of_known_compounds_show_their_unit():
    sheet = read("Component,Mole %,MW,Tc,Pc,omega\nMethane,90,16.04,-82,46.5,0.02\nLight ends,10,36,50,45,0.12\n")
    found = [(part.Tc, part.pc, part.omega) for part in sheet.compounds]
    assert found == [pytest.approx(values) for values in ((191.15, 46.5e5, 0.02), (323.15, 45e5, 0.12))]


def test_a_cut_may_have_a_name_like_a_remark():
    assert read("Component,Mole %,MW,SG\nC1,99.9,,\nWell fluid,0.1,150,0.8\n").cuts[0].name == "Well fluid"


def test_a_block_with_a_column_for_each_plus_fraction():
    sheet = read(
        "Component,Mole %,Wt %\nC1,90,40\nC10,4,20\nC11+,6,40\nTotal,100,100\nBenzene,0,0\n"
        "Properties,Whole sample,C7+,C11+\nMolecular weight,35,180,230\nDensity (g/cm3),0.4,0.81,0.84\n"
    )
    assert sheet.cuts[-1][2:4] == pytest.approx((0.23, 0.84), rel=2e-3)


def test_a_gas_report_with_each_rows_contribution_and_its_aromatics_below():
    sheet = read(
        "Site:  Mill 1     Date:  May\n\n"
        "Component     Mol. %    Mol. Wt.   Rel. density\n"
        "------------  ------    --------   ------------\n"
        "Methane         90.0      14.439         0.4985\n"
        "Ethane           9.5       2.857         0.0986\n"
        "Hexanes Plus     0.5       0.466         0.0161\n"
        "               100.0\n"
        "Benzene         0.02\n"
    )
    assert_same(sheet.compounds, {"C1": 90, "C2": 9.5, "nC6": 0.3, "nC7": 0.15, "nC8": 0.05})
    assert_note(sheet.notes, "'Benzene' is not used; the columns 'Mol. Wt.', 'Rel. density' are not used")
