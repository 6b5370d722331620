"""From a URL's parameters to a mixture and one state. Nothing in them names a file, a range or a model's setting."""

import functools
import re
import shlex
from typing import Any, NamedTuple

import numpy as np
from werkzeug.datastructures import MultiDict

from ..errors import InputError, choose
from ..io.units import find_unit
from ..mixture import Mixture
from ..typed import feeds, fractions, parsing

MOST_COMPONENTS, LONGEST_NAME = 14, 160
_REPEATED = ("c", "components", "salt", "x", "y", "z")
_OPTIONS = ("interface", "unit", "decimal", "quantity", "along")
_SINGLE = ("T", "p", "q", *_OPTIONS)
#: A comma that parts two names; not one as in 1,4-dioxane, N,N-dimethylformamide or cut:MW=200,SG=0.82.
_BETWEEN_NAMES = re.compile(r";|(?<=\w\w),(?!\w+=|\d+\.)(?<!-\d\d,)|(?<=[)+]),")


class Question(NamedTuple):
    names: tuple[str, ...]
    salts: tuple[str, ...]
    texts: dict[str, list[str]]  # of the state, with decimal points
    options: dict[str, str]

    @property
    def mixture(self) -> Mixture:
        return _mixture(self.names, self.salts)

    def state(self) -> dict[str, Any]:
        kinds = {"T": "temperature", "p": "pressure"}
        state = {key: parsing.number(key, self.texts[key][0], kind) for key, kind in kinds.items() if key in self.texts}
        if "q" in self.texts:
            state |= [fractions.quality("q", self.texts["q"][0], False)]
        return feeds.completed(self.mixture, state, {key: self.texts.get(key) for key in "xyz"}, False)

    def command_line(self) -> str:
        words = [word for key, own in self.texts.items() for word in (f"--{key}", ",".join(own))]
        words += [word for salt in self.salts for word in ("--salt", salt)]
        return shlex.join(["gradtheory", "predict", *self.names, *words])

    def python_lines(self, state: dict[str, Any]) -> str:
        salts = f", salts={parsing.salts(self.salts)!r}" if self.salts else ""
        names = list(self.mixture.names if self.mixture.ingredients else self.names)
        given = ", ".join(f"{key}={np.round(value, 12).tolist()!r}" for key, value in state.items())
        return f"import gradtheory as gt\n\nmix = gt.Mixture({names!r}{salts})\nprint(mix.interfaces({given}))"


@functools.lru_cache(maxsize=32)
def _mixture(names: tuple[str, ...], salts: tuple[str, ...]) -> Mixture:
    from ..blends import distinct, parts_of

    if own := [name for name in names if not isinstance(parsing.component(name), str)]:
        raise InputError(f"{own[0]!r}: constants of your own are for Python and the command line.")
    if len(distinct([parts_of(name) for name in names])) > MOST_COMPONENTS:
        raise InputError(f"The server takes up to {MOST_COMPONENTS} components. For more, use `gradtheory batch`.")
    return parsing.mixture(names, None, {"salts": parsing.salts(salts)} if salts else {})


def _with_point(key: str, text: str, has_commas: bool) -> str:
    """A request holds no lists, so a comma between digits is a decimal one, unless there are decimal points too."""
    if "." in text or not re.search(r"\d,\d", text):
        return text
    is_list = key in "xyz" and re.fullmatch(r"0,1|1,0|\d+,\d+\s*(?:wt|mol|vol)?%", text)
    is_thousands = re.search(r"(?<!\d)[1-9]\d{0,2},\d{3}(?!\d)", text)
    if re.search(r"\d,\d+,\d", text) or ((is_list or is_thousands) and not has_commas):
        raise InputError(
            f"The comma in {key}={text} can be read in two ways. Write a decimal point, or add decimal=comma; and "
            "part fractions with a semicolon."
        )
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def read(given: "MultiDict[str, str]") -> Question:
    texts: dict[str, list[str]] = {}
    for name, values in given.lists():
        texts.setdefault(choose("parameter", name, (*_REPEATED, *_SINGLE)), []).extend(own.strip() for own in values)
    for key in _SINGLE:
        if len(texts.get(key, ())) > 1:
            raise InputError(f"{key} is given more than once.")
    if empty := [key for key, own in texts.items() if "" in own]:
        raise InputError(f"{empty[0]} is empty. Give it a value, or leave it out.")
    listed = [*texts.pop("c", ()), *texts.pop("components", ())]
    names = tuple(name.strip() for text in listed for name in _BETWEEN_NAMES.split(text))
    if not 0 < len(names) <= MOST_COMPONENTS or max(map(len, names)) > LONGEST_NAME:
        raise InputError(
            f"Name 1 to {MOST_COMPONENTS} components of up to {LONGEST_NAME} letters, as in c=ethanol&c=water."
        )
    options = {key: texts.pop(key)[0] for key in _OPTIONS if key in texts}
    options["decimal"] = choose("decimal", options.get("decimal", "point"), ("point", "comma"))
    has_commas = options["decimal"] == "comma"
    if not find_unit(options.setdefault("unit", "mN/m"), "tension"):
        raise InputError(f"{options['unit']!r} is no unit of tension. Take mN/m, dyn/cm or N/m.")
    texts = {
        key: [_with_point(key, part.strip(), has_commas) for text in own for part in text.split(";")]
        for key, own in texts.items()
    }
    if ranged := [key for key, own in texts.items() if ":" in "".join(own) or (key in "Tpq" and len(own) > 1)]:
        raise InputError(f"{ranged[0]} takes one value here. For ranges, use `gradtheory predict`.")
    if "q" in texts and "," in texts["q"][0]:
        raise InputError("q takes one value here.")
    return Question(names, tuple(texts.pop("salt", ())), texts, options)
