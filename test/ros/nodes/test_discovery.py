"""What a node tells DDS about itself, as another process on this host hears it."""

import socket
import struct

import pytest

rclpy = pytest.importorskip("rclpy")

from support.scenarios import ring
from support.stage import PATIENCE

BUILTIN_ENDPOINTS = struct.pack("<HH", 0x58, 4)  # RTPS's parameter of that name, and its length
TOPIC_DISCOVERY = 0x003F
TYPE_LOOKUP = 0xF000


def port_of(domain, participant):
    return 7410 + 250 * domain + 2 * participant


@pytest.mark.versions
@pytest.mark.parametrize("period", ["", "30"])
def test_a_node_finds_topics_without_looking_up_their_types(stage, period):
    if "fastrtps" not in rclpy.get_rmw_implementation_identifier():
        pytest.skip("only Fast DDS reads our profile")
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", port_of(stage.domain, 3)))
        peer.settimeout(PATIENCE)
        stage.start(stage.plan(ring(2))["timer"], environment={"HYBRID_GD_ANNOUNCE": period})
        after = peer.recv(65536).partition(BUILTIN_ENDPOINTS)[2]
    (endpoints,) = struct.unpack_from("<I", after)
    assert endpoints & TOPIC_DISCOVERY == TOPIC_DISCOVERY
    assert not endpoints & TYPE_LOOKUP
