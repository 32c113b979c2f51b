"""What is written for Gazebo. None of this needs Gazebo."""

import math
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.simulation.gazebo.installation import Installation
from hybrid_gd_ros.simulation.gazebo.transport import Proto, twist
from support.gazebo import IN_GAZEBO, SWAP

# Pairs that ros_gz_bridge converts.
CONVERTED = {
    ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS"),
    ("geometry_msgs/msg/PoseStamped", "gz.msgs.Pose", "GZ_TO_ROS"),
    ("nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"),
    ("sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan", "GZ_TO_ROS"),
    ("geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"),
    ("geometry_msgs/msg/TwistStamped", "gz.msgs.Twist", "ROS_TO_GZ"),
}


def written(cli, folder, *arguments):
    files = cli("gazebo", *arguments, "--out", folder, "--json").json
    return ElementTree.parse(files["world"]), yaml.safe_load((folder / "bridge.yaml").read_text())


@pytest.mark.parametrize("preset, radius", [("turtlebot3", 0.105), ("turtlebot4", 0.17)])
def test_robots_stand_at_their_starts_with_their_sizes(cli, tmp_path, preset, radius):
    changes = [f"base={preset}", "limits.radius=0.2"]
    world, _ = written(cli, tmp_path, SWAP, "--set", changes[0], "--set", changes[1])
    scenario = load_scenario(SWAP, changes)
    for name, base in zip(scenario.team.names, scenario.bases, strict=True):
        model = world.find(f".//model[@name='{name}']")
        x, y, *_, heading = map(float, model.findtext("pose").split())
        assert (x, y, heading) == base.start
        assert float(model.findtext(".//cylinder/radius")) == radius
        assert float(model.findtext(".//wheel_separation")) == base.track
        for link in model.iter("link"):
            mass, moment = (float(link.findtext(f"inertial//{key}")) for key in ("mass", "izz"))
            assert 0 < moment < mass * radius**2


def test_every_robot_has_topics_of_its_own_that_the_bridge_can_carry(cli, tmp_path):
    own = "robots[0].base={pose: mocap, pose_topic: '/vrpn/{name}', cmd_vel_type: twist}"
    base = "base={preset: turtlebot3, scan_topic: scan}"
    world, bridge = written(cli, tmp_path, SWAP, "--set", base, "--set", own, "--namespace", "lab")
    assert {(e["ros_type_name"], e["gz_type_name"], e["direction"]) for e in bridge} == CONVERTED
    topics = {entry["ros_topic_name"]: entry["gz_topic_name"] for entry in bridge}
    assert len(topics) == len(bridge) == 1 + 4 * 4
    assert topics["/vrpn/r1"] == topics["/lab/r1/ground_truth"] == "/model/r1/pose"
    named = {tag.text for tag in world.iter() if tag.tag.endswith("topic")}
    assert all(topics[f"/lab/r2/{name}"] in named for name in ("odom", "scan", "cmd_vel"))


def test_the_walls_lie_behind_the_edge_of_the_free_space(cli, tmp_path):
    world, _ = written(cli, tmp_path, "map_crossing")
    origin = np.array(world.findtext(".//model[@name='the-walls']/pose").split()[:2], float)
    lines = (tmp_path / "walls.obj").read_text().splitlines()
    corners = np.array([line.split()[1:3] for line in lines if line.startswith("v ")], float)
    floor = load_scenario("map_crossing").limits.floor
    assert len(corners) == 8 * len(floor.segments)
    assert -0.03 < floor.depth(corners + origin).min() < floor.depth(corners + origin).max() < 1e-3
    assert "://" not in (tmp_path / "world.sdf").read_text()  # so nothing is downloaded


def test_a_frames_name_stays_text(cli, tmp_path):
    name = "<%= 1 %>&</plugin>"  # `gz sim` runs a world through Ruby's ERB
    world, _ = written(cli, tmp_path, SWAP, "--set", f"base={{base_frame: '{name}'}}")
    assert world.findtext(".//child_frame_id") == name
    assert "<%" not in (tmp_path / "world.sdf").read_text()


@pytest.mark.parametrize(
    "arguments, reason",
    [
        (["paper"], "its robots are points"),
        (["seeing"], "simulation.walkers"),
        ([SWAP, "--set", "base=holonomic"], "r1 is holonomic"),
        ([SWAP, "--set", "base={pose: amcl}"], "no localiser"),
        ([SWAP, "--set", "base={odom_origin: [0, 0, 0]}"], "base.odom_origin"),
        ([SWAP, "--set", "simulation.dead_band=[0.05, 0]"], "simulation.dead_band"),
        ([SWAP, "--set", "simulation.command_delay=0.1"], "simulation.command_delay"),
    ],
)
def test_what_gazebo_cannot_do_is_refused_with_the_reason(cli, tmp_path, arguments, reason):
    for command in (["gazebo", "--out", tmp_path / "new"], ["run", *IN_GAZEBO]):
        result = cli(*command, *arguments)
        assert result.code == 2 and reason in result.err
    assert not (tmp_path / "new").exists()


def test_a_world_that_was_edited_is_kept(cli, tmp_path):
    assert [cli("gazebo", SWAP, "--out", tmp_path).code for _ in range(2)] == [0, 0]
    (tmp_path / "world.sdf").write_text("mine")
    assert "differs" in cli("gazebo", SWAP, "--out", tmp_path).err
    assert (tmp_path / "world.sdf").read_text() == "mine"


@pytest.mark.parametrize("classic", [False, True])
def test_without_gazebo_the_error_says_how_to_install_it(cli, tmp_path, monkeypatch, classic):
    (tmp_path / "bin").mkdir()
    if classic:
        (tmp_path / "bin/gz").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.delenv("GZ_CONFIG_PATH", raising=False)
    result = cli("run", SWAP, *IN_GAZEBO)
    assert result.code == 1 and "micromamba create" in result.err and "apt install" in result.err


@pytest.mark.parametrize(
    "gz, library",
    [
        ("usr", "usr/lib/x86_64-linux-gnu/libgz-transport13.so.13"),
        ("gz_tools_vendor", "gz_transport_vendor/lib/libgz-transport.so.15"),
    ],
)
def test_gazebo_is_found_where_apt_and_ros_put_it(tmp_path, monkeypatch, gz, library):
    for file in (tmp_path / gz / "bin/gz", tmp_path / library):
        file.parent.mkdir(parents=True)
        file.touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / gz / "bin"))
    monkeypatch.setenv("GZ_CONFIG_PATH", str(tmp_path / "gz_transport_vendor/share/gz"))
    found = Installation()
    assert found.transport == tmp_path / library and not found.preload()
    assert found.environment()["GZ_PARTITION"] != Installation().environment()["GZ_PARTITION"]


@pytest.mark.parametrize(
    "flags, words",
    [(["--gui"], "Only Gazebo"), (["--bases", "external", "--speed", 2], "their own speed")],
)
def test_flags_that_do_not_fit_are_refused(cli, flags, words):
    result = cli("run", SWAP, *flags, "--namespace", f"/flags{len(flags)}")  # no other test's
    assert result.code == 2 and words in result.err


def test_a_command_survives_being_a_c_string():
    values = [0.0, -0.0, 1e-300, 0.25, 1.0, 2.0, *np.random.default_rng(1).uniform(-3, 3, 500)]
    for value in map(float, values):
        data = twist(value, -value)
        (forward,), (turn,) = Proto(data).part(2).doubles(2), Proto(data).part(3).doubles(4)
        wanted = math.copysign(2, value) if 2 <= abs(value) < 2.125 else value
        assert 0 not in data and forward == -turn == pytest.approx(wanted, rel=1e-3)


def test_a_message_is_read_past_fields_of_every_kind():
    message = Proto(b"\x08\xac\x02" + b"\x15abcd" + b"\x19" + struct.pack("<d", 1.5) + b'"\x02hi')
    assert (message.integer(1), message.doubles(3, 9), message.raw(4)) == (300, [1.5, 0], b"hi")
