"""Write files so that nothing is lost: not an input, not a file of another kind, not the old file if a write fails."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from .errors import InputError
from .file_kinds import Kind

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, kind: Kind, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse an output that cannot be written, is an input or is a file of another kind, before work is spent on it."""
    target = Path(path)
    if target.is_dir() or not target.resolve().parent.is_dir():
        raise InputError(
            f"Cannot write {target}: " + ("it is a folder." if target.is_dir() else "its folder does not exist.")
        )
    if not target.exists():
        return
    if any(source and Path(source).exists() and target.samefile(source) for source in inputs):
        raise InputError(f"{target} is an input, and is never written over. Choose another name.")
    if not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {target}: it is write-protected.")
    if target.is_file() and target.stat().st_size and not kind.describes(target):
        raise InputError(
            f"{target} exists and is not {kind.name} as gradtheory writes it, so it is never written over. Choose "
            "another name, or delete the file."
        )


def check_distinct(*outputs: PathLike | None) -> None:
    paths = [Path(path).resolve() for path in outputs if path]
    if len(set(paths)) < len(paths):
        raise InputError("Two outputs have the same name, and one would replace the other. Choose another name.")


def check_stream(stream: BinaryIO, source: PathLike) -> None:
    """Refuse a stream that leads into the input, as `>> input.csv` does."""
    with contextlib.suppress(OSError, AttributeError):  # a stream in memory has no file
        if os.path.samestat(os.fstat(stream.fileno()), os.stat(source)):
            raise InputError(f"The output leads into {source}, which is an input. Choose another name.")


@contextlib.contextmanager
def replacing(path: PathLike, kind: Kind) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` only if the block ends well."""
    check_output(path, kind)
    if Path(path).exists() and not Path(path).is_file():
        yield Path(path)  # a device or a pipe cannot be replaced
        return
    target = Path(path).resolve()
    scratch = target.with_name(f".{target.stem[:80]}.{secrets.token_hex(4)}.part{target.suffix}")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        check_output(path, kind)  # the user may have saved a file there during a long run
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, kind: Kind, text: str) -> None:
    with replacing(path, kind) as scratch:
        scratch.write_text(text, encoding="utf-8")
