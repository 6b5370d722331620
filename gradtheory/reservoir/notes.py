"""Say what there is to say of a fluid's file once, under its name."""

import contextlib
from collections.abc import Iterator

from ..errors import InputError


def one_note(file: str, clauses: list[str]) -> list[str]:
    """Join what there is to say of a file, be it a clause or a ledger's note."""
    plain = [clause.removeprefix(f"{file}: ").removesuffix(".") for clause in dict.fromkeys(clauses)]
    return [f"{file}: {'; '.join(plain)}."] if plain else []


@contextlib.contextmanager
def named(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
