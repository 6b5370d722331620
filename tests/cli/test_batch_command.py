import csv
import io
import json
import signal
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import DATA

import gradtheory as gt
from gradtheory.io import batch, read_measurements, text_source

COMMAND = "batch in.csv --components isobutane --components hydrogen"
TABLE = 'id,T (°C),p [bar],note\n007,25,39,"a, ""b"""\n8,25,0.1,=1+1\n9,hot,39,-1.5\n10,45,,@cmd\n11,45,20,Größe\n'


def test_every_row_comes_out_in_order_with_its_own_columns(cli, binary):
    Path("in.csv").write_text(TABLE, encoding="utf-8")
    code, out, err = cli(COMMAND)
    rows = list(csv.DictReader(io.StringIO(out)))
    assert code == 3
    assert [(row["id"], row["note"], row["status"]) for row in rows] == [
        ("007", 'a, "b"', "ok"),
        ("8", "'=1+1", "single_phase"),
        ("9", "-1.5", "bad_input"),
        ("10", "'@cmd", "incomplete"),
        ("11", "Größe", "ok"),
    ]
    found = binary.interface(T=298.15, p=3.9e6)
    values = [float(rows[0][key]) for key in ("sigma_mN_m", "x_hydrogen", "y_hydrogen", "density_dense_kg_m3")]
    np.testing.assert_allclose(
        values, [found.sigma * 1e3, found.x[1], found.y[1], found.dense.mass_density], rtol=1e-12
    )
    assert "'hot'" in rows[2]["reason"]
    assert rows[1]["sigma_mN_m"] == ""
    assert "5 rows: 2 ok" in err


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx", "json", "parquet"])
def test_each_format_holds_the_same_table(cli, binary, kind, monkeypatch):
    monkeypatch.setattr(text_source, "BLOCK", 30)
    Path("in.csv").write_text(TABLE, encoding="utf-8")
    assert cli(f"{COMMAND} -o out.{kind}")[:2] == (3, "")
    readers = {"xlsx": pd.read_excel, "parquet": pd.read_parquet, "csv": pd.read_csv, "tsv": pd.read_table}
    table = readers.get(kind, lambda name: pd.DataFrame(json.loads(Path(name).read_text(encoding="utf-8"))["rows"]))(
        f"out.{kind}"
    )
    np.testing.assert_allclose(
        table.sigma_mN_m[[0, 4]], 1e3 * binary.surface_tension(T=[298.15, 318.15], p=[3.9e6, 2e6]), rtol=1e-12
    )
    assert table.gradtheory_format.tolist() == [1] * 5
    assert table.note[4] == "Größe"
    if kind == "xlsx":
        sheet = openpyxl.load_workbook("out.xlsx").active
        assert [(cell.value, cell.data_type) for cell in (sheet["A2"], sheet["D3"])] == [("007", "s"), ("=1+1", "s")]


def test_the_input_and_earlier_output_are_never_lost(cli):
    Path("in.csv").write_text("T_K,p\n300,3\n")
    Path("link.csv").symlink_to("in.csv")
    Path("out.csv").write_text("earlier")
    assert all("never written over" in cli(f"{COMMAND} -o {name}")[2] for name in ("in.csv", "./link.csv"))
    assert cli(f"{COMMAND} -o out.csv")[0] == 1
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "in.csv": "T_K,p\n300,3\n",
        "link.csv": "T_K,p\n300,3\n",
        "out.csv": "earlier",
    }


def test_a_results_table_of_format_1_keeps_opening_whole(cli):
    code, out, _ = cli("batch -c isobutane -c hydrogen", DATA / "results_v1.csv")
    earlier, again = pd.read_csv(DATA / "results_v1.csv"), pd.read_csv(io.StringIO(out))
    assert code == 0
    pd.testing.assert_frame_equal(again.iloc[:, : earlier.shape[1]].set_axis(earlier.columns, axis=1), earlier)
    np.testing.assert_allclose(again.sigma_mN_m, again.input_sigma_mN_m, rtol=0.01)


def test_an_earlier_batchs_columns_are_not_taken_for_input(cli):
    Path("in.csv").write_text("T_K,p_MPa,sigma_mN_m\n344,8,4\n")
    command = "-c CO2 -c decane"
    cli(f"batch in.csv {command} -o once.csv")
    Path("edited.csv").write_text(Path("once.csv").read_text().replace("344,8,", "344,4,"))
    cli(f"batch edited.csv {command} -o twice.csv")
    assert pd.read_csv("twice.csv").sigma_mN_m[0] == pytest.approx(
        1e3 * gt.Mixture(["CO2", "decane"]).surface_tension(T=344, p=4e6)
    )
    (data,) = read_measurements("twice.csv", ["CO2", "decane"])
    assert (data.sigma, np.isnan(data.x).all()) == (0.004, True)
    with pytest.warns(gt.GradTheoryWarning, match="predictions, not measurements"):
        read_measurements(DATA / "results_v1.csv", ["isobutane", "hydrogen"])


@pytest.mark.parametrize(
    ("table", "remark"),
    [
        ("T_K,p_MPa,x_CO2\n344,8,0.1\n", "The given p is not used"),
        ("T_out (C),T_in (C),p (bar)\n60,25,20\n", "T is read from 'T_in (C)', not from 'T_out (C)'"),
        ("T_K,p_MPa,kij\n344,8,0.1\n", "'kij' is not used"),
    ],
)
def test_a_column_that_is_passed_over_is_named(cli, table, remark):
    Path("in.csv").write_text(table)
    assert remark in cli("batch in.csv -c CO2 -c decane")[2]


def test_a_workbook_keeps_its_dates_and_truth_values(cli):
    book, row = openpyxl.Workbook(), [300, 3, datetime(2024, 1, 2), datetime(2024, 1, 2, 3, 4, 5), True]
    book.active.append(["T_K", "p_MPa", "day", "time", "checked"])
    book.active.append(row)
    book.save("in.xlsx")
    cli("batch in.xlsx -c isobutane -c hydrogen -o out.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active[2][:5]] == row


def test_a_dataframe_keeps_its_index_and_each_row_its_own_components_and_state():
    table = pd.DataFrame(
        {
            "component_1": ["hexane", "decane", "water", "unobtainium", "methane"],
            "component_2": ["decane", "hexane", None, "decane", "decane"],
            "T_K": [300, None, 300, 300, 300],
            "p_bar": [None, 1, None, None, 50],
            "x_1": [0.2, 0.8, 1, 0.5, None],
            "sigma_mN_m": [1, 2, 3, 4, 5],
        },
        index=list("edcba"),
    )
    with pytest.warns(gt.GradTheoryWarning):
        result = batch(table)
    liquids = gt.Mixture(["hexane", "decane"])
    expected = [
        liquids.surface_tension(T=300, x=[0.2, 0.8]),
        liquids.surface_tension(p=1e5, x=[0.2, 0.8]),
        gt.Mixture(["water"]).surface_tension(T=300),
    ]
    expected += [np.nan, gt.Mixture(["methane", "decane"]).surface_tension(T=300, p=5e6)]
    np.testing.assert_allclose(result.sigma_mN_m / 1e3, expected, rtol=1e-7)
    assert result.solved_from.tolist() == ["T x", "p x", "T", "", "T p"]
    assert result.input_sigma_mN_m.to_dict() == table.sigma_mN_m.to_dict()
    assert "unobtainium" in result.reason["b"]
    assert batch(table[:2], liquids).model_x_1.tolist() == pytest.approx([0.2, 0.8])


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_a_long_run_and_leaves_earlier_files_whole(tmp_path):
    (tmp_path / "in.csv").write_text("T_K,p_MPa\n" + "300,3\n" * 3_000_000)
    (tmp_path / "out.csv").write_text("earlier,gradtheory_format\n")
    command = [sys.executable, "-m", "gradtheory", *COMMAND.split(), "-o", "out.csv"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while process.poll() is None and not any(path.stat().st_size for path in tmp_path.glob(".out*")):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "earlier,gradtheory_format\n"
