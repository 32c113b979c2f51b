"""Reading a map as Nav2's map_server does."""

import math
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.images import Picture, decode_image
from hybrid_gd_ros.scenario.files.occupancy import greys
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.parse import from_source
from support.maps import SHARED_MAPS, Pixels, shared_map, write_map
from support.scenarios import journey

ROW = [254, 0, 205, 128, 220]  # free, occupied, unknown, between the thresholds, and just free


def load(path, start=(0.5, 0.5), **more):
    return load_scenario(journey([start], [start], map=str(path), **more))


def as_recorded(scenario, rules):
    return from_source(Source.unbundle(scenario.source.bundle()).under(rules))


def free(path, start=(0.5, 0.5)):
    return load(path, start).limits.floor.grid.free.tolist()


@pytest.mark.parametrize("image", ["map.pgm", "map.png", "map.bmp", "map.tif"])
@pytest.mark.parametrize("mode", ["trinary", "scale"])
def test_only_cells_known_to_be_free_are_free(tmp_path, image, mode):
    path = write_map(tmp_path, [[0] * 5, ROW], image, resolution=1, mode=mode)
    assert free(path) == [[True, False, False, False, True], [False] * 5]  # the bottom row first


@pytest.mark.parametrize("negate", [1, True, "true"])
def test_negate_swaps_black_and_white(tmp_path, negate):
    path = write_map(tmp_path, [[255 - shade for shade in ROW]], resolution=1, negate=negate)
    assert free(path) == [[True, False, False, False, True]]


def test_raw_shades_are_per_cent(tmp_path):
    path = write_map(tmp_path, [[0, 100, 255, 50, 10]], resolution=1, mode="raw")
    assert free(path) == [[True, False, False, False, True]]


def test_a_clear_pixel_is_unknown(tmp_path):
    pixels = [[[255, 255, 255, 255], [255, 255, 255, 254], [255, 0, 255, 255]]]
    assert free(write_map(tmp_path, pixels, "map.png", resolution=1)) == [[True, False, False]]


def test_colours_are_greys_as_graphicsmagick_gives_them():
    colours = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0], [205] * 3, [206, 206, 205]]
    assert greys(Picture(np.array([colours], np.uint8), 255)).tolist() == [
        [76, 149, 29, 225, 205, 205]
    ]


@pytest.mark.parametrize(
    ("pixels", "keys", "now", "before"),
    [
        ([[254] * 3, [255, 255, 0], [255, 160, 255]], {}, [True, True, False], [True, False, True]),
        ([0, 51, 52], {"negate": 1, "free_thresh": 0.2}, [True, True, False], [True, False, False]),
        ([255, 153, 152], {"free_thresh": 0.4}, [True, True, False], [True, False, False]),
    ],
    ids=["colours", "negated threshold", "threshold"],
)
def test_cells_are_read_as_on_jazzy_but_as_on_humble_in_an_old_bag(
    tmp_path, pixels, keys, now, before
):
    scenario = load(write_map(tmp_path, [pixels], "map.png", resolution=1, **keys))
    assert scenario.limits.floor.grid.free.tolist() == [now]
    (warning,) = scenario.warnings
    assert "1 cell read as free" in warning and "not on Humble" in warning
    assert as_recorded(scenario, 2).limits.floor.grid.free.tolist() == [before]


def test_sixteen_bits_are_cut_to_eight_before_the_threshold(tmp_path):
    path = write_map(tmp_path, [[0]], "map.tif", resolution=1)
    Image.fromarray(np.array([[206 * 257, 206 * 257 - 1]], np.uint16)).save(tmp_path / "map.tif")
    assert free(path) == [[True, False]]


def test_a_jpeg_is_read_and_its_blurred_unknown_cells_are_warned_of(tmp_path):
    shades = np.full((20, 20), 254)
    shades[:, 13:] = 0
    sharp = load(write_map(tmp_path, shades, "map.jpg"))
    assert (sharp.limits.floor.grid.free == (shades > 0)).all() and not sharp.warnings
    shades[5:, 14:] = 205
    (warning,) = load(write_map(tmp_path, shades, "map.jpg")).warnings
    assert "JPEG has blurred" in warning


@pytest.mark.parametrize(
    ("kind", "tags", "words"), [(np.float32, {}, "32 bits"), (np.uint8, {274: 3}, "turned")]
)
def test_a_tiff_that_would_be_misread_is_refused(tmp_path, kind, tags, words):
    path = write_map(tmp_path, [ROW], "map.tif", resolution=1)
    Image.fromarray(np.array([ROW], kind)).save(tmp_path / "map.tif", tiffinfo=tags)
    with pytest.raises(ScenarioError, match=words):
        load(path)


@pytest.mark.parametrize("suffix", ["png", "bmp", "jpg", "tif"])
def test_a_damaged_image_is_read_or_refused_with_a_reason(tmp_path, suffix):
    write_map(tmp_path, [ROW] * 5, f"map.{suffix}")
    whole = np.frombuffer((tmp_path / f"map.{suffix}").read_bytes(), np.uint8)
    rng = np.random.default_rng(0)
    refused = 0
    for _ in range(100):
        data = whole.copy()
        data[rng.integers(len(data), size=3)] = rng.integers(256, size=3)
        try:
            decode_image(data[: rng.choice([len(data), len(data) // 2])].tobytes())
        except DataError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "data",
    [
        b"P5\n# CREATOR: map_saver\n2 1\n# more\n255\n\xfe\x00",
        b"P2\r\n2 1 # size\r\n15\r\n15 0\r\n",
        b"P5 2 1 65535\n\xff\x00\x00\xff",
    ],
)
def test_a_pgm_may_have_comments_text_and_any_depth(tmp_path, data):
    path = write_map(tmp_path, [[0]], resolution=1)
    (tmp_path / "map.pgm").write_bytes(data)
    assert free(path) == [[True, False]]


def test_the_origin_is_the_bottom_left_corner_and_may_be_turned(tmp_path):
    path = write_map(tmp_path, [[254, 254, 254]], resolution=1, origin=[10, 20, math.pi / 2])
    limits = load(path, (9.5, 22.5)).limits
    points = np.array([[9.5, 22.9], [10.5, 20.5], [9.25, 21]])
    assert limits.depth(points) == pytest.approx([0.1, -0.5, 0.25])


@pytest.mark.parametrize(
    ("pose", "yaw", "words"),
    [("amcl", 0, "is ignored"), ("tf", 0, "is ignored"), ("mocap", 0.3, "are turned")],
)
def test_the_yaw_is_ignored_where_nav2_localises_but_not_in_an_old_bag(tmp_path, pose, yaw, words):
    path = write_map(tmp_path, [[254] * 4] * 4, resolution=1, origin=[0, 0, 0.3])
    scenario = load(path, (1.5, 2), base={"pose": pose}, limits={"radius": 0.2})
    assert scenario.limits.floor.grid.yaw == yaw
    (warning,) = [warning for warning in scenario.warnings if "yaw of 0.3 rad" in warning]
    assert words in warning
    assert as_recorded(scenario, 2).limits.floor.grid.yaw == 0.3


def test_one_robot_under_amcl_is_enough_to_ignore_the_yaw(tmp_path):
    path = write_map(tmp_path, [[254] * 4] * 4, resolution=1, origin=[0, 0, 0.3])
    document = journey([[1, 2], [2, 2]], [[1, 2], [2, 2]], map=path, base={"pose": "mocap"})
    document["robots"][1]["base"] = {"pose": "amcl"}
    assert load_scenario(document).limits.depth(np.array([[0.5, 2]])) == pytest.approx([0.5])


def test_the_usual_unknown_grey_read_as_free_is_warned_of(tmp_path):
    assert not load(write_map(tmp_path, [ROW], resolution=1)).warnings
    (warning,) = load(write_map(tmp_path, [ROW], resolution=1, free_thresh=0.25)).warnings
    assert "grey 205" in warning and "0.196" in warning


def test_the_map_is_in_the_fingerprint_and_the_bundle_but_its_format_is_not(tmp_path):
    first = load(write_map(tmp_path, [ROW], resolution=1))
    bundle = first.source.bundle()
    assert load(write_map(tmp_path, [ROW], "b.png", resolution=1)).fingerprint == first.fingerprint
    assert load(write_map(tmp_path, [[254] * 5], resolution=1)).fingerprint != first.fingerprint
    for file in tmp_path.iterdir():
        file.unlink()
    assert from_source(Source.unbundle(bundle)).fingerprint == first.fingerprint


@pytest.mark.parametrize(
    ("keys", "data", "words"),
    [
        ({"resolution": None}, None, "resolution: is missing"),
        ({"resolution": 0}, None, "resolution"),
        ({"origin": [0, 0]}, None, "has 2 numbers"),
        ({"mode": "trinry"}, None, "Did you mean 'trinary'"),
        ({"free_thresh": 0.9}, None, "above occupied_thresh"),
        ({"free_thresh": 0}, None, "no free cell"),
        ({}, b"P5 9 9 255 abc", "ends after 3 of its 81 pixels"),
        ({}, b"P5 9000 9000 255 abc", "more than the limit of 25,000,000"),
        ({}, b"GIF89a", "not a PGM, PNG, BMP, JPEG or TIFF"),
    ],
)
def test_a_bad_map_says_what_is_wrong(tmp_path, keys, data, words):
    path = write_map(tmp_path, [ROW], **keys)
    if data:
        (tmp_path / "map.pgm").write_bytes(data)
    with pytest.raises(ScenarioError, match=words):
        load(path)


def test_an_image_in_place_of_the_yaml_is_named(tmp_path):
    with pytest.raises(ScenarioError, match="Name the map's YAML file"):
        load(Path(write_map(tmp_path, [ROW])).with_suffix(".pgm"))


@pytest.mark.slow
@pytest.mark.parametrize("name", list(SHARED_MAPS)[:3])
def test_depths_and_ways_on_public_maps_agree_with_a_search_of_their_pixels(name):
    if not shared_map(name).exists():
        pytest.skip("needs the sample maps")
    pixels = Pixels.of(shared_map(name), 0.15)
    points = pixels.scatter(np.random.default_rng(1), 12)
    floor = load(pixels.path, points[0]).limits.floor
    assert floor.depth(points) == pytest.approx(pixels.to_walls(points), abs=1e-9)
    ours, theirs = floor.router(0.15).lengths(points, points), pixels.ways(points, points)
    assert (ours <= 1.02 * theirs + 0.02).all() and np.median(ours / (theirs + 1e-9)) > 0.96
