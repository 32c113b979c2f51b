"""The key `timer.talk`."""

import math
from dataclasses import replace

from hybrid_gd_ros.descent.certificate import Certificate
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.schedule import MOST_QUIET, OwnTimer, Schedule
from hybrid_gd_ros.descent.talk_rules import Threshold
from hybrid_gd_ros.descent.user_class import UserClass
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.user_classes import read_user_class


def read_talk(
    field: Field, objective: Objective, certificate: Certificate, schedule: Schedule
) -> tuple[Certificate, Schedule]:
    """Give every robot the rule, and an own timer that ends the longest silence it may keep."""
    team = objective.team
    if field.keys("threshold", "class", "params").one_of("threshold", "class") == "class":
        rule = read_user_class(field, "talk", certificate.facts(team, 0))
        certificate = replace(certificate, unproved="your own rule for talking")
    else:
        threshold = field.keys("threshold").get("threshold").number(0)
        rule = UserClass("threshold", "talk", Threshold, {"threshold": threshold})
        certificate = replace(certificate, staleness=threshold * math.sqrt(len(team)))
        if threshold and not objective.convex:
            unproved = "a threshold for talking on an objective that is not convex"
            certificate = replace(certificate, unproved=unproved)
    longest = max(MOST_QUIET * schedule.tau_min, schedule.tau_max)
    own = dict.fromkeys(range(len(team)), OwnTimer(longest, longest))
    return certificate, replace(schedule, own=own, talk=rule)
