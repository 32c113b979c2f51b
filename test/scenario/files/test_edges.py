import gzip
from itertools import product

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from hybrid_gd_ros import ScenarioError, load_scenario
from support.scenarios import robots

A = np.array([[0, 1, 0, 0], [1, 0, 0.5, 0], [0, 0.5, 0, 1], [0, 0, 1, 0]])
ROWS = ["0,1,0,0", "1,0,0.5,0", "0,0.5,0,1", "0,0,1,0"]


def on(graph, count=4, **more):
    terms = [{"consensus": {"graph": graph, **more}}]
    return load_scenario({"robots": robots(range(count)), "objective": terms})


def from_file(folder, data, count=4, **more):
    (folder / "g.txt").write_bytes(data.encode() if isinstance(data, str) else data)
    return on(folder / "g.txt", count, **more)


def adjacency(scenario):
    Q = scenario.objective.quadratic.Q.toarray()
    return (np.diag(Q.diagonal()) - Q).tolist()


def labelled(corner, labels):
    rows = [f"{label},{row}" for label, row in zip(labels, ROWS, strict=True)]
    return "\n".join([",".join([corner, *labels]), *rows])


@pytest.mark.parametrize(
    "data",
    [
        "0 1 1\n1 2 0.5\n2 3 1",
        "1,2,1\n2,3,0.5\n3,4,1",
        "1;2;1\n2;3;0,5\n3;4;1",
        "1.0e+00 2.0e+00 1.0e+00\n2.0e+00 3.0e+00 5.0e-01\n3.0e+00 4.0e+00 1.0e+00",
        "0 1 {}\n1 2 {'colour': 'red', 'weight': 0.5}\n2 3 {'colour': 'blue'}\n",
        "r1,r2,{}\r\nr2,r3,{'weight': np.float64(0.5)}\r\nr3,r4,{}\r\n",
        gzip.compress(b"0 1 {}\n1 2 {'weight': 0.5}\n2 3 {}", mtime=0),
        "0 1 1\n1 0 1\n1 2 .5\n2 1 .5\n2 3 1\n3 2 1",
        "r1,r2,1\nr2,r3,.5\nr3,r4,1\nr2,r1,1\nr3,r2,.5\nr4,r3,1",
        ",source,target,weight\n0,1,2,1\n1,2,3,0.5\n2,3,4,1",
        "Id,Source,Target,Type,Weight\n7,0,1,Undirected,1\n8,1,2,Undirected,.5\n9,2,3,Undirected,1",
        "EndNodes_1,EndNodes_2,Weight\n1,2,1\n2,3,0.5\n3,4,1",
        "# Nodes: 4 Edges: 3\n0\t1\t1\n1\t2\t0.5\n2\t3\t1",
        "\n".join(ROWS),
        "0 1 0 0\n0 0 .5 0\n0 0 0 1\n0 0 0 0",
        "\n".join(["r1,r2,r3,r4", *ROWS]),
        labelled("", ["r1", "r2", "r3", "r4"]),
        labelled("robot", ["r1", "r2", "r3", "r4"]),
        labelled("", "0123"),
        labelled("", "1234"),
        ",r2,r1,r3,r4\nr2,0,1,.5,0\nr1,1,0,0,0\nr3,.5,0,0,1\nr4,0,0,1,0",
        "robot,r2,r1,r3,r4,note\nr1,1,0,0,0,leads\nr2,0,1,.5,0\nr3,.5,0,0,1\nr4,0,0,1,0",
        "```csv\nfrom,to,weight\n-,-,-\n1,2,1\n2,3,.5\n3,4,1\n```",
        ",1,0,2,3\n1,0,1,.5,0\n0,1,0,0,0\n2,.5,0,0,1\n3,0,0,1,0",
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 1\n3 2 .5\n4 3 1",
    ],
    ids=lambda data: repr(data)[:28],
)
def test_every_form_gives_the_same_graph_and_fingerprint(tmp_path, data):
    scenario = from_file(tmp_path, data)
    triangular = isinstance(data, str) and data.startswith("0 1 0 0\n0 0 .5 0")
    assert adjacency(scenario) == A.tolist() and len(scenario.warnings) == triangular
    assert scenario.fingerprint == from_file(tmp_path, "r1,r2,1\nr2,r3,.5\nr3,r4,1").fingerprint


@pytest.mark.parametrize("graph", [A, [[0, 1], [1, 2, 0.5], [3, 2], [2, 3]]])
def test_numbers_work_inline(graph):
    assert adjacency(on(graph)) == A.tolist()


def test_a_pattern_from_matrix_market_or_matlab_has_weights_of_1(tmp_path):
    text = "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3"
    scipy.io.savemat(tmp_path / "g.mat", {"A": sparse.csc_matrix(A > 0)})
    assert adjacency(from_file(tmp_path, text)) == adjacency(on(tmp_path / "g.mat"))
    assert adjacency(on(tmp_path / "g.mat")) == (A > 0).tolist()


@pytest.mark.parametrize("text", ["0 1 2\n0 2 3\n1 2 4", "0 2 3\n2 0 4\n3 4 0"])
def test_three_edges_are_told_from_a_matrix_of_three_robots(tmp_path, text):
    assert adjacency(from_file(tmp_path, text, 3)) == [[0, 2, 3], [2, 0, 4], [3, 4, 0]]


def test_numbers_count_the_terms_own_robots(tmp_path):
    scenario = from_file(tmp_path, "1 2\n2 3", robots=["r4", "r1", "r3"])
    assert scenario.mission.optimisation.graph.fixed.tolist() in (
        [[0, 3], [0, 2]],
        [[0, 2], [0, 3]],
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("r1,rr2\nr2,r3\nr3,r4", "'rr2', which is not a robot"),
        ("r1,r2\nr2,r3,1\nr3,r4,1", "line 1 .* looks like an edge"),
        ("l,2\n2,3,.5\n3,4,1", "line 1 .* looks like an edge"),
        ("l,2\n2,3\n3,4", "line 1, column 1"),
        ("from,to", "has no edges"),
        ("ra,rb,weight", "has no edges"),
        ("1 2\n2 3", "from 0 or from 1"),
        ("0 1\n1 4", "the node 4"),
        ("0 1\n1 2.5", "the node 2.5"),
        ("0 1 1\n1 0 2", "r1-r2 has a different weight in each direction"),
        ("0 1 {'weight': None}\n1 2 {}", "line 1, column 3"),
        ("0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0", "not symmetric"),
        ("1 -1 0 0\n-1 1 0 0\n0 0 1 -1\n0 0 -1 1", "Laplacian"),
        ("0 1 0 0 0\n" * 5, "5 rows of 5 cells"),
        ("<?xml version='1.0'?>\n<graphml/>", "no known format"),
    ],
)
def test_a_graph_that_would_be_misread_is_refused(tmp_path, text, words):
    with pytest.raises(ScenarioError, match=words):
        from_file(tmp_path, text)


DOUBTFUL = ["ra,rb", "r_1,r_2", "rob1,rob2", "r8,r9", "r1 r4", "r1-r4"]
TITLES = ["graph [v2]", "<lab>", "{draft}", "# \x01", "辺の一覧" * 99]


@pytest.mark.parametrize(
    ("header", "weight"),
    [*product(DOUBTFUL, ["", ",1"]), ("0,1", ""), ("von,nach", ""), ("ra,rb,weight", ",1")],
)
def test_a_header_that_may_be_an_edge_is_dropped_with_a_warning(tmp_path, header, weight):
    edges = "".join(f"\n{pair}{weight}" for pair in ("r1,r2", "r2,r3", "r3,r4"))
    scenario = from_file(tmp_path, header + edges)
    assert adjacency(scenario) == (A > 0).tolist()
    (warning,) = scenario.warnings
    assert "line 1" in warning and f"({header.replace(',', ', ')}) is read as a header" in warning


@pytest.mark.parametrize("above", ["Lab graph\n\nra,rb", "first,second\nra,rb"])
def test_names_alone_may_stand_under_several_lines(tmp_path, above):
    scenario = from_file(tmp_path, above + "\nr1,r2\nr2,r3\nr3,r4")
    assert adjacency(scenario) == (A > 0).tolist()
    assert any("(ra, rb) is read as a header" in warning for warning in scenario.warnings)


@pytest.mark.parametrize("title", TITLES, ids=range(len(TITLES)))
def test_no_title_makes_a_table_another_format(tmp_path, title):
    for rows in (["from,to,weight", "r1,r2,1", "r2,r3,.5", "r3,r4,1"], ROWS):
        assert adjacency(from_file(tmp_path, "\n".join([title, *rows]))) == A.tolist()
