"""Labelled walks, ready to evaluate."""

import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._convert import (
    Conditions,
    Path,
    choice,
    conditions,
    count,
    flags,
    is_missing,
    listed,
    names,
    to_json,
)
from ._messages import Diagnostic, Error, diagnostic_of, warn
from ._recordings import Bout, Signal, WalkLike, as_walk, as_walks, native
from ._tables import walks_of


@dataclass(frozen=True)
class Entry:
    """One walk of a `Dataset`.

    Attributes:
        id: A name that no other entry has.
        subject: The walker.
        role: `gallery`, `probe`, `cohort` or `training`.
        labels: Such as `session` and `activity`.
        walk: Its bouts, of every sensor. There are none if it could not be read.
        failure: Why it could not be read.
    """

    id: str
    subject: str
    role: str
    labels: dict[str, str]
    walk: list[Signal] = field(repr=False)
    failure: str | None = None


class Dataset:
    """The walks of a study, in memory. It is a sequence of `Entry`.

    A slice, a list of indices or a mask gives a `Dataset` of those walks.

    Args:
        path: A manifest, a description, a published set, or a folder with one subfolder per person.
        pattern: Takes people and labels from the paths in a folder: `{activity}/{subject}.csv`.
        keep: Only the rows with these labels, as `{"activity": ["a", "b"]}` or `"activity=a,b"`.
        enroll: These rows enrol, and the rest probe.
        lists: A folder of lists that `benchmark` wrote. Only the stretches in those are used.
        root: The folder that the manifest's paths are relative to.
        subject_column: `path` is one table of many people's samples, whom this column names: a
            name, or a number from 1.
        people: A table of each person's labels. Names are in `subject`, or else the first column.
        merge_names: Whether names that differ only in case, spacing or the form of a number are
            one person's. Until that is said, a data set with such names is not evaluated.
        halves, windows, most_walking_seconds: As in `cut`. Only what is kept is held in memory.
        threads: By default, one for each core.
        **options: Reading options for rows that set none, as in `read`.
    """

    name: str | None
    """What heads a report's page."""

    def __init__(
        self,
        path: Path,
        *,
        pattern: str | None = None,
        keep: Conditions = None,
        enroll: Conditions = None,
        lists: Path | None = None,
        root: Path | None = None,
        subject_column: str | int | None = None,
        people: Path | None = None,
        merge_names: bool | None = None,
        halves: bool = False,
        windows: float | None = None,
        most_walking_seconds: float = _native.MAX_WALKING_SECONDS,
        threads: int | None = None,
        **options: Any,
    ) -> None:
        chosen = choice(
            keep,
            enroll,
            merge_names,
            people=people,
            pattern=pattern,
            lists=lists,
            root=root,
            subject_column=subject_column,
        )
        cuts = most_walking_seconds, bool(halves), windows
        loaded = _native.Dataset.load(
            (path, flags(options)), None, to_json(chosen), cuts, count(threads, "threads")
        )
        self._hold(loaded, os.path.basename(os.path.abspath(path)))
        warn(self.diagnostics)

    def _hold(self, inner: _native.Dataset, name: str | None) -> "Dataset":
        self._inner, self._entries, self.name = inner, inner.entries(), name
        return self

    @classmethod
    def _of(cls, inner: _native.Dataset, name: str | None = None) -> "Dataset":
        return cls.__new__(cls)._hold(inner, name)

    @classmethod
    def _of_entries(
        cls, entries: Iterable[Entry], warnings: Sequence[Diagnostic] = ()
    ) -> "Dataset":
        rows = [(e.id, e.subject, e.role, e.labels, native(e.walk), e.failure) for e in entries]
        return cls._of(_native.Dataset(rows, warnings))

    @classmethod
    def from_arrays(
        cls,
        walks: Iterable[WalkLike],
        subjects: Iterable[object],
        *,
        rate_hz: float | None = None,
        roles: Iterable[str] | None = None,
        ids: Iterable[object] | None = None,
        merge_names: bool | None = None,
        **labels: Iterable[object],
    ) -> "Dataset":
        """A data set of walks that are in memory.

        Args:
            walks: Walks × samples × 3 or 6 in SI units, or a list of walks in any form.
            subjects: Whose each walk is.
            rate_hz: The rate of walks that are arrays.
            roles: `gallery`, `probe` or `cohort` for each walk. By default each person's first
                `session` enrols, or else their first walk.
            ids: A name for each walk. By default, its index.
            merge_names: As in `Dataset`.
            **labels: A value for each walk, such as `session=[1, 1, 2]`.
        """
        bouts, people = as_walks(walks, rate_hz), names(subjects, "subjects")
        walk_ids = names(range(len(bouts)) if ids is None else ids, "ids")
        columns = {name: listed(values) for name, values in labels.items()}
        given = None if roles is None else names(roles, "roles")
        lists = {"subjects": people, "ids": walk_ids, "roles": given, **columns}
        for name, values in lists.items():
            if values is not None and len(values) != len(bouts):
                raise Error(
                    f"{name}: expected one for each of {len(bouts)} walks, found {len(values)}"
                )
        walk_labels = [
            {
                name: str(values[at])
                for name, values in columns.items()
                if not is_missing(values[at])
            }
            for at in range(len(bouts))
        ]
        people = _native.Dataset.merged_names(people) if merge_names else people
        given = given or _first_enrols(people, walk_labels)
        dataset = cls._of_entries(map(Entry, walk_ids, people, given, walk_labels, bouts))
        dataset = dataset._settled(merge_names)
        warn(dataset.diagnostics)
        return dataset

    @classmethod
    def from_frame(
        cls,
        table: Any,
        *,
        subject_column: str = "subject",
        labels: Sequence[str] = (),
        find_walking: bool = True,
        merge_names: bool | None = None,
        root: Path | None = None,
        halves: bool = False,
        windows: float | None = None,
        most_walking_seconds: float = _native.MAX_WALKING_SECONDS,
        **options: Any,
    ) -> "Dataset":
        """A data set from a pandas table: a manifest if it has the column `path`, or else samples.

        Samples are read as a file's are, by their columns' names. Rows are of one walk if they
        agree in the subject, in `labels`, and in any of `role`, `session`, `activity` and `walk`.
        A column `sensor` names places on the body.

        Args:
            table: The `DataFrame`.
            subject_column: The column that names the walker.
            labels: Further columns that tell walks apart, and label them.
            find_walking: If false, all of a walk's rows are taken to be walking.
            merge_names: As in `Dataset`.
            root: The folder that a manifest's paths are relative to.
            halves, windows, most_walking_seconds: As in `cut`.
            **options: Reading options, as in `read`.
        """
        cuts = most_walking_seconds, bool(halves), windows
        if "path" in table.columns:
            text = as_manifest(table, subject_column)
            file = "the table", flags(options)
            chosen = to_json(choice(merge_names=merge_names, root=root))
            dataset = cls._of(_native.Dataset.load(file, text, chosen, cuts, None))
        else:
            warnings: list[Diagnostic] = []
            walks = list(
                walks_of(table, subject_column, listed(labels), find_walking, options, warnings)
            )
            entries = _entries(walks, merge_names)
            failures = [diagnostic_of(walk) for *_, walk in walks if isinstance(walk, Error)]
            if len(failures) == len(entries):
                raise Error(f"no walk could be read: {[*failures, 'the table is empty'][0]}")
            dataset = cls._of(cls._of_entries(entries, failures + warnings)._inner.cut(cuts))
            dataset = dataset._settled(merge_names)
        warn(dataset.diagnostics)
        return dataset

    @classmethod
    def simulated(cls, people: int = 12) -> "Dataset":
        """Simulated walkers, with four walks each. Accuracy on them says nothing about people."""
        return cls._of(_native.Dataset.simulated(count(people, "people")))

    @property
    def warnings(self) -> list[str]:
        """What could not be read, what was repaired, and what may flatter a result."""
        return list(map(str, self.diagnostics))

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The warnings, each with its code."""
        return self._inner.diagnostics()

    @property
    def subjects(self) -> list[str]:
        """The walker of each walk."""
        return [subject for _, subject, *_ in self._entries]

    @property
    def roles(self) -> list[str]:
        """The role of each walk."""
        return [role for _, _, role, *_ in self._entries]

    @property
    def provenance(self) -> dict[str, Any] | None:
        """What its description says: `name`, `credit`, `bibtex`, `terms`, `protocol` and more."""
        found: dict[str, Any] | None = json.loads(self._inner.provenance())
        return found

    def keep(self, wanted: Conditions = None, **labels: object) -> "Dataset":
        """The walks with one of the given values of each label, or of `subject` or `role`."""
        return self._derived(self._inner.keep(conditions(wanted) + conditions(labels)))

    def enroll(self, wanted: Conditions = None, **labels: object) -> "Dataset":
        """The data set in which such walks enrol, and the rest probe."""
        return self._derived(self._inner.enroll(conditions(wanted) + conditions(labels)))

    def map(
        self, change: Callable[[Signal], Signal | ArrayLike], role: str | None = None
    ) -> "Dataset":
        """The data set with each bout changed, of all walks or of those in one role.

        Args:
            change: Gives a `Signal`, or samples × 3 or 6 at the same rate.
        """

        def changed(bout: Bout) -> Bout:
            signal = Signal(*bout)
            made = change(signal)
            return native(as_walk(made, None if isinstance(made, Signal) else signal.rate_hz))[0]

        return self._derived(self._inner.map(role, changed))

    def join(self, other: "Dataset | Path", name: str | None = None) -> "Dataset":
        """This data set's walks and the other's, with both citations.

        One name in both is one person, unless the two have different descriptions, or this one was
        opened with `merge_names=False`. Then the other's subjects get `name` in front.
        """
        return self._joined(other, name, to_train=False)

    def with_training(self, other: "Dataset | Path", name: str | None = None) -> "Dataset":
        """As `join`, with all the other's walks for `Method.fit_with_training`."""
        return self._joined(other, name, to_train=True)

    def _joined(self, other: Any, name: str | None, to_train: bool) -> "Dataset":
        walks = as_dataset(other)
        name = name or walks.name or f"set {len(self)}"
        return self._of(self._inner.join(name, walks._inner, to_train), self.name)

    def with_people(self, people: Path | Any) -> "Dataset":
        """With labels from a file or a pandas table. Names are in `subject`, or else first."""
        if isinstance(people, str | os.PathLike):
            return self._derived(self._inner.with_people(_native.Dataset.read_people(people)))
        if "subject" in people.columns:
            people = people.set_index("subject").reset_index()
        labels = {
            str(person): {
                str(name): str(value)
                for name, value in zip(people.columns[1:], values, strict=True)
                if not is_missing(value)
            }
            for person, *values in people.convert_dtypes().itertuples(index=False)
        }
        return self._derived(self._inner.with_people(labels))

    def _settled(self, merge_names: bool | None) -> "Dataset":
        if merge_names is None:
            return self
        return self._of(self._inner.merge_names(bool(merge_names)), self.name)

    def _derived(self, inner: _native.Dataset) -> "Dataset":
        derived = self._of(inner, self.name)
        warn(derived.diagnostics[len(self.diagnostics) :])
        return derived

    def cut(
        self,
        *,
        halves: bool = False,
        windows: float | None = None,
        most_walking_seconds: float = math.inf,
    ) -> "Dataset":
        """The data set with its walks cut.

        Args:
            halves: The first half of each person's walking enrols, and the second probes.
            windows: Cuts each probe into consecutive windows of so many seconds, each a probe.
            most_walking_seconds: Of more walking in a walk, keeps this much, from across it.
        """
        return self._derived(self._inner.cut((most_walking_seconds, bool(halves), windows)))

    def export(self, folder: Path) -> int:
        """Writes the walks as SI CSV files with a `manifest.csv`, and gives their number."""
        return self._inner.export(folder)

    def select_sensors(self, sensors: str | Iterable[str]) -> "Dataset":
        """The data set as these sensors alone saw it."""
        return self._of(self._inner.select_sensors(listed(sensors)), self.name)

    def to_frame(self) -> Any:
        """A pandas table with a row for each walk."""
        import pandas

        rows = (
            {
                **labels,
                "id": id,
                "subject": subject,
                "role": role,
                "seconds": seconds,
                "failure": why,
            }
            for id, subject, role, labels, seconds, why in self._entries
        )
        table = pandas.DataFrame(rows)
        return table[list(dict.fromkeys(["id", "subject", "role", *table.columns]))]

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> Entry: ...
    @overload
    def __getitem__(self, index: slice | Iterable[int]) -> "Dataset": ...
    def __getitem__(self, index: Any) -> "Entry | Dataset":
        if isinstance(index, slice) or np.ndim(index) > 0:
            chosen = np.arange(len(self))[index if isinstance(index, slice) else list(index)]
            return self._derived(self._inner.select(chosen.tolist()))
        id, subject, role, labels, _, failure = self._entries[index]
        bouts = [] if failure else self._inner.walk(index % len(self))
        return Entry(id, subject, role, dict(labels), [Signal(*bout) for bout in bouts], failure)

    def __iter__(self) -> Iterator[Entry]:
        return (self[index] for index in range(len(self)))

    def __getstate__(self) -> tuple[list[Entry], str, str | None]:
        return list(self), self._inner.state(), self.name

    def __setstate__(self, state: tuple[list[Entry], str, str | None]) -> None:
        entries, rest, name = state
        self._hold(self._of_entries(entries)._inner.with_state(rest), name)

    def __repr__(self) -> str:
        return f"<Dataset of {len(self)} walks by {len(set(self.subjects))} people>"


def _first_enrols(subjects: Sequence[str], labels: Sequence[Mapping[str, str]]) -> list[str]:
    """A manifest's rule: each person's first session enrols, or else their first walk."""
    first: dict[str, object] = {}
    visits = (walk.get("session", at) for at, walk in enumerate(labels))
    return [
        "gallery" if first.setdefault(subject, visit) == visit else "probe"
        for subject, visit in zip(subjects, visits, strict=True)
    ]


def _entries(
    walks: Sequence[tuple[str, dict[str, str], list[Signal] | Error]], merge_names: bool | None
) -> list[Entry]:
    entries = []
    people = [subject for subject, _, _ in walks]
    people = _native.Dataset.merged_names(people) if merge_names else people
    roles = _first_enrols(people, [keys for _, keys, _ in walks])
    for (subject, keys, walk), person, role in zip(walks, people, roles, strict=True):
        labels = {key: value for key, value in keys.items() if key not in ("role", "walk")}
        bouts, failure = ([], str(walk)) if isinstance(walk, Error) else (walk, None)
        id = "/".join([subject, *keys.values()])
        entries.append(Entry(id, person, keys.get("role", role), labels, bouts, failure))
    return entries


def as_manifest(table: Any, subject_column: str = "subject") -> str:
    """A pandas table as the text of a manifest."""
    return str(
        table.rename(columns={subject_column: "subject"}).convert_dtypes().to_csv(index=False)
    )


def as_dataset(data: Any, threads: int | None = None, **options: Any) -> Dataset:
    """A data set, a manifest, a folder or a pandas table, as a data set."""
    given = {name: value for name, value in options.items() if value is not None}
    if hasattr(given.get("people"), "columns"):
        # The labels come first, so that rows can be chosen by them.
        people = given.pop("people")
        chosen = {name: given.pop(name, None) for name in ("keep", "enroll")}
        return as_dataset(as_dataset(data, threads, **given).with_people(people), **chosen)
    if isinstance(data, str | os.PathLike):
        return Dataset(data, threads=threads, **given)
    if hasattr(data, "columns"):
        chosen = {name: given.pop(name, None) for name in ("keep", "enroll", "people")}
        return as_dataset(Dataset.from_frame(data, **given), **chosen)
    if not isinstance(data, Dataset):
        found = type(data).__name__
        raise TypeError(
            f"expected a manifest, a folder, a pandas table or a Dataset, found {found}"
        )
    data = data._settled(given.pop("merge_names", None))
    if "people" in given:
        data = data.with_people(given.pop("people"))
    if "keep" in given:
        data = data.keep(given.pop("keep"))
    if "enroll" in given:
        data = data.enroll(given.pop("enroll"))
    for name in given.keys() - {"halves", "windows", "most_walking_seconds"}:
        raise TypeError(f"{name!r} is no option for a Dataset, which is read already")
    chosen_data: Dataset = data
    return chosen_data.cut(**given) if given else chosen_data
