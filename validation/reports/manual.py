"""Make the tutorials' figures, and the example workbook.

python -m validation.reports.manual
"""

import contextlib
import re
import shutil
import tempfile

from gradtheory.web.workbook import example_workbook
from validation.publish import DOCS

if __name__ == "__main__":
    example_workbook("http://127.0.0.1:8765/").save(DOCS / "surface_tension.xlsx")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in ("aquifer", "solvents"):
            text = (DOCS / "tutorials" / f"{name}.md").read_text(encoding="utf-8")
            exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
            shutil.copy(f"{name}.png", DOCS / "figures")
