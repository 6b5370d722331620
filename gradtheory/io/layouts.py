"""Make a plain table of blocks under headings, of a column for each condition, and of halves side by side."""

import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence

import pyarrow as pa

from ..errors import InputError
from .conditions import Condition, heading, split_conditions
from .header_rows import Header, is_series
from .headers import SCALARS, recognise
from .leftovers import CONCENTRATION, is_of_brine
from .remarks import without_remarks
from .source import Chunk, Source, chunk_of
from .units import find_unit

_MEASURED = ("sigma", "a2")
_NUMBERING = re.compile(r"(?i)\b(?:table|tab|figure|fig|run|sample|well|no)\.? ?[\w-]*\d\w*")
#: A range, a list, or the conditions of something else.
_NOT_OF_THE_ROWS = re.compile(r"(?i)\d\W*$|\b(?:from|between|to|room|ambient|calibrat\w*|reference|standard)\b")


def _quantities(names: Sequence[str]) -> set[str]:
    """Return what the columns hold, both as a condition names it and without its label."""
    columns = [column for column in map(recognise, names) if column]
    return {text for column in columns for text in (column.quantity, column.quantity + column.label)}


def _heading(source: Source, row: Sequence[str]) -> tuple[Condition, ...]:
    """Return the conditions that a row states in place of values. It may have a remark in a column of the user's."""
    return heading(row) or heading([cell for cell, name in zip(row, source.header, strict=True) if recognise(name)])


def _value(source: Source, condition: Condition, header: str) -> str:
    """Return a condition's value in the unit of its column."""
    given, wanted = (column and column.unit for column in map(recognise, (condition.header, header)))
    if given == wanted or given is None or wanted is None:
        return condition.value
    if not re.fullmatch(r"[-+]?\d+([.,](\d{1,2}|\d{4,}))?|0[.,]\d+", condition.value):
        raise InputError(f"{source.name} has both {header!r} and {condition.header!r}. Write them in one unit.")
    return f"{(given.to_si(float(condition.value.replace(',', '.'))) - wanted.offset) / wanted.scale:.12g}"


def _all_rows(source: Source) -> list[list[str]]:
    rows = []
    for chunk in source.chunks:
        if chunk.overlong:
            raise InputError(f"{source.name}: the row {chunk.rows(chunk.overlong)[0]} has more cells than the header.")
        rows += chunk.rows()
    return rows


def _restacked(source: Source, header: list[str], rows: list[list[str]]) -> Source:
    return dataclasses.replace(source, header=header, chunks=iter([chunk_of(rows, len(header), 1.0)]))


def _side_by_side(source: Source) -> Source:
    """Put the parts of a table whose header repeats itself under one another."""
    places = [k for k, name in enumerate(source.header) if name]
    names = [source.header[k] for k in places]
    width = next((k for k in range(2, len(names)) if names == names[:k] * (len(names) // k)), 0)
    if not width or sum(bool(recognise(name)) for name in names[:width]) < 2:
        return source
    rows = _all_rows(source)
    if any(row[k].strip() for row in rows for k in range(len(row)) if k not in places):
        raise InputError(f"{source.name} has tables side by side, and cells between them under no header.")
    stacked = []
    for start in range(0, len(places), width):
        for row in rows:
            part = [row[k] for k in places[start : start + width]]
            # A heading that stands alone in its line is for every part.
            stacked.append([" ".join(row)] if heading(row) and sum(map(bool, row)) == 1 else part)
    source.note(f"The {len(names) // width} tables that stand side by side are read as one.")
    return _restacked(source, names[:width], stacked)


def _tension_in_title(source: Source, title: Sequence[str]) -> str:
    """Return a header for columns that are named by their conditions alone."""
    for text in title:
        if re.search(rf"(?i)(?<!\w)(?:{SCALARS['sigma'][1]})(?![^\W_])", text):
            for unit in re.findall(r"(?i)(?<![a-z])(?:m?N|dyne?s?|mJ)[ /·⋅.]+c?m[-−⁻^]*[12¹²]?", text):
                if find_unit(unit, "tension"):
                    return f"sigma ({unit})"
    raise InputError(
        f"{source.name} does not say what its columns hold. Name the quantity and its unit in each, as in "
        "'sigma (mN/m) 298.15 K', or in a title."
    )


def _column_per_condition(source: Source, title: Sequence[str]) -> Source:
    """Make a row of each cell of a table with a column, or a group of columns, for each condition."""
    groups: dict[tuple[Condition, ...], dict[str, int]] = {}
    shared = []
    for k, name in enumerate(source.header):
        found, rest = split_conditions(name)
        if found:
            if groups.setdefault(found, {}).setdefault(rest or _tension_in_title(source, title), k) != k:
                raise source.refusal(k, "is there twice.")
        else:
            shared.append(k)
    stated = {item.quantity: item.header for found in reversed(groups) for item in found}
    if any({item.quantity for item in found} != stated.keys() for found in groups):
        raise InputError(f"{source.name}: its columns do not all state the same conditions: {source.header}.")
    names = list(dict.fromkeys(name for group in groups.values() for name in group))
    rows, stacked = _all_rows(source), []
    for found, group in groups.items():
        values = {item.quantity: _value(source, item, stated[item.quantity]) for item in found}
        for row in rows:
            cells = [row[group[name]] if name in group else "" for name in names]
            if heading(row):
                stacked.append([" ".join(row)])
            elif any(cell.strip() for cell in cells) or not any(row[k] for g in groups.values() for k in g.values()):
                stacked.append([*(values[key] for key in stated), *(row[k] for k in shared), *cells])
    source.note(f"Each column is read at the {' and '.join(stated)} that its header states, a row for each value.")
    return _restacked(source, [*stated.values(), *(source.header[k] for k in shared), *names], stacked)


def _from_title(title: Sequence[str], given: set[str]) -> dict[str, Condition]:
    """Return the conditions above the header that the table needs, if they have one value each."""
    stated: dict[str, set[Condition]] = {}
    for text in title:
        found, rest = split_conditions(_NUMBERING.sub("", text))
        if _NOT_OF_THE_ROWS.search(rest) or not (heading([text]) or re.search(r"(?i)\bat\b|при|[=:@(,]", text)):
            continue
        for item in found:
            stated.setdefault(item.quantity, set()).add(item)
    single = {key: items.pop() for key, items in stated.items() if len(items) == 1 and key not in given}
    if given & {"x", "y"} and ("T" in given or "T" in single):
        single.pop("p", None)
    return single


def _says_more(line: str, taken: Mapping[str, Condition], names: Sequence[str]) -> bool:
    """Tell whether a line above the header has an amount, a row of numbers, or a condition that no row has."""
    found, rest = split_conditions(_NUMBERING.sub("", line))
    if {item.quantity for item in found} - taken.keys() - _quantities(names):
        return True
    has_amount = re.search(r"\d", rest) and (CONCENTRATION.search(rest) or is_of_brine(rest))
    return bool(has_amount or re.search(r"(?:(?:^|\s)[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?){2}$", rest))


def _under_headings(source: Source, chunks: Iterator[Chunk], current: dict[str, Condition]) -> Iterator[Chunk]:
    headers, width = {key: item.header for key, item in current.items()}, len(source.header)
    values = {key: item.value for key, item in current.items()}
    for chunk in chunks:
        kept, added = [], []
        for k, row in enumerate(chunk.rows()):
            found = _heading(source, row) if re.search(r"[^\d\s.,eE+-]", "".join(row)) else ()
            if found and all(item.quantity in headers for item in found):
                values |= {item.quantity: _value(source, item, headers[item.quantity]) for item in found}
                continue
            if sum(bool(cell.strip()) for cell in row) == 1 < width and split_conditions(" ".join(row))[0]:
                raise InputError(
                    f"{source.name}: the heading {' '.join(row).strip()!r} is not understood. Write just the "
                    "conditions, and the same ones in each, as in 'T = 298.15 K'."
                )
            kept.append(k)
            added.append(list(values.values()))
        part = chunk.part(kept)
        yield part._replace(columns=chunk_of(added, len(values), 1.0).columns + part.columns)


def _in_blocks(source: Source, header: Header, title: Sequence[str]) -> Source:
    """Give a column to each condition that headings, the header of the tension or the title state."""
    names, current = list(source.header), dict[str, Condition]()
    for k, name in enumerate(names):
        found, rest = split_conditions(name)
        if found and (column := recognise(rest)) and column.quantity in _MEASURED:
            names[k], current = rest, current | {item.quantity: item for item in found}
    given, first = _quantities(names), source.peek()
    current = {key: item for key, item in current.items() if key not in given}
    opening = [found for row in header.above[-2:] if (found := heading(row))]
    for row in first.rows(range(min(first.size, 3))):
        if not (found := _heading(source, row)):
            break
        opening.append(found)
    current |= {item.quantity: item for found in opening for item in found if item.quantity not in given}
    current |= _from_title(title, given | _quantities([item.header for item in current.values()]))
    source = dataclasses.replace(source, titles=[line for line in title if _says_more(line, current, names)])
    if not current:
        return dataclasses.replace(source, header=names)
    listing = ", ".join(f"{item.header} = {item.value}" for item in current.values())
    source.note(f"Rows are read at the conditions that stand above them, the first at {listing}.")
    chunks = _under_headings(source, source.chunks, current)
    return dataclasses.replace(source, header=[item.header for item in current.values()] + names, chunks=chunks)


def _own_rows_joined(source: Source) -> Source:
    """Fill a column of T or p whose values stand in rows of their own, above the rows that they hold for."""
    top = source.peek().rows(range(min(source.peek().size, 2)))
    if len(top) < 2:
        return source
    columns = {k: column for k, name in enumerate(source.header) if (column := recognise(name))}

    def stated(row: Sequence[str], k: int) -> str:
        if len(found := heading(row)) == 1 and found[0].quantity == columns[k].quantity:
            return _value(source, found[0], source.header[k])
        return row[k].strip() if sum(bool(cell.strip()) for cell in row) == 1 else ""

    def chunks(k: int, given: Iterator[Chunk]) -> Iterator[Chunk]:
        value = ""
        for chunk in given:
            kept, filled = [], []
            for place, row in enumerate(chunk.rows()):
                if re.fullmatch(r"[-+−]?[\d.,]+", new := stated(row, k)):
                    value = new
                else:
                    kept.append(place)
                    filled.append(row[k] if row[k].strip() else value)
            part = chunk.part(kept)
            part.columns[k] = pa.array(filled, pa.string())
            yield part

    for k, column in columns.items():
        is_heading = heading(top[0]) or (not top[1][k].strip() and sum(bool(top[1][j].strip()) for j in columns) > 1)
        if column.quantity in ("T", "p") and stated(top[0], k) and is_heading:
            source.note(f"A value of {source.header[k]!r} in a row of its own holds for the rows below it.")
            return dataclasses.replace(source, chunks=chunks(k, source.chunks))
    return source


def arranged(source: Source, header: Header) -> Source:
    """Return the table with one state a row, and nothing but rows."""
    title = [" ".join(row).strip() for row in header.above]
    source = dataclasses.replace(source, chunks=without_remarks(source, header))
    source = _column_per_condition(source, title) if is_series(source.header) else _side_by_side(source)
    return _in_blocks(_own_rows_joined(source), header, title)
