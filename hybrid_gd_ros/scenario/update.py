"""The `update` key."""

from dataclasses import replace

from hybrid_gd_ros.descent.certificate import Certificate
from hybrid_gd_ros.descent.laws import LAWS, Law
from hybrid_gd_ros.descent.laws.own_gains import OwnGains
from hybrid_gd_ros.descent.laws.user_law import UserLaw
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.own_timers import OwnCertificate
from hybrid_gd_ros.problem.coverage.lloyd import LloydObjective
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.user_classes import read_user_class


def is_users_own(update: Field) -> bool:
    """Tell whether the key names a user's class, and none of our laws."""
    return isinstance(update.value, dict)


def _refuse(kind: type[Law], root: Field, objective: Objective, blamed: Field, does: str) -> None:
    """Refuse a feature of the scenario that a law does not apply to, and say why."""
    words = [root.get("gain", "auto").value, root.get("timer").get("tau_max").value]
    gain, period = (str(word).strip().lower() for word in words)
    used = {
        "repartition": isinstance(objective, LloydObjective),
        "graph.within": not objective.lipschitz,
        "python": not objective.convex,
        "gain": gain != "auto",
        "tau_max: paper": period == "paper",
        "initial_eta": root.get("initial_eta").given,
        "timer.own": bool(root.get("timer").get("own").value),
        "timer.talk": root.get("timer").get("talk").given,
    }
    for key, why in kind.REFUSES.items():
        if used[key]:
            raise blamed.error(f"{does} not go with `{key}`: {why}", "Remove one of the two")


def read_law(root: Field, certificate: Certificate, objective: Objective) -> Law:
    """Read the update law, and refuse it where it does not apply."""
    field = root.get("update")
    if ".py" in str(field.value) and not is_users_own(field):
        raise field.expected('your own law as {class: "FILE.py:Class"}')
    name = field.choice(LAWS) if field.given and not is_users_own(field) else "gradient"
    _refuse(LAWS[name], root, objective, field, f"{name} does")
    if isinstance(certificate, OwnCertificate):
        _refuse(OwnGains, root, objective, root.get("timer").get("own"), "does")
    if is_users_own(field):
        code = read_user_class(field, "move", certificate.facts(objective.team, 0))
        return UserLaw(replace(certificate, unproved="your own law"), objective, code)
    if isinstance(certificate, OwnCertificate):
        return OwnGains(certificate, objective)
    return LAWS[name](certificate, objective)
