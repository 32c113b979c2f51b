import ast
from collections import defaultdict

from support.scenarios import ROOT


def test_no_class_name_is_defined_twice():
    homes = defaultdict(list)
    for path in (ROOT / "hybrid_gd_ros").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(str(path.relative_to(ROOT)))
    assert "Scenario" in homes
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
