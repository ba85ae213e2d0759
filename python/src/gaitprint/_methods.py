"""Pipelines by name, and methods written in Python."""

import copy
import json
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._convert import Floats, Path, floats, to_json
from ._messages import Error
from ._recordings import Bout, Signal, WalkLike, as_walk, native

Config: TypeAlias = Mapping[str, Mapping[str, Any]] | Path | None


class Method:
    """A way to recognise walkers. Override `template` and `compare`, or `fit` and `score`.

    As with the built-in pipelines, a walk's bouts are pooled, and its sensors' scores are fused.
    Every call comes on the thread that called gaitprint. Raise `gaitprint.Error` for a walk that
    cannot be used, which is then counted as a failure; any other exception ends the evaluation.

    Attributes:
        name: The name in tables and files. By default, the class's.
        takes_all_sensors: If true, `template` gets a dict from each sensor's name to its signal,
            and nothing is fused.
        version: If it is set, `benchmark` keeps the method's results for as long as it is the same.
            Change it with the code, a setting, or a file that the method reads.
    """

    name: str = ""
    version: str | int | None = None
    takes_all_sensors: bool = False

    def template(self, signal: Any) -> Any:
        """What is kept of one `Signal`, which does not say whose it is. By default, all of it."""
        return signal

    def compare(self, enrolled: Any, probe: Any) -> float:
        """How alike two templates are. Higher is more alike."""
        raise NotImplementedError(f"{type(self).__name__} needs `compare`, or `fit` and `score`")

    def fit(self, enrolled: dict[str, list[Any]], cohort: dict[str, list[Any]]) -> Any:
        """Returns a model, learnt from each person's templates. By default, `enrolled`.

        The cohort is other people, who help to judge a score and are never a match. It may be
        called several times, so keep what is learnt in the model and not in `self`.
        """
        return enrolled

    def fit_with_training(
        self,
        training: dict[str, list[Any]],
        enrolled: dict[str, list[Any]],
        cohort: dict[str, list[Any]],
    ) -> Any:
        """As `fit`, with people to learn from who are neither enrolled nor probes.

        A protocol may give none. By default they are not used.
        """
        return self.fit(enrolled, cohort)

    def score(self, model: Any, probe: Any) -> ArrayLike:
        """A score for each enrolled person, in the order given to `fit`; NaN where there is none.

        By default, each person's best `compare`.
        """
        scores = ([float(self.compare(one, probe)) for one in own] for own in model.values())
        return [max((s for s in own if not math.isnan(s)), default=math.nan) for own in scores]


@dataclass(frozen=True)
class Step:
    """What one step of a pipeline made of a walk. Times are in seconds from its first sample.

    Attributes:
        name: What the paper calls it.
        kind: `series`, `times`, `spectrum`, `curves` or `features`.
        values: An array; for curves a list of them, and for features a dict.
        axis: The time of each value of a series, or the frequency of each of a spectrum, in Hz.
        unit: That of the values, if they have one.
        sensor: The place on the body, if it has a name.
    """

    name: str
    kind: str
    values: Any
    axis: Floats | None
    unit: str
    sensor: str | None


def _step(name: str, unit: str, sensor: str | None, output: dict[str, Any]) -> Step:
    ((kind, made),) = output.items()
    values: Any
    axis: Any = None
    if kind == "features":
        values = {feature: np.array(own) for feature, own in made}
    elif kind == "curves":
        values = [np.array(curve) for curve in made]
    elif kind == "times":
        values = np.array(made)
    else:
        values, index = np.array(made["values"]), np.arange(len(made["values"]))
        is_series = kind == "series"
        axis = (
            made["start_s"] + index / made["rate_hz"] if is_series else index * made["spacing_hz"]
        )
    return Step(name, kind, values, axis, unit, sensor)


@dataclass(frozen=True)
class Pipeline:
    """A built-in pipeline whose steps can be read, and swapped. It goes wherever a name does.

    A step of yours takes `name`, which the pipeline's own name gains in brackets. Swaps can be
    chained, on any paper's pipeline. `benchmark` keeps its results only if each step has a
    `version`, as a `Method` may.

    Attributes:
        name: One of `PIPELINES`.
        config: Settings, as `evaluate` takes them. By default, those of the call that it goes to.
    """

    name: str
    config: Config = None
    _swaps: tuple[tuple[str, str, Callable[..., ArrayLike]], ...] = ()

    def steps(self, walk: WalkLike, *, rate_hz: float | None = None) -> list[Step]:
        """What each step makes of the walk's longest bout, in order."""
        found = as_pipeline(self, None).steps(native(as_walk(walk, rate_hz)))
        return [_step(**fields) for fields in json.loads(found)]

    def with_channel(self, name: str, channel: Callable[[Signal], ArrayLike]) -> "Pipeline":
        """Swaps the first step, which makes one value of each sample."""
        return replace(self, _swaps=(*self._swaps, ("channel", name, channel)))

    def with_denoising(self, name: str, step: Callable[[Floats, float], ArrayLike]) -> "Pipeline":
        """Swaps the denoising. It gets a series and its rate in Hz, and gives a series as long."""
        return replace(self, _swaps=(*self._swaps, ("denoising", name, step)))

    def with_cycles(self, name: str, step: Callable[[Floats, float], ArrayLike]) -> "Pipeline":
        """Swaps how cycles are found. It gets the same, and gives rows of first and last index."""
        return replace(self, _swaps=(*self._swaps, ("cycles", name, step)))


def _swap(kind: str, step: Callable[..., ArrayLike]) -> Callable[..., object]:
    """A user's step as the native module calls it."""

    def cycles(series: Floats, rate_hz: float) -> list[tuple[int, int]]:
        ends = np.asarray(step(series, rate_hz))
        if ends.size and (ends.shape[1:] != (2,) or ends.dtype.kind not in "iu" or ends.min() < 0):
            raise Error("expected rows of a first and a last index")
        return [(first, last) for first, last in ends.tolist()]

    if kind == "channel":
        return lambda walk: floats(step(Signal(*walk[0])), "the channel", 1).tolist()
    if kind == "denoising":
        return lambda series, rate_hz: floats(step(series, rate_hz), "the series", 1).tolist()
    return cycles


@dataclass(frozen=True)
class Fusion:
    """What `fuse` gives. It goes wherever a pipeline's name does."""

    members: tuple["PipelineLike", ...]


def fuse(*members: "PipelineLike") -> Fusion:
    """Fuses any methods, ours or yours, as `a+b` does: by the mean of their standardised scores."""
    return Fusion(members)


PipelineLike: TypeAlias = str | Pipeline | Fusion | Method | Callable[[Signal, Signal], float]


class _Pairwise(Method):
    def __init__(self, function: Callable[[Signal, Signal], float]) -> None:
        self.function, self.name = function, getattr(function, "__name__", "")
        self.version = getattr(function, "version", None)

    def compare(self, enrolled: Signal, probe: Signal) -> float:
        return self.function(enrolled, probe)


class _Steps:
    """A method as the native module calls it."""

    def __init__(self, method: Method) -> None:
        self.method = method

    def template(self, walk: Sequence[Bout]) -> Any:
        sensors = {bout[3]: Signal(*bout) for bout in walk}
        whole = self.method.takes_all_sensors
        return self.method.template(sensors if whole else next(iter(sensors.values())))

    def train(self, training: Any, enrolled: Any, cohort: Any) -> tuple[Any, int]:
        model = self.method.fit_with_training(dict(training), dict(enrolled), dict(cohort))
        return model, len(enrolled)

    def score(self, fitted: tuple[Any, int], probe: Any) -> list[float]:
        model, people = fitted
        scores = np.asarray(self.method.score(model, probe), dtype=np.float64)
        if scores.shape not in ((people,), (1, people)):
            name = type(self.method).__name__
            raise ValueError(
                f"{name}.score: expected {people} scores, found the shape {scores.shape}"
            )
        return list(scores.ravel().tolist())


def as_pipeline(pipeline: PipelineLike, config: Config, name: str = "") -> _native.Pipeline:
    """A built-in pipeline with its part of `config`, or a method under `name` or its own."""
    if isinstance(pipeline, Fusion):
        fused = _native.Pipeline.fused([as_pipeline(member, config) for member in pipeline.members])
        return fused.renamed(name or fused.name())
    if isinstance(pipeline, Pipeline):
        built = as_pipeline(pipeline.name, pipeline.config or config)
        for kind, title, step in pipeline._swaps:
            built = built.swapped(kind, title, _swap(kind, step))
        versions = [getattr(step, "version", None) for *_, step in pipeline._swaps]
        kinds = [kind for kind, *_ in pipeline._swaps]
        return _versioned(built.renamed(name or built.name()), versions, kinds)
    if isinstance(pipeline, str):
        if isinstance(config, str | os.PathLike):
            return _native.Pipeline.built_in(pipeline, "", config)
        if not isinstance(config, Mapping | None):
            raise Error(f"config: expected a dict or a file, found {config!r}")
        return _native.Pipeline.built_in(pipeline, to_json(dict(config or {})), None)
    if not isinstance(pipeline, Method) and (isinstance(pipeline, type) or not callable(pipeline)):
        raise TypeError(
            "expected a pipeline's name, an instance of gaitprint.Method, or a function of two "
            f"signals, found {pipeline!r}"
        )
    method = pipeline if isinstance(pipeline, Method) else _Pairwise(pipeline)
    name = name or method.name or type(pipeline).__name__
    written = _native.Pipeline.written(name, _Steps(method), method.takes_all_sensors)

    def variant(setting: str, value: str) -> _native.Pipeline:
        if not hasattr(method, setting):
            raise Error(f"vary: {name} has no attribute {setting!r}")
        varied = copy.copy(method)
        setattr(varied, setting, json.loads(value))
        return as_pipeline(varied, config, name)

    return _versioned(written, [method.version], method.takes_all_sensors).with_variants(variant)


def _versioned(
    pipeline: _native.Pipeline, versions: list[object], wiring: object
) -> _native.Pipeline:
    """With the versions of all the user's code in it, unless some of that states none."""
    if not versions or any(version is None for version in versions):
        return pipeline
    return pipeline.with_version(json.dumps([list(map(str, versions)), wiring]))
