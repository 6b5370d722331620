"""The disk cache, through fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import gradtheory as gt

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

    (entry,) = (cache / "kernels").iterdir()
    content = bytearray(entry.read_bytes())
    content[len(content) // 3] ^= 1
    entry.write_bytes(content)
    assert run() == (first, notice)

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
