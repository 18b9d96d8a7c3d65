"""The commands that take a scenario."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack, overload

from ._native import InputError
from ._options import (
    Choice,
    EvolveOptions,
    Path,
    PlayOptions,
    ScenarioLike,
    ScenarioOptions,
    StressOptions,
    SweepOptions,
    TraceOptions,
    play,
)
from ._result import Result, Trace


def run(
    scenario: ScenarioLike, *, labels: Path | None = None, **options: Unpack[PlayOptions]
) -> Result:
    """Simulates a scenario, and sums up its replications.

    The result's tables include `replications`, `workers`, `rounds` and `votes`.

    Args:
        scenario: The path of a TOML file, a dict of the same keys, or an `example`.
        labels: A CSV file in which to write every label of replication 0.
        set: Keys to override, as in `{"rounds": 1000, "workers.cartel.count": 30}`.
        name: What reports call a scenario that is a dict.
        policies: Subclasses of `Policy` or `Ring`, by the names that the scenario gives them.
        rings: The same for `Ring` alone. A function that makes a ring must go here.
        learners: The same for `Learner`.
        votes: The same for `Vote`.
        screens: The same for `Screen`.
        rules: The same for `PaymentRule`.
        progress: Whether to show a bar, by default only in a terminal or a notebook. A function
            is called with the rounds done and the rounds planned.
        out: A folder to write the result files in, and to carry on from.
        force: Write in a folder that holds something else.
        fresh: Reuse no replication that the folder has saved.
        resume: Reuse saved replications that your own code played. It must not have changed.
        threads: The most threads to compute on, by default one for each core.
        block_rounds: The most rounds in one message. It changes no result.
        allow_external: Let `external` policies start their programs.
        program_dir: Where those programs run.

    Raises:
        InputError: The input cannot be used.
        RunError: A strategy or an external program broke the rules.
    """
    return Result(*play("run", scenario, labels=labels, **options))


def solve(
    scenario: ScenarioLike, *, bonus: float | None = None, **options: Unpack[ScenarioOptions]
) -> Result:
    """Works out a scenario's thresholds and best bonus from the closed forms.

    Args:
        bonus: Describe the market at this bonus, not at the best one.
        options: `set`, `name`, your own classes, `progress` and `threads`, as for `run`.
    """
    return Result(*play("solve", scenario, bonus=bonus, **options))


def stress(scenario: ScenarioLike, **options: Unpack[StressOptions]) -> Result:
    """Measures what workers gain by deviating, alone or together.

    The verdicts are in `summary["deviations"]`, and each measurement is in `replications`.

    Args:
        cohort: The cohort that deviates, by default each in turn.
        to: A policy to switch to, or a list of them, in place of the standard menu. Each is a
            name, or a dict such as `{"kind": "constant", "label": 1}`. "search" looks for the
            best strategy, which is then in its deviation's `found`.
        coalition: How many of the cohort deviate together, or "all".
        placement: Where a coalition sits: "same-group" or "both-groups".
        tolerance: The gain per round that does not matter. Replications are added until each
            deviation is shown to pay or to stay within it.
        max_replications: The most replications to play in all.
        information: What the search may use, such as "clock", by default all that there is.
        candidates: How many strategies the search tries. 0 leaves it out of the menu.
        options: As for `run`.
    """
    return Result(*play("stress", scenario, **options))


def compare(
    scenario: ScenarioLike,
    *,
    rule: Choice | Sequence[Choice] | None = None,
    scheme: Choice | Sequence[Choice] | None = None,
    candidates: int | None = None,
    **options: Unpack[PlayOptions],
) -> Result:
    """Puts payment rules side by side, each at its own best bonus, in the table `rules`.

    Args:
        rule: The rules to compare, each a name or a dict with its `kind` and keys. The default is
            all that can work, with those that `rules` registers.
        scheme: The pay schemes to show each rule under. The default is the scenario's, and also
            "tournament" if that is "linear" and no `rule` is given.
        candidates: How many strategies the search for a cheat tries in each row. 0 leaves it out.
        options: As for `run`.
    """
    if isinstance(options.get("rules"), list | tuple | str):
        raise InputError("`rules` takes a dict of classes; name the rules to compare in `rule`")
    return Result(
        *play("compare", scenario, rule=rule, scheme=scheme, candidates=candidates, **options)
    )


def evolve(scenario: ScenarioLike, **options: Unpack[EvolveOptions]) -> Result:
    """Lets workers copy whoever earns more, and shows which cohort's policy spreads.

    Args:
        generations: How many times the crowd plays a campaign and then revises.
        selection: The log-odds of copying a worker, per unit of utility per task that it is ahead.
        revision: The probability, per generation, that a worker compares itself with another.
        mutation: The probability, per generation, that it takes a random strategy instead.
        options: As for `run`.
    """
    return Result(*play("evolve", scenario, **options))


def sweep(
    scenario: ScenarioLike,
    *,
    vary: Mapping[str, Any] | None = None,
    stress: bool = False,
    evolve: bool = False,
    **options: Unpack[SweepOptions],
) -> Result:
    """Runs a scenario at every point of a grid. The result's tables include `points` and `sweep`.

    Args:
        vary: Each key's values, as a list, an array or a range such as "0.5..0.9:0.1".
        stress: Also run a stress test at each point. Any option of `stress` implies it.
        evolve: Also run an evolution at each point. Any option of `evolve` implies it.
        options: As for `run`, `stress` and `evolve`.
    """
    return Result(*play("sweep", scenario, vary=vary, stress=stress, evolve=evolve, **options))


@overload
def trace(
    scenario: ScenarioLike, *, summary: Literal[True], **options: Unpack[TraceOptions]
) -> Result: ...
@overload
def trace(scenario: ScenarioLike, *, out: Path, **options: Unpack[TraceOptions]) -> Result: ...
@overload
def trace(
    scenario: ScenarioLike, *, summary: Literal[False] = False, **options: Unpack[TraceOptions]
) -> Trace: ...
def trace(
    scenario: ScenarioLike,
    *,
    summary: bool = False,
    out: Path | None = None,
    **options: Unpack[TraceOptions],
) -> Trace | Result:
    """Replays one replication, and gives up to a million of one agent's decisions.

    Args:
        worker: Give each task of this worker, counted from 0.
        requester: Give each round of the requester instead.
        rounds: One round, counted from 1, a `range`, or `(first, last)` or "first..last" with
            both ends included.
        replication: The replication, counted from 0.
        summary: Explain the agent's result, in a `Result` with a report and the table `trace`.
        out: A folder to write that result in. It implies `summary`.
        options: As for `solve`, with `force`, `allow_external` and `program_dir`.
    """
    rounds = options.pop("rounds", None)
    if isinstance(rounds, range) and rounds.step == 1:
        rounds = (rounds.start, rounds.stop - 1)
    elif isinstance(rounds, str):
        rounds = read_rounds(rounds)
    ends = rounds if isinstance(rounds, tuple | list) else (rounds, rounds)
    if len(ends) != 2 or isinstance(rounds, range):
        raise InputError(f"`rounds` is {rounds!r}; give one round, or (first, last)")
    span = {"rounds[0]": ends[0], "rounds[1]": ends[1]}
    summary = summary or out is not None
    result = Result(*play("trace", scenario, summary=summary, out=out, **span, **options))
    return result if summary else Trace(result.documents["decisions.jsonl"])


def read_rounds(text: str) -> tuple[int | None, int | None]:
    """The ends of a range as `--rounds` takes it. Either may be left open."""

    def read(end: str) -> int | None:
        if not end:
            return None
        if not (number := float(end)).is_integer():
            raise ValueError(end)
        return int(number)

    first, dots, last = text.partition("..")
    try:
        return read(first), read(last if dots else first)
    except ValueError:
        raise InputError(f'`rounds` is {text!r}; give a range such as "100..120"') from None
