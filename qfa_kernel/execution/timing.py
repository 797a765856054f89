"""Time left, and durations in words."""

from time import monotonic

from qfa_kernel.execution.work import Progress

_SETTLING_SECONDS = 1.0


def describe_duration(seconds: float) -> str:
    if seconds < 55:
        return f"{max(1, round(seconds))} s"
    if seconds < 90 * 60:
        return f"{round(seconds / 60)} min"
    return f"{seconds / 3600:.1f} hours"


class ProgressClock:
    """Words for a job's progress, with the time left at the pace seen in its current stage."""

    def __init__(self) -> None:
        self._first: Progress | None = None
        self._started = 0.0

    def describe(self, progress: Progress) -> str:
        first, now = self._first, monotonic()
        # The clock starts at the first finished piece, which leaves out compilation.
        if first is None or first.done == 0 or not _continues(first, progress):
            first = self._first = progress
            self._started = now
        text = f"{progress.done:,} of {progress.total:,} {progress.unit}"
        made, elapsed = progress.done - first.done, now - self._started
        if made and elapsed > _SETTLING_SECONDS:
            left = elapsed / made * (progress.total - progress.done)
            text += f", about {describe_duration(left)} left"
        return f"{progress.stage}: {text}" if progress.stage else text


def _continues(first: Progress, latest: Progress) -> bool:
    return (first.stage, first.unit) == (latest.stage, latest.unit) and latest.done >= first.done
