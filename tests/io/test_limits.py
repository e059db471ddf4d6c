"""The stated limits that the tests of each reader leave out, tried under a cap on memory and time."""

import gzip
import zipfile

import numpy as np
import pytest
import rasterio
import shapely

import qra
from tests.support.capped import refusals
from tests.support.map_scenes import export, zipped
from tests.support.scenes import (
    CRS,
    ORIGIN,
    at,
    circle,
    ellipse,
    road,
    road_study,
    site_study,
    write_raster,
    write_shapes,
)

# Reaching these would take minutes, so the test lowers them: it shows the refusal, and not its cost.
LOWERED = {
    "qra.io.vectors.gdal.MAX_FEATURES": 5,
    "qra.io.vectors.point_tables.MAX_ROWS": 5,
    "qra.io.tables.rows.MAX_ROWS": 15_000,
    "qra.population.tables.rows.MAX_ROWS_NEAR": 5,
    "qra.population.rasters.MAX_CELLS_NEAR": 20,
    "qra.population.rasters.MAX_ISLANDS": 5,
    "qra.route.overlaps.MAX_PAIRS": 5,
}


def people(file, **keys):
    return site_study(circle(100), population=[{"name": "p", "file": file} | keys])


def route(file):
    return road_study(routes={"a": road(file=file)})


def crowds(count, spacing_m, **more):
    return [
        {"name": str(rank), "at": at(20, spacing_m * rank), "people": 9, "time_share": 0.1} | more
        for rank in range(count)
    ]


def test_limits_under_a_cap(write, tmp_path):
    def save(name, content, size_mb=0):
        with (tmp_path / name).open("wb") as file:
            file.write(content if isinstance(content, bytes) else content.encode())
            file.truncate(size_mb * 1_000_000 or None)
        return name

    def raster(name, counts):
        return write_raster(tmp_path / name, counts, *ORIGIN, 10, nodata=-1)

    def imported(file):
        return site_study({"model": "imported", "file": file, "quantity": "lethality"})

    header = "lon,lat,n\n" + "12,57.72,1\n" * 6
    save("side.tif.aux.xml", "<PAMDataset>", 11)
    with zipfile.ZipFile(tmp_path / "swollen.zip", "w") as archive:
        archive.writestr("a.csv", header)
        archive.getinfo("a.csv").file_size = 101_000_000
    for name, side, rows, crs in (("strips.tif", 2_000_000, 1, CRS), ("field.tif", 4001, 64, None)):
        corner = rasterio.Affine(100, 0, ORIGIN[0] - 500, 0, -100, ORIGIN[1] + 500)
        options = {"compress": "deflate", "sparse_ok": True, "bigtiff": "yes", "blockysize": rows}
        rasterio.open(tmp_path / name, "w", "GTiff", side, 4001, 1, crs, corner, "float32", **options).close()
    tiles = f"<VRTDataset><VRTRasterBand>{'<SimpleSource/>' * 10_001}</VRTRasterBand></VRTDataset>"
    pieces = shapely.multilinestrings(np.linspace([2, 45], [2, 46], 400_002).reshape(-1, 2, 2))
    lanes = [shapely.LineString([(3 * rank, 0), (3 * rank, 500)]) for rank in range(6)]
    hours = "time,wind_from_deg,wind_speed_m_s,stability\n" + "2020-01-01 00:00,0,5,D\n" * 15_001
    rose = "stability,wind_speed_m_s,wind_from_deg,probability\n"
    rose += "".join(f"{kind},{1 + rank / 100},0,0\n" for kind in "ABCDEF" for rank in range(2400))
    cases = [
        (people(save("a.tif", b"II*\0", 100_001)), "limit of 100,000 MB"),
        (people(save("a.img", b"EHFA_HEADER_TAG", 4001)), "limit of 4,000 MB"),
        (people(save("a.asc", "ncols 1\nnrows 1\n", 21)), "limit of 20,000,000 characters"),
        (people(raster("side.tif", [[1]])), "limit of 10 MB"),
        (people(save("big.vrt", "<VRTDataset>", 11)), "limit of 10 MB"),
        (people(save("tiles.vrt", tiles)), "limit of 10,000"),
        (people("strips.tif"), "2,000 MB a window"),
        (people(raster("full.tif", np.ones((5, 5)))), "more inhabited cells around"),
        (people(raster("islands.tif", np.where(np.eye(6), 1, -1))), "separate patches"),
        (people(save("near.csv", header), people="n"), "more rows around"),
        (people(save("big.csv", header, 20_001), people="n"), "limit of 20,000 MB"),
        (people(save("wide.csv", "lon,lat,n" + ",a" * 16_384 + "\n1,2,3"), people="n"), "16,384 columns"),
        (people(save("line.csv.gz", gzip.compress(b"a" * 4_000_000)), people="n"), "1,000,000 characters"),
        (people("swollen.zip", people="n"), "100 MB"),
        (route(zipped(tmp_path / "files.zip", dict.fromkeys(map(str, range(10_001)), ""))), "10,000 files"),
        (route(save("points.csv", header * 200, 501)), "limit of 500 MB"),
        (route("near.csv"), "limit of 5 rows"),
        (route(write_shapes(tmp_path / "six.gpkg", lanes)), "limit of 5 features"),
        (route(write_shapes(tmp_path / "five.gpkg", lanes[:5])), "limit of 5 times"),
        (route(export(tmp_path / "pieces.fgb", pieces)), "pieces, over the limit of 200,000"),
        (road_study(routes={"a": road(stretches=save("s.csv", "from_m,to_m", 51))}), "limit of 50 MB"),
        (site_study(circle(9), weather={"records": save("hours.csv", hours)}), "limit of 15,000 rows"),
        (
            site_study(circle(9), weather={"rose": save("rose.csv", rose), "sectors": 360}),
            "limit of 5,000,000 cells",
        ),
        (imported(save("field.csv", "distance_m,lethality", 201)), "limit of 200 MB"),
        (imported("field.tif"), "16,000,000 cells"),
        (road_study(population=crowds(40, 2)), "reaches 40 layers"),
    ]
    said = refusals(*(write(study, f"{rank}.yaml") for rank, (study, _) in enumerate(cases)), lowered=LOWERED)
    wrong = [
        f"{words}: {refusal}" for (_, words), refusal in zip(cases, said, strict=True) if words not in refusal
    ]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    "study",
    [
        road_study(population=crowds(16, 2)),
        road_study(population=crowds(40, 50)),
        road_study(population=crowds(40, 2, time_share=1)),
        road_study(circle(100, indoor_lethality=0), population=crowds(40, 2, indoors=1)),
        road_study(ellipse(200, 2, 100), population=crowds(40, 2)),
    ],
    ids=["sixteen", "far apart", "always there", "sheltered", "narrow plume"],
)
def test_occasional_layers_that_no_accident_reaches_together_pass(write, study):
    qra.check(write(study))
