"""Seen obstacles in pictures."""

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.seen import seen_disc
from hybrid_gd_ros.views.drawing.browser import overlay_data
from hybrid_gd_ros.views.drawing.layers import Moment, Overlays
from support.seeing import errand

SEEN = Decisions(seen=(seen_disc(1 + 0.5j, 0.2),))
X = np.zeros(2)


def test_the_overlay_follows_the_list():
    overlays = Overlays(load_scenario(errand()))
    assert overlay_data(overlays.at(SEEN, X))["seen"] == [[1, 0.5, 0.2]]
    assert overlay_data(overlays.at(Decisions(), X))["seen"] == []


def test_a_marker_is_deleted_once_its_obstacle_is_forgotten():
    pytest.importorskip("rclpy")
    from hybrid_gd_ros.ros.operator.scene import Scene

    scene = Scene(load_scenario(errand()))
    shown, gone = (
        marker
        for decisions in (SEEN, Decisions())
        for marker in scene.draw(Moment(decisions, (), X, X, X)).markers
        if marker.ns == "seen"
    )
    assert (shown.action, shown.pose.position.y, shown.scale.x) == (shown.ADD, 0.5, 0.4)
    assert (gone.action, gone.id) == (gone.DELETE, shown.id)
