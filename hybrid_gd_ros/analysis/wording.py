"""Findings as sentences and table rows, for the terminal and the report alike."""

import math
from collections import Counter
from typing import Any

from hybrid_gd_ros.analysis.record.bodies import body_facts
from hybrid_gd_ros.analysis.record.outcome import failures, separations, slots_in_words
from hybrid_gd_ros.common.phrases import counted, duration, listed

COLUMNS = ("Robot", "Sat out", "Waited for", "Latency", "Wait", "Jitter", "Tracking", "Unrecorded")
LEGEND = (
    "Times and errors are 95th percentiles. Latency: from a trigger to the robot's block, both as "
    "the recorder received them. Wait: from the trigger to the last neighbour's block, on the "
    "robot's clock. Tracking: from the setpoint to the believed position. Unrecorded: blocks that "
    "the robot sent and the recorder missed."
)


def facts(findings: dict[str, Any]) -> dict[str, str]:
    """Word the evidence on the whole team."""
    rate = findings["rate"]
    periods = findings["periods"]
    lines = {}
    lines["Run"] = f"{findings['run']} of {findings['scenario']}"
    lines["At the end"] = "unknown" if math.isnan(findings["L"]) else f"L = {findings['L']:.6g}"
    if findings["distance"] is not None:
        lines["At the end"] += f", {findings['distance']:.2g} m from the minimiser"
    if rate["full_rounds"]:
        lines["A full round"] = (
            f"left {rate['measured_contraction']:.4g} of the error; certified: at most "
            f"{rate['certified_contraction']:.4g} ({counted(rate['full_rounds'], 'round')})"
        )
    if not math.isnan(rate["measured_per_second"]):
        lines["Rate"] = (
            f"{rate['measured_per_second']:.3g}/s in full rounds; certified for them: at least "
            f"{rate['certified_per_second']:.3g}/s"
        )
    checked = "checked" if rate["paper_envelope_checked"] else "does not apply to this run"
    lines["Paper's envelope"] = checked
    if periods["shortest"] is not None:
        lines["Periods"] = (
            f"{duration(periods['shortest'])} to {duration(periods['longest'])}; allowed: "
            f"{duration(periods['tau_min'])} to {duration(periods['tau_max'])}"
        )
    if periods["lateness"]:
        lines["Timer"] = f"at most {periods['lateness']['max'] * 1e3:.1f} ms late"
    causes = _kinds_of_rise(findings)
    label = f"Rises of {findings['never_rises']}"
    if own := findings["own_timers"]:
        lines["Own timers"] = listed((_turns(name, findings) for name in own), 4)
        label = "L over its ceiling"
    lines[label] = "never" if own else "none"
    if causes:
        lines[label] = f"{findings['rise_count']:,}: {_counted(dict(causes.most_common()), 4)}"
    if findings["causes"]:
        lines["Rounds lost to"] = _counted(findings["causes"], 4)
    for stage in findings["stages"][:40]:
        lines[f"Stage {stage['stage']}"] = (
            f"{stage['what']}: {'reached' if stage['reached'] else 'NOT reached'} after "
            f"{counted(stage['rounds'], 'round')} ({duration(stage['seconds'])})"
        )
        if not math.isnan(stage["error"]):
            lines[f"Stage {stage['stage']}"] += f", within {stage['error']:.2g} m"
    lines["Slots"] = slots_in_words(findings.get("slots", {}))
    lines |= failures(findings) | separations(findings) | body_facts(findings)
    lines["Blocks sent"] = f"{findings['blocks_sent']:,}"
    lines["The bag"] = f"{findings['messages']:,} messages, {findings['bytes']:,} bytes"
    return {label: text for label, text in lines.items() if text}


def _turns(name: str, findings: dict[str, Any]) -> str:
    timer = findings["own_timers"][name]
    rounds = counted(findings["rounds"] - findings["first_round"], "round")
    return (
        f"{name} talked in {timer['turns']:,} of {rounds} (at most "
        f"{duration(timer['longest_silence'])} apart; {duration(timer['tau_max'])} allowed)"
    )


def _kinds_of_rise(findings: dict[str, Any]) -> Counter[str]:
    """Count the rises by what happened, whichever robots it happened to."""
    kinds = (rise["kind"] or "NO CAUSE" for rise in findings["rises"])
    return Counter(part for kind in kinds for part in kind.split("; "))


def _counted(counts: dict[str, int], most: int) -> str:
    return listed((f"{what} ({count:,})" for what, count in counts.items()), most)


def robot_rows(findings: dict[str, Any]) -> list[tuple[str, ...]]:
    """Word the evidence on each robot, under COLUMNS."""

    def p95(spread: dict[str, float] | None, unit: str) -> str:
        return f"{spread['p95'] * 1e3:.1f} {unit}" if spread else "-"

    return [
        (
            name,
            f"{robot['sat_out']:,}",
            _counted(robot["waited_for"], 2) or "-",
            *(p95(robot[key], "ms") for key in ("latency", "wait", "jitter")),
            p95(robot["tracking_error"], "mm"),
            f"{robot['blocks_the_recorder_missed']:,}",
        )
        for name, robot in findings["robots"].items()
    ]
