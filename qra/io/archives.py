"""Zip archives: workbooks, zipped shapefiles and KMZ."""

import zipfile
import zlib
from pathlib import Path

from qra.core.errors import QraError
from qra.io.inputs import MEGABYTE, require_file

MOST_MEMBERS = 10_000
# What zipfile raises on a damaged, encrypted or oddly compressed archive.
ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def open_archive(path: Path, largest_unpacked_mb: float) -> zipfile.ZipFile:
    """zipfile never yields more than a member's declared size, so this bounds whatever is read through it."""
    try:
        archive = zipfile.ZipFile(require_file(path, largest_unpacked_mb))
    except ARCHIVE_ERRORS as error:
        raise QraError(f"{path} is not a sound zip archive ({error}). Download or save it again.") from None
    members = archive.infolist()
    unpacked_mb = sum(member.file_size for member in members) / MEGABYTE
    if unpacked_mb > largest_unpacked_mb or len(members) > MOST_MEMBERS:
        archive.close()
        raise QraError(
            f"{path} unpacks to {unpacked_mb:,.0f} MB in {len(members):,} files, over the limit of "
            f"{largest_unpacked_mb:,g} MB and {MOST_MEMBERS:,} files. Keep only what the study needs."
        )
    return archive
