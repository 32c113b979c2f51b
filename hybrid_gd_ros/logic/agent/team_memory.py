"""What an agent remembers of where every robot stood, in case the timer dies."""

from hybrid_gd_ros.logic.messages import Places, Trigger
from hybrid_gd_ros.logic.step.snapshot import UNKNOWN


def last_places(trigger: Trigger) -> Places:
    """Return each robot's last known place, as far as a trigger tells it."""
    places: Places = {}
    if snapshot := trigger.snapshot:
        known = (snapshot.ages != UNKNOWN).nonzero()[0].tolist()
        places = {robot: snapshot.corner + complex(snapshot.offsets[robot]) for robot in known}
    return places | trigger.places
