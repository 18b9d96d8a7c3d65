"""The options that several functions share, and the one call of the compiled module."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from . import _native, _shutdown
from ._adapters import register
from ._defences import Screen, Vote
from ._progress import Monitor, Progress
from ._rings import Ring
from ._rules import PaymentRule
from ._scenario import Scenario
from ._strategies import Learner, Policy

if TYPE_CHECKING:
    from ._native import Kept

Path = str | os.PathLike[str]
ScenarioLike = Path | Mapping[str, Any]
Choice = str | Mapping[str, Any]
"""A policy, a rule or a scheme: its name, or a dict with its `kind` and its keys."""
Information = Literal["task", "batch", "clock", "ids", "shared-signal", "offer", "history", "ring"]


class ScenarioOptions(TypedDict, total=False):
    set: Mapping[str, Any]
    name: str
    policies: Mapping[str, Callable[..., Policy] | type[Ring]]
    rings: Mapping[str, Callable[..., Ring]]
    learners: Mapping[str, Callable[..., Learner]]
    votes: Mapping[str, Callable[..., Vote]]
    screens: Mapping[str, Callable[..., Screen]]
    rules: Mapping[str, Callable[..., PaymentRule]]
    progress: Progress
    threads: int | None


class ProgramOptions(ScenarioOptions, total=False):
    allow_external: bool
    program_dir: Path | None


class TraceOptions(ProgramOptions, total=False):
    worker: int | None
    requester: bool
    rounds: int | str | tuple[int | None, int | None] | range | None
    replication: int
    force: bool


class PlayOptions(ProgramOptions, total=False):
    out: Path | None
    force: bool
    fresh: bool
    resume: bool
    block_rounds: int | None


class StressOptions(PlayOptions, total=False):
    cohort: str | None
    to: Choice | Sequence[Choice] | None
    coalition: int | Literal["all"] | None
    placement: Literal["same-group", "both-groups"] | None
    tolerance: float | None
    max_replications: int | None
    information: Information | Sequence[Information] | None
    candidates: int | None


class EvolveOptions(PlayOptions, total=False):
    generations: int | None
    selection: float | None
    revision: float | None
    mutation: float | None


class SweepOptions(StressOptions, EvolveOptions):
    pass


def execute(command: str, /, **options: Any) -> Kept:
    monitor = Monitor(command, options.pop("progress", None))
    with _shutdown.awaited(), closing(monitor):
        return _native.execute(command, options, monitor)


def play(command: str, scenario: ScenarioLike, /, **options: Any) -> Kept:
    register(options)
    if isinstance(scenario, Scenario):
        options.setdefault("name", scenario.name)
    return execute(command, scenario=scenario, **options)
