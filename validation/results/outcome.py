"""What a check returns, and how the outcomes of several tests become one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

EvidenceT = TypeVar("EvidenceT")


@dataclass(frozen=True)
class Tested:
    """A test was made. The message describes the largest departure, whether or not it is significant."""

    p_value: float
    statistic: float | None = None
    message: str = ""
    df: int | None = None


@dataclass(frozen=True)
class NotApplicable:
    """The test would not be valid for this target or this n."""

    message: str


@dataclass(frozen=True)
class Undecided:
    """There is too little evidence for a pass."""

    message: str
    statistic: float | None = None


@dataclass(frozen=True)
class Skipped:
    """The check could not run."""

    message: str


Outcome = Tested | NotApplicable | Undecided | Skipped


@dataclass(frozen=True)
class Check(Generic[EvidenceT]):
    """A named test. Alpha is shared among the checks that apply in proportion to their ``weight``.

    A check of weight 0 is not statistical: its p-value is 0 or 1.
    """

    name: str
    weight: float
    test: Callable[[EvidenceT], Outcome]


def violation(message: str, count: float | None = None) -> Tested:
    """Something that a sound sampler never does."""
    return Tested(0.0, count, message)


def corrected(test: Tested, tests: float) -> Tested:
    """Bonferroni's correction for the best of so many tests. A NaN stays one."""
    p_value = float(test.p_value) * tests
    return Tested(1.0 if p_value > 1 else p_value, test.statistic, test.message, test.df)


def worst(outcomes: Iterable[Outcome], otherwise: str = "too few draws") -> Outcome:
    """The most significant of the tests that were made, corrected for their number."""
    outcomes = list(outcomes)
    tests = [outcome for outcome in outcomes if isinstance(outcome, Tested)]
    if not tests:
        return outcomes[0] if outcomes else NotApplicable(otherwise)
    return corrected(min(tests, key=lambda test: test.p_value if test.p_value >= 0 else -1), len(tests))


def counted(count: float, where: str, expected: float) -> str:
    """As in "no draws above 4.01, 30 expected"."""
    seen = "no draws" if count == 0 else "1 draw" if count == 1 else f"{count:,.0f} draws"
    return (
        f"{seen} {where}, {expected:,.0f} expected"
        if expected >= 10
        else f"{seen} {where}, {expected:.2g} expected"
    )
