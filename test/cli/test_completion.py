"""Completion, in a real bash."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("argcomplete")


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("comp", ["compare"]),
        ("simulate sw", ["swap", "swarm.yaml"]),
        ("analyze day1 --exp", ["--export"]),
        ("new --preset holo", ["holonomic"]),
        ("form we", ["wedge"]),
        ("run swap --set timer.tau_m", ["timer.tau_max=", "timer.tau_min="]),
    ],
)
def test_the_tab_key_offers_what_fits(tmp_path, line, offered):
    (tmp_path / "swarm.yaml").touch()
    line = f"hybrid-gd {line}"
    script = f"""
        eval "$(register-python-argcomplete hybrid-gd)"
        COMP_LINE={shlex.quote(line)} COMP_POINT={len(line)} COMP_TYPE=9
        $(complete -p hybrid-gd | sed 's/.*-F //') 2>/dev/null
        echo "${{COMPREPLY[@]}}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
    assert sorted(subprocess.check_output(["bash", "-c", script], **options).split()) == offered
