import os
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
import yaml

from hybrid_gd_ros import load_scenario
from support.bags import EPOCH, tape, write_ours, write_theirs
from support.scenarios import ROOT, assert_same_summary, ring, save

SAMPLES = Path(os.environ.get("ROSBAG2_SAMPLES", ROOT.parent / "shared/bags"))
FOREIGN = [path.parent for path in sorted(SAMPLES.glob("*/metadata.yaml"))]


def assert_whole(result, record):
    assert_same_summary(result.json, record.summary())
    assert result.code == 0 and result.json["violations"] == []


@pytest.mark.parametrize("folder", FOREIGN, ids=lambda folder: folder.name)
def test_rosbag2s_own_bags_are_read_whole_and_hold_no_run(folder, cli):
    about = yaml.safe_load((folder / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    code, _, err = cli("analyze", folder)
    assert code == 2 and "holds no run" in err and "damaged" not in err
    for entry in about["topics_with_message_count"]:
        topic = entry["topic_metadata"]
        assert f"{topic['name']} ({topic['type']}): {entry['message_count']:,} message" in err


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize("compression", [None, "FILE", "MESSAGE"])
def test_every_storage_and_compression(tmp_path, cli, lossy, storage, compression):
    folder = write_theirs(tmp_path / "bag", lossy[1], storage, compression)
    (file,) = folder.glob("bag*")
    for path in (folder, folder / "metadata.yaml", file):
        assert_whole(cli("analyze", path, "--json"), lossy[0])
    (folder / "metadata.yaml").unlink()
    assert_whole(cli("analyze", folder, "--json"), lossy[0])
    assert list(folder.iterdir()) == [file]


def test_a_split_bag_is_read_in_order(tmp_path, cli, lossy):
    record, messages = lossy
    (tmp_path / "bag").mkdir()
    for number, part in enumerate(np.array_split(np.arange(len(messages)), 12)):
        written = write_ours(tmp_path / f"p{number}", [messages[i] for i in part])
        next(written.glob("*.mcap")).rename(tmp_path / "bag" / f"bag_{number}.mcap")
    assert_whole(cli("analyze", tmp_path / "bag", "--json"), record)


@pytest.mark.parametrize("kind", ["mcap", "mcap with zeros", "sqlite", "zstd"])
def test_a_cut_bag_gives_what_is_whole_and_says_so(tmp_path, cli, lossy, kind):
    record, messages = lossy
    if "mcap" in kind:
        folder = write_ours(tmp_path / "bag", messages)
    else:
        folder = write_theirs(
            tmp_path / "bag", messages, compression="FILE" if kind == "zstd" else None
        )
    (file,) = folder.glob("bag*")
    data = file.read_bytes()
    file.write_bytes(data[: len(data) * 7 // 10] + bytes(5000 * ("zeros" in kind)))
    found = cli("analyze", folder, "--json").json
    assert 10 < found["rounds"] < record.j[-1] and "cut off" in found["notes"][0]
    assert found["x"] == record.scenario.team.named(record.x[found["rounds"]])
    assert (found["end"], found["violations"]) == ("unfinished", [])


def test_a_spoilt_chunk_costs_only_itself(tmp_path, cli, lossy):
    (file,) = write_ours(tmp_path / "bag", lossy[1]).glob("*.mcap")
    data = bytearray(file.read_bytes())
    data[data.index(b"\x28\xb5\x2f\xfd", len(data) // 2) + 100] ^= 0xFF  # in a zstd frame
    file.write_bytes(data)
    found = cli("analyze", file, "--json").json
    assert found["x"] == lossy[0].summary()["x"] and "damaged" in found["notes"][0]


def test_messages_still_in_sqlites_log_are_read(tmp_path, cli, lossy):
    (file,) = write_theirs(tmp_path / "whole", lossy[1]).glob("*.db3")
    database = sqlite3.connect(file)
    database.executescript(
        "CREATE TABLE late AS SELECT * FROM messages WHERE id > 500;"
        "DELETE FROM messages WHERE id > 500; PRAGMA journal_mode=WAL;"
        "INSERT INTO messages SELECT * FROM late;"
    )
    shutil.copytree(tmp_path / "whole", tmp_path / "cut")
    database.close()
    assert_whole(cli("analyze", tmp_path / "cut", "--json"), lossy[0])


def test_a_bag_begun_mid_run_needs_the_scenario(tmp_path, cli, lossy):
    record, messages = lossy
    folder = write_ours(tmp_path / "bag", messages[len(messages) // 2 :])
    code, _, err = cli("analyze", folder)
    assert code == 2 and "--scenario" in err
    scenario = save(tmp_path, record.scenario.source.text)
    found = cli("analyze", folder, "--scenario", scenario, "--json").json
    assert found["first_round"] > 20 and "mid-run" in found["notes"][0]
    assert [found[key] for key in "xt"] == [record.summary()[key] for key in "xt"]
    assert cli("replay", folder, "--scenario", scenario, "--json").json["matches"]


def test_several_runs_under_namespaces(tmp_path, cli, lossy):
    short, messages = tape(
        load_scenario(ring(3, stop={"rounds": 9})), namespace="/lab/a", start=EPOCH + 2
    )
    for _, topic, message in messages:
        if topic.endswith("trigger"):
            message.source = message.source.replace("run=", "run=short")
        elif topic.endswith("block"):
            message.header.frame_id = message.header.frame_id.replace("run=", "run=short")
    folder = write_ours(tmp_path / "bag", sorted(messages + lossy[1], key=lambda entry: entry[0]))
    longest = cli("analyze", folder, "--json")
    assert_whole(longest, lossy[0])
    other = next(run for run in longest.json["runs"] if run.startswith("short"))
    assert_whole(cli("analyze", folder, "--run", other, "--json"), short)
    assert other in cli("analyze", folder, "--run", "nope").err


@pytest.mark.parametrize("name", ["gone", "", "notes.txt"])
def test_what_is_no_bag_gets_exit_2(tmp_path, cli, name):
    (tmp_path / "notes.txt").write_text("hello")
    code, _, err = cli("analyze", tmp_path / name)
    assert code == 2 and str(tmp_path) in err


def test_other_readers_open_our_bags(tmp_path, lossy):
    from mcap.reader import make_reader
    from rosbags.highlevel import AnyReader

    folder = write_ours(tmp_path / "bag", lossy[1])
    with AnyReader([folder]) as reader:  # it decodes by the definitions in the bag
        decoded = [reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()]
    with (folder / "bag_0.mcap").open("rb") as file:
        summary = make_reader(file).get_summary()
    assert len(decoded) == summary.statistics.message_count == len(lossy[1])


def test_the_first_released_format_still_opens(cli):
    found = cli("analyze", ROOT / "test/fixtures/format1.mcap", "--json").json
    assert (found["rounds"], found["converged"], found["violations"]) == (26, True, [])
    assert found["x"]["r1"] == pytest.approx([2, 2], abs=1e-3)
    assert cli("replay", ROOT / "test/fixtures/format1.mcap", "--json").json["matches"]
