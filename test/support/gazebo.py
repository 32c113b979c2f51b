"""The real Gazebo, started by hand as a user would start their own."""

import re
import shutil

from hybrid_gd_ros.ros.startup.plan import Process
from hybrid_gd_ros.ros.startup.supervisor import spawn
from hybrid_gd_ros.simulation.gazebo.installation import Installation
from support.scenarios import ROOT

MISSING = "" if shutil.which("gz") else "needs Gazebo's `gz` on the PATH; see docs/tasks/gazebo.md"
IN_GAZEBO = ("--set", "simulation.physics=gazebo")
SWAP = ROOT / "test/fixtures/gazebo_swap.yaml"


class OwnGazebo:
    """Serves what `hybrid-gd gazebo` writes, after `edit(text)` has changed both files."""

    def __init__(self, stage, scenario, edit=lambda text: text):
        self._stage, self._found = stage, Installation()
        folder = stage.folder / "world"
        assert stage.cli("gazebo", scenario, "--out", folder).code == 0
        world, bridge = folder / "world.sdf", folder / "bridge.yaml"
        for file in (world, bridge):
            file.write_text(edit(file.read_text()))
        shared = self._found.environment()
        self._environment = stage.environment | shared
        line = [str(self._found.gz), "sim", "-s", "-r", "--headless-rendering", str(world)]
        stage.children.append(spawn(line, self._environment))
        self.relay = Process(
            "relay", "", {"config_file": str(bridge)}, environment=shared | self._found.preload()
        )
        stage.start(self.relay)

    def control(self, request):
        """Ask the world to pause or reset, as its window's buttons do."""
        line = [self._found.gz, "service", "-s", "/world/map/control", "--timeout", 60_000]
        line += ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
        asked = self._stage.open([*line, "--req", request], env=self._environment)
        assert "true" in self._stage.finish(asked).out


def share_topics(text):
    """Put every robot on the same Gazebo topics and frames, as copies of one model are."""
    text = re.sub(r"/model/\w+/(odometry|cmd_vel)", r"/\1", text)
    return re.sub(r">\w+/odom<", ">odom<", text)


def with_model(model):
    """Return an edit that puts another model's links and drive into each robot."""
    inside = re.search(r"</pose>(.*)</model>", model, re.S)[1]
    inside = re.sub(r"<visual.*?</visual>|<sensor.*?</sensor>", "", inside, flags=re.S)

    def replace(robot):
        own = inside.replace("<topic>cmd_vel", f"<topic>/model/{robot[2]}/cmd_vel")
        own = own.replace("<odom_topic>odom", f"<odom_topic>/model/{robot[2]}/odometry")
        raised = robot[1].replace(" 0 0 0 ", " 0.01 0 0 ", 1)  # its tyres reach below its origin
        return raised + own + robot[3]

    ours = r'(<model name="(\w+)">\s*<pose>.*?</pose>).*?(<plugin filename="gz-sim-pose)'
    return lambda text: re.sub(ours, replace, text, flags=re.S)
