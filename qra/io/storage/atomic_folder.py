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
_ASIDE = re.compile(r"\.qra-[a-z0-9_]{8}")


def is_inside(folder: Path, name: str) -> bool:
    """Neither `..` nor a link on the way leads out of the folder."""
    path = Path(name)
    plain = bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name
    return plain and (folder / path).parent.resolve().is_relative_to(folder.resolve())


@contextlib.contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Wait for the folder's lock, which ends with its holder, then undo what a killed writer left."""
    path = folder / LOCK
    handle = _lock(path)
    try:
        for aside in filter(_is_aside, list(folder.iterdir())):
            _undo(folder, aside)
            _discard(aside)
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
    """An empty folder on the same disk. Call it while `holding`."""
    aside = Path(tempfile.mkdtemp(prefix=".qra-", dir=folder))
    try:
        (aside / "new").mkdir()
        yield aside / "new"
    finally:
        _discard(aside)


def swap(staged: Path, old: Sequence[str], new: Sequence[str], renamed: Mapping[str, str]) -> None:
    """Remove `old`, rename `renamed`, then bring `new` in from the staging folder: all of it, or none."""
    aside, folder = staged.parent, staged.parent.parent
    names = [(name, f"{aside.name}/old/{name}") for name in old]
    names += [*renamed.items(), *((f"{aside.name}/new/{name}", name) for name in new)]
    for name in new:
        _to_disk(staged / name)
    (staged / JOURNAL).write_text(json.dumps(names), encoding="utf-8")
    _to_disk(staged / JOURNAL)
    moves = [(folder / origin, folder / destination) for origin, destination in names]

    def move_all() -> None:
        (staged / JOURNAL).replace(aside / JOURNAL)
        for origin, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            origin.replace(destination)
        (aside / JOURNAL).replace(aside / "done")

    def or_none() -> None:
        try:
            move_all()
        except BaseException:
            _undo(folder, aside)
            raise

    _beyond_a_kill(or_none)
    if not (aside / "done").exists():  # once more here, where the reason can be told
        _undo(folder, aside)
        (staged / JOURNAL).write_text(json.dumps(names), encoding="utf-8")
        or_none()
    for emptied in sorted({parent for name in old for parent in Path(name).parents[:-1]}, reverse=True):
        with contextlib.suppress(OSError):
            (folder / emptied).rmdir()


def _beyond_a_kill(work: Callable[[], None]) -> None:
    """Try it in a process of its own, which a kill of this one or of its group does not reach."""
    if sys.platform == "win32":
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", DeprecationWarning
            )  # of other threads' locks: the child takes none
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


def _to_disk(path: Path) -> None:
    """Some file systems tell of a full disk only now."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _is_aside(path: Path) -> bool:
    if not _ASIDE.fullmatch(path.name) or path.is_symlink() or not path.is_dir():
        return False
    try:
        return {one.name for one in path.iterdir()} <= {"new", "old", "done", JOURNAL}
    except OSError:
        return False


def _undo(folder: Path, aside: Path) -> None:
    """Moves were made in order, so taking back from the last those whose origin is free undoes them all."""
    try:
        names = json.loads((aside / JOURNAL).read_text(encoding="utf-8"))
        moves = [(folder / a, folder / b) for a, b in names if is_inside(folder, a) and is_inside(folder, b)]
    except (FileNotFoundError, ValueError, TypeError):
        return
    for origin, destination in reversed(moves):
        if not os.path.lexists(origin) and os.path.lexists(destination):
            destination.replace(origin)
    (aside / JOURNAL).unlink()


def _discard(aside: Path) -> None:
    """Earlier results that could not be put back stay in there rather than be lost."""
    if (aside / "done").exists():
        shutil.rmtree(aside / "old", ignore_errors=True)
    if not any(path.is_file() for path in (aside / "old").rglob("*")) and not (aside / JOURNAL).exists():
        shutil.rmtree(aside, ignore_errors=True)
