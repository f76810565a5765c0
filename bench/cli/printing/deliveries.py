"""How the test of ``coldguide check --notify`` fared, on stdout."""

from ...actions.notifying import describe_addresses
from ...station.notifications.courier import Delivery, describe_address
from .terminal import line


def show_deliveries(deliveries: list[Delivery], services: list[str]) -> None:
    """``services`` are those that a run would send to, whether or not they were tested."""
    for each in deliveries:
        outcome = f"FAILED, since {each.problem}" if each.problem else "sent"
        line(f"Test notification to {describe_address(each.number, each.service)}: {outcome}")
    if services and not deliveries:
        line(f"A run would notify {describe_addresses(services)}. Add --notify to send a test.")


def summary_of(deliveries: list[Delivery]) -> list[dict[str, object]]:
    return [
        {"address": each.number, "service": each.service, "sent": not each.problem, "problem": each.problem}
        for each in deliveries
    ]
