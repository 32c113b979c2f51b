"""Finds the runs in a bag, and the scenario of each."""

import struct
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from rosbags.serde import SerdeError

from hybrid_gd_ros.analysis.bags.reader import Bag, expand
from hybrid_gd_ros.analysis.bags.storage import Topic
from hybrid_gd_ros.analysis.bags.typestore import typestore
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.phrases import counted, listed
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.labels import read_run
from hybrid_gd_ros.logic.wire.topics import TEAM_TOPICS, Topics
from hybrid_gd_ros.problem.rules import RULES
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.parse import from_source
from hybrid_gd_ros.scenario.scenario import Scenario


def decode(topic: Topic, data: bytes) -> Any:
    """Deserialise one of our messages, or raise Malformed."""
    try:
        return typestore().deserialize_cdr(expand(data), topic.type)
    except (SerdeError, struct.error, ValueError, LookupError, AssertionError):
        raise Malformed("malformed") from None


@dataclass
class FoundRun:
    """A run in a bag. `first` and `last` count messages, since the bag's times may step."""

    id: str
    topics: Topics
    fingerprint: str
    rules: int
    first: int
    last: int
    rounds: int = 0
    bundles: list[str] = field(default_factory=list)


@dataclass
class BagIndex:
    """What a first pass over a bag finds."""

    runs: list[FoundRun]
    counts: Counter[Topic]
    sizes: Counter[Topic]


def index_bag(bag: Bag) -> BagIndex:
    """Count every topic's messages and bytes, and find the runs in which a round began."""
    totals: dict[Topic, list[int]] = {}
    runs: dict[tuple[str, str], FoundRun] = {}
    bundles: dict[str, None] = {}
    trigger = Topics().team("trigger")
    scenario = Topics().team("scenario")
    for place, (topic, _, data) in enumerate(bag.messages()):
        total = totals.get(topic) or totals.setdefault(topic, [0, 0])
        total[0] += 1
        total[1] += len(data)
        if topic.type == TEAM_TOPICS["trigger"] and topic.name.endswith(trigger):
            with suppress(Malformed):
                label = decode(topic, data).source
                run = read_run(label)
                topics = Topics(topic.name.removesuffix(trigger))
                found = FoundRun(run.id, topics, run.scenario, run.rules, place, place)
                found = runs.setdefault((topics.namespace, run.id), found)
                found.last = place
                first = " copy=" not in label and (" part=" not in label or " part=1/" in label)
                found.rounds += first and "phase=running" in label
        elif topic.type == TEAM_TOPICS["scenario"] and topic.name.endswith(scenario):
            with suppress(Malformed):
                bundles[decode(topic, data).data] = None
    for found in runs.values():
        found.bundles = list(bundles)
    counts = Counter({topic: totals.get(topic, [0])[0] for topic in bag.topics})
    sizes = Counter({topic: total[1] for topic, total in totals.items()})
    return BagIndex([run for run in runs.values() if run.rounds], counts, sizes)


def choose(bag: Bag, found: BagIndex, wanted: str | None) -> FoundRun:
    """Return the run with this id, or else the longest."""
    if not found.runs:
        held = "".join(
            f"\n  {t.name} ({t.type}): {counted(n, 'message')}" for t, n in found.counts.items()
        )
        raise InputError(
            f"{bag.path} holds no run: no round begins on a {Topics().team('trigger')} topic. "
            + " ".join(
                [*bag.notes, f"It holds these topics:{held}" if held else "It has no topics."]
            )
        )
    runs = listed((f"{run.id} ({counted(run.rounds, 'round')})" for run in found.runs), 20)
    chosen = [run for run in found.runs if wanted in (None, run.id)]
    if not chosen:
        raise InputError(f"{bag.path} has no run '{wanted}'. It holds: {runs}.")
    if len(chosen) > 1:
        bag.notes.append(f"The bag holds several runs: {runs}. This is the longest; see --run.")
    return max(chosen, key=lambda run: run.rounds)


def scenario_of(bag: Bag, run: FoundRun, given: Scenario | None) -> Scenario:
    """Return the scenario that a run used: the bag's own, or else the one given."""
    if run.rules > RULES:
        raise InputError(f"{bag.path} was recorded by a newer version. Upgrade hybrid_gd_ros.")
    if given:
        with suppress(InputError):  # it may need newer rules than the run's
            same_rules = given.source.rules == run.rules
            as_run = given if same_rules else from_source(given.source.under(run.rules))
            if as_run.fingerprint == run.fingerprint:
                return as_run
    failure = InputError(f"{bag.path} does not hold the run's scenario. Pass it with --scenario.")
    for bundle in run.bundles:
        try:
            scenario = from_source(Source.unbundle(bundle).under(run.rules))
        except InputError as error:
            failure = error
            continue
        if scenario.fingerprint == run.fingerprint:
            return scenario
    if not given:
        raise failure
    bag.notes.append(f"{given.source.name} is not the scenario that this run used.")
    return given
