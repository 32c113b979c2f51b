"""How Fast DDS makes this process known to the others, and finds them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from tempfile import NamedTemporaryFile

from hybrid_gd_ros.common.errors import InputError

LEASE = 100  # [s] of silence, after which the others forget a process
_NEW, _OLD = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"

# Fast DDS 3 hides another process's topic until it has looked up the topic's type. On a busy host
# it can lose the answer, and the topic then stays hidden for good. ROS matches types by name.
_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="hybrid_gd" is_default_profile="true">
    <rtps>
      <propertiesPolicy><properties>
        <property><name>fastdds.type_propagation</name><value>disabled</value></property>
      </properties></propertiesPolicy>
      {announcements}
    </rtps>
  </participant>
</profiles>
"""

# The first 7 s are talkative, since processes that start together can miss each other's answer.
_ANNOUNCEMENTS = """<builtin><discovery_config>
  <leaseDuration><sec>{lease}</sec></leaseDuration>
  <leaseAnnouncement><sec>{period}</sec></leaseAnnouncement>
  <initialAnnouncements>
    <count>14</count><period><sec>0</sec><nanosec>500000000</nanosec></period>
  </initialAnnouncements>
</discovery_config></builtin>"""


def _announcements() -> str:
    """Obey HYBRID_GD_ANNOUNCE [s]. By default, each process tells each other one every 3 s."""
    period = os.environ.get("HYBRID_GD_ANNOUNCE", "")
    if not period:
        return ""
    if not (period.isdecimal() and 0 < int(period) < LEASE / 2):
        raise InputError(f"HYBRID_GD_ANNOUNCE is '{period}'. Give 1 to {LEASE // 2 - 1} seconds.")
    return _ANNOUNCEMENTS.format(lease=LEASE, period=int(period))


@contextmanager
def discovery_profile() -> Iterator[None]:
    """Give our settings to the nodes that are made meanwhile. A user's own profile prevails."""
    if os.environ.get(_NEW) or os.environ.get(_OLD):
        yield
        return
    old = os.environ.get("ROS_DISTRO") in ("humble", "iron", "jazzy") or find_spec("fastrtps")
    with NamedTemporaryFile("w", prefix="hybrid_gd.", suffix=".xml") as file:
        print(_PROFILE.format(announcements=_announcements()), file=file, flush=True)
        os.environ[_OLD if old else _NEW] = file.name
        yield
