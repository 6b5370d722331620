"""ThermoML, on small files written here. Their values are made up."""

import numpy as np
import pytest

import gradtheory as gt
from gradtheory.io import read_measurements, thermoml

COMPOUNDS = {"hexane": "C6H14", "decane": "C10H22", "toluene": "C7H8"}
STANDARD = "<PropUncertainty><nStdUncertValue>.0001</nStdUncertValue></PropUncertainty>"
EXPANDED = "<CombinedUncertainty><nCombExpandUncertValue>.0004</nCombExpandUncertValue></CombinedUncertainty>"


def regnum(number):
    return f"<RegNum><nOrgNum>{number}</nOrgNum></RegNum>"


def block(components, basis, fractions, name="Surface tension liquid-gas, N/m", uncertainty=STANDARD):
    variables = "".join(
        f"<Variable><nVarNumber>{k}</nVarNumber><VariableID><VariableType><eComponentComposition>{basis}"
        "</eComponentComposition>"
        f"</VariableType>{regnum(k)}</VariableID><VarPhaseID><eVarPhase>Liquid</eVarPhase></VarPhaseID></Variable>"
        for k in fractions
    )
    values = "".join(
        f"<VariableValue><nVarNumber>{k}</nVarNumber><nVarValue>{value}</nVarValue></VariableValue>"
        for k, value in fractions.items()
    )
    return f"""<PureOrMixtureData>{"".join(f"<Component>{regnum(k)}</Component>" for k in components)}
      <Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><Group><ePropName>{name}</ePropName></Group>
        </PropertyGroup></Property-MethodID><ePresentation>Direct value, X</ePresentation></Property>
      <Constraint><ConstraintID><ConstraintType><eTemperature>Temperature, K</eTemperature></ConstraintType>
        </ConstraintID><nConstraintValue>298.15</nConstraintValue></Constraint>{variables}
      <NumValues>{values}<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>.021</nPropValue>{uncertainty}</PropertyValue></NumValues>
    </PureOrMixtureData>"""


def read(tmp_path, *blocks, doi="<sDOI>10.0000/example</sDOI>", prolog=""):
    compounds = "".join(
        f"<Compound>{regnum(k)}<sCommonName>{name}</sCommonName><sFormulaMolec>{formula}</sFormulaMolec></Compound>"
        for k, (name, formula) in enumerate(COMPOUNDS.items(), 1)
    )
    citation = f"<Citation><sTitle>Test data</sTitle><yrPubYr>2000</yrPubYr>{doi}</Citation>"
    text = f'<?xml version="1.0"?>{prolog}<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{citation}{compounds}{"".join(blocks)}</DataReport>'
    (tmp_path / "data.xml").write_text(text)
    return read_measurements(tmp_path / "data.xml")


def test_compounds_compositions_uncertainties_and_citation(tmp_path):
    density = block([1, 2], "Mole fraction", {1: 0.5}, name="Mass density, kg/m3")
    binary, ternary = read(
        tmp_path,
        density,
        block([2, 1], "Mole fraction", {1: 0.3}),
        block([3, 1, 2], "Mass fraction", {1: 0.2, 2: 0.5}, uncertainty=EXPANDED),
    )
    assert (binary.name, binary.source) == ("decane/hexane", "Test data, (2000), doi:10.0000/example")
    assert (binary.T, binary.sigma, binary.sigma_uncertainty, binary.x.tolist()) == (298.15, 0.021, 1e-4, [[0.7, 0.3]])
    moles = np.array([0.3 / 92.138, 0.2 / 86.175, 0.5 / 142.282])
    np.testing.assert_allclose(ternary.x[0], moles / moles.sum(), rtol=1e-5)
    assert ternary.sigma_uncertainty == 2e-4


def combined(number, **tags):
    inner = "".join(f"<nComb{tag}>{value}</nComb{tag}>" for tag, value in ({"UncertAssessNum": number} | tags).items())
    return f"<CombinedUncertainty>{inner}</CombinedUncertainty>"


@pytest.mark.parametrize(
    ("stated", "given", "standard"),
    [
        (combined(1, UncertLevOfConfid=95), combined(1, ExpandUncertValue=6e-4) + STANDARD, 3e-4),
        (combined(1, UncertLevOfConfid=68.27), combined(1, ExpandUncertValue=6e-4), 6e-4),
        (combined(1, CoverageFactor=1) + combined(2, CoverageFactor=3), combined(2, ExpandUncertValue=6e-4), 2e-4),
    ],
)
def test_an_expanded_uncertainty_follows_its_own_assessment(tmp_path, stated, given, standard):
    (data,) = read(tmp_path, block([1], "", {}, uncertainty=given).replace("</Property>", f"{stated}</Property>"))
    assert data.sigma_uncertainty == pytest.approx(standard, rel=1e-4)


def test_blocks_of_one_system_are_joined_and_a_state_may_be_among_the_results(tmp_path):
    fraction = (
        "</Property><Property><nPropNumber>2</nPropNumber><Property-MethodID><ePropName>Mole fraction</ePropName>"
        f"{regnum(2)}</Property-MethodID><ePresentation>Direct value, X</ePresentation></Property>"
    )
    value = "<PropertyValue><nPropNumber>2</nPropNumber><nPropValue>.25</nPropValue></PropertyValue></NumValues>"
    as_result = block([2, 1], "", {}).replace("</Property>", fraction).replace("</NumValues>", value)
    (data,) = read(tmp_path, block([1, 2], "Mole fraction", {1: 0.5}), as_result)
    assert (data.name, data.x.tolist()) == ("hexane/decane", [[0.5, 0.5], [0.75, 0.25]])


def test_solids_and_limits_are_not_taken_for_measured_tensions(tmp_path):
    plain = block([1], "", {})
    solid = plain.replace("</Property>", "</Property><PhaseID><ePhase>Crystal</ePhase></PhaseID>")
    with pytest.warns(gt.GradTheoryWarning) as caught:
        (data,) = read(tmp_path, plain, solid, plain.replace("<nPropValue>.021</nPropValue>", "<PropLimit/>"))
    np.testing.assert_array_equal(data.sigma, [0.021, np.nan])
    assert "'Crystal' is not a simple fluid" in str(caught[0].message)
    assert "only limits" in str(caught[1].message)


def test_a_file_without_a_doi_and_a_block_that_cannot_be_used(tmp_path):
    with pytest.warns(gt.GradTheoryWarning, match="data block 2 are not used.*Volume fraction"):
        (pure,) = read(tmp_path, block([1], "", {}), block([1, 2], "Volume fraction", {1: 0.3}), doi="")
    assert (pure.name, pure.source) == ("hexane", "Test data, (2000)")
    with pytest.raises(gt.InputError, match="no surface tension"):
        read(tmp_path)


@pytest.mark.parametrize(
    "prolog",
    [
        '<!DOCTYPE d [<!ENTITY e "x">]>',
        '<!DOCTYPE d [<!ENTITY e SYSTEM "other.txt">]>',
        '<!DOCTYPE d SYSTEM "other.dtd">',
    ],
)
def test_entities_and_external_references_are_refused(tmp_path, prolog):
    with pytest.raises(gt.InputError, match="refused"):
        read(tmp_path, block([1], "", {}), prolog=prolog)


def test_broken_and_oversized_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(gt.InputError, match="well-formed"):
        read(tmp_path, "<unclosed>")
    monkeypatch.setattr(thermoml, "MOST_MEGABYTES", 1e-4)
    with pytest.raises(gt.InputError, match="limit for XML"):
        read(tmp_path, block([1], "", {}))


def test_the_chosen_state_holds_for_thermoml_too(tmp_path):
    pressure = (
        "<Constraint><ConstraintID><ConstraintType><ePressure>Pressure, kPa</ePressure></ConstraintType>"
        "</ConstraintID><nConstraintValue>101.325</nConstraintValue></Constraint><NumValues>"
    )
    (usual,) = read(tmp_path, block([1, 2], "Mole fraction", {1: 0.5}).replace("<NumValues>", pressure))
    (boiling,) = read_measurements(tmp_path / "data.xml", state="p,x")
    mixture = gt.Mixture(["hexane", "decane"])
    assert usual.solve(mixture).solutions.T == pytest.approx([298.15])
    assert boiling.solve(mixture).solutions.p == pytest.approx([101325])
