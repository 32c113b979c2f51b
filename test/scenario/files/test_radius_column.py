import pytest

from hybrid_gd_ros import load_scenario
from support.scenarios import save


def load(folder, header):
    (folder / "team.csv").write_text(f"{header}\n0,0,0.3\n2,0,0.4\n")
    objective = [{"anchor": {"robot": "all", "at": "start"}}]
    document = {"robots": "team.csv", "objective": objective, "limits": {"radius": 0.1}}
    return load_scenario(save(folder, document))


@pytest.mark.parametrize("title", ["radius", "Radius [m]", "body_radius_m", "radius (metres)"])
def test_metres_are_read(tmp_path, title):
    scenario = load(tmp_path, f"x,y,{title}")
    assert scenario.limits.radii.tolist() == [0.3, 0.4] and not scenario.warnings


@pytest.mark.parametrize(
    "title",
    [
        "radius (in)",
        "Radius [inches]",
        "radius_in",
        "radius (px)",
        "radius (millimetres)",
        "radius ( mm )",
        "radius (mm) approx",
        "radius (sensor)",
        "radius\n(m),(m),(in)",
    ],
)
def test_another_unit_still_loads_but_is_not_taken_for_metres(tmp_path, title):
    scenario = load(tmp_path, f"x,y,{title}")
    assert scenario.limits.radii.tolist() == [0.1, 0.1]
    assert "is not read" in scenario.warnings[0]


def test_millimetres_are_refused_as_they_always_were(tmp_path):
    with pytest.raises(ValueError, match="Give metres"):
        load(tmp_path, "x,y,radius (mm)")
