import math

import pytest

from hybrid_gd_ros.ros.runtime.scheduler import Alarm, Scheduler


class Day:
    def __init__(self):
        self.now, self.rung = 0.0, []
        self.scheduler = Scheduler(lambda: self.now)

    def alarm(self, name, period=0.0):
        return Alarm(self.scheduler, lambda: self.rung.append((name, self.now)), period)

    def go_to(self, *times):
        for self.now in times:
            while (wait := self.scheduler.ring()) <= 0:
                pass
        return wait


def test_a_late_tick_rings_once_and_keeps_its_beat():
    day = Day()
    day.alarm("tick", 1)
    assert day.go_to(0.5, 1, 7.25) == pytest.approx(0.75)
    assert day.rung == [("tick", 1), ("tick", 7.25)]


def test_an_alarm_rings_only_at_its_last_setting_and_disturbs_no_other():
    day = Day()
    day.alarm("tick", 1)
    alarm = day.alarm("once")
    for _ in range(1000):
        alarm.set(0.5)
    alarm.set(1.5)
    day.go_to(1, 1.5, 2)
    assert day.rung == [("tick", 1), ("once", 1.5), ("tick", 2)]


def test_a_tick_cannot_hold_up_a_paused_clock():
    day = Day()
    day.alarm("tick", 0.02)
    day.go_to(*(1.8e9 + step * 0.01 for step in range(1000)))
    assert len(day.rung) == pytest.approx(500, abs=2)
    assert Scheduler(lambda: 0).ring() == math.inf
