"""The registry: every generator that `drawcheck run` knows, by id."""

import difflib
import importlib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, Literal, TypeVar, get_args

from .draws import Sampler
from .errors import InputError

Kind = Literal["exact", "approximate", "chain", "flawed", "reference"]
SamplerT = TypeVar("SamplerT", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One generator for one target.

    Attributes:
        id: ``target/method``. Entries that share the first part share a page of the report.
        setup: Builds a fresh sampler. Its running time is the entry's set-up time.
        target: The law that the entry claims: a SciPy distribution or a `Target`.
        kind: What the gate expects of the entry.
        summary: One line on what the method does.
        citation: Where the method was published.
        c: The mean number of proposals per draw, where the sampler has no attribute ``c`` of its own.
        error: For an approximate entry, its stated KS distance from the target (the largest over the
            margins, for vectors).
        law: For an approximate entry, builds the law that it draws from exactly, if that is known.
        caught_by: For a flawed entry, the check that must fail.
        chain: Whether the sampler returns chains. It is implied by the kind ``chain``.
    """

    id: str
    setup: Callable[[], Sampler]
    target: Any
    kind: Kind = "exact"
    summary: str = ""
    citation: str = ""
    c: float | None = None
    error: float | None = None
    law: Callable[[], Any] | None = None
    caught_by: str | None = None
    chain: bool = False

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise InputError(f"{self.id}: kind must be one of {', '.join(get_args(Kind))}, not {self.kind!r}")
        if self.c is not None and not 1 <= self.c < math.inf:
            raise InputError(f"{self.id}: c must be a finite number, at least 1, not {self.c}")
        if (self.kind == "approximate") != (self.error is not None):
            raise InputError(f"{self.id}: an approximate entry states its error, and no other kind does")
        if self.error is not None and not 0 <= self.error < 1:
            raise InputError(f"{self.id}: error must be a KS distance from 0 to 1, not {self.error}")

    @property
    def group(self) -> str:
        """The target's part of the id."""
        return self.id.partition("/")[0]

    @property
    def returns_chains(self) -> bool:
        return self.chain or self.kind == "chain"


_ENTRIES: dict[str, Entry] = {}


def add(entry: Entry) -> None:
    """Put an entry in the registry."""
    if entry.id in _ENTRIES:
        raise InputError(f"the id {entry.id!r} is already registered")
    _ENTRIES[entry.id] = entry


def entries() -> list[Entry]:
    """Every entry, the built-in ones first."""
    importlib.import_module(".catalogue", __package__)
    return list(_ENTRIES.values())


def register(
    id: str,
    target: Any = None,
    *,
    kind: Kind = "exact",
    c: float | None = None,
    error: float | None = None,
    caught_by: str | None = None,
    summary: str | None = None,
    citation: str = "",
    setup: bool = False,
) -> Callable[[SamplerT], SamplerT]:
    """Register the decorated ``sampler(rng, n)`` as ``target/method``.

    ``target`` may be left out when the first part of the id names a target that is already registered. A
    sampler reports its proposals by returning ``(values, ngen)``, which is then tested against ``c``. With
    ``setup=True`` the function takes no arguments and returns the sampler, so that its set-up is timed
    apart. ``summary`` defaults to the first line of the docstring. See `Entry` for the rest.
    """
    if not isinstance(id, str) or not all(id.partition("/")):
        raise InputError(f"an id has the form 'target/method', not {id!r}")
    if target is None:
        group = id.partition("/")[0]
        known = {entry.group: entry.target for entry in entries()}
        if group not in known:
            raise InputError(f"{id}: give a target, as none is registered as {group!r}{_near(group, known)}")
        target = known[group]

    def decorate(function: SamplerT) -> SamplerT:
        entries()  # so that a clash with a built-in id is blamed on this call
        add(
            Entry(
                id=id,
                setup=function if setup else lambda: function,
                target=target,
                kind=kind,
                summary=(function.__doc__ or "").strip().partition("\n")[0] if summary is None else summary,
                citation=citation,
                c=c,
                error=error,
                caught_by=caught_by,
            )
        )
        return function

    return decorate


def lookup(id: str) -> Entry:
    """The entry with this id."""
    known = {entry.id: entry for entry in entries()}
    if id not in known:
        raise InputError(f"no entry has the id {id!r}{_near(id, known)}")
    return known[id]


def select(patterns: Iterable[str] = ()) -> list[Entry]:
    """The entries that match any pattern, or all without one. A target's name selects its entries."""
    known = entries()
    chosen: set[str] = set()
    for pattern in patterns:
        found = {e.id for e in known if pattern in (e.id, e.group) or fnmatchcase(e.id, pattern)}
        if not found:
            raise InputError(f"no entry matches {pattern!r}{_near(pattern, [e.id for e in known])}")
        chosen |= found
    return [entry for entry in known if not chosen or entry.id in chosen]


def _near(word: str, known: Iterable[str]) -> str:
    matches = difflib.get_close_matches(word, list(known), n=3, cutoff=0.5)
    return f"; nearest: {', '.join(matches)}" if matches else ""
