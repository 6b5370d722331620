"""Work out the encoding of a text file.

A table has too little text for statistics of letters, so a code page is judged by whether the header makes sense in it,
and then by whether the rest falls among the characters in daily use.
"""

import codecs
import itertools
import re
from collections.abc import Callable
from pathlib import Path

BLOCK = 1 << 21  # bytes
STRAY_BYTES = "gradtheory-cp1252"  # the handler for a UTF-8 file that was added to in a Western code page
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
#: The bytes of each code page's symbols and common characters. Where they fit equally well, the first wins.
_DOUBLE_BYTE = {
    "cp949": rb"[\xa1-\xa3\xa5\xa7\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x84\x87-\x98].",
    "cp950": rb"[\xa1-\xc6].",
}
_COMMON_FINALS = (0, 1, 4, 8, 16, 17, 19, 20, 21)  # none, ㄱ, ㄴ, ㄹ, ㅁ, ㅂ, ㅅ, ㅆ and ㅇ
_WESTERN = r"(?<=[A-Za-z])[À-ÿŒœŠšŽž’]{1,2}(?![^\0-\x7f])|(?<![^\0-\x7f])[À-ÿ]{1,2}(?=[A-Za-z])"
_LONE = r"(?<![^\0-\x7f])[°±µ²³·×–—“”‘’„«»€£§…º№\xa0àéèÅ](?![^\0-\x7f])"
#: Western letters stand among ASCII ones; Russian words are runs of their own.
_SINGLE_BYTE = {
    "cp1252": f"{_WESTERN}|{_LONE}",
    "cp1251": rf"(?<![^\W\d_])°?(?:[А-ЯЁ]{{0,2}}[а-яё]+|[А-ЯЁ]{{1,3}}|м[А-Я][а-я]*|к[А-Я][а-я]*)(?![^\W\d_])|{_LONE}",
    "cp1253": rf"(?<![^\W\d_])[Α-Ωά-ώ][ά-ώ]*(?![^\W\d_])|{_LONE}",
    "mac_roman": _LONE,
    "cp850": _LONE,
}


def _stray(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _stray)


def _not_utf8(path: Path) -> bytes:
    """Return the first lines that are not UTF-8, if there are any."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while block := file.read(BLOCK) + file.readline(BLOCK):
            try:
                decoder.decode(block, final=not file.peek(1))
            except UnicodeDecodeError:
                return b"\n".join(itertools.islice((line for line in block.splitlines() if not line.isascii()), 200))
    return b""


def _is_usual(character: str, encoding: str) -> bool:
    # Chinese bytes also spell Korean syllables, but many of those end in a rare consonant.
    if "가" <= character <= "힣" and (ord(character) - ord("가")) % 28 not in _COMMON_FINALS:
        return False
    return re.fullmatch(_DOUBLE_BYTE[encoding], character.encode(encoding, "replace")) is not None


def _usual_share(foreign: bytes, encoding: str) -> float:
    """Return the share of the characters beyond ASCII that are in daily use, or -1 if the bytes do not fit at all."""
    try:
        text = foreign.decode(encoding, STRAY_BYTES if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        return -1.0
    others = [character for character in text if not character.isascii()]
    if encoding in _DOUBLE_BYTE:
        usual = sum(_is_usual(character, encoding) for character in others)
    else:
        is_utf8 = encoding == "utf-8"
        kept = foreign.decode(errors="ignore") if is_utf8 else "".join(re.findall(_SINGLE_BYTE[encoding], text))
        usual = sum(not character.isascii() for character in kept)
    return usual / max(len(others), 1)


def find_encoding(path: Path, sample: bytes, header_score: Callable[[str], int]) -> tuple[str, bool]:
    """Return a file's encoding, and whether that is a guess. A guess of UTF-8 has stray bytes."""
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding, False
    if sample.count(0) > len(sample) / 8:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be", False
    if not (foreign := _not_utf8(path)):
        return "utf-8", False
    order = ["cp1252", "cp1251", *_DOUBLE_BYTE, "cp1253", "mac_roman", "cp850", "utf-8"]
    shares = {encoding: share for encoding in order if (share := _usual_share(foreign, encoding)) >= 0}
    scores = {encoding: header_score(sample.decode(encoding, "replace")) for encoding in shares}
    return max(shares, key=lambda encoding: (scores[encoding], shares[encoding])), True
