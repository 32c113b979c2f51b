"""The launch files, under the real `ros2 launch`, from a sourced colcon install."""

import json
import os
import re
import shutil
import signal
from urllib.request import ProxyHandler, build_opener

import pytest

pytest.importorskip("launch_ros", reason="launch_ros is not installed")

from support.scenarios import journey, ring, save
from support.stage import alive, children_of, words_of

pytestmark = pytest.mark.skipif(
    not (shutil.which("ros2") and "install" in os.environ.get("AMENT_PREFIX_PATH", "")),
    reason="needs `ros2`, and this package built and sourced",
)


def launch(stage, file, **arguments):
    given = [f"{name}:={value}" for name, value in arguments.items()]
    return stage.open(["ros2", "launch", "hybrid_gd_ros", f"{file}.launch.py", *given])


def test_a_simulation_runs_to_its_end(stage):
    path = save(stage.folder, ring(3), "1.5: it's.yaml")
    result = stage.finish(
        launch(stage, "sim", scenario=path, processes=2, speed=2, namespace="lab")
    )
    assert result.code == 0 and "Converged in" in result.out and "ERROR" not in result.out
    assert "process" not in result.out.partition("Converged in")[2]


def test_every_set_reaches_the_nodes_of_a_simulation(stage):
    path = save(stage.folder, ring(2, gain=99))
    changes = ["set:=gain=auto stop={tolerance: 0, rounds: 99}", "set:=stop.rounds=7"]
    command = ["ros2", "launch", "hybrid_gd_ros", "sim.launch.py", f"scenario:={path}", *changes]
    result = stage.finish(stage.open(command))
    assert "7 rounds" in result.out and "Traceback" not in result.out


@pytest.mark.parametrize("file", ["sim", "robot", "station"])
def test_a_bad_set_starts_no_node(stage, file):
    result = stage.finish(launch(stage, file, scenario="swap", robot="r1", set="timer.tau_mx=1"))
    assert result.code == 1 and "'tau_max'" in result.out and "process started" not in result.out


@pytest.mark.parametrize("how", ["ctrl-c", "crash"])
def test_a_simulation_leaves_no_process_behind(stage, how):
    stage.watch()
    run = launch(stage, "sim", scenario=save(stage.folder, ring(2, stop={"tolerance": 0})))
    stage.until_round(3)
    nodes = [pid for pid in children_of(run.pid) if "--ros-args" in words_of(pid)]
    if how == "crash":
        os.kill(nodes[-1], signal.SIGKILL)
    else:
        os.killpg(run.pid, signal.SIGINT)
    result = stage.finish(run)
    assert len(nodes) == 4 and not any(map(alive, nodes))
    assert "Traceback" not in result.out + result.err
    assert "[launch.user]" in result.out.rpartition("process has")[2]  # the summary comes last


def test_robots_and_a_station_wait_for_the_operator(stage):
    plan = stage.plan(journey([[0, 0]], [[0.2, 0.1]], base="turtlebot3"))
    path = save(stage.folder, journey([[0, 0]], [[0.2, 0.1]]), "no_base.yaml")
    stage.watch()
    stage.start(plan["bases"])
    launches = [
        launch(stage, "robot", scenario=path, robot="r1", set="base=turtlebot3"),
        launch(stage, "station", scenario=path, set="base=turtlebot3"),
    ]
    try:
        stage.until(lambda: stage.beats["timer"].ready)
        assert stage.beats["timer"].round == 0 and stage.client("start")().success
        stage.until_ended()
        assert stage.beats["timer"].end.value == "converged"
    finally:
        for running in launches:
            running.send_signal(signal.SIGINT)
            stage.finish(running)


def test_a_real_robot_is_refused_a_random_heading(stage):
    result = stage.finish(launch(stage, "robot", scenario="formation", robot="r1"))
    assert result.code == 1 and "`random`" in result.out and "process started" not in result.out


def test_a_bad_scenario_starts_no_node(stage):
    result = stage.finish(launch(stage, "sim", scenario=save(stage.folder, ring(gain=99))))
    assert result.code == 1 and "may diverge" in result.out and "process started" not in result.out


def test_a_middleware_that_would_leave_this_host_starts_no_node(stage):
    file = stage.folder / "zenoh.launch.py"  # chosen late, or rcl would exit where it is missing
    file.write_text(
        "import os\n"
        "from hybrid_gd_ros.startup.launching import simulation as generate_launch_description\n"
        "os.environ['RMW_IMPLEMENTATION'] = 'rmw_zenoh_cpp'\n"
    )
    result = stage.finish(stage.open(["ros2", "launch", file]))
    assert result.code == 1 and "network:=true" in result.out
    assert "process started" not in result.out


def test_ros2_run_finds_the_executables(stage):
    result = stage.finish(stage.open(["ros2", "run", "hybrid_gd_ros", "agent_node", "--help"]))
    assert result.code == 0 and "--namespaces" in result.out


def test_the_station_serves_the_page(stage):
    quiet = {key: value for key, value in stage.environment.items() if "DISPLAY" not in key}
    stage.environment = quiet
    run = launch(stage, "station", scenario="steer", view="true")
    try:
        url = stage.until(lambda: re.search(r"http://[^/]+/", run.files[0].read_text()))[0]
        ground = stage.until(lambda: json.load(build_opener(ProxyHandler({})).open(f"{url}ground")))
        assert ground["title"] == "steer"
    finally:
        run.send_signal(signal.SIGINT)
    assert "Traceback" not in stage.finish(run).out
