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
