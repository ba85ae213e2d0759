"""Decisions on a stream of samples."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._convert import Path, names, to_json
from ._gallery import Gallery
from ._recordings import Recording


class Live:
    """Recognises whoever is walking now, as the example `live` does.

    Args:
        gallery: A `Gallery`, or its file. A change to either takes effect at the next decision.
        owner: An enrolled person. Each decision then has a `trust`, from 0 to 1, and a `state`:
            `trusted`, `locked` or `undecided`.
        window: The most seconds of walking that a ranking looks back over.
        hop: The seconds between decisions.
        sensor: Which of the gallery's sensors the stream is, if it has several.
    """

    def __init__(
        self,
        gallery: Gallery | Path,
        owner: object = None,
        *,
        window: float = 3.0,
        hop: float = 1.0,
        sensor: str = "",
    ) -> None:
        settings = {
            "owner": None if owner is None else names([owner], "the owner")[0],
            "window_seconds": window,
            "hop_seconds": hop,
            "sensor": sensor,
        }
        inner = gallery._inner if isinstance(gallery, Gallery) else gallery
        self._inner = _native.Live(inner, to_json(settings))

    def push(
        self,
        time: ArrayLike | Recording,
        acc: ArrayLike | None = None,
        gyro: ArrayLike | None = None,
    ) -> list[dict[str, Any]]:
        """Takes the next samples, and returns the decisions that fell due, as `live` prints them.

        Args:
            time: Increasing seconds, of one sample or of many; or a `Recording`.
            acc: Three values for each, in m/s².
            gyro: Three values for each, in rad/s.
        """
        if not isinstance(time, Recording):
            if acc is None:
                raise TypeError("push takes a Recording, or times and their acceleration")
            if not np.size(time):
                return []
            turning = None if gyro is None else np.atleast_2d(gyro)
            time = Recording(np.atleast_1d(time), np.atleast_2d(acc), turning)
        return list(json.loads(self._inner.push((time.time, time.acc, time.gyro))))

    def advance(self, time: float) -> list[dict[str, Any]]:
        """Says that it is now `time` on the samples' clock, though none has come.

        That costs trust. It returns the decision that fell due, if one did.
        """
        return list(json.loads(self._inner.advance(time)))

    def restart(self) -> None:
        """Says that the clock has started again. Trust is lost, and a lock stays."""
        self._inner.restart()

    def confirm(self) -> float:
        """For when another factor has proved that the latest walking was the owner's.

        It enrols up to a minute of that walking in the gallery, or in its file, and trusts the
        owner. It returns the seconds that were enrolled.
        """
        return self._inner.confirm()
