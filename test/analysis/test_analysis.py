import copy
import random
import re
import subprocess
import sys

import numpy as np
import pytest
import yaml

from hybrid_gd_ros import load_scenario
from support.bags import EPOCH, tape, time, write_ours
from support.browser import chromium, text
from support.scenarios import ROOT, journey, reference, ring, save, solve


def is_block(entry, robot, number):
    _, topic, message = entry
    return topic == f"/{robot}/block" and f" round={number} " in f"{message.header.frame_id} "


@pytest.fixture(scope="module")
def clean():
    return tape(load_scenario(ring(4, control_rate=10)))


def test_the_verdict_comes_first_and_names_the_robot_at_fault(tmp_path, cli, lossy):
    folder = write_ours(tmp_path / "bag", lossy[1])
    text = " ".join(cli("analyze", folder).out.split())
    assert re.match(r"Converged in .* Every guarantee held\..* because r3 missed the trigger", text)
    found = cli("analyze", folder, "--json").json
    assert next(iter(found["robots"]["r2"]["waited_for"])) == "r3"
    assert found["rate"]["measured_contraction"] <= found["rate"]["certified_contraction"] < 1
    assert found["messages"] == len(lossy[1])


def test_clock_offsets_are_not_latency(tmp_path, cli, lossy):
    for robot in (
        cli("analyze", write_ours(tmp_path / "bag", lossy[1]), "--json").json["robots"].values()
    ):
        assert robot["latency"]["max"] == pytest.approx(0.03, abs=1e-5)
        assert robot["jitter"]["max"] < 1e-5


@pytest.mark.parametrize("seed", range(4))
def test_what_the_recorder_missed_is_not_blamed_on_robots(tmp_path, cli, clean, lossy, seed):
    record, messages = (clean, lossy)[seed % 2]
    rng = random.Random(seed)
    kept = [m for m in messages if not EPOCH + 2 < m[0] < messages[-1][0] - 1 or rng.random() > 0.3]
    folder = write_ours(tmp_path / "bag", kept)
    found = cli("analyze", folder, "--json").json
    assert found["violations"] == [] and found["x"] == record.summary()["x"]
    assert sum(robot["blocks_the_recorder_missed"] for robot in found["robots"].values()) > 0
    assert found["idle_fraction"] <= record.summary()["idle_fraction"]
    assert cli("replay", folder, "--json").json["matches"]


def test_a_robot_that_only_the_recorder_never_heard_is_not_blamed(tmp_path, cli, clean):
    folder = write_ours(tmp_path / "bag", [m for m in clean[1] if not m[1].startswith("/r3/")])
    result = cli("analyze", folder, "--strict", "--json")
    assert result.json["idle_fraction"] == 0 and "could NOT be checked" in result.json["verdict"]
    assert result.code == 1 and cli("replay", folder, "--json").json["matches"]


def test_a_topic_that_was_not_recorded_is_named_and_its_robot_not_blamed(tmp_path, cli, lossy):
    folder = write_ours(tmp_path / "bag", [m for m in lossy[1] if m[1] != "/r1/block"])
    found = cli("analyze", folder, "--json").json
    assert found["robots"]["r1"]["sat_out"] == 0 and "on /r1/block" in " ".join(found["notes"])
    assert {cause for cause in found["causes"] if "r1" in cause} == {
        "no block came from r1, for an unknown reason"
    }
    checked, blocks = re.search(r"(\d+) of (\d+) blocks", cli("replay", folder).out).groups()
    assert int(checked) < 0.75 * int(blocks)


def test_an_altered_first_or_last_block_is_caught(tmp_path, cli, clean):
    for number in (0, int(clean[0].j[-1])):
        messages = copy.deepcopy(clean[1])
        for entry in messages:
            if is_block(entry, "r2", number):
                entry[2].position[0] += 0.5
        folder = write_ours(tmp_path / str(number), messages)
        first = cli("replay", folder, "--json").json["first_difference"]
        assert (first["round"], first["robot"]) == (number, "r2")
    assert not cli("analyze", folder, "--json").json["converged"]


def test_another_scenario_than_the_runs_gives_a_what_if_and_no_verdict(tmp_path, cli, clean):
    folder = write_ours(tmp_path / "bag", [m for m in clean[1] if not m[1].endswith("scenario")])
    other = save(tmp_path, ring(4, gain=0.3))
    replayed = cli("replay", folder, "--scenario", other, "--json")
    assert replayed.code == 0 and replayed.json["changed_scenario"]
    found = cli("analyze", folder, "--scenario", other, "--json").json
    assert not found["checked"] and found["violations"] == []
    wild = save(tmp_path, ring(4, gain=1e4, allow_uncertified=True))
    assert cli("replay", folder, "--scenario", wild, "--json").json["end"] == "diverged"


def test_an_altered_block_is_caught_at_its_round(tmp_path, cli, lossy):
    messages = copy.deepcopy(lossy[1])
    assert (
        cli("replay", write_ours(tmp_path / "true", messages), "--json").json["max_difference"] == 0
    )
    for entry in messages:
        if is_block(entry, "r2", 40):
            entry[2].position[0] += 1e-6
    result = cli("replay", write_ours(tmp_path / "altered", messages), "--json")
    expected = {"round": 40, "robot": "r2", "distance": pytest.approx(1e-6)}
    assert result.code == 1 and result.json["first_difference"] == expected


def test_strict_exits_1_on_a_violation(tmp_path, cli, clean):
    messages = copy.deepcopy(clean[1])
    assert cli("analyze", write_ours(tmp_path / "true", messages), "--strict").code == 0
    for entry in messages:
        if is_block(entry, "r1", 30):
            entry[2].position[1] += 1
        if entry[1].endswith("trigger") and " round=50 " in entry[2].source:
            entry[2].time_ref = time(0.05)
    folder = write_ours(tmp_path / "altered", messages)
    assert cli("analyze", folder).code == 0
    line = [sys.executable, "-m", "hybrid_gd_ros", "analyze", folder, "--strict"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, cwd=ROOT) as piped:
        piped.stdout.close()  # as `head` does
    assert piped.returncode == 1
    result = cli("analyze", folder, "--strict", "--json")
    assert result.code == 1 and result.json["violations"] == [
        "L rose without cause in round 29.",
        "The period lay outside [tau_min, tau_max] in round 50.",
        "Round 29 cut the error by less than was certified.",
    ]


STIFF = journey([[-1, 0], [0, 0]], [[1, 0.2], [0, 0]], limits={"radius": 0.25, "max_speed": 0.1})
STIFF["objective"].append({"anchor": {"robot": "r2", "at": "start", "weight": 20}})


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (ring(3, initial_eta=[90, 0, 0, 0, 0, 0]), "the first round held"),
        (STIFF, "r2 gave way"),
        (ring(3, gain=5, allow_uncertified=True, stop={"rounds": 20}), "not certified"),
    ],
)
def test_a_rise_gets_its_cause(tmp_path, cli, document, cause):
    folder = write_ours(tmp_path / "bag", tape(load_scenario(document))[1])
    found = cli("analyze", folder, "--json").json
    assert found["rises"] and all(cause in rise["cause"] for rise in found["rises"])
    assert found["violations"] == []


@pytest.mark.parametrize("name", ["coupled", "eta-at-minimiser"])
def test_the_papers_envelope_is_checked_where_it_applies(tmp_path, cli, name):
    folder = write_ours(tmp_path / "bag", tape(load_scenario(reference(name)[0]))[1])
    found = cli("analyze", folder, "--json").json
    assert found["rate"]["paper_envelope_checked"] and found["violations"] == []


def test_another_gain_on_that_days_network(tmp_path, cli, lossy):
    record, messages = lossy
    changed = yaml.safe_load(record.scenario.source.text) | {"gain": 0.3}
    folder = write_ours(tmp_path / "bag", messages)
    found = cli("replay", folder, "--scenario", save(tmp_path, changed), "--json").json
    expected = solve(changed | {"stop": {"rounds": int(record.j[-1])}})  # the same seeded losses
    assert found["changed_scenario"] and not found["converged"] and found["recorded"]["converged"]
    assert np.ravel(list(found["x"].values())) == pytest.approx(expected.x[-1], abs=1e-12)
    assert cli("replay", folder, "--scenario", save(tmp_path, ring(5))).code == 2


@pytest.fixture
def report(tmp_path, cli):
    pytest.importorskip("jinja2")
    text = "# </script></pre><script>document.title='hacked'</script>\n" + yaml.safe_dump(ring(3))
    folder = write_ours(
        tmp_path / "bag", tape(load_scenario(save(tmp_path, text, "<b>$_$.yaml")))[1]
    )
    assert cli("analyze", folder, "--report", tmp_path / "report.html").code == 0
    return (tmp_path / "report.html").read_text("utf-8")


def test_the_report_is_offline_and_keeps_text_as_text(report):
    assert report.count("<script>") == 1 and "<b>" not in report and "&lt;b&gt;" in report
    assert not re.search(r"(src|href)=\"(?!data:)", report)


@pytest.mark.parametrize(
    ("more", "unheard", "colour"),
    [
        ({}, "none", "good"),
        ({}, "/r3/", "doubtful"),
        ({"gain": 2.3, "allow_uncertified": True}, "none", "doubtful"),
    ],
    ids=["checked", "unchecked", "uncertified"],
)
def test_only_a_checked_and_certified_verdict_is_green(tmp_path, cli, more, unheard, colour):
    pytest.importorskip("jinja2")
    messages = tape(load_scenario(ring(4, control_rate=1, **more)))[1]
    folder = write_ours(tmp_path / "bag", [m for m in messages if not m[1].startswith(unheard)])
    assert cli("analyze", folder, "--json", "--report", tmp_path / "r.html").json["converged"]
    assert f'id="verdict" class="{colour}"' in (tmp_path / "r.html").read_text("utf-8")


def test_the_report_scrubs_in_a_real_browser(tmp_path, report):
    with chromium() as page:
        page.get(save(tmp_path, report, "page.html").as_uri())
        picture, first = page.execute_script("return stage.toDataURL()"), text(page, "clock")
        page.find_element("id", "scrub").send_keys("\ue010")  # the End key
        assert first.endswith("round 0")
        assert text(page, "clock").endswith(f"round {solve(ring(3)).j[-1]}")
        assert page.execute_script("return stage.toDataURL()") != picture


def test_the_measured_rate_is_compared_over_the_rounds_that_are_certified(cli):
    rate = cli("analyze", ROOT / "test/fixtures/released/absent.mcap", "--json").json["rate"]
    assert rate["measured_per_second"] >= rate["certified_per_second"] > 0
