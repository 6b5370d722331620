"""A disk cache whose entries carry a checksum, so that a damaged one is a miss."""

import contextlib
import functools
import hashlib
import importlib.util
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

import platformdirs

CHECKSUM_BYTES = hashlib.sha256().digest_size


def directory() -> Path:
    """Return the cache folder: GRADTHEORY_CACHE_DIR, or the user's own. It is never inside the package."""
    return Path(os.environ.get("GRADTHEORY_CACHE_DIR") or platformdirs.user_cache_dir("gradtheory"))


@functools.cache
def fingerprint(place: Path) -> str:
    """Return a hash of a file, or of the source and data files in a folder and all below it."""
    content = hashlib.sha256()
    for path in [place, *sorted(place.rglob("*"))]:
        if path.parent.name != "__pycache__" and path.is_file():
            content.update(path.read_bytes())
    return content.hexdigest()


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _path(section: str, key: str) -> Path:
    return directory() / section / digest(key)


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


@functools.cache
def stamp(library: str) -> tuple[int, int]:
    """Identify an installed library by one of its files, which is far quicker than reading its metadata."""
    origin = getattr(importlib.util.find_spec(library), "origin", None)
    if origin is None or not os.path.exists(origin):  # a frozen program holds it, and changes with it
        origin = sys.executable
    info = os.stat(origin)
    return info.st_mtime_ns, info.st_size


def trim(section: str, most_bytes: int) -> None:
    """Delete a section's oldest entries until it is well within a size."""
    with contextlib.suppress(OSError):  # another process may be doing the same
        entries = sorted(
            (entry.stat().st_mtime, entry.stat().st_size, entry.path) for entry in os.scandir(directory() / section)
        )
        total = sum(size for _, size, _ in entries)
        for _, size, path in entries if total > most_bytes else ():
            os.unlink(path)
            if (total := total - size) < 0.8 * most_bytes:
                break


def load(section: str, key: str) -> Any:
    """Return what was saved under the key, or None if it is absent or damaged."""
    try:
        content = _path(section, key).read_bytes()
    except OSError:
        return None
    payload = content[CHECKSUM_BYTES:]
    return pickle.loads(payload) if content[:CHECKSUM_BYTES] == _checksum(key, payload) else None


def save(section: str, key: str, payload: bytes) -> bool:
    """Save pickled bytes atomically, and return whether the folder took them."""
    path, scratch = _path(section, key), None
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            scratch = file.name
            file.write(_checksum(key, payload) + payload)
        os.replace(scratch, path)
    except OSError:
        if scratch:
            with contextlib.suppress(OSError):
                os.unlink(scratch)
        return False
    return True
