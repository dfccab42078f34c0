"""A sample of lifetimes: exact, censored or grouped."""

from typing import Any, NamedTuple

import numpy as np

from symrel.data.counted import (
    MOST_UNITS,
    Counted,
    Floats,
    count_intervals,
    count_times,
    floats,
    frozen,
    joined,
    with_counts,
)
from symrel.errors import DataError
from symrel.language import Message


class Parts(NamedTuple):
    """A sample's four kinds of observation, in the compact form that computations use."""

    failures: Counted
    right_censored: Counted
    left_censored: Counted
    intervals: Counted


class Sample:
    """The lifetimes of some units.

    Each argument is a list, an array or a pandas column, or a mapping from value to count.

    - `failures`: times at which a unit failed.
    - `right_censored`: times at which a unit was still working.
    - `left_censored`: times by which a unit had already failed.
    - `intervals`: rows (from, to) or (from, to, count): the unit failed after `from`, and by `to`.

    The attributes of the same names are read-only arrays, with each value repeated by its count.
    """

    def __init__(
        self, failures: Any = (), right_censored: Any = (), left_censored: Any = (), intervals: Any = ()
    ) -> None:
        spans, unended = _split_unended(count_intervals(intervals, "intervals"))
        survivors = count_times(right_censored, "right_censored")
        self.counted = Parts(
            count_times(failures, "failures"),
            joined(survivors, unended) if unended else survivors,
            count_times(left_censored, "left_censored"),
            spans,
        )
        self.n = sum(part.total for part in self.counted)
        self.edges: Floats | None = None
        self.notes: tuple[Message, ...] = ()
        if self.n == 0:
            raise DataError("data.empty")
        if self.n > MOST_UNITS:
            raise DataError("data.too_many_units", limit=float(MOST_UNITS))

    @classmethod
    def grouped(cls, edges: Any, failures: Any, survivors: int = 0) -> "Sample":
        """`failures[i]` units failed from `edges[i]` to `edges[i + 1]`; `survivors` outlived them all."""
        ends, counts = floats(edges, "edges"), floats(failures, "failures")
        if ends.ndim != 1 or counts.ndim != 1 or len(ends) != len(counts) + 1 or len(counts) == 0:
            raise DataError("data.edges_and_counts", edges=ends.size, counts=counts.size)
        if not (np.isfinite(ends[0]) and np.all(ends[1:] > ends[:-1])):
            raise DataError("data.edges_not_rising")
        classes = with_counts(np.column_stack([ends[:-1], ends[1:]]), counts, "failures")
        alive = with_counts(ends[-1:], floats(survivors, "survivors"), "survivors")
        if alive and np.isinf(ends[-1]):
            raise DataError("data.survivors_of_open_class")
        sample = cls(
            right_censored=dict(zip(alive.values, alive.counts, strict=True)),
            intervals=np.column_stack([classes.values, classes.counts]),
        )
        sample.edges = frozen(ends[np.isfinite(ends)])
        return sample

    @property
    def failures(self) -> Floats:
        return self.counted.failures.listed()

    @property
    def right_censored(self) -> Floats:
        return self.counted.right_censored.listed()

    @property
    def left_censored(self) -> Floats:
        return self.counted.left_censored.listed()

    @property
    def intervals(self) -> Floats:
        return self.counted.intervals.listed()

    @property
    def complete(self) -> bool:
        """Whether every unit's time of failure is known exactly."""
        return self.counted.failures.total == self.n

    def __len__(self) -> int:
        return self.n

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sample) and all(
            np.array_equal(a.distinct.values, b.distinct.values)
            and np.array_equal(a.distinct.counts, b.distinct.counts)
            for a, b in zip(self.counted, other.counted, strict=True)
        )

    def __hash__(self) -> int:
        return hash(tuple(part.total for part in self.counted))

    def __repr__(self) -> str:
        return "\n".join(map(str, (self._summary(), *self.notes)))

    def to_markdown(self) -> str:
        notes = "\n".join(f"- {note.to_markdown()}" for note in self.notes)
        return f"{self._summary().to_markdown()}\n\n{notes}".strip()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def to_dict(self) -> dict[str, Any]:
        """The size, each kind of observation as rows that end in a count, and how the file was read."""
        rows = {
            name: [[*np.atleast_1d(v).tolist(), int(c)] for v, c in zip(p.values, p.counts, strict=True)]
            for name, p in zip(Parts._fields, (part.distinct for part in self.counted), strict=True)
        }
        return {"n": self.n, **rows, "notes": [str(note) for note in self.notes]}

    def _summary(self) -> Message:
        kinds = [
            Message(f"data.count_{name}", count=part.total)
            for name, part in zip(Parts._fields, self.counted, strict=True)
            if part
        ]
        return Message("data.summary", n=self.n, kinds=kinds)


def as_sample(data: Any) -> Sample:
    """A Sample as it is; anything else is taken as failure times."""
    return data if isinstance(data, Sample) else Sample(data)


def _split_unended(spans: Counted) -> tuple[Counted, Counted]:
    """An interval (a, ∞) is a unit still working at a."""
    ended = np.isfinite(spans.values[:, 1])
    return (
        Counted(frozen(spans.values[ended]), frozen(spans.counts[ended])),
        Counted(spans.values[~ended, 0], spans.counts[~ended]),
    )
