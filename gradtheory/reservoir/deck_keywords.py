"""Read the keywords of an Eclipse 300 deck that describe its equation of state."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..io.ledger import Ledger
from .sheet_text import read_text

Record = list[str | None]  # None stands for a default

UNIT_SYSTEMS = ("METRIC", "FIELD", "LAB", "PVT-M")
MOST_ITEMS, DEEPEST_INCLUDE, MOST_REPEATS = 100_000, 20, 20
_UNREAD_SECTIONS = ("GRID", "EDIT", "REGIONS")
#: Their records begin with the name of an array, which is spelled like a keyword.
_OPERATORS = re.compile(r"EQUAL\w+|COPY\w*|ADD\w*|MULTI\w+|OPERATE\w*|M(?:AX|IN)VALUE")
_SECTIONS = ("RUNSPEC", "GRID", "EDIT", "PROPS", "REGIONS", "SOLUTION")
#: Each has a record for each equation-of-state region.
_READ = {"EOS", "NCOMPS", "COMPS", "CNAMES", "FILEUNIT", "ZI", "ZMFVD", "RTEMP"}
_READ |= {"MW", "TCRIT", "PCRIT", "ACF", "OMEGAA", "OMEGAB", "SSHIFT", "BIC", "PARACHOR"}
_REPORTS_WITHOUT_ITEMS = ("RPTRUNSP", "RPTHM")
_OWN_SYNTAX = ("INCLUDE", "PATHS", "TITLE", "ENDINC", "PRCORR")
#: Critical volumes, viscosity, the surface's equation, the aqueous phase and the rock leave the phases as they are.
_HARMLESS = re.compile(
    r"(?:EOS|TCRIT|PCRIT|ACF|MW|OMEGAA|OMEGAB|SSHIFT|BIC|TBOIL|VCRIT|ZCRIT)S|TBOIL|[VZ]CRIT(?:VIS)?|[DTP]REFS?|STCOND"
    r"|LBC\w*|PED\w+|VIS\w+|DIFF\w+|SPECH\w+|HEATV\w+|CALVAL|HYDRO|DENSITY|GRAVITY|PVTW\w*|WATERTAB|ROCK\w*|MISC\w*"
    r"|I?S[WGO]\w*|SLGOF|STONE\d?|END\w+|SCAL\w+|I?KR\w+|I?PC[WG]\w*|EHYSTR|TOLCRIT|FILLEPS|FACTLI|START|EQUIL|NSTACK|AQU\w+"
    r"|(?:NO)?ECHO|MESSAGES|EXTRAPMS|BOX|EQUALS|COPY|ADD|MULTIPLY|EOSNUM|OIL|GAS|WATER|ISGAS|FULLIMP|AIM|\w+DIMS"
)
_ELSEWHERE = ("COMPVD", "TEMPVD", "RTEMPVD", "TEMPI", "XMFVP", "YMFVP", "XMF", "YMF", "ZMF", "NEI")
_NO_EFFECT, _NOT_KNOWN = "no effect on the fluid's phases", "not known"
_REFUSED = {
    r"THERMAL|KV\w+": "takes K-values in place of an equation of state",
    r"CO2STORE|CO2SOL|H2STORE|H2SOL|GASSOL|GASWAT|SOLUBILI": "has its own model of gas in water",
    r"SOLID|ASPHALTE": "adds a solid phase",
    r"THERMEX1": "makes the volume shift depend on temperature",
    r"BLACKOIL|PVT[OG]|PVD[OG]": "belongs to a black-oil model",
    r"(?:BIC|SSHIFT|OMEGA[AB])(?!S$)\w+": "changes the equation of state",
}
_TOKEN = re.compile(r"--.*|/|(?:\d+\*)?(?:'[^']*'|\"[^\"]*\")|(?:(?!--)[^\s,/'\"])+")
_NUMBER = re.compile(r"[-+]?\.?\d")
_KEYWORD = re.compile(r"[A-Z][A-Z0-9_-]{1,7}")
_SIGN = re.compile(r"(?im)^[ \t]*(?:(?:NCOMPS|CNAMES|TCRIT|PCRIT|INCLUDE)[ \t]*(?:--.*)?$|RUNSPEC\b)")


class Keywords(NamedTuple):
    records: dict[str, list[Record]]
    flags: list[str]
    ledger: Ledger[str]  # of the keywords that are not read


def is_deck(text: str) -> bool:
    return _SIGN.search(text.replace("\r", "\n")) is not None


def _lines(text: str) -> Iterator[list[str]]:
    """Yield each line's words up to a comment or a slash, but for the lines that are to be skipped."""
    skipped: list[list[str]] = []
    for line in text.splitlines():
        words = [word for word in _TOKEN.findall(line) if not word.startswith("--")]
        if not words or words[0].upper() == "SKIP100":
            continue
        if words[0].upper() == "ENDSKIP":
            skipped = []
        elif skipped or words[0].upper() in ("SKIP", "SKIP300"):
            skipped.append(words)
        else:
            yield words[: words.index("/") + 1] if "/" in words else words
    if skipped:  # without an ENDSKIP, the file ends there
        yield from (["ENDINC"], *skipped)


def _pass_report(where: str, words: list[str], lines: Iterator[list[str]]) -> None:
    """Pass over a report's items, which are spelled like keywords but have no numbers below them."""
    while words and "/" not in words:
        item, words = words, next(lines, [])
        if len(item) == 1 and item[0].upper() in _READ and words and _NUMBER.match(words[0]):
            raise InputError(f"{where} does not end in a slash.")


def _beside(keyword: str, words: list[str]) -> list[str]:
    """Return the data on a keyword's own line. To Eclipse all of that is a comment, but other programs write them."""
    if keyword in ("CNAMES", "EOS", "FILEUNIT", "INCLUDE"):
        return words if "/" in words or any(word[0] in "'\"" for word in words) else []
    return words if words and (words[0] == "/" or _NUMBER.match(words[0])) else []


class _Parser:
    def __init__(self, path: Path) -> None:
        self.root, self.file, self.section = path.parent, path.name, "PROPS"
        self.end = ""  # the keyword after which nothing is read
        self.found, self.aliases = Keywords({}, [], Ledger(path.name, "keyword", {})), dict[str, str]()
        self.open_files, self.readings = [path.resolve()], Counter[Path]()
        self.replaced: list[tuple[str, list[Record]]] = []

    def leave_out(self, keyword: str, reason: str) -> None:
        self.found.ledger.unused[keyword] = keyword
        self.found.ledger.explain(keyword, reason)

    def _leave_out_rest(self, lines: Iterator[list[str]]) -> None:
        for words in lines:
            if (keyword := words[0].upper()) in (*_READ, *UNIT_SYSTEMS, "PRCORR", "INCLUDE"):
                self.leave_out(keyword, "after END, ENDINC or a SKIP without ENDSKIP")

    def _data_of(self, keyword: str) -> None:
        """Account for data under a keyword that is not read."""
        if self.section in _UNREAD_SECTIONS:
            self.leave_out(self.section, _NO_EFFECT)
        elif keyword in _ELSEWHERE:
            self.leave_out(keyword, "values by depth or by cell")
        elif keyword and keyword not in (*_READ, *_SECTIONS, *self.found.ledger.unused):
            self.leave_out(keyword, _NO_EFFECT if _HARMLESS.fullmatch(keyword) else _NOT_KNOWN)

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

    def _include(self, path: Path, record: Record) -> None:
        if self.section in _UNREAD_SECTIONS:
            self._data_of("INCLUDE")
            return
        name = re.sub(r"\$([\w-]+)", lambda alias: self.aliases.get(alias[1], alias[0]), str((record or [""])[0]))
        name = name.replace("\\", "/")
        # Eclipse looks beside the main file. Other programs look beside the file that includes.
        found = next((folder / name for folder in (self.root, path.parent) if (folder / name).is_file()), None)
        if found is None:
            raise InputError(f"{path.name} includes {name!r}, which is not in {self.root}.")
        same = found.resolve()
        if same in self.open_files:
            raise InputError(f"{path.name} includes itself, through {name!r}.")
        self.readings[same] += 1
        if self.readings[same] > MOST_REPEATS or len(self.open_files) > DEEPEST_INCLUDE:
            raise InputError(
                f"{self.file} passes the limit for INCLUDE at {name!r}: {DEEPEST_INCLUDE} levels, and "
                f"{MOST_REPEATS} readings of one file. Include each file once."
            )
        self.open_files.append(same)
        self.read(found, read_text(found))
        self.open_files.pop()

    def _other(self, path: Path, keyword: str) -> None:
        for pattern, effect in _REFUSED.items():
            if re.fullmatch(pattern, keyword):
                raise InputError(f"{path.name}: the keyword {keyword} {effect}, and is not supported.")
        if self.section == "PROPS" and not _HARMLESS.fullmatch(keyword):
            self._data_of(keyword)  # even without data, it may switch a model on

    def read(self, path: Path, text: str) -> None:
        # A path without quotes would end at its first slash.
        text = re.sub(r"(?im)^(INCLUDE\s+)([^\s'\"-][^\s'\"]*[^\s/])", r"\1'\2'", text)
        lines, last = _lines(text), ""
        for words in lines:
            keyword, where = words[0].upper()[:8], f"{path.name}: {words[0]}"
            if not self.end and keyword in ("SUMMARY", "SCHEDULE", "END"):
                self.end = keyword
                if keyword != "END":
                    self.leave_out(keyword, "nothing is read from there on")
            if self.end:
                if self.end == "END":
                    self._leave_out_rest(itertools.chain([words], lines))
                return
            is_keyword = _KEYWORD.fullmatch(keyword) and not (last == "EOS" and keyword in ("PR", "SRK", "RK", "ZJ"))
            is_item = "/" in words[2:] and (_OPERATORS.fullmatch(last) or not _beside(keyword, words[1:]))
            if not is_keyword or (is_item and keyword not in (*_READ, *_SECTIONS, *UNIT_SYSTEMS, *_OWN_SYNTAX)):
                if last in _READ and last != "CNAMES":
                    self.found.records[last].append(self._record(f"{path.name}: {last}", words, lines))
                elif any(word[0].isalnum() or word[0] in "'\".-" for word in words) and last not in _OWN_SYNTAX:
                    self._data_of(last)
                continue
            if keyword in _READ:
                if keyword in self.found.records:
                    self.replaced.append((keyword, self.found.records[keyword]))
                self.found.records[keyword] = [self._record(where, _beside(keyword, words[1:]), lines)]
            elif keyword == "INCLUDE":
                self._include(path, self._record(where, _beside(keyword, words[1:]), lines))
            elif keyword == "PATHS":
                while len(alias := self._record(where, [], lines)) > 1:
                    self.aliases[str(alias[0])] = str(alias[1])
            elif keyword == "ENDINC":
                self._leave_out_rest(lines)
            elif keyword == "TITLE":
                if len(title := next(lines, [])) == 1 and title[0] in _READ:
                    raise InputError(f"{where} takes the next line for its text, but that is the keyword {title[0]}.")
            elif keyword.startswith("RPT") or keyword == "OUTSOL":
                if keyword not in _REPORTS_WITHOUT_ITEMS:
                    _pass_report(where, words, lines)
            elif keyword in _SECTIONS:
                self.section = keyword
            elif keyword in (*UNIT_SYSTEMS, "PRCORR"):
                self.found.flags.append(keyword)
            else:
                self._other(path, keyword)
                if _beside(keyword, words[1:]) not in ([], ["/"]):
                    self._data_of(keyword)
            last = keyword


def read_keywords(path: Path, text: str) -> Keywords:
    parser = _Parser(path)
    parser.read(path, text)
    for keyword, earlier in parser.replaced:
        if earlier != parser.found.records[keyword]:
            parser.leave_out(f"{keyword} before the last", "a later one replaces it")
    return parser.found
