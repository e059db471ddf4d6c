"""The files of a results folder: their names, which of them are ours, and replacing those and no others."""

import json
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from qra.core.errors import QraError
from qra.core.messages import Message, listing
from qra.io.inputs import file_sha256
from qra.io.storage.atomic_folder import folder_lock, is_inside, staging, swap

SUMMARY, CHECKSUMS = "summary.json", "checksums.txt"
LARGEST_SUMMARY_BYTES = 1 << 30


def check_names(files: Sequence[str], folder: Path) -> list[str]:
    """Return the files of the earlier results in a folder. Anything else in the way of `files` is refused."""
    try:
        existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise QraError(
                "{path} is a file, so results cannot go to {folder}. Choose another folder.",
                path=existing,
                folder=folder,
            )
        if not os.access(existing, os.W_OK | os.X_OK):
            raise QraError(
                "{path} is read-only, so results cannot go to {folder}. Choose another folder.",
                path=existing,
                folder=folder,
            )
        if not folder.is_dir():
            return []
        with folder_lock(folder):
            return _check(files, folder)
    except OSError as error:
        raise QraError(
            "{folder} cannot be opened ({reason}). Choose another folder.",
            folder=folder,
            reason=error.strerror,
        ) from None


def _check(files: Sequence[str], folder: Path) -> list[str]:
    earlier, files = _earlier_files(folder), [*files, CHECKSUMS, SUMMARY]
    if outside := [name for name in files if not is_inside(folder, name)]:
        raise QraError(
            "{path} is a link that leads out of the results. Remove the link, or choose another folder.",
            path=folder / Path(outside[0]).parent,
        )
    if foreign := [name for name in files if name not in earlier and os.path.lexists(folder / name)]:
        raise QraError(
            "{folder} holds {names}, which no earlier run lists as its own. Choose another folder, or move "
            "them.",
            folder=folder,
            names=listing(dict.fromkeys(foreign)),
        )
    for name in files:
        # SQLite would apply the pending edits of the old GeoPackage to the new one.
        if (pending := folder / f"{name}-wal").is_file() and pending.stat().st_size:
            raise QraError(
                "{path} is being edited in another program. Close it there, and run again.",
                path=folder / name,
            )
    return earlier


def earlier_among(paths: Sequence[Path], folder: Path) -> list[str]:
    """Those of the earlier results in a folder that are one of these files."""
    return _among(paths, check_names([], folder), folder)


def _among(paths: Sequence[Path], names: Sequence[str], folder: Path) -> list[str]:
    wanted = {path.resolve() for path in paths}
    return [name for name in names if (folder / name).resolve() in wanted]


def replace_results(
    folder: Path,
    summary: Mapping[str, Any],
    writers: Mapping[str, Callable[[Path], object]],
    inputs: Sequence[Path],
) -> list[str]:
    """Write these files and the summary that lists them, in place of the earlier results. Returns notices.

    Earlier results that are among the `inputs` stay: a search leaves a study and its routes there.
    """
    import pyogrio.errors
    import rasterio.errors

    check_names([], folder)
    failures = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, rasterio.errors.RasterioError)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with folder_lock(folder), staging(folder) as staged:
            _check(list(writers), folder)
            for name, write in writers.items():
                (staged / name).parent.mkdir(parents=True, exist_ok=True)
                write(staged / name)
            # Writing takes seconds, in which the user may have saved a file there.
            return _move_in(staged, folder, summary, list(writers), _check(list(writers), folder), inputs)
    except (OSError, *failures) as error:
        raise QraError(
            "results cannot be written to {folder} ({error}). Free some space, close the files in other "
            "programs, or choose another folder.",
            folder=folder,
            error=error,
        ) from None


def _move_in(
    staged: Path,
    folder: Path,
    summary: Mapping[str, Any],
    files: list[str],
    earlier: list[str],
    inputs: Sequence[Path],
) -> list[str]:
    written = _read_checksums(folder) if CHECKSUMS in earlier else {}
    kept = [name for name in _among(inputs, earlier, folder) if name not in files]
    edited = {
        name: _free_name(folder, name, files)
        for name in earlier
        if name in written and name not in kept and file_sha256(folder / name) != written[name]
    }
    text = json.dumps({**summary, "files": [*kept, *files, CHECKSUMS, SUMMARY]}, indent=2, allow_nan=False)
    (staged / SUMMARY).write_text(text + "\n", encoding="utf-8")
    digests = {name: written[name] for name in kept if name in written}
    digests |= {name: file_sha256(staged / name) for name in (*files, SUMMARY)}
    (staged / CHECKSUMS).write_bytes(
        "".join(f"{digest}  {name}\n" for name, digest in digests.items()).encode()
    )
    # The summary is the first to go and the last to come: a folder that has one is whole.
    old = [name for name in reversed(earlier) if name not in kept and name not in edited]
    swap(staged, old, [*files, CHECKSUMS, SUMMARY], edited)
    return [
        Message(
            "{path} was changed after qra wrote it, so it is kept as {name}.", path=folder / name, name=new
        )
        for name, new in edited.items()
    ]


def _free_name(folder: Path, name: str, taken: Sequence[str]) -> str:
    path = Path(name)
    names = (path.with_stem(f"{path.stem}.edited-{rank}").as_posix() for rank in count(1))
    return next(free for free in names if free not in taken and not os.path.lexists(folder / free))


def _read_checksums(folder: Path) -> dict[str, str]:
    text = (folder / CHECKSUMS).read_text(encoding="utf-8", errors="replace")
    return {name: digest for digest, name in re.findall(r"^([0-9a-f]{64})  (.+)$", text, re.MULTILINE)}


def _earlier_files(folder: Path) -> list[str]:
    path = folder / SUMMARY
    try:
        if not path.is_file() or path.stat().st_size > LARGEST_SUMMARY_BYTES:
            return []
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        # Other programs write a summary.json too.
        names = [Path(name).as_posix() for name in summary["files"]] if "qra_version" in summary else []
    except (ValueError, KeyError, TypeError, RecursionError):
        return []
    return [name for name in dict.fromkeys(names) if is_inside(folder, name) and (folder / name).is_file()]


_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def file_stems(names: Iterable[str], of_folders: bool = False) -> dict[str, str]:
    """A stem for each name, with `_` for what a file system would refuse, or would not tell from another."""
    stems: dict[str, str] = {}
    refused = r'[\x00-\x1f<>:"/\\|?*]|^\.' + ("|[. ]$" if of_folders else "")
    for name in names:
        short = name.encode()[:200].decode(errors="ignore")
        stem = re.sub(refused, "_", short)
        while _RESERVED.fullmatch(stem) or stem.casefold() in map(str.casefold, stems.values()):
            stem = f"_{stem}"
        stems[name] = stem
    return stems
