"""The disk cache, through fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gradtheory as gt
from gradtheory.kernels.runtime import store

SCRIPT = """
import gradtheory as gt
print(gt.Mixture([gt.Component("a", 400, 4e6, 0.2, 0.05, kappa=2e-19, shift=0)]).solve(T=300, method=None).p)
"""


def test_a_cache_that_is_damaged_outdated_or_unwritable_is_never_trusted(tmp_path):
    package, cache = tmp_path / "gradtheory", tmp_path / "cache"
    shutil.copytree(Path(gt.__file__).parent, package)

    def run(folder=cache):
        environment = os.environ | {"GRADTHEORY_CACHE_DIR": str(folder)}
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )
        return float(done.stdout), done.stderr

    first, notice = run()
    assert notice.count("compiling") == 1
    assert run() == (first, "")

    for entry in (cache / "kernels").iterdir():
        content = bytearray(entry.read_bytes())
        content[len(content) // 3] ^= 1
        entry.write_bytes(content)
    again, notice = run()
    assert (again, notice.count("compiling")) == (first, 1)

    # The change is in a file that the entry point only calls into.
    callee = package / "kernels" / "model" / "fluid.py"
    callee.write_text(callee.read_text().replace("0.37464", "0.38464"))
    changed, _ = run()
    assert changed < 0.99 * first

    pressure, notice = run(callee / "not a folder")
    assert pressure == changed
    assert "GRADTHEORY_CACHE_DIR" in notice


def test_help_loads_neither_numba_nor_pandas():
    script = (
        "import sys; from gradtheory.cli import run; run(['predict', '--help']); print({'numba', 'pandas'} & "
        "set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("set()\n")


STATES = """
import sys, gradtheory as gt
parts = [gt.Component(name, Tc, 4e6, 0.2, 0.05, kappa=2e-19, shift=0) for name, Tc in (("a", 400), ("b", 250))]
mixture, ways = gt.Mixture(parts, kij=0.05), {"flash": {"p": 1e6, "z": [0.8, 0.2]}, "dew": {"y": [0.5, 0.5]}}
found = {way: mixture.solve(T=[270.0, 280.0], **ways[way]) for way in sys.argv[1:]}
assert all(solutions.ok.all() for solutions in found.values())
print([found[way].rows.tobytes().hex() for way in ways], "numba" in sys.modules)
"""


def test_results_do_not_depend_on_who_compiled_what_first_and_a_warm_run_needs_no_numba(tmp_path):
    def run(folder, threads, *order):
        environment = os.environ | {"GRADTHEORY_CACHE_DIR": str(tmp_path / folder), "NUMBA_NUM_THREADS": threads}
        return subprocess.check_output([sys.executable, "-c", STATES, *order], env=environment, text=True)

    alone = run("alone", "1", "flash", "dew")
    assert alone == run("helped", "2", "dew", "flash")
    assert run("helped", "2", "flash", "dew") == alone.replace("True", "False") != alone


def test_kernels_run_as_plain_python_too():
    script = SCRIPT.replace(", method=None).p", ").sigma")
    compiled, plain = (
        float(subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"NUMBA_DISABLE_JIT": flag}))
        for flag in "01"
    )
    assert plain == pytest.approx(compiled, rel=1e-10)


def test_a_section_is_trimmed_from_its_oldest_entries(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADTHEORY_CACHE_DIR", str(tmp_path))
    (folder := store.directory() / "parameters").mkdir(parents=True)
    for age in range(10):
        (folder / str(age)).write_bytes(bytes(100))
        os.utime(folder / str(age), (1000 - age, 1000 - age))
    store.trim("parameters", 1000)
    assert len(list(folder.iterdir())) == 10
    store.trim("parameters", 500)
    assert sorted(path.name for path in folder.iterdir()) == ["0", "1", "2"]
