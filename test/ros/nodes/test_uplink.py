"""Bundles of a robot's heartbeats and poses."""

import zlib
from array import array
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import UInt8MultiArray

from hybrid_gd_ros.logic.wire.fields import PAYLOAD, Malformed
from hybrid_gd_ros.problem.seen import MOST_SEEN, Sighting, seen_disc
from hybrid_gd_ros.ros.runtime import uplink
from hybrid_gd_ros.ros.runtime.messages import status_of
from support.messages import BEAT


def test_a_follower_that_sees_every_obstacle_still_fits_its_frames():
    points = np.random.default_rng(1).uniform(-4, 4, (MOST_SEEN + 6, 2)) @ [1, 1j]
    seeing = replace(BEAT, sighting=Sighting(tuple(seen_disc(at, 0.2) for at in points)))
    sent = [
        (1, "agent", DiagnosticArray(status=[status_of(BEAT, "")])),
        (1, "follower", DiagnosticArray(status=[status_of(seeing, "it waits")])),
        (1, "body", PoseStamped()),
    ]
    bundles = uplink.bundles([uplink.record(*entry) for entry in sent])
    assert max(len(bundle.data) for bundle in bundles) <= PAYLOAD
    assert [entry for bundle in bundles for entry in uplink.read_bundle(bundle, 2)] == sent


def test_a_spoilt_bundle_is_malformed():
    whole = uplink.record(1, "body", PoseStamped())
    of_a_stranger = uplink.record(2, "body", PoseStamped())
    for data in (b"", b"text", *map(zlib.compress, (whole[:3], whole[:20], of_a_stranger))):
        with pytest.raises(Malformed):
            uplink.read_bundle(UInt8MultiArray(data=array("B", data)), 2)
