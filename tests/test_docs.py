"""Run the examples of the README and the docs, page by page and in order.

A `python` block is run. In an `sh` block, the lines that start with `gradtheory` are, but for `serve`.
 A `csv` block whose fence names a
file is saved under that name. A `text` block that follows a command must be part of what that command printed.
"""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(\S*)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, cli):
    text, names, printed = page.read_text(encoding="utf-8"), {}, ""
    for language, file, body in BLOCK.findall(text):
        if language == "python":
            exec(body, names)
        elif language == "csv":
            Path(file).write_text(body, encoding="utf-8")
        elif language == "text":
            assert set(body.splitlines()) <= set(printed.splitlines())
        elif language == "sh":
            for command in re.findall(r"^(?:.*&& )?gradtheory (?!serve)(.*)", body.replace("\\\n", ""), re.MULTILINE):
                code, printed, err = cli("", *shlex.split(command, comments=True))
                assert code == 0, err
    if page.parent.name == "tutorials":
        assert Path(re.findall(r"You now have `(.*?)`", text)[0]).stat().st_size
    assert [link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()] == []
