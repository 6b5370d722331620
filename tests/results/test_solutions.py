import numpy as np
import pytest

import gradtheory as gt


def test_a_frame_has_every_state_with_what_was_given(binary):
    found = binary.solve(T=[[300.0], [320.0]], p=[1e3, 3e6])
    frame, one = found.to_frame(), binary.interface(T=320, p=3e6)
    assert frame[["T_K", "p_Pa"]].values == pytest.approx(np.array([[300, 1e3], [300, 3e6], [320, 1e3], [320, 3e6]]))
    assert frame.status.tolist() == ["single_phase", "ok"] * 2
    assert "single phase" in frame.reason[0]
    assert frame.loc[3, ["sigma_N_m", "y_hydrogen", "density_dense_kg_m3"]].tolist() == pytest.approx(
        [one.sigma, one.y[1], one.dense.mass_density]
    )
    failed = binary.solve(T=600, x=[0.9, 0.1]).to_frame()
    assert (failed.x_hydrogen[0], np.isnan(failed.p_Pa[0])) == (0.1, True)
    assert binary.solve(T=[], p=3e6).to_frame().empty


def test_the_repr_is_one_line(binary):
    found = binary.solve(T=300, p=[1e3, 3e6])
    sigma = f"{found.sigma[1] * 1e3:.5g}"
    assert repr(found) == (
        f"<Solutions of isobutane/hydrogen, shape (2,): 1 single_phase, 1 ok; sigma {sigma} to {sigma} mN/m>"
    )
    assert "1 ok>" in repr(binary.solve(T=300, p=3e6, method=None))


def test_a_trace_does_not_freeze_but_its_condensate_does():
    mixture = gt.Mixture(["propane", "benzene"])
    x = [[1 - 28e-6, 28e-6], [0.95, 0.05]]
    assert ["freezing" in text for text in mixture.solve(T=230, x=x).to_frame().warnings] == [False, True]
    assert ["freezing" in str(mixture.interface(T=230, x=row)) for row in x] == [False, True]
    assert "freezing point of benzene" in str(mixture.interface(T=200, y=x[0]))
