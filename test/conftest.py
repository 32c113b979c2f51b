import os
import re
import signal

import pytest

from hybrid_gd_ros.ros.startup.isolation import isolated_environment

# Before any test starts rclpy: nothing may leave this host.
_environment = isolated_environment()
os.environ.clear()
os.environ.update(_environment)
os.environ.pop("HYBRID_GD_TRACEBACK", None)

# Started with `&` or `nohup`, we would pass these on as ignored to the commands that we signal.
for _number in (signal.SIGINT, signal.SIGHUP):
    if signal.getsignal(_number) is signal.SIG_IGN:
        signal.signal(_number, lambda *_: None)

pytest.register_assert_rewrite("support")

# `make test-quick` leaves these out, as it does tests marked `slow`. One batch of faults stays.
_SLOW = re.compile(
    r"ros/nodes/|animates|real_browser|test_the_report_is_offline|imports?_no_|test_paper_writes"
    r"|test_driving\.py|test_runaway\.py|every_storage|survives_loss|verdict_is_green"
    r"|test_no_fault_schedule_breaks_a_guarantee\[(?!50\])"
)

# What another matplotlib, MuJoCo, storage library or rclpy could break, and no quick test shows.
_VERSIONS = re.compile(
    r"animates|test_paper_writes|the_report_is_offline|every_storage|imports?_no_|rigid_bodies_run"
    r"|run_equals_simulate|last_word_is_zero|command_type_is_found|ctrl_c_or_a_crash"
    r"|markers_are_drawn|discovery_server|ros/nodes/test_(goals|scheduler|spin)"
)

# Here the cases of one test drive the same code with other numbers, so one shows what can differ.
_ONE_CASE = re.compile(r"test/(logic|geometry|problem|simulation)/(?!test_maps|wire/)")


def pytest_itemcollected(item):
    if _SLOW.search(item.nodeid):
        item.add_marker(pytest.mark.slow)


def _mark_for_oldest(items):
    repeated = set()
    for item in items:
        test = item.nodeid.partition("[")[0]
        further_case = test in repeated and _ONE_CASE.match(test)
        if _VERSIONS.search(item.nodeid) or not (item.get_closest_marker("slow") or further_case):
            item.add_marker(pytest.mark.versions)
            repeated.add(test)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    """Run the node tests together, so that long computations do not starve their nodes."""
    _mark_for_oldest(items)
    items.sort(key=lambda item: "ros/nodes/" not in item.nodeid)


@pytest.fixture
def stage(tmp_path):
    """Real nodes on real DDS, in a domain of their own."""
    pytest.importorskip("rclpy")
    from support.stage import Stage

    with Stage(tmp_path) as stage:
        yield stage


@pytest.fixture
def cli(capsys):
    """Run `hybrid-gd` in this process."""
    from hybrid_gd_ros.cli.main import main
    from support.scenarios import Result

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Result(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def lossy():
    """The record and the messages of a run on a bad radio, with clocks an hour apart."""
    from hybrid_gd_ros import load_scenario
    from support.bags import tape
    from support.scenarios import ring

    faults = {"loss": 0.4, "delay": 0.03, "outages": [{"robot": "r3", "from": 1, "to": 4}]}
    return tape(load_scenario(ring(4, faults=faults, control_rate=20)), offsets={0: 3600, 1: -3600})
