"""Replacing some files of a folder as one step, whatever stops the program and whoever else writes there."""

import contextlib
import errno
import json
import os
import re
import shutil
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

LOCK, JOURNAL = ".qra-lock", "moves.json"
_STAGING_NAME = re.compile(r"\.qra-[a-z0-9_]{8}")


def is_inside(folder: Path, name: str) -> bool:
    """Whether the name stays in the folder, with no `..` and no link that leads out of it."""
    path = Path(name)
    plain = bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name
    return plain and (folder / path).parent.resolve().is_relative_to(folder.resolve())


@contextlib.contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, and first undo what a killed writer left. A lock ends with its process."""
    path = folder / LOCK
    handle = _lock(path)
    try:
        for scratch in filter(_is_staging_folder, list(folder.iterdir())):
            _undo(folder, scratch)
            _discard(scratch)
        yield
    finally:
        with contextlib.suppress(OSError):
            path.unlink()
        os.close(handle)


def _lock(path: Path) -> int:
    if sys.platform == "win32":
        while True:
            try:
                return os.open(path, os.O_CREAT | os.O_EXCL | os.O_RDWR | os.O_TEMPORARY)
            except FileExistsError:
                time.sleep(0.1)
    else:
        import fcntl

        while True:
            handle = os.open(path, os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o666)
            try:
                try:
                    fcntl.flock(handle, fcntl.LOCK_EX)
                except OSError as error:  # some network file systems have no locks
                    if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP):
                        raise
                # The writer that we waited for has removed its file, and a third may have made another.
                with contextlib.suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(handle), path.stat()):
                        return handle
            except BaseException:
                os.close(handle)
                raise
            os.close(handle)


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Give an empty folder on the same disk. The caller must hold the folder's lock."""
    scratch = Path(tempfile.mkdtemp(prefix=".qra-", dir=folder))
    try:
        (scratch / "new").mkdir()
        yield scratch / "new"
    finally:
        _discard(scratch)


def swap(staged: Path, old: Sequence[str], new: Sequence[str], renamed: Mapping[str, str]) -> None:
    """Remove `old`, rename `renamed`, then bring `new` in from the staging folder: all of it, or none."""
    scratch, folder = staged.parent, staged.parent.parent
    names = [(name, f"{scratch.name}/old/{name}") for name in old]
    names += [*renamed.items(), *((f"{scratch.name}/new/{name}", name) for name in new)]
    for name in new:
        _flush(staged / name)
    (staged / JOURNAL).write_text(json.dumps(names), encoding="utf-8")
    _flush(staged / JOURNAL)
    moves = [(folder / origin, folder / destination) for origin, destination in names]

    def move_all_or_none() -> None:
        try:
            (staged / JOURNAL).replace(scratch / JOURNAL)
            for origin, destination in moves:
                destination.parent.mkdir(parents=True, exist_ok=True)
                origin.replace(destination)
            (scratch / JOURNAL).replace(scratch / "done")
        except BaseException:
            _undo(folder, scratch)
            raise

    _run_detached(move_all_or_none)
    if not (scratch / "done").exists():  # try again in this process, which can report the reason
        _undo(folder, scratch)
        (staged / JOURNAL).write_text(json.dumps(names), encoding="utf-8")
        move_all_or_none()
    for emptied in sorted({parent for name in old for parent in Path(name).parents[:-1]}, reverse=True):
        with contextlib.suppress(OSError):
            (folder / emptied).rmdir()


def _run_detached(work: Callable[[], None]) -> None:
    """Try the work in a process of its own, which survives a kill of this process or of its group."""
    if sys.platform == "win32":
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        with warnings.catch_warnings():
            # Python warns of locks that other threads hold, but the child takes none.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if child == 0:
            try:
                os.setsid()
                work()
            finally:
                os._exit(0)
        while True:
            # Another thread may take the Ctrl-C, and undoing must not start while the child is moving.
            with contextlib.suppress(KeyboardInterrupt, SystemExit):
                os.waitpid(child, 0)
                return
    except OSError:  # no room for a process, or someone else has reaped it
        return
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _flush(path: Path) -> None:
    """Flush a file to the disk. Some file systems report a full disk only then."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _is_staging_folder(path: Path) -> bool:
    if not _STAGING_NAME.fullmatch(path.name) or path.is_symlink() or not path.is_dir():
        return False
    try:
        return {entry.name for entry in path.iterdir()} <= {"new", "old", "done", JOURNAL}
    except OSError:
        return False


def _undo(folder: Path, scratch: Path) -> None:
    """Take back, from the last to the first, each move of the journal whose origin is free."""
    try:
        names = json.loads((scratch / JOURNAL).read_text(encoding="utf-8"))
        moves = [(folder / a, folder / b) for a, b in names if is_inside(folder, a) and is_inside(folder, b)]
    except (FileNotFoundError, ValueError, TypeError):
        return
    for origin, destination in reversed(moves):
        if not os.path.lexists(origin) and os.path.lexists(destination):
            destination.replace(origin)
    (scratch / JOURNAL).unlink()


def _discard(scratch: Path) -> None:
    """Remove a staging folder, unless it holds earlier results that could not be put back."""
    if (scratch / "done").exists():
        shutil.rmtree(scratch / "old", ignore_errors=True)
    if not any(path.is_file() for path in (scratch / "old").rglob("*")) and not (scratch / JOURNAL).exists():
        shutil.rmtree(scratch, ignore_errors=True)
