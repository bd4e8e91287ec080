"""Zip archives, which .xlsx workbooks are too, unpacked in memory and within bounds."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import InputError

_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # Python inflates the others without a ceiling


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_xlsx(data: bytes) -> bool:
    if not is_zip(data):
        return False
    with _opened(data) as archive:
        return "xl/workbook.xml" in (name.replace("\\", "/").lower() for name in archive.namelist())


def unpacked_size(data: bytes) -> int:
    with _opened(data) as archive:
        return sum(member.file_size for member in archive.infolist())


def unpack(data: bytes) -> dict[str, bytes]:
    """The files by their paths. None is read past the size that it declares."""
    limits.UNPACKED_BYTES.check(unpacked_size(data))
    files = {}
    with _opened(data) as archive:
        for member in archive.infolist():
            if member.flag_bits & 1 or member.compress_type not in _BOUNDED_METHODS:
                raise InputError("has a password or an unusual compression; save it again without")
            if not member.filename.endswith("/"):
                with archive.open(member) as stream:
                    files[member.filename.replace("\\", "/")] = stream.read(member.file_size + 1)
    return files


def pack(files: Mapping[str, bytes], compress: bool = True) -> bytes:
    """An archive without time stamps, so that equal files give equal bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED)
    return buffer.getvalue()


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.ARCHIVE_FILES.check(len(archive.infolist()))
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError):
        raise InputError("is a damaged zip archive or workbook; save or download it again") from None
