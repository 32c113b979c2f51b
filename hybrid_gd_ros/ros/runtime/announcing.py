"""Has Fast DDS announce this process seldom. By default, each tells each other one every 3 s."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from tempfile import NamedTemporaryFile

from hybrid_gd_ros.common.errors import InputError

LEASE = 100  # [s] of silence, after which the others forget a process
_NEW, _OLD = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
# Its first 7 s are talkative, since processes that start together can miss each other's answer.
_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="hybrid_gd" is_default_profile="true">
    <rtps><builtin><discovery_config>
      <leaseDuration><sec>{lease}</sec></leaseDuration>
      <leaseAnnouncement><sec>{period}</sec></leaseAnnouncement>
      <initialAnnouncements>
        <count>14</count><period><sec>0</sec><nanosec>500000000</nanosec></period>
      </initialAnnouncements>
    </discovery_config></builtin></rtps>
  </participant>
</profiles>
"""


@contextmanager
def announcing() -> Iterator[None]:
    """Obey HYBRID_GD_ANNOUNCE [s] in the nodes made meanwhile. A user's own profile prevails."""
    period = os.environ.get("HYBRID_GD_ANNOUNCE", "")
    if not period or os.environ.get(_NEW) or os.environ.get(_OLD):
        yield
        return
    if not (period.isdecimal() and 0 < int(period) < LEASE / 2):
        raise InputError(f"HYBRID_GD_ANNOUNCE is '{period}'. Give 1 to {LEASE // 2 - 1} seconds.")
    old = os.environ.get("ROS_DISTRO") in ("humble", "iron", "jazzy") or find_spec("fastrtps")
    with NamedTemporaryFile("w", prefix="hybrid_gd.", suffix=".xml") as file:
        print(_PROFILE.format(lease=LEASE, period=int(period)), file=file, flush=True)
        os.environ[_OLD if old else _NEW] = file.name
        yield
