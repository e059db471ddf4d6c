"""Map files from someone else: nothing is fetched or written, and each limit holds under a cap."""

import json
import os
import socket
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pytest
import shapely

from qra import QraError
from qra.core.frame import parse_crs
from qra.core.messages import warn_into
from qra.network.reading import read_roads
from tests.support.map_scenes import (
    TRIP,
    collection,
    export,
    feature,
    geodesic_m,
    gpx,
    kml,
    line,
    measured,
    placemark,
    save,
    study_of,
    track,
    zipped,
)
from tests.support.scenes import close


@pytest.fixture
def address(monkeypatch):
    """Of a listener on loopback, which must get no connection."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    callers = []
    with socket.create_server(("127.0.0.1", 0)) as server:

        def listen():
            while True:
                with server.accept()[0] as caller:
                    if (said := caller.recv(100)) == b"done":
                        return
                    callers.append(said)

        (thread := threading.Thread(target=listen, daemon=True)).start()
        yield f"http://127.0.0.1:{server.getsockname()[1]}/x"
        with socket.create_connection(server.getsockname()) as last:
            last.sendall(b"done")
        thread.join()
    assert not callers


def descriptions(address):
    source = f"<OGRVRTLayer name='x'><SrcDataSource>/vsicurl/{address}</SrcDataSource></OGRVRTLayer>"
    command = f"gdal vector pipeline ! read {address}"
    return [
        f"<OGRVRTDataSource>{source}</OGRVRTDataSource>",
        f"<OGRWFSDataSource><URL>{address}</URL></OGRWFSDataSource>",
        json.dumps({"type": "gdal_streamed_alg", "command_line": command}),
    ]


@pytest.mark.parametrize("name", ["r.vrt", "r.geojson", "r.gpkg", "r.shp", "r.mif", "r.osm", "r.gdalg.json"])
def test_a_description_of_other_data_is_refused_under_any_name(tmp_path, address, name):
    for text in descriptions(address):
        for file in (save(tmp_path / name, text), zipped(tmp_path / "r.zip", {name: text})):
            with pytest.raises(QraError, match=r"does not follow|OpenStreetMap"):
                read_roads(tmp_path / file, None, None, (), warn_into([]))
            with pytest.raises(QraError, match="does not follow"):
                measured(tmp_path, file)


def test_links_are_not_followed(tmp_path, address):
    link = {"type": "link", "properties": {"href": address}}
    for content in (
        collection(feature(line()), crs=link),
        collection(feature(line() | {"CRS": link})),
        collection(feature(line()), crs={"type": "name", "properties": {"name": address}}),
    ):
        with pytest.raises(QraError, match="as a link"):
            measured(tmp_path, save(tmp_path / "r.geojson", content))
    with pytest.raises(QraError, match="no format that qra knows"):  # GDAL reads JSONP under any name
        measured(
            tmp_path, save(tmp_path / "r.dxf", f"jsonp({json.dumps(collection(feature(line()), crs=link))})")
        )
    network_link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    assert (
        "does not follow" in measured(tmp_path, save(tmp_path / "r.kml", kml(network_link, placemark())))[1]
    )
    entity = gpx(track(TRIP, name="&e;")).replace("?>", f'?><!DOCTYPE gpx [<!ENTITY e SYSTEM "{address}">]>')
    with pytest.raises(QraError, match="entities"):
        measured(tmp_path, save(tmp_path / "r.gpx", entity))
    path = tmp_path / export(tmp_path / "r.gml")
    schema = f"{address}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=r"
    (tmp_path / "r.xsd").unlink()
    assert "r.xsd" in path.read_text()
    path.write_text(path.read_text().replace("r.xsd", schema))
    assert measured(tmp_path, path.name)[0] == close(geodesic_m(TRIP), 1e-6)
    path.write_text(path.read_text().replace("urn:ogc:def:crs:EPSG::4326", address))
    with pytest.raises(QraError, match="as a link"):
        measured(tmp_path, path.name)


def test_proj_fetches_nothing(tmp_path, address):
    for text in (f"+proj=longlat +ellps=GRS80 +nadgrids={address}.tif", f"+init={tmp_path}/file:1"):
        with pytest.raises(QraError, match="does not follow"):
            parse_crs(text)
    # With its network on, PROJ would ask its endpoint for the grid of the British system.
    script = "from qra.core.frame import *\n"
    script += "print(convert([4e5, 3e5], parse_crs('27700'), LONGITUDE_LATITUDE)[0, 1])"
    on = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | on, capture_output=True, check=True
    )
    assert 52 < float(done.stdout) < 53


def with_view(path, select):
    export(path, layer="r")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"""
            PRAGMA journal_mode = WAL;
            CREATE VIEW v AS {select};
            INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('v', 'features', 4326);
            INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'LINESTRING', 4326, 0, 0);
        """)
    return path.name


def test_only_plain_views_are_read(tmp_path, address):
    file = with_view(tmp_path / "plain.gpkg", "SELECT fid, geom FROM r")
    assert measured(tmp_path, file, layer="v")[0] == close(geodesic_m(TRIP), 1e-6)
    assert {path.name for path in tmp_path.iterdir()} == {"plain.gpkg", "study.yaml"}
    select = f"SELECT fid, geom, gdal_get_pixel_value('/vsicurl/{address}', 1, 'pixel', 0, 0) AS n FROM r"
    with pytest.raises(QraError, match="'v' is a view"):
        measured(tmp_path, with_view(tmp_path / "calls.gpkg", select), layer="v")
    with closing(sqlite3.connect(tmp_path / file)) as database:
        database.executescript(f"""
            DROP VIEW v;
            PRAGMA writable_schema = ON;
            INSERT INTO sqlite_master
            VALUES ('table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING VirtualOGR("{address}")');
        """)
    with pytest.raises(QraError, match="'v' is a view or a virtual table"):
        measured(tmp_path, file, layer="v")


def test_each_limit_is_refused_under_a_cap(tmp_path):
    from tests.support.capped import refusals

    def sparse(name, start, size_mb):
        with (tmp_path / name).open("wb") as file:
            file.write(start)
            file.truncate(size_mb * 1_000_000)
        return name

    bomb = bytearray((tmp_path / zipped(tmp_path / "bomb.kmz", {"doc.kml": kml()})).read_bytes())
    size_at = bomb.index(b"PK\x01\x02") + 24
    bomb[size_at : size_at + 4] = (4_200_000_000).to_bytes(4, "little")
    (tmp_path / "bomb.kmz").write_bytes(bomb)
    endless = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT n, geom FROM c, r"
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    files = {
        sparse("big.gpkg", b"", 5000): "limit of 4,000 MB",
        sparse("big.geojson", b'{"type":' + b" " * 3000, 600): "limit of 500 MB",
        "bomb.kmz": "limit of 4,000 MB",
        zipped(tmp_path / "many.zip", {f"{n}.kml": "" for n in range(201)}): "limit of 200",
        save(tmp_path / "deep.json", '{"a":' * 100_000): "limit of 100 levels",
        save(tmp_path / "deep.kml", kml("<Folder>" * 100_000)): "limit of 100 levels",
        zipped(tmp_path / "wide.kmz", {"doc.kml": kml("<a/>" * 10_000_001)}): "10,000,000 XML elements",
        save(
            tmp_path / "laughs.gpx", f'<!DOCTYPE gpx [<!ENTITY e0 "a">{laughs}]><gpx>&e12;</gpx>'
        ): "entities",
        with_view(tmp_path / "endless.gpkg", endless): "'v' is a view",
        save(tmp_path / "long.json", line([[2, 43], [2, 50]] * 100)): "limit of 100,000 km",
        export(
            tmp_path / "fine.fgb", shapely.linestrings(np.linspace(*TRIP[:2], 2_000_001))
        ): "limit of 2,000,000",
    }
    studies = [study_of(tmp_path, file, name=f"{rank}.yaml") for rank, file in enumerate(files)]
    table = save(tmp_path / "t.csv", "from_m,to_m,n\n" + "0,5,1\n" * 10_001)
    studies.append(study_of(tmp_path, None, line=TRIP, stretches=table))
    for said, words in zip(refusals(*studies), [*files.values(), "limit of 10,000"], strict=True):
        assert words in said
