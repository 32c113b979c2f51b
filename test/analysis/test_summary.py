from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.analysis.record.outcome import describe
from support.scenarios import ring


def test_a_converged_summary_gives_no_distance_beyond_the_tolerance():
    """The bound from the gradient is loose when a robot ends a little off its place."""
    scenario = load_scenario(ring(8, stop={"tolerance": 0.01}))
    record = simulate(scenario)
    record.jumps[-1].x[0] += 0.003
    summary = record.summary()
    assert record.error(record.jumps[-1]) > 0.01
    assert summary["converged"] and 0.002 < summary["error"] <= 0.01
    assert "within 0.01 m when" in describe(summary | {"error": 0.012}, scenario)
