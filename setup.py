"""Builds under colcon and under pip. colcon reads this file, so the metadata lives here."""

import os
from glob import glob
from pathlib import Path

from setuptools import find_packages, setup

NAME = "hybrid_gd_ros"
README = Path(__file__).resolve().with_name("README.md")  # --symlink-install runs a link to us
NODES = (
    *("agent", "timer", "monitor", "follower", "bases"),
    *("clock", "relay", "markers", "recorder", "view"),
)
SCRIPTS = {
    "hybrid-gd": f"{NAME}.cli.main:main",
    **{f"{node}_node": f"{NAME}.ros.main:{node}" for node in NODES},
}
MESSAGES = ("diagnostic-msgs", "nav-msgs", "sensor-msgs", "std-srvs", "visualization-msgs")
BAGS = ("rosbags>=0.11,<0.12", "mcap>=1.6,<2")  # docs/start/install.md repeats these


def ros_wheels(prefix: str, rclpy: str) -> list[str]:
    """Name the community wheels of a distribution. Never install them over a sourced ROS."""
    return [f"{prefix}-rclpy[fastrtps]{rclpy}", *(f"{prefix}-{name}" for name in MESSAGES)]


def config_files() -> list[tuple[str, list[str]]]:
    """List config/ folder by folder, since a map names its image by a relative path."""
    return [
        (f"share/{NAME}/{folder}", sorted(f"{folder}/{file}" for file in files))
        for folder, _, files in os.walk("config")
        if "__pycache__" not in folder
    ]


setup(
    name=NAME,
    version="0.1.0",
    description="Hybrid gradient descent for robot teams that talk only now and then",
    long_description=README.read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={NAME: ["py.typed"], "": ["*.html", "*.js", "*.css"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        # ROS looks for executables here. The usual redirection in setup.cfg would take them off
        # the PATH under some versions of pip, so each has a link to resource/forward.sh instead.
        (f"lib/{NAME}", [f"resource/lib/{name}" for name in SCRIPTS]),
        (f"share/{NAME}/launch", glob("launch/*.launch.py")),
        *config_files(),
    ],
    install_requires=[
        "numpy>=1.21",
        "scipy>=1.8",
        "shapely>=1.8",
        "PyYAML>=5.4",
        "pillow>=9",
        "argcomplete>=1.8",
    ],
    extras_require={
        "ros": ros_wheels("ros", ">=9.1.2,<10"),
        "ros-jazzy": ros_wheels("ros-jazzy", ">=7.1.6,<8"),
        "tools": ["matplotlib>=3.5", "jinja2>=3", "aiohttp>=3.8", *BAGS],
        # mujoco's etils dropped Python 3.10. Where an index hides that, pip 23.0 searches for ever.
        "physics": ["mujoco>=3", "etils[epath]<1.14; python_version<'3.11'"],
        "bench": ["pyrvo>=0.4"],
        "test": ["pytest>=6.2", "pytest-xdist>=3.2", "setuptools", "selenium>=4", "jsonschema>=4"],
        "lint": ["ruff>=0.17,<0.18", "mypy>=2.5,<3", "types-PyYAML", "import-linter>=2.6"],
    },
    entry_points={"console_scripts": [f"{name} = {target}" for name, target in SCRIPTS.items()]},
)
