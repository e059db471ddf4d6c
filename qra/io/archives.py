"""Zip archives: workbooks, zipped shapefiles and KMZ."""

import zipfile
import zlib
from pathlib import Path

from qra.core.errors import QraError
from qra.io.inputs import MEGABYTE, require_file

MAX_MEMBERS = 10_000
# What zipfile raises on a damaged, encrypted or oddly compressed archive.
ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def open_archive(path: Path, largest_unpacked_mb: float) -> zipfile.ZipFile:
    """The archive, if it unpacks within the limit. zipfile never reads past a member's declared size."""
    try:
        archive = zipfile.ZipFile(require_file(path, largest_unpacked_mb))
    except ARCHIVE_ERRORS as error:
        raise QraError(
            "{path} is not a sound zip archive ({error}). Download or save it again.", path=path, error=error
        ) from None
    members = archive.infolist()
    unpacked_mb = sum(member.file_size for member in members) / MEGABYTE
    if unpacked_mb > largest_unpacked_mb or len(members) > MAX_MEMBERS:
        archive.close()
        raise QraError(
            "{path} unpacks to {unpacked_mb:,.0f} MB in {count:,} files, over the limit of "
            "{limit_mb:,g} MB and {limit:,} files. Keep only what the study needs.",
            path=path,
            unpacked_mb=unpacked_mb,
            count=len(members),
            limit_mb=largest_unpacked_mb,
            limit=MAX_MEMBERS,
        )
    return archive
