import ast
import json
import re
from pathlib import Path

import pytest
import typer

import gradtheory as gt
from gradtheory import wording
from gradtheory.cli import app

PACKAGE = Path(gt.__file__).parent
# Arguments such as T and kij are plain words too, unless they are given a value.
CODE_WORDS = "|".join(name for name in [*wording.OPTIONS, *wording.COUNTERPARTS] if "_" in name)
PYTHON = re.compile(
    rf"""(?<![\w:,/-])[a-z]\w*=(?:['"\[{{(]|[-\d.]+(?![\w./%:]*[a-zA-Z%:])|True|False|None)|\beos (?:'|cpa|vtpr)"""
    rf"|\w\((?:\.\.\.)?\)|\b(?:Mixture|Component|gradtheory|gt)(?:\.\w|\()|(?<![\w,-])(?:{CODE_WORDS})\b"
)
#: Named by messages that no command can give.
ONLY_IN_PYTHON = {"interface", "surface_tension", "solve", "vary", ".to_numpy", "sigma", "to_frame"}
#: Commands and extras, which are typed as they stand.
AS_TYPED = {"batch", "validate", "fit", "predict", "envelope", "nucleate", "nozzle", "cluster"}


def sentences(node):
    """Yield the texts of three words or more that the code holds, with ? for what is filled in."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.FunctionDef) and node.name == "__repr__":
        return
    if isinstance(node, ast.JoinedStr | ast.Constant):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        text = "".join(str(part.value) if isinstance(part, ast.Constant) else "'?'" for part in parts)
        if re.search(r"(?:\b[A-Za-z]+[,.:;]? ){2}", text) and not text.startswith("<"):
            yield text
        return
    for child in ast.iter_child_nodes(node):
        yield from sentences(child)


def messages():
    # The commands' and the server's texts are in their own syntax already, and a model file explains its own keys.
    paths = [
        path for path in PACKAGE.rglob("*.py") if not {"cli", "typed", "web", "kernels", "wording.py"} & set(path.parts)
    ]
    found = [(path.name, text) for path in paths for text in sentences(ast.parse(path.read_text(encoding="utf-8")))]
    return [(name, text) for name, text in found if not text.startswith("SI units.")]


@pytest.mark.parametrize(
    "text", ["give eos='cpa'", "branch=1 is", "add salts={", "use interfaces()", "a Mixture(...)", "lower p_min."]
)
def test_python_is_told_from_prose(text):
    assert PYTHON.search(text)
    assert not PYTHON.search("give --kij a/b=0.1, cut:M=110g/mol,SG=0.74, --state T,z,q_mass or beta = 0")


def test_every_message_marks_the_python_in_it():
    assert [(name, text) for name, text in messages() if PYTHON.search(re.sub("`[^`]*`", "", text))] == []


def test_whatever_is_marked_has_its_words_on_the_command_line():
    marked = {match["name"] for _, text in messages() for match in wording.MARKED.finditer(text)}
    assert marked - {*wording.OPTIONS, *wording.COUNTERPARTS} - ONLY_IN_PYTHON - AS_TYPED == set()
    commands = typer.main.get_command(app).commands.values()
    assert set(wording.OPTIONS.values()) <= {flag for item in commands for one in item.params for flag in one.opts}


@pytest.mark.parametrize(
    ("python", "typed"),
    [
        ("`eos='cpa'`", "--eos cpa"),
        ("`branch=1` or `p_min`", "--branch 1 or --p-min"),
        ("`by_mass=True`", "--by-mass"),
        ("`salts={'NaCl': '1mol/kg'}`", "--salt NaCl=1mol/kg"),
        ("`kij={('a', 'b'): 0.1}`", "--kij a/b=0.1"),
        ("`gradtheory fit` and `fit`", "`gradtheory fit` and `fit`"),
        ("or give eos='cpa', for association", "or give --eos cpa, for association"),  # from a model of 0.2.0
    ],
)
def test_an_argument_becomes_its_option(python, typed):
    with wording.on_command_line():
        assert wording.for_reader(python) == typed
    assert wording.for_reader(python) == python


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("predict NaCl --T 25C", "--salt NaCl=1mol/kg"),
        ("predict seawater --T 25C", "--salt seawater"),
        ("predict cut:SG=0.8 --T 25C", "its M or its Tb"),
        ("predict R32 R125 --T 0C", "--T or --p with --x"),
        ("predict R32 --T 0C --branch 1", "leave --branch out"),
        ("predict R32 --T 0C --method parachor --plot profile.png", "--method gradient"),
        ("predict R32 R125 --T 0C --x 0.5 --kij R32=0.1", "--kij methane/decane=0.04"),
    ],
)
def test_a_refusal_says_what_to_type(cli, command, words):
    code, _, err = cli(command)
    assert code == 1
    assert words in err
    assert not PYTHON.search(err.replace(words, ""))


def test_a_saved_caveat_is_worded_for_each_reader(cli):
    gt.Mixture(["methanol", "R125"]).save("saved.json")
    loaded = gt.Mixture.load("saved.json")
    assert any("`eos='cpa'`" in text for text in loaded.interface(T=300, x=[0.99, 0.01]).warnings)
    _, out, err = cli("predict --model saved.json --T 300K --x 0.99 --json")
    Path("states.csv").write_text("T_K,x_methanol\n300,0.99\n")
    for text in (err, " ".join(json.loads(out)["warnings"]), *cli("batch states.csv --model saved.json")[1:]):
        assert "--eos cpa" in text
        assert "eos=" not in text
