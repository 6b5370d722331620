"""Leave out the lines of a table that are not rows: rules, comments, a repeated header, and notes at its foot."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from .conditions import heading, split_conditions
from .header_rows import NAMES_A_UNIT, Header, header_score
from .headers import recognise
from .numbers import BLANKS
from .source import Chunk, Source

MOST_NOTES = 10
MOST_FOOT_ROWS = 50
_NUMBER = r"^\s*[-+−(']?[.,]?\d[^\s]*(\s*(±|\+/?-|\().*|\s+\S+)?\s*$"
_RULE = re.compile(r"[-=_:+|─━— ]*[-=_─━]{3}[-=_:+|─━— ]*|```\w*")
_COMMENT = re.compile(r"(?i)#|//|\(?(table \w+\W*)?\(?cont(inued|\.|'d)")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|average|avg\.?|mean|итого|среднее|合计|合計|平均)\s*:?")
_NOTE = re.compile(r"(?i)[*†‡ᵃᵇᶜ]|(notes?|sources?|remarks?|примечание|注)\b|\S+(\s+\S+){3}")


def _words(row: Sequence[str]) -> str:
    return " ".join(cell.strip() for cell in row if cell.strip())


def _without_numbers(chunk: Chunk, order: Sequence[int]) -> list[int]:
    """Return the rows in which no cell is a number. In most tables the first column settles that."""
    rows = np.arange(chunk.size)
    for k in order:
        cells = chunk.columns[k] if len(rows) == chunk.size else chunk.columns[k].take(rows)
        starts = pc.and_(pc.greater_equal(cells, "+"), pc.less(cells, ":"))
        unsure = ~pc.and_(starts, pc.utf8_is_digit(pc.utf8_slice_codeunits(cells, -1))).to_numpy(zero_copy_only=False)
        rows, cells = rows[unsure], cells.filter(unsure)
        rows = rows[~pc.match_substring_regex(cells, _NUMBER).to_numpy(zero_copy_only=False)]
        if not len(rows):
            break
    return rows.tolist()


class _Remarks:
    def __init__(self, source: Source, header: Header) -> None:
        self.source, self.skipped = source, 0
        self.known = [k for k, name in enumerate(source.header) if recognise(name)]
        self.quantities = {column.quantity for column in map(recognise, source.header) if column}
        self.order = self.known + [k for k in range(len(source.header)) if k not in self.known]
        self.repeats = {"".join(_words(row).lower().split()) for row in header.rows}

    def skip(self, row: Sequence[str]) -> None:
        self.skipped += 1
        if self.skipped <= MOST_NOTES:
            self.source.note(f"The note {_words(row)[:100]!r} is not a row of the table, and is skipped.")
        else:
            self.source.note("More notes are skipped.")

    def is_dropped(self, row: Sequence[str]) -> bool:
        """Tell whether a line without numbers is left out wherever it stands."""
        text = _words(row)
        if _RULE.fullmatch(text) or "".join(text.lower().split()) in self.repeats:
            return True
        if {item.quantity for item in split_conditions(text)[0]} - self.quantities:
            return False  # it may be a heading
        if _COMMENT.match(text) and not re.match(r"#\d|#[A-Z/0]+[!?A]", text):
            self.skip(row)
            return True
        if sum(bool(recognise(cell)) for cell in row) > 1 and header_score(row) > NAMES_A_UNIT:
            raise InputError(f"{self.source.name} has a second header, {text!r}. Give each table a file of its own.")
        return False

    def is_foot(self, row: Sequence[str], wordy: bool) -> bool:
        """Tell whether a line that no row follows is a note or a total. A name with empty cells is a row."""
        text = _words(row)
        if _TOTAL.fullmatch(next((cell.strip() for cell in row if cell.strip()), "")):
            return True
        quantities = [row[k].strip() for k in self.known if row[k].strip().lower() not in BLANKS]
        wordy = wordy or (0 in self.known and len(re.findall(r"[^\W\d]{2,}", row[0])) > 2)
        if not wordy or heading(row) or any(cell[0] in "=#" for cell in quantities):
            return False
        return bool(_NOTE.match(text)) or (len(quantities) == 1 and " " in text)

    def chunks(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        held: Chunk | None = None
        for chunk in chunks:
            wordy = _without_numbers(chunk, self.order)
            lines = zip(wordy, chunk.rows(wordy), strict=True) if wordy else ()
            dropped, end = {k for k, row in lines if self.is_dropped(row)}, chunk.size
            while end > max(chunk.size - MOST_FOOT_ROWS, 0) and (
                end - 1 in dropped or self.is_foot(chunk.rows([end - 1])[0], end - 1 in wordy)
            ):
                end -= 1
            foot = chunk.part([k for k in range(end, chunk.size) if k not in dropped])
            if end:
                if held and held.size:
                    yield held
                kept = np.setdiff1d(np.arange(end), list(dropped)) if dropped or end < chunk.size else None
                yield chunk if kept is None else chunk.part(kept.tolist())
            elif held:
                columns = [pa.concat_arrays(pair) for pair in zip(held.columns, foot.columns, strict=True)]
                foot = Chunk(columns, held.overlong + [held.size + k for k in foot.overlong], chunk.progress)
            held = foot
        for row in held.rows() if held else ():
            self.skip(row)


def without_remarks(source: Source, header: Header) -> Iterator[Chunk]:
    return _Remarks(source, header).chunks(source.chunks)
