"""All that touches Apprise. Only the courier's own process imports this."""

import logging
import re
from typing import NamedTuple

import apprise

from .message import Message

# These show plain text as Markdown, links and mentions too, and Apprise does not escape it for them.
_READ_MARKDOWN = ("Discord", "Guilded", "Mattermost", "Zulip")


class Failure(NamedTuple):
    """``passing`` says that the message did not arrive, and that another try may fare better."""

    problem: str
    passing: bool = False


NO_ANSWER = Failure("the service did not answer in time")
# Apprise's own words quote the address, so they only choose among ours.
_FAILURES = {
    r"error=(5\d\d|429)\b": Failure("the service answered with HTTP status {}", passing=True),
    r"error=(\d{3})\b": Failure("the service answered with HTTP status {}"),
    r"timed out": NO_ANSWER,
    r"SSL|certificate": Failure("no secure connection could be made"),
    r"connection": Failure("the service could not be reached", passing=True),
}


def keep_logs_in() -> None:
    """Whatever handlers this Python was set up with, since the libraries log the address."""
    logging.basicConfig(handlers=[logging.NullHandler()], level=logging.DEBUG, force=True)
    for logger in logging.root.manager.loggerDict.values():
        if isinstance(logger, logging.Logger):
            logger.handlers = [logging.NullHandler()]


def examine(url: str) -> tuple[str, str | None]:
    """The name of its service, and what is wrong with it."""
    if not (start := re.match(r"([a-z0-9]+)://", url, re.IGNORECASE)):
        return "", "does not begin with the name of a service, as in ntfys://" if url else "is empty"
    if service := _service_at(url):
        return str(service.service_name), None
    known, scheme = apprise.NotificationManager(), start[1].lower()
    if scheme not in known:
        return "", "is of no service that Apprise knows"
    name = str(known[scheme].service_name)
    if not known[scheme].enabled:
        return name, f"is for {name}, which needs a package or a system that is not here"
    return name, f"is not in the form that Apprise needs for {name}"


def send(url: str, message: Message) -> Failure | None:
    """It takes as long as the service does."""
    body, service = message.body, _service_at(url)
    if not service:
        return Failure("Apprise cannot use its address")
    if service.service_name in _READ_MARKDOWN:
        body = "```\n{}\n```".format(body.replace("`", "'").replace("@", "@\N{ZERO WIDTH SPACE}"))
    result = apprise.Apprise(service).notify(
        body, message.title, message.kind, body_format="text", log_level=logging.DEBUG
    )
    if result:
        return None
    complaints = " ".join(
        entry.message
        for entry in result.logs()
        if entry.level not in ("DEBUG", "INFO") or entry.message.startswith("Socket Exception")
    )
    for pattern, failure in _FAILURES.items():
        if found := re.search(pattern, complaints, re.IGNORECASE):
            return failure._replace(problem=failure.problem.format(*found.groups()))
    return Failure("the service did not take it")


def _service_at(url: str) -> apprise.NotifyBase | None:
    # With no limit of its own it works in the caller's thread, and not in a pool that dead services fill.
    asset = apprise.AppriseAsset(app_id="coldguide", async_mode=False, service_timeout=0)
    try:
        return apprise.Apprise.instantiate(url, asset=asset)
    except Exception:  # some services' parsers raise at a malformed address
        return None
