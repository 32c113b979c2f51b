"""What `hybrid-gd check` says of the radio."""

from hybrid_gd_ros.common.sizes import MAX_LIVE
from hybrid_gd_ros.logic.channel import CAPACITY, packet_rates
from hybrid_gd_ros.scenario.scenario import Scenario


def channel_share(scenario: Scenario) -> float | None:
    """Return the share of one Wi-Fi channel that a team needs, if it can run over ROS at all."""
    return (
        float(packet_rates(scenario).sum()) / CAPACITY if len(scenario.team) <= MAX_LIVE else None
    )


def radio_in_words(share: float | None) -> str:
    """Say how much of a channel that is."""
    if share is None:
        return ""
    return (
        f"{share:.0%} of one Wi-Fi channel while the team moves, or {share * CAPACITY:,.0f} frames "
        "a second. Losses, and robots that come near each other, add to that."
    )


def radio_warnings(share: float | None) -> list[str]:
    """Warn of a team that one channel cannot carry."""
    if share is None or share <= 1:
        return []
    return [
        f"real robots would need {share:.0%} of one Wi-Fi channel. Lengthen timer.tau_min and "
        "timer.tau_max, or give each robot fewer neighbours."
    ]
