"""How a run stands, in words."""

from datetime import datetime

from ..runs.news import News
from ..runs.status import RunStatus
from ..text import format_duration
from .wording import format_factor, labelled

_STATES = {
    "running": "Running",
    "waiting": "Running, and waiting for the operator",
    "ending": "Ending: it has finished measuring",
    "hung": "HUNG: its process is there, but is suspended or does not answer",
    "moved": "Running, but its folder has been moved: move it back, or the run will fail",
    "complete": "Complete",
    "aborted": "Aborted",
    "failed": "Failed",
    "killed": "Killed: it was cut off before it could end",
    "silent": "Silent: it was killed or has hung, or its computer is off or cannot reach the folder",
    "copy": "A copy: the run is going on in its own folder",
}


def describe_status(run: RunStatus) -> list[str]:
    lines = [labelled(labels_of(run), f"{run.folder}: {run.sample}" if run.sample else str(run.folder))]
    state = "A saved fit of existing files" if run.saved_fit else _STATES[run.state]
    lines.append(state + (f": {run.error}" if run.error else "."))
    if doing := run.request or run.activity:
        lines.append(doing)
    if reading := describe_reading(run):
        lines.append(reading)
    if run.running and run.seconds_left:
        lines.append(f"About {format_duration(run.seconds_left)} left")
    if run.updated and run.state in ("hung", "killed", "silent", "moved", "copy"):
        lines.append(f"Last heard of at {local_time(run.updated, seconds=True)}, on {run.computer}")
    if run.factor is not None:
        lines.append(f"Factor {describe_factor(run)}")
    if run.damage:
        lines.append(f"Warning: {run.damage}")
    return lines + _outputs(run)


def describe_news(news: News) -> str:
    if news.outputs_off is not None:
        return f"It is ending, and the outputs {'are off' if news.outputs_off else 'MAY STILL BE ON'}."
    doing = f"Waiting for the operator: {news.request}" if news.request else news.doing
    left = "" if news.seconds_left is None else f"About {format_duration(news.seconds_left)} left"
    return " ".join(f"{part.rstrip('.')}." for part in (doing, describe_reading(news), left) if part)


def describe_reading(run: RunStatus | News) -> str:
    if run.hot_k is None or run.cold_k is None:
        return "" if run.step is None else f"Sweeps finished: {run.step}"
    return f"Last reading: hot {run.hot_k:.3f} K, cold {run.cold_k:.3f} K, in step {run.step}"


def describe_factor(run: RunStatus) -> str:
    return "" if run.factor is None else format_factor(run.factor, run.factor_u or 0.0)


def labels_of(run: RunStatus) -> list[str]:
    return (
        ["SIMULATED"] * bool(run.simulated)
        + ["REPLAYED"] * bool(run.replayed)
        + ["FROM FILES"] * run.saved_fit
    )


def local_time(stamp: str, *, seconds: bool = False) -> str:
    return f"{datetime.fromisoformat(stamp).astimezone():%Y-%m-%d %H:%M{':%S' * seconds}}"


def _outputs(run: RunStatus) -> list[str]:
    lines = []
    if account := run.guardian:
        did = "switched the outputs off" if account["outputs_off"] else "could not switch the outputs off"
        when = local_time(account["time"], seconds=True)
        lines += [f"The run {account['event']}, and at {when} its guardian {did}."]
        lines += [f"Warning: {problem}" for problem in account["problems"]]
    if run.outputs_off is False:
        lines.append("DANGER: THE OUTPUT MAY STILL BE ON. Switch it off by hand now.")
    elif run.outputs_off is None and run.state in ("killed", "silent", "hung"):
        lines.append("Its guardian has left no word so far, so THE OUTPUT MAY STILL BE ON. Check it by hand.")
    elif run.outputs_off and not (account or run.replayed):
        lines.append("The outputs are off." if run.running else "It left the outputs off.")
    return lines
