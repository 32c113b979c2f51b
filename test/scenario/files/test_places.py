import json

import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_polygons
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.parse import from_source
from support.scenarios import robots, save

ROOM = [[0, 0], [4.5, 0], [4.5, 3], [0, 3]]
DESK = [[6, 1], [7, 1], [7, 2]]
CAMPUS = [[-82.3481, 29.6482], [-82.3472, 29.6482], [-82.3472, 29.6489]]


def geojson(*polygons, **more):
    shapes = [{"type": "Polygon", "coordinates": [[*c, c[0]]]} for c in polygons]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def covering(area, **more):
    return {"robots": robots([[1, 1], [2, 2]]), "objective": [{"coverage": {"area": area, **more}}]}


def fenced(area):
    return load_scenario({**covering(area), "limits": {"workspace": area}})


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n4.5,0\n4.5,3\n0,3",
        "Lab\nY [m];X [m]\n0;0\n0;4,5\n3;4,5\n3;0\n0;0",
        "id,x,y,z\n1,0,0,0\n2,4.5,0,0\n3,4.5,3,0\n4,0,3,0",
        "A,0,0\nB,4.5,0\nC,4.5,3\nD,0,3\nA,0,0",
        geojson(ROOM),
        geojson(ROOM, name="?").replace("?", "the “big” lab"),
        "\ufeff" + geojson([[*c, 9] for c in ROOM], crs={"properties": {"name": "EPSG:32617"}}),
        json.dumps({"type": "MultiPolygon", "coordinates": [[ROOM]]}),
    ],
    ids=lambda text: ascii(text[:24]),
)
def test_a_polygon_from_a_file_is_the_inline_one_and_travels_in_the_bundle(tmp_path, text):
    scenario = fenced(save(tmp_path, text, "room"))
    assert scenario.limits.workspace.tolist() == ROOM and not scenario.warnings
    again = from_source(Source.unbundle(scenario.source.bundle()))
    assert scenario.fingerprint == again.fingerprint == fenced(ROOM).fingerprint


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (geojson(CAMPUS), "degrees of latitude and longitude"),
        (geojson(ROOM, crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}), "degrees"),
        ("Lat,Lon\n29,-82\n30,-82\n30,-81", "degrees of latitude and longitude"),
        ("\n".join(f"{y},{x}" for x, y in CAMPUS), "degrees of latitude and longitude"),
        (geojson(ROOM, DESK), "holds 2 polygons"),
        (geojson(), "holds no polygon"),
        (json.dumps({"type": "Polygon", "coordinates": [ROOM, DESK]}), "a hole"),
        (json.dumps({"type": "Point", "coordinates": [1, 2]}), "type 'Point'"),
        (json.dumps({"corners": ROOM}), "not GeoJSON"),
        (geojson(ROOM)[:-9], "not valid JSON"),
        ("1,0,0\n2,4,0\n3,4,3", "no clear columns"),
        ("0,0\n1,0\n1,1\n\n5,5\n6,5\n6,6", "gap after line 3"),
        ("<?xml version='1.0'?><kml/>", "CSV or GeoJSON"),
    ],
    ids=lambda text: text[-24:],
)
def test_a_polygon_that_would_be_misread_is_refused(tmp_path, text, words):
    with pytest.raises(ScenarioError, match=rf"limits\.workspace: .*room .*{words}"):
        fenced(save(tmp_path, text, "room"))


def test_inline_corners_that_look_like_degrees_get_a_warning():
    (warning,) = load_scenario(covering(CAMPUS)).warnings
    assert "coverage.area" in warning and "latitude" in warning


@pytest.mark.parametrize("value", [[ROOM, DESK], "both.json", "both.csv", [ROOM, "desk.json"]])
def test_several_polygons(value):
    rows = [f"{x},{y},{k}" for k, corners in enumerate([ROOM, DESK]) for x, y in corners]
    files = {
        "both.json": geojson(ROOM, DESK).encode(),
        "both.csv": "\n".join(["x,y,obstacle", *rows]).encode(),
        "desk.json": geojson(DESK).encode(),
    }
    found = read_polygons(Field(Source("s", "", None, files), "obstacles", value))
    assert [corners.tolist() for corners in found] == [ROOM, DESK]


def test_an_empty_column_of_demand_gets_a_warning(tmp_path):
    points = save(tmp_path, "x,y,population\n1,1,\n2,1,\n3,2,", "p.csv")
    (warning,) = load_scenario(covering(ROOM, density={"points": points})).warnings
    assert "'population'" in warning and "has no numbers" in warning


@pytest.mark.parametrize(
    ("title", "like", "warned"),
    [("Population", "weight", False), ("calls", "weight", True), ("site_id", "", False)],
)
def test_the_further_column_of_demand_points(tmp_path, title, like, warned):
    def demand(title):
        rows = [f"x,y,{title}", "1,1,5", "2,1,7", "3,2,9"]
        text = "\n".join(row if title else row.rpartition(",")[0] for row in rows)
        return load_scenario(covering(ROOM, density={"points": save(tmp_path, text, "p.csv")}))

    assert demand(title).fingerprint == demand(like).fingerprint
    assert [title in warning for warning in demand(title).warnings] == [True] * warned
