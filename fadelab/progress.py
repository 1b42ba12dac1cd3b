"""The one callback that long work takes, for both progress and cancelling."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, 0 to 1. It raises `Cancelled` to stop the work."""


def silent(done: float) -> None:
    """Report nothing and never cancel."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """The callback for a stage that fills `start` to `stop` of the whole."""
    return lambda done: progress(start + (stop - start) * done)
