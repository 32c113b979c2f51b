"""Finds Gazebo from `gz` on the PATH, and the environment in which it runs on this host alone."""

import os
import secrets
import shutil
from pathlib import Path

from hybrid_gd_ros.common.errors import RunError

INSTALL = (
    "Install Harmonic or later, with ROS (`sudo apt install ros-$ROS_DISTRO-ros-gz`) or without "
    "(`micromamba create -p ~/gz -c conda-forge gz-sim=9`, and put ~/gz/bin on the PATH)."
)
SYSTEM_EGL = "/usr/share/glvnd/egl_vendor.d"


class Installation:
    """A Gazebo from apt, from ROS's vendor packages, or in a conda environment.

    Raises:
        RunError: There is none.
    """

    def __init__(self) -> None:
        if not (found := shutil.which("gz")):
            raise RunError(
                f"`physics: gazebo` needs Gazebo, but `gz` is not on the PATH. {INSTALL}"
            )
        self.gz = Path(found).resolve()
        self._prefix = self.gz.parents[1]
        shares = filter(None, os.environ.get("GZ_CONFIG_PATH", "").split(os.pathsep))
        prefixes = [self._prefix, *(Path(share).parent.parent for share in shares)]
        versions = {
            int(library.suffix[1:]): library
            for prefix in prefixes
            for folder in ("lib", "lib64", "lib/*-linux-*")
            for name in ("libgz-transport", "libgz-transport[0-9][0-9]")
            for library in prefix.glob(f"{folder}/{name}.so.[0-9][0-9]")
        }
        if not versions:  # Gazebo Classic has a `gz` too
            raise RunError(f"{self.gz} has no libgz-transport beside it. {INSTALL}")
        self.transport = versions[max(versions)]
        self._partition = f"hybrid_gd_{secrets.token_hex(4)}"

    def environment(self) -> dict[str, str]:
        """Return the variables to set for Gazebo and its bridge.

        GZ_IP is the one interface that Gazebo multicasts on, and GZ_RELAY lists peers beyond it.
        """
        variables = {"GZ_IP": "127.0.0.1", "GZ_RELAY": "", "GZ_PARTITION": self._partition}
        variables["PATH"] = os.pathsep.join([str(self.gz.parent), *os.get_exec_path()])  # its Ruby
        if (ogre := self._prefix / "lib/OGRE-Next").is_dir():  # conda's, perhaps not activated
            defaults = {"OGRE2_RESOURCE_PATH": str(ogre), "__EGL_VENDOR_LIBRARY_DIRS": SYSTEM_EGL}
            variables |= {name: os.environ.get(name, value) for name, value in defaults.items()}
        return variables

    def preload(self) -> dict[str, str]:
        """Return the variable by which our Python can load `transport`, if it needs one."""
        newer = self._prefix / "lib/libstdc++.so.6"
        return {"LD_PRELOAD": str(newer)} if newer.exists() else {}
