"""A flag may be cut short, and what a release understood must keep its meaning."""

import pytest

from hybrid_gd_ros.cli.main import _parser

PICTURES = "--plot --animate --csv"
TEAM = "--namespace --timeout"
RUN = "--record --markers --speed --processes --respawn --namespace --network"
FIRST = {
    "check": "",
    "simulate": PICTURES,
    "run": RUN,
    **dict.fromkeys(["status", "start", "stop"], TEAM),
    "analyze": f"--scenario --run --report --strict {PICTURES}",
    "replay": f"--scenario --run --publish --rate --network {PICTURES}",
    "paper": "--out --agents",
}
SECOND = {
    **FIRST,
    **{name: f"{FIRST[name]} --set" for name in ("check", "simulate", "analyze", "replay")},
    "run": f"{RUN} --set --view",
    "sweep": "--set --seeds --jobs --plot --csv",
    **dict.fromkeys(["mark", "goto"], TEAM),
    "view": "--namespace --host --port --no-browser --scenario",
}


def meanings(start, flags):
    return [start] if start in flags else [flag for flag in flags if flag.startswith(start)]


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=["first", "second"])
def test_no_abbreviation_of_a_release_has_become_ambiguous(release):
    commands = _parser()._subparsers._group_actions[0].choices
    for command, written in release.items():
        flags = ["--help", "--json", *written.split()]
        actions = commands[command]._option_string_actions
        for flag in flags:
            for start in (flag[:end] for end in range(3, len(flag) + 1)):
                if meanings(start, flags) == [flag]:
                    meant = [actions[found].dest for found in meanings(start, actions)]
                    assert meant == [actions[flag].dest], (command, start)


def test_an_old_abbreviation_takes_its_value():
    assert _parser().parse_args(["run", "swap", "--s", "2"]).speed == 2
    assert _parser().parse_args(["replay", "bag", "--s=swap"]).scenario == "swap"
