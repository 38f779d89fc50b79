"""Decode text however it was saved."""

import codecs
import re
import unicodedata

from ...errors import InputError
from .. import limits
from ..options import check_encoding
from ..wording import flag, quoted
from .source import FilePath, open_source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages look like when read as Windows-1252: runs of accents, signs inside
# words, and accented capitals after small letters.
_SIGN = "[‚ƒ†‡ˆ‰‹˜›¡-©«¬¯±¶¸¹¼-¿×÷³]"
_NOT_WESTERN = re.compile(
    rf"[\xa1-\xff]{{4}}|[^\W\d_]{_SIGN}[^\W\d_]|[a-zÃÂ][‚ƒ†‡ˆ‰‹˜©¡¢¤¥¦§¨¹]|[a-z][À-ÖØ-ÞŠŒŽŸ]|Ã[^\x00-\x7f]"
)


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The text of a small file such as a scenario, with plain line ends and no byte-order mark."""
    if encoding is not None:
        check_encoding(encoding)
    source = open_source(path)
    text = to_utf8(source.read(limits.SETTINGS_BYTES), source.name, encoding, []).decode()
    # The code fence that comes along when text is copied from a manual.
    return re.sub(r"\A\n*```\w*$|^```\s*\Z", "", plain_text(text), flags=re.M)


def plain_text(text: str) -> str:
    """One form for what looks the same: accents joined to their letters, and ordinary spaces."""
    return unicodedata.normalize("NFC", text.replace("\u00a0", " "))


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 4 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 4 > odd.count(0):
        return "utf-16-be"
    return None


def glimpse(head: bytes) -> str:
    """The start of a file as text that is good enough to tell its format."""
    return head.decode(marked_encoding(head) or "utf-8", "replace").lstrip("\ufeff")


def to_utf8(data: bytes, name: str, encoding: str | None, notes: list[str]) -> bytes:
    """The same text in UTF-8, with every line ending in a line feed alone."""
    if encoding is not None and not data.isascii() and _is_utf8(data):
        # One --encoding serves two files, and other encodings are hardly ever valid UTF-8.
        encoding = None
    encoding = marked_encoding(data) or encoding
    if encoding is not None:
        data = _decode(data, name, encoding).encode(errors="replace")
        if encoding != "utf-8":
            notes.append(f"The text is in {encoding}.")
    elif not data.isascii() and not _is_utf8(data):
        data = _decode_western(data, name, notes).encode()
    if not data.isascii():
        # Files joined end to end keep a mark at each seam.
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")
    if (zero := data.find(b"\0")) >= 0:
        raise InputError(
            f"{name}, line {_line_at(data, zero)}: this is not text. If the file is not damaged, "
            f"save it as UTF-8 or name its encoding with {flag('encoding')}."
        )
    return data


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _decode(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = _line_at(data, getattr(error, "start", 0))
        raise InputError(
            f"{name}, line {line}: the text is not valid {encoding}. Save the file as UTF-8, or "
            f"name its encoding with {flag('encoding')}."
        ) from None


def _decode_western(data: bytes, name: str, notes: list[str]) -> str:
    text = data.decode("cp1252", "replace")
    odd = re.search("\ufffd", text) or _NOT_WESTERN.search(text)
    if odd is not None:
        raise InputError(
            f"{name}, line {_line_at(data, odd.start())}: the text is not UTF-8, and as "
            f"Windows-1252 it reads {_word_at(text, odd.start())}. Save the file as UTF-8, or "
            f"name its code page with {flag('encoding')}, such as cp1250, cp1251 or mac-roman."
        )
    example = re.search(r"[^\x00-\x7f]", text)
    assert example is not None
    notes.append(
        f"The text is not UTF-8, so it was read as Windows-1252. If "
        f"{_word_at(text, example.start())} looks wrong, name the code page with --encoding."
    )
    return text


def _line_at(data: bytes, place: int) -> int:
    return data.count(b"\n", 0, place) + 1


def _word_at(text: str, place: int) -> str:
    before = re.split(r'[\s,;|"]', text[max(place - 20, 0) : place])[-1]
    return quoted(before + text[place] + re.split(r'[\s,;|"]', text[place + 1 : place + 20])[0])
