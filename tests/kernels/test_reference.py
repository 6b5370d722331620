import numpy as np
import pytest
from conftest import CASES, reference


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)], ids=["forward", "reversed"])
@pytest.mark.parametrize("name", CASES)
def test_case_of_an_independent_solver(name, order):
    mixture, state = reference(name, order)
    found, expected = mixture.interface(**state), CASES[name]["expected"]
    assert found.sigma == pytest.approx(expected["sigma"], rel=1e-6, abs=0)
    assert found.p == pytest.approx(expected["p"], rel=1e-8)
    for phase, key in ((found.dense, "rho_dense"), (found.light, "rho_light")):
        np.testing.assert_allclose(phase.molar_density * phase.x, expected[key][order], rtol=1e-7)
    assert any("jumps" in text for text in found.warnings) == expected["path_jumps"]
