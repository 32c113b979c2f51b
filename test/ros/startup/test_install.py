"""What an install lays out, and what the docs tell people to install."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture
def declared(monkeypatch, tmp_path):
    """The arguments that setup.py passes to setuptools, run through a link as colcon may run it."""
    arguments = {}
    monkeypatch.setattr("setuptools.setup", arguments.update)
    monkeypatch.chdir(ROOT)
    (tmp_path / "setup.py").symlink_to(ROOT / "setup.py")
    runpy.run_path(str(tmp_path / "setup.py"))
    return arguments


def test_ros_reaches_every_script_with_its_arguments_and_its_process_id(declared, tmp_path):
    forwarders = {
        Path(file).name: file for file in dict(declared["data_files"])["lib/hybrid_gd_ros"]
    }
    prefix = tmp_path / "a prefix"
    (prefix / "bin").mkdir(parents=True)
    (prefix / "lib/hybrid_gd_ros").mkdir(parents=True)
    for script in declared["entry_points"]["console_scripts"]:
        name = script.split()[0]
        (prefix / "bin" / name).write_text(f'#!/bin/sh\necho {name} $$ "$1"')
        (prefix / "bin" / name).chmod(0o755)
        forwarder = shutil.copy(forwarders[name], prefix / "lib/hybrid_gd_ros")
        with subprocess.Popen([forwarder, "a  b"], stdout=subprocess.PIPE, text=True) as child:
            assert child.stdout.read() == f"{name} {child.pid} a  b\n"


def test_nothing_moves_the_scripts_off_the_path():
    assert not re.search("script_dir|install_scripts", (ROOT / "setup.cfg").read_text())


def test_every_shipped_file_is_installed_at_its_relative_place(declared):
    installed = {
        os.path.join(folder, Path(file).name)
        for folder, files in declared["data_files"]
        for file in files
    }
    shipped = [path for path in Path("config").rglob("*.*") if path.suffix != ".pyc"]
    assert shipped and {f"share/hybrid_gd_ros/{path}" for path in shipped} <= installed


def test_the_docs_pin_the_bag_libraries_as_the_extra_does(declared):
    line = re.search("pip install --user .*", (ROOT / "docs/start/install.md").read_text())[0]
    pins = re.findall('"(.*?)"', line)
    assert len(pins) == 2 and set(pins) <= set(declared["extras_require"]["tools"])


def test_a_robot_gets_every_library_that_reading_a_scenario_imports(declared):
    libraries = {  # module: its names on PyPI and in rosdep
        "numpy": ("numpy", "python3-numpy"),
        "scipy": ("scipy", "python3-scipy"),
        "shapely": ("shapely", "python3-shapely"),
        "yaml": ("PyYAML", "python3-yaml"),
        "PIL": ("pillow", "python3-pil"),
    }
    folders = ("common", "descent", "geometry", "problem", "scenario", "logic")
    files = [file for name in folders for file in (ROOT / "hybrid_gd_ros" / name).rglob("*.py")]
    statement = r"(?m)^ *(?:import|from(?= \S+ import )) (\w+)"
    imported = {name for file in files for name in re.findall(statement, file.read_text())}
    on_pip = {re.match(r"\w+", name)[0] for name in declared["install_requires"]}
    on_ros = re.findall("<exec_depend>(.*?)<", (ROOT / "package.xml").read_text())
    for module in imported - sys.stdlib_module_names - {"hybrid_gd_ros"}:
        pip_name, ros_name = libraries[module]
        assert pip_name in on_pip and ros_name in on_ros
