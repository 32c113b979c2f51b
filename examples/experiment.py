"""Drive a team somewhere, change its shape, measure it, and think better of a goal.

Start `hybrid-gd run steer --view` in another terminal first.
"""

import itertools
import math
import time

from hybrid_gd_ros import OrderRefusedError, connect

with connect() as team:
    team.start()
    team.go(-2, 1).wait(timeout=120)
    team.form("circle", spacing=0.6).wait(timeout=120)

    pairs = itertools.combinations(team.positions().values(), 2)
    print(f"The nearest two robots stand {min(math.dist(a, b) for a, b in pairs):.2f} m apart.")

    try:
        team.form("line", spacing=0.1)
    except OrderRefusedError as error:
        print(error)

    order = team.go(2, 1.3)
    while not order.done and order.progress < 0.1:
        time.sleep(0.1)
    order.cancel().wait(timeout=120)
    print(f"The last goal was {order.state}, with {order.distance_left:.1f} m left.")
