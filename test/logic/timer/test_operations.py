"""Whatever an operator does and whichever node restarts, the timer's word is true."""

import pytest
from scipy.spatial.distance import pdist

from hybrid_gd_ros.logic.orders.order import OrderState
from support.operations import Operator


@pytest.mark.parametrize("seed", range(20))
def test_every_order_ends_with_a_true_report(seed):
    assert OrderState.ACCEPTED not in Operator(seed, restarts=True).play()


@pytest.mark.parametrize("seed", range(40, 60))
def test_so_does_every_order_of_every_group(seed):
    assert OrderState.ACCEPTED not in Operator(seed, restarts=True, groups=True).play(9)


@pytest.mark.parametrize("seed", [1007, 1010, 1032])
def test_a_halt_beside_robots_that_return_is_final_and_an_idle_order_is_not_revived(seed):
    assert OrderState.ACCEPTED not in Operator(seed, restarts=True, groups=True).play(12)


@pytest.mark.parametrize("seed", range(30, 40))
def test_a_restart_changes_no_outcome(seed):
    calm, troubled = (Operator(seed, restarts=flag, patience=1) for flag in (False, True))
    assert troubled.play() == calm.play()
    shapes = [sorted(pdist(operator.network.where())) for operator in (troubled, calm)]
    assert shapes[0] == pytest.approx(shapes[1], abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_bodies_stand_when_the_timer_says_so(seed):
    operator = Operator(seed, restarts=True, embodied=True, groups=seed > 0)
    assert OrderState.ACCEPTED not in operator.play()
