"""Errors and warnings."""

import inspect
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ._native import Error

__all__ = ["Error", "GaitWarning", "warn", "within"]

_MOST_SHOWN = 12


class GaitWarning(UserWarning):
    """Input that was repaired or left out, or a figure that may mislead."""


def warn(messages: Sequence[str]) -> None:
    """Issues the first warnings at the caller's own line, and counts the rest."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    more = [f"and {len(messages) - _MOST_SHOWN} more"] if len(messages) > _MOST_SHOWN else []
    for message in [*messages[:_MOST_SHOWN], *more]:
        warnings.warn(message, GaitWarning, stacklevel=level)


@contextmanager
def within(context: object) -> Iterator[None]:
    """Puts what an error concerns in front of its message."""
    try:
        yield
    except Error as error:
        raise Error(f"{context}: {error}") from None
