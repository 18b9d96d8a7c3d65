"""A ring that is written in Python."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import pandas as pd
import pytest
from support import assert_same_play, market

import peerprice as pp

Tasks = Sequence[Sequence[pp.Holding]]


def cheapest(holders: Sequence[pp.Holding]) -> pp.Holding:
    return min(holders, key=lambda holder: holder.task.cost)


class Copying(pp.Ring):
    def efforts(self, tasks: Tasks, rng: Random) -> None:
        for worker in map(cheapest, tasks):
            assert worker.signal is None and worker.threshold is not None
            worker.effort = worker.task.cost <= worker.threshold

    def reports(self, tasks: Tasks, rng: Random) -> None:
        for holders in tasks:
            for holder in holders:
                holder.report = cheapest(holders).signal


@pytest.mark.parametrize("keys", [{}, {"size": 3}])
def test_it_plays_as_the_built_in_ring_does(keys: dict[str, int]) -> None:
    built_in = pp.run(market({"kind": "copy-ring", **keys}))
    own = market({"kind": "own", **keys})
    assert_same_play(pp.run(own, policies={"own": Copying}), built_in)
    assert_same_play(pp.run(own, rings={"own": lambda: Copying()}), built_in)


def test_its_coins_do_not_depend_on_how_many_rounds_are_sent_at_once() -> None:
    class Erratic(pp.Ring):
        remembers = False

        def efforts(self, tasks: Tasks, rng: Random) -> None:
            tasks[0][0].effort = rng.random() < 0.5

        def reports(self, tasks: Tasks, rng: Random) -> None:
            tasks[0][0].report = rng.choice([-1, 1])

    one, many = (pp.run(market("own"), policies={"own": Erratic}, block_rounds=n) for n in (1, 9))
    assert_same_play(one, many)


def test_it_is_told_its_members_and_their_pay() -> None:
    joined, left, pay = [], [], dict.fromkeys(range(8), 0.0)

    class Bookkeeper(Copying):
        def join(self, briefing: pp.Briefing) -> None:
            joined.append(briefing.worker)

        def leave(self, worker: int) -> None:
            left.append(worker)

        def paid(self, worker: int, payments: Sequence[tuple[pp.Task, float]]) -> None:
            pay[worker] += sum(payment for _, payment in payments)

    changes = [{"at": 20, "set": {"workers.crowd.count": 7}}]
    run = pp.run(market("own", replications=1, changes=changes), policies={"own": Bookkeeper})
    assert (joined, left) == ([*range(8)], [7])
    assert [*pay.values()][:7] == pytest.approx(run.workers.payment.tolist()[:7])


def test_it_can_read_the_shared_signal() -> None:
    class Askers(pp.Ring):
        shared_signal_accuracy = 0.7

        def efforts(self, tasks: Tasks, rng: Random) -> None:
            pass

        def reports(self, tasks: Tasks, rng: Random) -> None:
            for holder in (holder for holders in tasks for holder in holders):
                holder.report = holder.task.shared_signal

    built_in = pp.run(market({"kind": "shared-signal", "accuracy": 0.7}))
    own = pp.run(market("own"), policies={"own": Askers})
    pd.testing.assert_frame_equal(own.votes, built_in.votes)


@pytest.mark.parametrize("method", ["join", "efforts", "reports", "paid"])
def test_an_exception_ends_the_run_and_names_the_ring(method: str) -> None:
    def spill(*_: object) -> None:
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError) as raised:
        pp.run(market("own"), policies={"own": type("Broken", (Copying,), {method: spill})})
    assert "the ring of workers 0, 1, 2" in raised.value.__notes__[0]


@pytest.mark.parametrize(
    ("method", "code", "cure"),
    [
        ("efforts", lambda holder: [True], "set the holdings' fields"),
        ("efforts", lambda holder: setattr(holder, "effort", "low"), "give True"),
        ("efforts", lambda holder: setattr(holder, "report", 1), "set it in `reports`"),
        ("reports", lambda holder: setattr(holder, "report", 0), "one of the labels"),
        ("reports", lambda holder: setattr(holder, "effort", not holder.effort), "in `efforts`"),
    ],
)
def test_a_choice_that_would_be_lost_is_refused(
    method: str, code: Callable[[pp.Holding], Any], cure: str
) -> None:
    broken = type("Broken", (Copying,), {method: lambda _, tasks, rng: code(tasks[0][0])})
    with pytest.raises(pp.RunError, match=f"the ring of workers.*{cure}"):
        pp.run(market("own"), policies={"own": broken})


@pytest.mark.parametrize(
    ("name", "meant"), [("report", "reports"), ("start", "join"), ("Leave", "leave")]
)
def test_a_misnamed_method_is_refused(name, meant):
    methods = {"efforts": lambda self, tasks, rng: None, name: lambda self, *_: None}
    ring = type("Mine", (pp.Ring,), methods)
    with pytest.raises(pp.InputError, match=f"`{name}`.*`{meant}`"):
        pp.run(pp.example("agreement"), policies={"mine": ring})


def test_a_helper_that_is_used_may_have_any_name():
    class Mine(pp.Ring):
        def start(self, holders):
            holders[0].effort = True

        def efforts(self, tasks, rng):
            [self.start(holders) for holders in tasks]

    settings = {"rounds": 5, "workers.rational.policy": "mine"}
    run = pp.run(pp.example("agreement"), set=settings, policies={"mine": Mine})
    assert run.workers.high_effort.sum() > 0
