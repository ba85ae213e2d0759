"""One way to evaluate any method."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._convert import Floats, Path, count, listed, to_json, variation
from ._dataset import Dataset, as_dataset
from ._messages import Error
from ._methods import Config, Method, PipelineLike, as_pipeline, fuse
from ._outputs import config_file, writer
from ._recordings import Signal
from ._results import Result, Scores

Contender: TypeAlias = PipelineLike | Scores


@dataclass(frozen=True, kw_only=True)
class Round:
    """One fit and its probes, as indices into a `Dataset`. A protocol is a list of rounds.

    Attributes:
        enrolled: The walks that enrol.
        probes: The walks that are scored. Those of people who are not enrolled are impostors'.
        cohort: Other people's walks, which help to judge a score.
        training: For a method that learns, walks of people who are neither enrolled nor probing.
        name: Put before its probes' ids. A probe has one row of scores for all rounds of one name.
    """

    enrolled: Sequence[int]
    probes: Sequence[int]
    cohort: Sequence[int] = ()
    training: Sequence[int] = ()
    name: str = ""

    def _fields(self) -> dict[str, Any]:
        return {key: value if key == "name" else list(value) for key, value in vars(self).items()}


def evaluate(
    data: Dataset | Path | Any = None,
    pipelines: Contender | Iterable[Contender] | Mapping[str, Contender] | None = None,
    *,
    protocol: str = "roles",
    rounds: Iterable[Round] | None = None,
    enrolled: int | None = None,
    cohort: int | None = None,
    splits: int = 20,
    seed: int = 0,
    fpir: float = 0.01,
    normalisation: str = "raw",
    probe_seconds: float | Iterable[float] | None = None,
    probe_strides: float | Iterable[float] | None = None,
    train: Dataset | Path | Iterable[Dataset | Path] | None = None,
    vary: Mapping[str, Iterable[object]] | str | None = None,
    by: str | Iterable[str] | None = None,
    parts: bool = False,
    sensors: str | Iterable[str] | None = None,
    by_sensor: bool = False,
    distances: bool | None = None,
    shard: str | None = None,
    config: Config = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Scores a data set's probes with each method, as the example `evaluate` does.

    A walk that cannot be read or used is counted, with its reason, and does not stop the run.

    Args:
        data: What `Dataset` opens, a pandas table or a `Dataset`. By default, simulated walkers.
        pipelines: One or several of: a built-in pipeline's name, or `all`; a `Method`; a function
            of an enrolled and a probe `Signal`, higher for more alike; `Scores`; and `a+b`, which
            fuses two by their names. A dict names them. By default, one for each paper, and
            `patches`.
        protocol: `roles`, `halves`, `open-set`, `continuous`, `all-pairs`, `batches` or
            `cohort-folds`.
        rounds: A protocol of your own. With `open-set`, each round is calibrated as a gallery is.
        enrolled: For `open-set`, the people who enrol. By default a third, and at most 10.
        cohort: The people in the cohort. By default half of the others, and at most 14.
        splits: How many times the people are split.
        seed: The seed of the splits.
        fpir: The FPIR and the FMR that each gallery is calibrated for.
        normalisation: For each probe's scores: `raw`, `z-norm` or `nearest-cohort`.
        probe_seconds: Cuts the probes to each of these lengths in turn.
        probe_strides: Cuts the probes to each of these numbers of strides in turn.
        train: Data sets whose people train the methods that learn.
        vary: A run for each value, and a curve: `{"noise": [0, 0.5, 1]}`. The name may also be
            `probe-seconds`, `enroll-seconds`, `people`, `rate`, `rotation` or `PIPELINE.SETTING`.
            The settings of a `Method` are its attributes.
        by: Labels to break the results down by. A number is put into bins.
        parts: Counts each cycle or window as a probe.
        sensors: Uses only these sensors.
        by_sensor: Runs each sensor, and each combination of them.
        distances: A method of yours that does far worse than chance may give distances, and is
            refused. False says that it does not.
        shard: Scores only this share of the probes, such as `2/8`. `report` joins the shares.
        config: Settings, such as `{"derawi-dtw": {"band": 15}}`, or a JSON file of them.
        threads: By default, one for each core. The result does not depend on it.
        **options: `windows` and `most_walking_seconds`, as in `Dataset.cut`; and for data that is
            not yet read, whatever else `Dataset` or `Dataset.from_frame` takes.
    """
    contenders = by_name(pipelines)
    built = {
        name: as_pipeline(contender, config, name)
        for name, contender in contenders.items()
        if not isinstance(contender, Scores)
    }
    merge_names = options.get("merge_names")
    if protocol == "halves":
        options["halves"] = True
    is_cut = options.get("halves") or options.get("windows") is not None
    dataset = as_dataset(Dataset.simulated() if data is None else data, threads, **options)
    if sensors is not None:
        dataset = dataset.select_sensors(sensors)
    for other in several(train):
        dataset = dataset.with_training(other)
    for label in listed(by):
        dataset = Dataset._of(dataset._inner.binned(label), dataset.name)
    common = {
        "protocol": protocol,
        "parts": bool(parts),
        "splits": {"enrolled": enrolled, "cohort": cohort, "splits": splits, "seed": seed},
        "fpir": fpir,
        "normalisation": normalisation,
    }
    given_rounds = [given._fields() for given in rounds or ()]
    if rounds is not None and not given_rounds:
        raise Error("expected at least one round, found none")
    sweep = {
        "probe_seconds": listed(probe_seconds),
        "probe_strides": listed(probe_strides),
        "vary": variation(vary),
        "by_sensor": bool(by_sensor),
    }

    def run(
        methods: list[_native.Pipeline], walks: Dataset, distances: bool | None
    ) -> list[_native.Run]:
        chosen = common | {"distances": distances}
        settings = to_json({"options": chosen, "rounds": given_rounds, **sweep})
        return _native.sweep(methods, walks._inner, settings, shard, count(threads, "threads"))

    runs: dict[str, list[_native.Run]] = {}
    for name, contender in contenders.items():
        if not isinstance(contender, Scores):
            continue
        if contender.probe_subjects is not None:
            runs[name] = [contender._run(merge_names, distances).renamed(name)]
        elif any(sweep.values()) or parts or is_cut:
            raise Error(f"{name}: scores that are made already cannot be cut, or taken by sensor")
        elif protocol in ("open-set", "continuous"):
            raise Error(f"{name}: scores that are made already cannot calibrate a gallery")
        else:
            lookup = _Lookup(
                name, contender.matrix, dataset, protocol == "roles" and not given_rounds
            )
            said = distances if contender._distances is None else contender._distances
            runs[name] = run([as_pipeline(lookup, None, name)], lookup.stand_ins, said)
    swept = run(list(built.values()), dataset, distances) if built else []
    # A varied setting gives its own pipeline more runs than the others.
    titles = [pipeline.name() for pipeline in built.values()]
    counts = Counter(made.method() for made in swept)
    for name, title in zip(built, titles, strict=True):
        runs[name] = [
            swept.pop(0).renamed(name) for _ in range(counts[title] // titles.count(title))
        ]
    return Result(
        [made for name in contenders for made in runs[name]],
        dataset,
        dataset.name,
        config_file(config),
        listed(by),
    )


def explain(
    data: Dataset | Path | Any,
    probe: str,
    pipeline: PipelineLike = "patches",
    *,
    report: Path | None = None,
    protocol: str = "roles",
    normalisation: str = "raw",
    probe_seconds: float | None = None,
    config: Config = None,
    **options: Any,
) -> dict[str, Any]:
    """Why one probe of an evaluation went to whom it did, as `Gallery.explain` gives it.

    Args:
        probe: Its id, or a part of that which no other probe's has.
        report: Writes an HTML page that lays the probe over its best matches.
        data, pipeline, protocol, normalisation, probe_seconds, config, **options: As in `evaluate`.
    """
    chosen = {"protocol": protocol, "normalisation": normalisation, "probe_seconds": probe_seconds}
    dataset = as_dataset(data, **options)._inner
    text, page = _native.explain(as_pipeline(pipeline, config), dataset, probe, to_json(chosen))
    if report is not None:
        writer([dataset.files(), config_file(config)]).write(report, page)
    return dict(json.loads(text))


def several(data: Any) -> list[Any]:
    """None, one data set or path, or several, as a list."""
    return (
        [data]
        if isinstance(data, Dataset | str | os.PathLike) or hasattr(data, "columns")
        else listed(data)
    )


def by_name(pipelines: Any) -> dict[str, Contender]:
    """Whatever `evaluate` takes as pipelines, each under its name."""
    if isinstance(pipelines, Mapping):
        named = {str(name): contender for name, contender in pipelines.items()}
    else:
        named = {}
        for item in _native.DEFAULT_NAMES if pipelines is None else listed(pipelines):
            if isinstance(item, str):
                for name in map(str.strip, item.split(",")):
                    named |= {
                        known: known for known in (_native.NAMES if name == "all" else [name])
                    }
                continue
            name = item.name if isinstance(item, Scores) else as_pipeline(item, None).name()
            if name in named:
                raise Error(f"two methods are called {name!r}: give a dict that names each")
            named[name] = item
    if not named:
        raise Error("expected at least one pipeline, found none")
    yours = {name: method for name, method in named.items() if not isinstance(method, str | Scores)}
    for name, method in named.items():
        if (
            isinstance(method, str)
            and "+" in method
            and yours.keys() & (parts := method.split("+"))
        ):
            named[name] = fuse(*(yours.get(part, part) for part in parts))
    return named


class _Lookup(Method):
    """Scores that are made already, as a method whose walks hold nothing but their own index."""

    def __init__(self, name: str, matrix: Floats, dataset: Dataset, by_roles: bool) -> None:
        roles = np.array(dataset.roles)
        probes, gallery = roles == "probe", roles == "gallery"
        if matrix.shape == (len(roles), len(roles)):
            self.rows = self.columns = np.arange(len(roles))
        elif matrix.shape == (probes.sum(), gallery.sum()) and by_roles:
            self.rows, self.columns = probes.cumsum() - 1, gallery.cumsum() - 1
        else:
            raise Error(
                f"{name}: expected scores of {len(roles)} × {len(roles)} walks or, by roles, of "
                f"{probes.sum()} probes × {gallery.sum()} gallery walks, found {matrix.shape}"
            )
        self.matrix = matrix
        stand_ins = Dataset._of_entries(
            replace(entry, walk=[Signal(np.array([[at, 0, 0]]), 1)], failure=None)
            for at, entry in enumerate(dataset)
        )
        # The state says which of the true walks share samples.
        self.stand_ins = Dataset._of(stand_ins._inner.with_state(dataset._inner.state()))

    def template(self, signal: Signal) -> int:
        return int(signal.acc[0, 0])

    def fit(self, enrolled: dict[str, list[int]], cohort: dict[str, list[int]]) -> Any:
        starts = np.cumsum([0, *map(len, enrolled.values())])[:-1]
        return self.columns[np.concatenate(list(enrolled.values()))], starts

    def score(self, model: Any, probe: int) -> Floats:
        columns, starts = model
        return np.asarray(np.fmax.reduceat(self.matrix[self.rows[probe], columns], starts))
