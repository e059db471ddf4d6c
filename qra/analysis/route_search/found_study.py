"""The study that compares the routes found: the user's own, with these in place of its routes."""

import shutil
import tempfile
import weakref
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path

from qra.analysis.route_search.network import Network
from qra.core.messages import Message, listing
from qra.io.document import Document
from qra.io.yaml_writing import dump_yaml
from qra.study.saving import keys_to_save
from qra.study.tunnels.places import DIVERTED_KEYS

ROUTES_FILE, STUDY_FILE = "routes.geojson", "routes.yaml"
OF_ITS_OWN_LINE = ("line", "file", "layer", "crs", "where", "stretches", "attributes", "keep_overlaps")
DROPPED = {
    Message("these name the study's own routes"): ("tunnels", "sums", "variants"),
    Message("these do not bear on the choice of a route"): ("installations", "sites", "phenomena"),
}
# not translated: a study file is the same in every language
HEADER = (
    "# The comparison of the routes that `qra route` found. Run it again with `qra run`.\n"
    "# The next search into this folder replaces this file and its routes. To keep them, copy the whole\n"
    "# folder to another beside it.\n"
)


class RoutesDocument(Document):
    """The user's study with the routes found. Its messages keep the lines of the user's file."""

    def __init__(self, network: Network, names: Sequence[str], geojson: bytes) -> None:
        base, old = network.document, network.traffic_of
        vars(self).update(vars(base))
        self.lines, self.starts, self.numbers = dict(base.lines), dict(base.starts), {}
        self.warnings, self.data = list(base.warnings), deepcopy(network.written)
        for reason, sections in DROPPED.items():
            for section in (key for key in sections if self.data.pop(key, None)):
                self.warn(
                    (section,),
                    "{reason}, so the comparison of the routes found leaves out {names}.",
                    reason=reason,
                    names=listing(getattr(network.spec, section)),
                )
        # These have done their work in the search, and a comparison would say that they do not count.
        self.data.pop("network", None)
        for cargo in self.data.get("cargoes", {}).values():
            cargo.pop("barred_from", None)

        routes = self.data["routes"]
        owners = {key: old for key in routes[old] if key not in OF_ITS_OWN_LINE}
        for tunnel in (tunnel for tunnel in network.spec.tunnels.values() if tunnel.alternative == old):
            owners |= {key: tunnel.route for key in DIVERTED_KEYS if key in routes[tunnel.route]}
        self.data["routes"] = {
            name: {"file": ROUTES_FILE, "where": {"route": name}, "keep_overlaps": True}
            | {key: deepcopy(routes[owner][key]) for key, owner in owners.items()}
            for name in names
        }
        # A distribution is known by where it starts in the text, so all the routes take the same draw.
        for own, of_base in ((self.lines, base.lines), (self.starts, base.starts)):
            for key in [key for key in own if key[:1] == ("routes",) and len(key) > 1]:
                del own[key]
            for key, value in of_base.items():
                if key[:1] == ("routes",) and len(key) > 2 and owners.get(key[2]) == key[1]:
                    own.update({("routes", name, *key[2:]): value for name in names})
        self.table_keys = {key for key in base.table_keys if key[0] != "routes"}
        self._unread = self.copy()
        # The routes must be a file before the results folder may be touched, and for as long as this lives.
        self.routes_path = Path(tempfile.mkdtemp(prefix="qra-"), ROUTES_FILE)
        weakref.finalize(self, shutil.rmtree, self.routes_path.parent, ignore_errors=True)
        self.routes_path.write_bytes(geojson)
        for route in self.data["routes"].values():
            route["file"] = self.routes_path.as_posix()

    def as_files(self, folder: Path) -> dict[str, bytes]:
        """Return this study as a file for that folder, beside its routes, with any tables from memory."""
        keys, tables = keys_to_save(self._unread, folder / STUDY_FILE)
        for route in keys["routes"].values():
            route["file"] = ROUTES_FILE
        text = HEADER + dump_yaml({"format": 1, "title": self.path.stem} | keys)
        return {STUDY_FILE: text.encode(), **tables}
