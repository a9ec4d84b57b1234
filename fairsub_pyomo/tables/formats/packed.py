"""Unpacking gzip and zip files, no further than the limit."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.formats.decoding import Data, open_bytes
from fairsub_pyomo.tables.limits import check_unpacked

BLOCK = 1 << 22
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


@contextmanager
def unpacking(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, ValueError, OverflowError) as error:
        raise InputError(
            f"{source} cannot be read: {str(error)[:200]}. Check that it is whole, is what its "
            "name says, and has no password."
        ) from error


@contextmanager
def open_zip(data: Data, source: str) -> Iterator[zipfile.ZipFile]:
    with unpacking(source), open_bytes(data) as file, zipfile.ZipFile(file) as archive:
        yield archive


def gunzip(data: Data, source: str, limit: int) -> bytes:
    unpacked = io.BytesIO()
    with unpacking(source), open_bytes(data) as file, gzip.open(file) as stream:
        while block := stream.read(BLOCK):
            unpacked.write(block)
            check_unpacked(source, unpacked.tell(), limit)
    return unpacked.getvalue()


def members(data: Data, source: str) -> list[str]:
    """The files in a zip file, less those that macOS adds and other hidden ones."""
    with open_zip(data, source) as archive:
        return [
            name
            for name in archive.namelist()
            if not name.endswith("/")
            and not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)
        ]


def member_blocks(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, source: str
) -> Iterator[bytes]:
    """No more than its stated size: a member that runs on fails its checksum."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # The other methods unpack a whole block at once, however large it turns out.
        raise InputError(f"{source} is packed by an unusual method. Unpack it yourself.")
    with archive.open(member) as stream:
        while block := stream.read(BLOCK):
            yield block


def unzip(data: Data, name: str, source: str, limit: int) -> bytes:
    with open_zip(data, source) as archive:
        member = archive.getinfo(name)
        check_unpacked(source, member.file_size, limit)
        unpacked = io.BytesIO()
        unpacked.writelines(member_blocks(archive, member, source))
    return unpacked.getvalue()
