"""The failures that FadeLab explains to its user. Any other exception is a bug."""


class FadeLabError(Exception):
    """A failure whose message names the cause and the remedy, in plain words."""

    exit_code = 2


class InputError(FadeLabError):
    """A file, option or value that cannot be used."""


class UnsupportedAnswerError(FadeLabError):
    """The input is well formed, but the data cannot support an answer."""

    exit_code = 3


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
