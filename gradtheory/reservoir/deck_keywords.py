"""Read the keywords of an Eclipse 300 deck that describe its equation of state."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .sheet_text import read_text

Record = list[str | None]  # None stands for a default

UNIT_SYSTEMS = ("METRIC", "FIELD", "LAB", "PVT-M")
MOST_ITEMS, DEEPEST_INCLUDE = 100_000, 20
_SECTIONS = ("RUNSPEC", "GRID", "EDIT", "PROPS", "REGIONS", "SOLUTION")
#: Each has a record for each equation-of-state region.
_READ = {"EOS", "NCOMPS", "COMPS", "CNAMES", "FILEUNIT", "ZI", "ZMFVD", "RTEMP"}
_READ |= {"MW", "TCRIT", "PCRIT", "ACF", "OMEGAA", "OMEGAB", "SSHIFT", "BIC", "PARACHOR"}
#: Critical volumes, viscosity, the surface's equation, the aqueous phase and the rock leave the phases as they are.
_HARMLESS = re.compile(
    r"(?:EOS|TCRIT|PCRIT|ACF|MW|OMEGAA|OMEGAB|SSHIFT|BIC|TBOIL|VCRIT|ZCRIT)S|TBOIL|[VZ]CRIT(?:VIS)?|[DTP]REFS?|STCOND"
    r"|LBC\w*|PED\w+|VIS\w+|DIFF\w+|SPECH\w+|HEATV\w+|CALVAL|HYDRO|DENSITY|GRAVITY|PVTW\w*|WATERTAB|ROCK\w*|MISC\w*"
    r"|I?S[WGO]\w*|SLGOF|STONE\d?|END\w+|SCAL\w+|I?KR\w+|I?PC[WG]\w*|EHYSTR|TOLCRIT|FILLEPS|COMPVD|TEMPVD|RTEMPVD|FACTLI"
    r"|(?:NO)?ECHO|MESSAGES|EXTRAPMS|BOX|EQUALS|COPY|ADD|MULTIPLY|EOSNUM|OIL|GAS|WATER|ISGAS|FULLIMP|AIM|\w+DIMS"
)
_REFUSED = {
    r"THERMAL|KV\w+": "takes K-values in place of an equation of state",
    r"CO2STORE|CO2SOL|H2STORE|H2SOL|GASSOL|GASWAT|SOLUBILI": "has its own model of gas in water",
    r"SOLID|ASPHALTE": "adds a solid phase",
    r"THERMEX1": "makes the volume shift depend on temperature",
    r"BLACKOIL|PVT[OG]|PVD[OG]": "belongs to a black-oil model",
    r"(?:BIC|SSHIFT|OMEGA[AB])(?!S$)\w+": "changes the equation of state",
}
_TOKEN = re.compile(r"--.*|/|(?:\d+\*)?(?:'[^']*'|\"[^\"]*\")|(?:(?!--)[^\s,/'\"])+")
_KEYWORD = re.compile(r"[A-Z][A-Z0-9_-]{1,7}")
_SIGN = re.compile(r"(?im)^[ \t]*(?:(?:NCOMPS|CNAMES|TCRIT|PCRIT|INCLUDE)[ \t]*(?:--.*)?$|RUNSPEC\b)")


class Keywords(NamedTuple):
    records: dict[str, list[Record]]
    flags: list[str]
    unknown: list[str]


def is_deck(text: str) -> bool:
    return _SIGN.search(text.replace("\r", "\n")) is not None


def _lines(text: str) -> Iterator[list[str]]:
    """Yield each line's words up to a comment or a slash, but for the lines that are to be skipped."""
    skipping = False
    for line in text.splitlines():
        words = [word for word in _TOKEN.findall(line) if not word.startswith("--")]
        first = words[0].upper() if words else ""
        if skipping or first in ("SKIP", "SKIP300", "ENDSKIP"):
            skipping = first != "ENDSKIP"
        elif first and first != "SKIP100":
            yield words[: words.index("/") + 1] if "/" in words else words


def _beside(keyword: str, words: list[str]) -> list[str]:
    """Return the data on a keyword's own line. To Eclipse all of that is a comment, but other programs write them."""
    if keyword in ("CNAMES", "EOS", "FILEUNIT", "INCLUDE"):
        return words if "/" in words or any(word[0] in "'\"" for word in words) else []
    return words if words and re.match(r"[-+]?\.?\d|/", words[0]) else []


class _Parser:
    def __init__(self, root: Path) -> None:
        self.root, self.section, self.ended = root, "PROPS", False
        self.found, self.aliases = Keywords({}, [], []), dict[str, str]()

    def _record(self, where: str, words: list[str], lines: Iterator[list[str]]) -> Record:
        record: Record = []
        while True:
            for word in words:
                if word == "/":
                    return record
                count, value = match.groups() if (match := re.fullmatch(r"(\d+)\*(.*)", word)) else (1, word)
                if len(record) + int(count) > MOST_ITEMS:
                    raise InputError(f"{where} has more than {MOST_ITEMS} values.")
                record += [value.strip("'\"").strip() or None] * int(count)
            words = next(lines, [])
            if not words or (len(words) == 1 and words[0] in _READ):
                raise InputError(f"{where} does not end in a slash.")

    def _include(self, path: Path, record: Record, depth: int) -> None:
        if self.section in ("GRID", "EDIT", "REGIONS"):
            return
        name = re.sub(r"\$([\w-]+)", lambda alias: self.aliases.get(alias[1], alias[0]), str((record or [""])[0]))
        name = name.replace("\\", "/")
        # Eclipse looks beside the main file. Other programs look beside the file that includes.
        found = next((folder / name for folder in (self.root, path.parent) if (folder / name).is_file()), None)
        if found is None:
            raise InputError(f"{path.name} includes {name!r}, which is not in {self.root}.")
        if depth == DEEPEST_INCLUDE:
            raise InputError(f"{path.name} includes itself, through {name!r}.")
        self.read(found, read_text(found), depth + 1)

    def _other(self, path: Path, keyword: str) -> None:
        for pattern, effect in _REFUSED.items():
            if re.fullmatch(pattern, keyword):
                raise InputError(f"{path.name}: the keyword {keyword} {effect}, and is not supported.")
        if self.section == "PROPS" and not _HARMLESS.fullmatch(keyword) and keyword not in self.found.unknown:
            self.found.unknown.append(keyword)

    def read(self, path: Path, text: str, depth: int = 0) -> None:
        # A path without quotes would end at its first slash.
        text = re.sub(r"(?im)^(INCLUDE\s+)([^\s'\"-][^\s'\"]*[^\s/])", r"\1'\2'", text)
        lines, last = _lines(text), ""
        for words in lines:
            keyword, where = words[0].upper()[:8], f"{path.name}: {words[0]}"
            if self.ended or keyword in ("SUMMARY", "SCHEDULE", "END"):
                self.ended = True
                return
            is_keyword = _KEYWORD.fullmatch(keyword) and not (last == "EOS" and keyword in ("PR", "SRK", "RK", "ZJ"))
            if not is_keyword:
                if last in _READ and last != "CNAMES":
                    self.found.records[last].append(self._record(f"{path.name}: {last}", words, lines))
                continue
            if keyword in _READ:
                self.found.records[keyword] = [self._record(where, _beside(keyword, words[1:]), lines)]
            elif keyword == "INCLUDE":
                self._include(path, self._record(where, _beside(keyword, words[1:]), lines), depth)
            elif keyword == "PATHS":
                while len(alias := self._record(where, [], lines)) > 1:
                    self.aliases[str(alias[0])] = str(alias[1])
            elif keyword == "ENDINC":
                return
            elif keyword == "TITLE":
                next(lines, None)
            elif keyword.startswith("RPT") or keyword == "OUTSOL":  # their items are spelled like keywords
                words = words if keyword not in ("RPTRUNSP", "RPTHM") else ["/"]
                while words and "/" not in words:
                    words = next(lines, [])
            elif keyword in _SECTIONS:
                self.section = keyword
            elif keyword in (*UNIT_SYSTEMS, "PRCORR"):
                self.found.flags.append(keyword)
            elif "/" not in words[2:]:  # or else the line is a record of a keyword that is not read
                self._other(path, keyword)
            last = keyword


def read_keywords(path: Path, text: str) -> Keywords:
    parser = _Parser(path.parent)
    parser.read(path, text)
    return parser.found
