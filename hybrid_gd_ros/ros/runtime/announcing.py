"""Has Fast DDS announce this process seldom. By default, each tells each other one every 3 s."""

import os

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


def announce_every(seconds: int) -> None:
    """Call it before rclpy starts. A user's own profile stays in force instead."""
    if any(map(os.environ.get, _FILES)):
        return
    file = os.memfd_create("profile")
    os.write(file, _PROFILE.format(lease=max(LEASE, 3 * seconds), period=seconds).encode())
    os.environ.update(dict.fromkeys(_FILES, f"/proc/self/fd/{file}"))
