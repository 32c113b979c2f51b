"""Has Fast DDS announce this process seldom. By default, each tells each other one every 3 s."""

import os

from hybrid_gd_ros.common.errors import InputError

LEASE = 100  # [s] of silence, after which the others forget a process
_FILES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")  # new name, and old
_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="hybrid_gd" is_default_profile="true">
    <rtps><builtin><discovery_config>
      <leaseDuration><sec>{lease}</sec></leaseDuration>
      <leaseAnnouncement><sec>{period}</sec></leaseAnnouncement>
    </discovery_config></builtin></rtps>
  </participant>
</profiles>
"""


def apply_announcing() -> None:
    """Obey HYBRID_GD_ANNOUNCE [s], before rclpy starts. A user's own profile prevails."""
    period = os.environ.get("HYBRID_GD_ANNOUNCE", "")
    if not period or any(map(os.environ.get, _FILES)):
        return
    if not (period.isdecimal() and 0 < int(period) < LEASE / 2):
        raise InputError(
            f"HYBRID_GD_ANNOUNCE is '{period}'. Give whole seconds, under {LEASE // 2}."
        )
    file = os.memfd_create("profile")
    os.write(file, _PROFILE.format(lease=LEASE, period=int(period)).encode())
    os.environ.update(dict.fromkeys(_FILES, f"/proc/self/fd/{file}"))
