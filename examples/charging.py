"""Robots take turns at a charger, while the rest patrol.

Start `hybrid-gd run steer --view` in another terminal first.
"""

from hybrid_gd_ros import connect

CHARGER = (-3.5, -0.5)
PATROL = [(-1.6, 0.4), (-1.6, -0.2), (-2, 0)]

with connect() as team:
    team.start()
    for name in team.positions():
        charging = team.split(name).go(*CHARGER)
        patrol = team.follow(PATROL, speed=0.15)
        charging.wait(timeout=120)
        print(f"{name} is at the charger.")
        patrol.wait(timeout=120)
        team.join(name).wait(timeout=120)
    print("Every robot has had its turn.")
