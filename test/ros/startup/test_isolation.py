"""What keeps a simulation on this host."""

from xml.etree import ElementTree

import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.ros.startup.isolation import isolated_environment
from hybrid_gd_ros.ros.startup.plan import LaunchPlan
from support.scenarios import ring


def test_run_refuses_zenoh_and_names_both_remedies(cli, monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_zenoh_cpp")
    result = cli("run", "formation")
    assert result.code == 2 and "Starting" not in result.err
    assert all(word in result.err for word in ("rmw_zenoh_cpp", "rmw_fastrtps_cpp", "--network"))


def test_zenoh_is_refused_where_ros_would_fall_back_on_it(tmp_path, monkeypatch):
    index = tmp_path / "share/ament_index/resource_index/rmw_typesupport"
    index.mkdir(parents=True)
    monkeypatch.delenv("RMW_IMPLEMENTATION", raising=False)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    (index / "rmw_zenoh_cpp").touch()
    with pytest.raises(InputError, match="rmw_zenoh_cpp"):
        isolated_environment()
    (index / "rmw_fastrtps_cpp").touch()
    assert isolated_environment()["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"


def test_cyclone_on_humble_has_an_index_for_every_process_and_no_peer(monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    monkeypatch.setenv("CYCLONEDDS_URI", "file:///lab.xml")
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    assert "CYCLONEDDS_URI" not in isolated_environment()
    monkeypatch.setenv("ROS_DISTRO", "humble")
    environment = isolated_environment()
    (setting,) = ElementTree.fromstring(environment["CYCLONEDDS_URI"]).find("Domain/Discovery")
    most = LaunchPlan(load_scenario(ring(24))).simulation(processes=24, markers=True, speed=1)
    assert setting.tag == "MaxAutoParticipantIndex" and int(setting.text) > len(most)
    assert environment["ROS_LOCALHOST_ONLY"] == "1"
