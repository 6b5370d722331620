"""Nothing of the user's is written over, and a closed pipe costs no file."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from conftest import DATA
from matplotlib.figure import Figure
from PIL import Image

import gradtheory as gt
from gradtheory.figures.style import save_figure
from gradtheory.io import batch_file
from gradtheory.validation import validate

STATE = "isobutane hydrogen --T 25C --p 3.9MPa"
TABLE = pd.DataFrame({"T_K": [300.0, 310.0], "p_MPa": [3.0, 3.5], "sigma_mN_m": [9.0, 8.0]})
BATCH = "batch in.csv -c isobutane -c hydrogen -o"
WRITERS = {
    BATCH: ["out.csv", "out.tsv", "out.xlsx", "out.json", "out.parquet"],
    "fit isobutane-hydrogen --no-cross-validate -o": ["model.json"],
    "validate in.csv -c isobutane -c hydrogen --report": ["report.html"],
    "validate in.csv -c isobutane -c hydrogen -o": [f"points.{kind}" for kind in ("csv", "xlsx", "json", "parquet")],
    "fit isobutane-hydrogen --no-cross-validate --plot": ["fit.svg"],
    f"predict {STATE} --plot": ["figure.png", "figure.pdf"],
    f"sensitivity {STATE} --plot": ["figure.svg"],
}
OWN_FILES = {
    "mine.csv": lambda path: TABLE.to_csv(path),
    "mine.xlsx": lambda path: TABLE.to_excel(path),
    "mine.parquet": lambda path: TABLE.to_parquet(path),
    "mine.json": lambda path: path.write_text('{"made with": "gradtheory-model"}'),
    "mine.html": lambda path: path.write_text("<!DOCTYPE html><title>My page</title>"),
    "table.png": lambda path: TABLE.to_csv(path),
    "photo.png": lambda path: Image.new("RGB", (4, 4)).save(path),
    "photo.jpg": lambda path: Image.new("RGB", (4, 4)).save(path),
    "paper.pdf": lambda path: path.write_bytes(b"%PDF-1.5\n/Creator (Matplotlib v3)"),
}


@pytest.fixture
def table(cli):
    TABLE.to_csv("in.csv", index=False)


def refused(cli, command, path):
    before = Path(path).read_bytes()
    code, _, err = cli(command, path)
    return code == 1 and "never written over" in err and Path(path).read_bytes() == before


@pytest.mark.parametrize("command", WRITERS)
def test_no_command_writes_over_a_users_file(cli, table, command):
    for name, make in OWN_FILES.items():
        make(Path(name))
    assert [name for name in [*OWN_FILES, "in.csv"] if not refused(cli, command, name)] == []


@pytest.mark.parametrize(("command", "name"), [(command, name) for command in WRITERS for name in WRITERS[command]])
def test_an_earlier_output_is_replaced_but_only_by_its_own_kind(cli, table, command, name):
    Path(name).touch()
    assert [cli(command, name)[0] for _ in range(2)] == [0, 0]
    others = [other for other in WRITERS if other != command and not ("--plot" in other and "--plot" in command)]
    assert [other for other in others if not refused(cli, other, name)] == []


def test_the_files_of_the_first_release_are_known(cli, table, binary):
    assert cli(BATCH, shutil.copy(DATA / "results_v1.csv", "old.csv"))[0] == 0
    binary.save(shutil.copy(DATA / "model_v1.json", "old.json"))
    for name in ("old.png", "old.jpg"):
        Figure(figsize=(1, 1)).savefig(name, dpi=130)
        save_figure(Figure(figsize=(1, 1)), name)
        assert Image.open(name).size == (300, 300)


def test_results_that_someone_added_to_are_theirs(cli, table):
    assert cli(BATCH, "out.csv")[0] == cli(BATCH, "sheet.xlsx")[0] == cli(BATCH, "column.xlsx")[0] == 0
    pd.read_csv("out.csv").assign(remark="checked").to_csv("out.csv", index=False)
    for name, add in {
        "sheet.xlsx": lambda book: book.create_sheet("chart"),
        "column.xlsx": lambda book: book.active.cell(2, 40, "checked"),
    }.items():
        add(book := openpyxl.load_workbook(name))
        book.save(name)
    assert all(refused(cli, BATCH, name) for name in ("out.csv", "sheet.xlsx", "column.xlsx"))


@pytest.mark.parametrize("suffix", ["svg", "svgz", "eps", "jpg", "tiff", "webp"])
def test_a_figure_of_any_format_can_be_drawn_again(tmp_path, suffix):
    sizes = []
    for inches in (0.2, 2):
        save_figure(Figure(figsize=(inches, 1)), tmp_path / f"figure.{suffix}")
        sizes.append((tmp_path / f"figure.{suffix}").read_bytes())
    assert sizes[0] != sizes[1]


def test_the_library_is_as_careful_as_the_commands(cli, table, binary):
    mine = Path(shutil.copy("in.csv", "mine.csv"))
    with open("in.csv", "ab") as appended:
        for write in (
            lambda: binary.save(mine),
            lambda: validate().write_report(mine),
            lambda: batch_file("in.csv", mine, binary),
            lambda: batch_file("in.csv", appended, binary),
            lambda: save_figure(Figure(), mine),
        ):
            with pytest.raises(gt.InputError, match="Choose another name"):
                write()
    assert mine.read_text() == Path("in.csv").read_text() == TABLE.to_csv(index=False)


@pytest.mark.skipif(sys.platform == "win32", reason="closes a pipe")
@pytest.mark.parametrize(
    ("command", "file", "messages_too"),
    [
        ("validate --report r.html", "r.html", True),
        ("predict isobutane hydrogen --T 25C --p 1MPa:4MPa:900 --plot p.png", "p.png", False),
        ("batch in.csv -c isobutane -c hydrogen", "in.csv", False),
    ],
)
def test_a_closed_pipe_is_quiet_and_costs_no_file(cli, table, command, file, messages_too):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "gradtheory", *command.split()],
        stdout=writer,
        stderr=writer if messages_too else subprocess.PIPE,
    )
    os.close(writer)
    assert done.returncode == 141
    assert [line for line in (done.stderr or b"").splitlines() if not line.startswith(b"gradtheory: ")] == []
    assert Path(file).stat().st_size
