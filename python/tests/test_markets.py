"""Individuals, changes, pay schemes and the search for a cheat, from Python."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import SMALL, Diligent, assert_same_play, market

import peerprice as pp

PEOPLE = {"p_high": [0.7, 0.75, 0.8, 0.85, 0.9, 0.95], "cost.rate": [1, 2, 3, 4, 5, 6]}


def with_table(table: object) -> dict[str, Any]:
    return market("bne", workers=[{"name": "crowd", "table": table}])


@pytest.mark.parametrize("frame", [pd.DataFrame(PEOPLE, index=[*"abcdef"]), pl.DataFrame(PEOPLE)])
def test_a_dataframe_of_workers_is_read_as_its_csv_file_is(frame: object) -> None:
    pd.DataFrame(PEOPLE).to_csv("people.csv", index=False)
    from_file = pp.run(with_table("people.csv"))
    assert_same_play(pp.run(with_table(frame)), from_file)
    assert_same_play(pp.run(market("bne", 6), set={"workers.crowd.table": frame}), from_file)


def test_a_bad_dataframe_of_workers_is_refused() -> None:
    people = pd.DataFrame(PEOPLE)
    with pytest.raises(pp.InputError, match="row 3"):
        pp.run(with_table(people.replace(0.8, np.nan)))
    with pytest.raises(pp.InputError, match="a name of its own"):
        pp.run(with_table(people.set_axis(["p_high", "p_high"], axis="columns")))


def test_policies_and_learners_hear_of_changes() -> None:
    accuracies, crowds = set(), []

    class Alert(Diligent):
        def market_changed(self, briefing: pp.Briefing) -> None:
            accuracies.add((briefing.p_high, briefing.scheme))

    class Counting(pp.Learner):
        def post(self, round: int, rng: Random) -> float:
            return 0.5

        def best_bonuses(self) -> float:
            return 0.5

        def crowd_changed(self, round: int, arrived: Sequence[int], left: Sequence[int]) -> None:
            crowds.append((round, arrived, left))

    changes = [{"at": 9, "set": {"crowd.p_high": 0.75, "workers.crowd.count": 10}}]
    scenario = market("own", replications=1, changes=changes, requester={"learner": "own"})
    pp.run(scenario, policies={"own": Alert}, learners={"own": Counting})
    assert (accuracies, crowds) == ({(0.75, "linear")}, [(9, [8, 9], [])])
    stages = pp.solve(market("bne", changes=changes)).summary["stages"]
    assert [(stage["first_round"], stage["last_round"]) for stage in stages] == [(1, 8), (9, 40)]


def test_a_trace_shows_a_policys_reasoning_and_takes_a_range_as_text() -> None:
    class Frank(Diligent):
        def reasoning(self, tasks: Sequence[pp.Task]) -> pp.Reasoning:
            return pp.Reasoning("work", exploring=True, values={"work": len(tasks)})

    def rows(rounds: str) -> list[dict[str, Any]]:
        return pp.trace(market("own"), worker=0, rounds=rounds, policies={"own": Frank}).summary

    fifth = rows("5..5")
    assert {(row["round"], row["strategy"], row["exploring"]) for row in fifth} == {(5, "work", 1)}
    assert fifth[0]["strategy_values"] == {"work": len(fifth)}
    assert {row["round"] for row in rows("39..")} == {39, 40}
    with pytest.raises(pp.InputError, match=r"100\.\.120"):
        rows("5-6")


def test_a_policy_knows_the_scheme_and_when_its_period_ends() -> None:
    seen = set()

    class Patient(pp.Policy):
        def start(self, briefing: pp.Briefing) -> None:
            self.scheme = briefing.scheme

        def effort(self, offer: pp.Offer, task: pp.Task, rng: Random) -> bool:
            seen.add((self.scheme, offer.period_end))
            return True

    payment = {"scheme": {"kind": "floored", "period": 25}}
    pp.run(market("own", payment=payment), policies={"own": Patient})
    assert seen == {("floored", 25), ("floored", 40)}


def test_a_policy_can_read_the_shared_signal() -> None:
    class Asker(pp.Policy):
        def __init__(self, accuracy: float) -> None:
            self.shared_signal_accuracy = accuracy

        def effort(self, offer: pp.Offer, task: pp.Task, rng: Random) -> bool:
            return False

        def report(self, task: pp.Task, signal: pp.Label, rng: Random) -> pp.Label:
            assert task.shared_signal is not None
            return task.shared_signal

    # The signal must outlast a change that leaves the policy as it is.
    changes = [{"at": 9, "set": {"crowd.p_high": 0.75}}]
    built_in = pp.run(market({"kind": "shared-signal", "accuracy": 0.7}, changes=changes))
    own = pp.run(market({"kind": "own", "accuracy": 0.7}, changes=changes), policies={"own": Asker})
    assert_same_play(own, built_in)
    with pytest.raises(pp.RunError, match="from 0 to 1"):
        pp.run(market({"kind": "own", "accuracy": 70}), policies={"own": Asker})


def test_one_python_worker_removes_the_regret_and_the_result_says_why() -> None:
    workers = [{"name": "crowd", "count": 8}, {"name": "guest", "count": 1, "policy": "own"}]
    run = pp.run(market("bne", workers=workers), policies={"own": Diligent})
    assert run.summary["metrics"]["regret"] is None
    assert 'cohort "guest" plays `own`' in run.summary["no_closed_form"]
    assert f"no best bonus or regret: {run.summary['no_closed_form']}" in " ".join(str(run).split())


def test_a_rule_with_a_lowest_score_can_be_shifted() -> None:
    class Lowered(pp.PaymentRule):
        def score(self, round: pp.Round) -> Any:
            return (round.report == round.peer_report) - 2.0

        def expected_scores(self, peers: pp.Peers) -> Any:
            return np.eye(peers.labels) - 2

    def compare() -> pp.Result:
        rule, rules = ["output-agreement", "own"], {"own": Lowered}
        return pp.compare(market("bne"), rule=rule, scheme="shifted", candidates=0, rules=rules)

    with pytest.raises(pp.InputError, match="lowest_score"):
        compare()
    Lowered.lowest_score = -2
    table = compare().rules
    assert table.scheme.tolist() == ["shifted"] * 2
    assert table.utility[1] == pytest.approx(table.utility[0])


def test_the_search_takes_its_options_and_its_winner_can_be_played_again() -> None:
    scenario = market("bne", payment={"rule": "output-agreement"}, **{**SMALL, "rounds": 10})
    found = pp.stress(scenario, to="search", coalition="all", information="clock", candidates=12)
    assert found.summary["coverage"]["information"] == ["clock"]
    policy = found.summary["deviations"][0]["found"]["policy"]
    again = pp.stress(scenario, to=policy, coalition="all", set={"seed": 2})
    assert again.summary["deviations"][0]["gain"]["mean"] > 0
    with pytest.raises(pp.InputError, match="did you mean `clock`"):
        pp.stress(scenario, to="search", information="clok")  # type: ignore[arg-type]
