"""A file's bytes, taken out of gzip or zip within the limits."""

import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, cast

from ...errors import InputError, name_some
from .. import limits

FilePath = str | os.PathLike[str]
Opener = Callable[[], AbstractContextManager[IO[bytes]]]

CHUNK_BYTES = 1 << 22
_KEPT_WHILE_MEASURING = 1 << 26
_DEEPEST_PACKING = 3
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NOT_DATA = re.compile(r"(^|/)(\.|__MACOSX|readme|licen[cs]e|thumbs\.db$|desktop\.ini$)|/$", re.I)
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile)


@dataclass(frozen=True)
class Source:
    """Content that can be read more than once. `head` is its start, enough to tell its format."""

    name: str
    opener: Opener
    head: bytes
    size: int | None
    notes: tuple[str, ...] = ()

    def read(self, limit: int | None = None) -> bytes:
        limit = min(limit or limits.UNPACKED_BYTES, limits.UNPACKED_BYTES)
        if self.size is not None:
            limits.check(self.name, self.size, limit, "bytes")
        with _explaining(self.name):
            if self.size is None and (content := self._measure(limit)) is not None:
                return content
            with self.opener() as stream:
                return stream.read()

    def _measure(self, limit: int) -> bytes | None:
        """Unpack while keeping little, so that a small file cannot fill the memory."""
        kept, size, rows = [], 0, 0
        with self.opener() as stream:
            while chunk := stream.read(CHUNK_BYTES):
                size, rows = size + len(chunk), rows + chunk.count(b"\n")
                limits.check(self.name, rows, limits.ROWS, "rows")
                limits.check(self.name, size, limit, "bytes unpacked")
                if size <= _KEPT_WHILE_MEASURING:
                    kept.append(chunk)
        return b"".join(kept) if size <= _KEPT_WHILE_MEASURING else None


def open_source(path: FilePath) -> Source:
    """Open a file. `archive.zip/name.csv` is one file of several in a zip."""
    file, member = _locate(path)
    with _explaining(file.name):
        size = file.stat().st_size
        limits.check(file.name, size, limits.FILE_BYTES, "bytes")
        source = _source(file.name, lambda: file.open("rb"), size, ())
        for _ in range(_DEEPEST_PACKING):
            if source.head.startswith(b"\x1f\x8b"):
                source = _source(file.name, partial(_gunzip, source.opener), None, source.notes)
            elif source.head.startswith(b"PK\x03\x04") and (inner := _unzipped(source, member)):
                source, member = inner, None
    if member is not None:
        raise InputError(f"There is no file {os.fspath(path)!r}: {file.name} is not a zip archive.")
    return source


def _locate(path: FilePath) -> tuple[Path, str | None]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))
    if os.path.isfile(file):
        return file, None
    if os.path.exists(file):
        kind = "a folder" if file.is_dir() else "a pipe or a device"
        raise InputError(f"{os.fspath(path)!r} is {kind}. Give the path of a saved file.")
    for parent in file.parents:
        if os.path.isfile(parent):
            return parent, file.relative_to(parent).as_posix()
    raise InputError(f"There is no file {os.fspath(path)!r}. Check the path.")


def _source(name: str, opener: Opener, size: int | None, notes: tuple[str, ...]) -> Source:
    with opener() as stream:
        return Source(name, opener, stream.read(CHUNK_BYTES), size, notes)


def _unzipped(source: Source, member: str | None) -> Source | None:
    # A zip is read from its end, so one that is itself packed is measured first.
    outer = source.opener if source.size is not None else partial(io.BytesIO, source.read())
    with outer() as stream, zipfile.ZipFile(stream) as archive:
        entries = {entry.filename: entry for entry in archive.infolist()}
    if _WORKBOOK_PARTS & entries.keys():
        return None
    names = [name for name in entries if not _NOT_DATA.search(name)]
    if member is None and len(names) == 1:
        member = names[0]
    if member is None or member not in entries:
        raise InputError(
            f"{source.name} holds {name_some(names) or 'no data file'}. "
            f"Name the one to read, like {source.name}/{names[0] if names else 'contacts.csv'}."
        )
    if entries[member].flag_bits & 1:
        raise InputError(f"{source.name} needs a password. Unpack it first.")
    limits.check(source.name, entries[member].file_size, limits.UNPACKED_BYTES, "bytes unpacked")
    notes = (*source.notes, f"Took {member!r} out of the zip archive.")
    return _source(source.name, partial(_unzip, outer, member), None, notes)


@contextmanager
def _gunzip(opener: Opener) -> Iterator[IO[bytes]]:
    with opener() as packed, gzip.GzipFile(fileobj=packed) as stream:
        yield cast(IO[bytes], stream)


@contextmanager
def _unzip(opener: Opener, member: str) -> Iterator[IO[bytes]]:
    with opener() as packed, zipfile.ZipFile(packed) as archive, archive.open(member) as stream:
        yield stream


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Get it again.") from None
    except NotImplementedError:
        raise InputError(f"{name} is packed in an unusual way. Unpack it first.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from None
