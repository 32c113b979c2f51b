"""A Nav2 keepout mask beside the map."""

import numpy as np
import pytest

from hybrid_gd_ros import ScenarioError, load_scenario
from support.maps import write_map
from support.scenarios import journey


def masked(folder, shades, **keys):
    """Load a hall of 4 m by 4 m with a mask."""
    (folder / "mask").mkdir(exist_ok=True)
    maps = {
        "map": write_map(folder, np.full((80, 80), 254)),
        "keepout": write_map(folder / "mask", shades, **keys),
    }
    return load_scenario(journey([[0.5, 0.5]], [[3.5, 3.5]], limits={"radius": 0.1}, **maps))


@pytest.mark.parametrize(
    ("shades", "keys"),
    [
        ([[0]], {"resolution": 1}),
        (np.zeros((100, 100)), {"resolution": 0.01}),
        ([[0, 205]], {"resolution": 1}),
        ([[0, 100]], {"resolution": 1, "mode": "scale", "occupied_thresh": 1, "free_thresh": 0}),
        ([[100, 255]], {"resolution": 1, "mode": "raw"}),
        ([[255, 0]], {"resolution": 1, "negate": 1}),
        ([[0]], {"resolution": 1, "origin": [2, 1, np.pi / 2]}),
    ],
    ids=["coarse", "fine", "unknown", "a mere cost", "raw", "negated", "turned"],
)
def test_only_its_occupied_cells_are_kept_out_of_and_no_lidar_sees_them(tmp_path, shades, keys):
    floor = masked(tmp_path, shades, **{"origin": [1, 1, 0]} | keys).limits.floor
    expected = np.ones((80, 80), bool)
    expected[20:40, 20:40] = False
    assert np.array_equal(floor.grid.free, expected)
    assert (len(floor.segments), len(floor.solids)) == (8, 4)


def test_a_mask_counts_towards_the_fingerprint(tmp_path):
    one, other = (masked(tmp_path, [[0]], origin=[x, 2, 0]).fingerprint for x in (1, 2))
    assert one != other


def test_a_mask_that_misses_the_map_is_warned_of(tmp_path):
    assert "covers none of" in masked(tmp_path, [[0]], origin=[9, 9, 0]).source.warnings[0]


@pytest.mark.parametrize(
    ("resolution", "said"),
    [(1, "change the map or the keepout"), (4, "covers all"), (9, "coarser")],
)
def test_a_mask_that_leaves_no_room_is_refused(tmp_path, resolution, said):
    with pytest.raises(ScenarioError, match=said):
        masked(tmp_path, [[0]], resolution=resolution)
