"""Heartbeats, as the values of a DiagnosticStatus. The reader raises Malformed."""

from typing import Any

from hybrid_gd_ros.logic.messages import (
    ROBOT_ROLES,
    Heartbeat,
    Phase,
)
from hybrid_gd_ros.logic.wire import words as motion
from hybrid_gd_ros.logic.wire.discs import discs_word, read_discs
from hybrid_gd_ros.logic.wire.fields import (
    joined,
    read_amount,
    read_count,
    read_pairs,
    read_vector,
    strict,
)
from hybrid_gd_ros.logic.wire.places import places_word, read_places
from hybrid_gd_ros.problem.rules import FIRST_RULES
from hybrid_gd_ros.problem.seen import Sighting

_BEAT_KEYS = ("role", "scenario", "ready", "run", "timer", "timer_silent", "round", "rules")


def heartbeat_values(beat: Heartbeat) -> dict[str, str]:
    """Write all of a heartbeat but its name and problem, as a DiagnosticStatus's values."""
    values = {key: str(getattr(beat, key)) for key in _BEAT_KEYS}
    values["boot"] = beat.instance
    if beat.strayed:
        values["strayed"] = "True"
    if beat.body:
        values["body"] = " ".join(f"{value:.4f}" for value in beat.body)
    if not beat.located:
        values["located"] = "False"
    if beat.places:
        values["places"] = places_word(beat.places)
    if beat.stop:
        values["stop"] = beat.stop
    if beat.stop_age:
        values["stop_age"] = f"{beat.stop_age:.3f}"
    if beat.warning:
        values["warning"] = beat.warning
    if words := motion.decisions_words(beat.decisions):
        values["orders"] = joined(words).strip()
    if beat.sighting.there or beat.sighting.gone:
        values["sighting"] = f"{discs_word(beat.sighting.there)},{discs_word(beat.sighting.gone)}"
    if beat.sighting.braked:
        values["braked"] = "True"
    if beat.team:
        values.update(team=" ".join(beat.team), roles=" ".join(beat.roles))
    return {**beat.details, **values, "phase": beat.phase.value}


@strict
def read_heartbeat(message: Any) -> Heartbeat:
    """Read a diagnostic_msgs/DiagnosticArray from the `status` topic."""
    (status,) = message.status
    values = {pair.key: pair.value for pair in status.values}
    body = [float(part) for part in values.pop("body", "").split()]
    there, gone = map(read_discs, values.pop("sighting", ",").split(","))
    return Heartbeat(
        role=values.pop("role"),
        name=status.hardware_id,
        instance=values.pop("boot"),
        scenario=values.pop("scenario"),
        ready=values.pop("ready") == "True",
        problem="" if status.message == "ok" else status.message,
        run=values.pop("run"),
        timer=values.pop("timer"),
        timer_silent=values.pop("timer_silent") == "True",
        round=read_count(values.pop("round")),
        phase=Phase(values.pop("phase")),
        strayed=values.pop("strayed", "") == "True",
        body=tuple(read_vector(body, 2).tolist()) if body else (),
        located=values.pop("located", "") != "False",
        places=read_places(values.pop("places", "")),
        team=tuple(values.pop("team", "").split()),
        roles=tuple(values.pop("roles", "").split()[: len(ROBOT_ROLES)]),
        rules=read_count(values.pop("rules", str(FIRST_RULES))),
        stop=values.pop("stop", ""),
        stop_age=read_amount(values.pop("stop_age", "0")),
        warning=values.pop("warning", ""),
        decisions=motion.read_decisions(read_pairs(values.pop("orders", ""))),
        sighting=Sighting(there, gone, values.pop("braked", "") == "True"),
        details=values,
    )
