import gzip
import io

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from hybrid_gd_ros import ScenarioError, load_scenario
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.parse import from_source
from support.scenarios import robots

Q = np.array([[2.5, -0.5], [-0.5, 1200]])
MARKET = "%%%%MatrixMarket matrix coordinate real %s\n"


def octave(name, kind, numbers, **sizes):
    lines = [f"# {key}: {value}" for key, value in {"name": name, "type": kind, **sizes}.items()]
    return "\n".join([*lines, f"{numbers}\n\n\n"])


OCTAVE = "# Created by Octave 8.4.0, Thu Jan 01 10:00:00 2026 UTC <me@lab>\n"
OCTAVE_Q = octave("Q", "matrix", " 2.5 -0.5\n -0.5 1200", rows=2, columns=2)


def saved(writer, *arguments, **arrays):
    stream = io.BytesIO()
    writer(stream, *arguments, **arrays)
    return stream.getvalue()


def with_Q(folder, data, b=(1, 2)):
    (folder / "q").write_bytes(data.encode() if isinstance(data, str) else data)
    terms = [{"quadratic": {"Q": folder / "q", "b": folder / "q" if b is None else list(b)}}]
    return load_scenario({"robots": robots([0, 0]), "objective": terms})


@pytest.mark.parametrize(
    "data",
    [
        "2.5,-0.5\n-0.5,1200",
        "2,5;-0,5\r\n-0,5;1200\r\n",
        "2,5;-0,5\n-0,5;1.200,00",
        '"2,5","-0,5"\n"-0,5",1200',
        '2.5,-0.5\n-0.5,"1,200"',
        "sep=;\n2.5;-0.5\n-0.5;1.2E+03",
        "Hessian, run 3\n\na,b\n2.5,-0.5\n,\n-0.5,1200\n\n",
        "Hessian;\n2,5;−0,5\n−0,5;1\u00a0200",
        ",a,b\na,2.5,-0.5\nb,-0.5,1200",
        ",0,1\n0,2.5,-0.5\n1,-0.5,1200",
        ",,\n,2.5,-0.5,\n,-0.5,1200,",
        "# made by numpy\n  2.5   -0.5\n -0.5  1200",
        "2,5\t-0,5\r-0,5\t1200".encode("utf-16"),
        "Größe;Maß\n2,5;-0,5\n-0,5;1200".encode("cp1252"),
        "2.5,-0.5\n-0.5,1200".encode("utf-8-sig"),
        MARKET % "symmetric" + "% by Fortran\n2 2 3\n1 1 2.5\n2 1 -.5\n2 2 1.2D+03",
        saved(np.save, Q),
        saved(np.savez, Q=Q, other=Q * 2),
        saved(sparse.save_npz, sparse.coo_matrix(Q)),
        saved(scipy.io.mmwrite, Q),
        gzip.compress(saved(scipy.io.mmwrite, sparse.coo_matrix(Q)), mtime=0),
        pytest.param(saved(scipy.io.savemat, {"Q": Q, "other": "text"}), id="mat"),
        pytest.param(
            saved(scipy.io.savemat, {"H": sparse.csc_matrix(Q)}, do_compression=True),
            id="sparse mat",
        ),
        pytest.param(saved(scipy.io.savemat, {"problem": {"Q": Q, "n": 2}}), id="struct"),
        "# Created by Octave 8\n# name: Q\n# type: matrix\n# rows: 2\n 2.5 -0.5\n -0.5 1200",
        OCTAVE + octave("n", "scalar", 2) + OCTAVE_Q + octave("s", "string", "text"),
        OCTAVE + octave("qp", "scalar struct", " 1 1\n# length: 1", ndims=2) + OCTAVE_Q,
        OCTAVE + octave("Q", "matrix", " 2 2\n 2.5\n -0.5\n -0.5\n 1200", ndims=2),
        OCTAVE
        + octave("Q", "sparse matrix", "1 1 2.5\n2 1 -0.5\n1 2 -0.5\n2 2 1200", rows=2, columns=2),
        "MATLAB 5.0 MAT-file, exported\n2.5,-0.5\n-0.5,1200",
        "MATLAB 7.3 MAT-file\n2.5,-0.5\n-0.5,1200" + "\n" * 200,
        "# Created by Octave\n2.5,-0.5\n-0.5,1200",
        saved(scipy.io.mmwrite, sparse.coo_matrix(Q)),
    ],
    ids=lambda data: repr(data)[:24],
)
def test_every_form_gives_the_same_matrix_and_fingerprint(tmp_path, data):
    scenario = with_Q(tmp_path, data)
    assert np.array_equal(scenario.objective.quadratic.Q.toarray(), Q)
    assert scenario.fingerprint == with_Q(tmp_path, saved(np.save, Q)).fingerprint


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("2;0\n0;1,200", "line 2 has '1,200', whose mark may stand for decimals or for thousands"),
        ("2,5;0\n0;1.5", "line 2, column 2 is '1.5'"),
        ("2,0\n0,#REF!", "line 2, column 2"),
        ("2,0\n0,nan", "finite"),
        ("2,0\n0", "line 2 has 1 cells"),
        ("2,5,0,0\n0,0,1,5", "shape"),
        ("", "is empty"),
        (MARKET % "general" + "2 2 2\n1 1 2,5\n2 2 1", "has '2,5'"),
        (MARKET % "symmetric" + "2 2 4\n1 1 2\n2 2 2\n1 2 1\n2 1 1", "both triangles"),
        (saved(np.save, Q)[:-9], "cannot be read"),
        (saved(np.save, Q.astype(object)), "cannot be read"),
        (saved(np.save, Q * 1j), "real numbers"),
        (saved(np.savez, A=Q, B=Q), "Name one of them 'Q'"),
        pytest.param(saved(scipy.io.savemat, {"A": Q, "B": Q}), "q:A", id="two variables"),
        pytest.param(saved(scipy.io.savemat, {"s": {"A": Q, "B": Q}}), "q:s.A", id="two fields"),
        pytest.param(saved(scipy.io.savemat, {"Q": "text"}), "no matrix of numbers", id="text"),
        pytest.param(saved(scipy.io.savemat, {"Q": Q})[:-9], "cannot be read", id="cut mat"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "'-v7'"),
        (OCTAVE + octave("Q", "complex matrix", "(1,2)", rows=1, columns=1), "real numbers"),
        (OCTAVE + octave("Q", "sparse matrix", "3 1 2", rows=2, columns=2), "cannot be read"),
        (OCTAVE + octave("Q", "range", "1 1e12 1"), "limit"),
        (OCTAVE + OCTAVE_Q.replace("Q", "H") + octave("n", "scalar", 2), "holds the arrays H, n"),
        (gzip.compress(b"2,0\n0,2", mtime=0)[:-5], "damaged gzip"),
        (b"\x89HDF\r\n\x1a\n" + bytes(range(99)), "MATLAB .mat, or Matrix Market"),
        ("[[2, 0], [0, 2]]", "no known format"),
        ("%%MatrixMarket matrix array real general\n90000 90000\n1\n", "limit"),
    ],
    ids=lambda data: repr(data)[:24],
)
def test_an_unusable_file_is_named_with_the_cause(tmp_path, data, words):
    with pytest.raises(ScenarioError, match=r"quadratic\.Q") as error:
        with_Q(tmp_path, data)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("text", "b"),
    [
        (octave("b", "bool matrix", " 2 1\n 1\n 0", ndims=2), [1, 0]),
        (octave("b", "bool matrix", " 1 0", rows=1, columns=2), [1, 0]),
        (octave("b", "int32 matrix", " 1 2\n 3\n 4", ndims=2), [3, 4]),
        (octave("b", "double_range", "# base, limit, increment\n3 4.5 1"), [3, 4]),
        (octave("b", "diagonal matrix", "3\n4", rows=2, columns=2), [3, 4]),
        (octave("p", "uint8 scalar", 3) + octave("q", "bool", 1), [3, 1]),
        (octave("p", "scalar", 3) + octave("b", "float matrix", "5 6", rows=1, columns=2), [5, 6]),
    ],
    ids=lambda value: str(value)[10:35],
)
def test_octaves_types_of_text_give_their_numbers(tmp_path, text, b):
    diagonal = octave("D", "diagonal matrix", "2\n3", rows=2, columns=2)
    (tmp_path / "b.txt").write_text(OCTAVE + text)
    (tmp_path / "Q.mat").write_text(OCTAVE + diagonal + OCTAVE_Q)
    terms = [{"quadratic": {"Q": f"{tmp_path}/Q.mat:D", "b": tmp_path / "b.txt"}}]
    quadratic = load_scenario({"robots": robots([0, 0]), "objective": terms}).objective.quadratic
    assert quadratic.b.tolist() == b and quadratic.Q.toarray().tolist() == [[2, 0], [0, 3]]


def test_one_npz_serves_for_Q_and_b(tmp_path):
    scenario = with_Q(tmp_path, saved(np.savez, Q=Q, b=[3, 4]), b=None)
    assert scenario.objective.quadratic.b.tolist() == [3, 4]


@pytest.mark.parametrize("version", ["4", "5"])
@pytest.mark.parametrize("f", [[[3, 4]], [[3], [4]], sparse.csc_matrix([[3.0], [4.0]])])
def test_variables_of_a_mat_file_are_chosen_by_name_and_travel_in_the_bundle(tmp_path, f, version):
    scipy.io.savemat(tmp_path / "qp.mat", {"H": Q, "f": f, "Q": 2 * Q}, format=version)
    terms = [{"quadratic": {"Q": f"{tmp_path}/qp.mat:H", "b": f"{tmp_path}/qp.mat:f"}}]
    source = load_scenario({"robots": robots([0, 0]), "objective": terms}).source
    quadratic = from_source(Source.unbundle(source.bundle())).objective.quadratic
    assert np.array_equal(quadratic.Q.toarray(), Q) and quadratic.b.tolist() == [3, 4]
    terms[0]["quadratic"]["b"] += "f"
    with pytest.raises(ScenarioError, match=r"has no 'ff'\. Use one of: H, f, Q"):
        load_scenario({"robots": robots([0, 0]), "objective": terms})


def team_from(folder, text):
    (folder / "team.csv").write_text(text, "utf-8")
    terms = [{"consensus": {"graph": "ring"}}]
    return load_scenario({"robots": folder / "team.csv", "objective": terms}).team


@pytest.mark.parametrize(
    "text",
    [
        "0.5,1\n2,3",
        "r1,0.5,1\nr2,2,3",
        "Starts\nY [m];X [m];Name;Battery\n1;0,5;r1;97\n3;2;r2;80",
        "name,x,y,notes\n,m,(m),\nr1,0.5,1,spare\nr2,2,3",
        "id,x,y,heading\n7,0.5,1,0\n9,2,3,1.5",
        "robot_id,pos_x,pos_y\n7,0.5,1\n9,2,3",
        "No,X_m,Y_m\n1,0.5,1\n2,2,3",
        "x0,y0,theta0\n0.5,1,0\n2,3,1.5",
        ",0,1\n0,0.5,1\n1,2,3",
        "# x,y,theta\n0.5,1,0\n2,3,1.5",
        "# id x [m] y [m]\n# measured on Monday\n7 0.5 1\n9 2 3",
        "#;X;Y\n1;0,5;1\n2;2;3",
        "# the starts\n# by tape, on Monday\n0.5,1\n2,3",
    ],
)
def test_starts_from_csv(tmp_path, text):
    team = team_from(tmp_path, text)
    assert team.named(team.start) == {"r1": [0.5, 1], "r2": [2, 3]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y\n0,5,1,0\n2,0,3,0", "decimal marks"),
        ("x (cm),y\n1,2\n3,4", "metres"),
        ("x,y\ncm,cm\n1,2\n3,4", "metres"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6", "line 4 is a row of 'Total'"),
        ("name,x,y\na,n/a,n/a\nb,3,4\nc,5,6", "line 2, column 2"),
        ("name,x,y\na,1 m,2 m\nb,3,4\nc,5,6", "line 2, column 2"),
        ("a,1O,2O\nb,3,4\nc,5,6", "no clear columns"),
        ("east,north,battery\n1,2,97\n3,4,80", "no clear columns"),
        ("# x_mm,y_mm\n1,2\n3,4", "metres"),
        ("# east,north,battery\n1,2,97\n3,4,80", "no clear columns"),
        ("x [in],y [in]\n1,2\n3,4", "metres"),
        ("name,x,y\na,1,\nb,3,", "line 2, column 3 is empty"),
    ],
)
def test_starts_that_would_be_misread_are_refused(tmp_path, text, words):
    with pytest.raises(ScenarioError, match=words):
        team_from(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "r1,r3\nr3,r2",
        "from;to\nr1;r3\nr3;r2",
        "w,a,b,note\n1,r1,r3,long\n2,r3,r2",
        "r1,r3,1\nr3,r2,2",
    ],
)
def test_edges_from_csv(tmp_path, text):
    (tmp_path / "e.csv").write_text(text)
    terms = [{"consensus": {"graph": tmp_path / "e.csv"}}]
    scenario = load_scenario({"robots": robots([0, 1, 2]), "objective": terms})
    assert [scenario.mission.neighbours(i) for i in range(3)] == [[2], [2], [0, 1]]


def test_row_numbers_under_a_hash_are_no_weights(tmp_path):
    (tmp_path / "e.csv").write_text("#,from,to\n1,r1,r3\n2,r3,r2")
    terms = [{"consensus": {"graph": tmp_path / "e.csv"}}]
    scenario = load_scenario({"robots": robots([0, 1, 2]), "objective": terms})
    assert scenario.objective.quadratic.Q.diagonal().tolist() == [1, 1, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [("R1,R3\nr3,r2\nr1,r2", "'R1'"), ("from,to,distance\nr1,r3,4\nr3,r2,5", "'distance'")],
)
def test_edges_that_would_be_misread_are_refused(tmp_path, text, words):
    (tmp_path / "e.csv").write_text(text)
    terms = [{"consensus": {"graph": tmp_path / "e.csv"}}]
    with pytest.raises(ScenarioError, match=words):
        load_scenario({"robots": robots([0, 1, 2]), "objective": terms})


@pytest.mark.parametrize("header", ["", "from,to,weight\n"])
@pytest.mark.parametrize("weight", ["", "n/a"])
def test_a_first_edge_with_a_bad_weight_is_not_taken_for_a_header(tmp_path, header, weight):
    (tmp_path / "e.csv").write_text(f"{header}r1,r3,{weight}\nr3,r2,1\nr1,r2,1")
    with pytest.raises(ScenarioError, match=f"line {1 + bool(header)}"):
        load_scenario(
            {
                "robots": robots([0, 1, 2]),
                "objective": [{"consensus": {"graph": tmp_path / "e.csv"}}],
            }
        )
