"""File names made from the names in a study."""

import re
from collections.abc import Iterable

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def stems_of(names: Iterable[str], of_folders: bool = False) -> dict[str, str]:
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
