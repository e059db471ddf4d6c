"""GeoPackage and SpatiaLite files hold SQL, which GDAL would run with functions and modules of its own."""

import sqlite3
from contextlib import closing
from pathlib import Path

from qra.core.errors import QraError

MAX_STEPS = 200_000_000  # of SQLite's machine, for all the views of a file: a few seconds
LONGEST_VALUE_BYTES = 100_000_000
_STEPS_A_CALL = 10_000
_LISTS_OF_LAYERS = {
    "gpkg_contents": "table_name",
    "geometry_columns": "f_table_name",
    "views_geometry_columns": "view_name",
}


def disarm(copy: Path, path: Path) -> None:
    """Remove from our copy each view or table that plain SQLite cannot read quickly; refuse it if a layer."""
    try:
        with closing(sqlite3.connect(copy, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = OFF")
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LONGEST_VALUE_BYTES)
            calls = iter(range(MAX_STEPS // _STEPS_A_CALL))
            database.set_progress_handler(lambda: next(calls, None) is None, _STEPS_A_CALL)
            database.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_RECURSIVE else 0
            )
            listed = (
                "SELECT name, lower(type) FROM sqlite_master WHERE lower(type) NOT IN ('index', 'trigger')"
            )
            kinds = {str(name): kind for name, kind in database.execute(listed).fetchall()}
            unsafe = [name for name, kind in kinds.items() if not _is_plain(database, name, kind)]
            needed = set(_LISTS_OF_LAYERS)
            for table, column in _LISTS_OF_LAYERS.items():
                if kinds.get(table) == "table" and table not in unsafe:
                    needed |= {
                        str(one).lower() for (one,) in database.execute(f"SELECT {column} FROM {table}")
                    }
            if refused := [name for name in unsafe if name.lower() in needed]:
                raise QraError(
                    "{path}: '{refused}' is a view or a virtual table that needs more than plain SQL on this "
                    "file, or passes the limit of work. Export the layer to a new GeoPackage.",
                    path=path,
                    refused=refused[0],
                )
            database.execute("PRAGMA writable_schema = ON")
            database.executemany("DELETE FROM sqlite_master WHERE tbl_name = ?1 OR name = ?1", zip(unsafe))
    except (sqlite3.Error, UnicodeError) as error:
        raise QraError(
            "{path} cannot be read as map features ({error}). Export it again.", path=path, error=error
        ) from None


def _is_plain(database: sqlite3.Connection, name: str, kind: str) -> bool:
    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    try:
        database.execute(f"SELECT * FROM {quoted(name)} LIMIT 0")
        columns = database.execute(f"PRAGMA table_xinfo({quoted(name)})").fetchall()
        # A last field over 1 marks a generated column.
        if computed := [one[1] for one in columns if kind != "table" or one[-1] > 1]:
            sizes = ", ".join(f"max(length({quoted(one)}))" for one in computed)
            database.execute(f"SELECT {sizes} FROM {quoted(name)}").fetchall()
    except sqlite3.Error:
        return False
    return True
