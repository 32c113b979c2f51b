import pytest

from support.scenarios import ring, save


@pytest.mark.parametrize(("graph", "frames"), [("ring", 49), ("complete", 342.3)])
def test_check_says_how_much_of_a_channel_25_robots_need(cli, tmp_path, graph, frames):
    path = save(tmp_path, ring(25, objective=[{"consensus": {"graph": graph}}]))
    found = cli("check", path, "--json").json
    assert found["channel_share"] == pytest.approx(frames / 100, abs=1e-3)
    result = cli("check", path)
    assert f"{frames:.0f}% of one Wi-Fi channel" in result.out
    assert ("Wi-Fi" in result.err) == bool(found["warnings"]) == (frames > 100)
