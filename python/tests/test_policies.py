"""Python policies and learners play as the built-in ones do."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
import pytest
from support import Diligent, assert_same_play, market

import peerprice as pp


class DiligentByRound(pp.Policy):
    def efforts(self, offer: pp.Offer, tasks: Sequence[pp.Task], rng: Random) -> Any:
        return np.ones(len(tasks), bool)

    def reports(self, tasks: Sequence[pp.Task], signals: Sequence[pp.Label], rng: Random) -> Any:
        return np.array(signals)


@pytest.mark.parametrize("policy", [Diligent, DiligentByRound])
@pytest.mark.parametrize("example", ["paper", "grading"])
def test_always_effort_is_matched_draw_for_draw(policy: type[pp.Policy], example: str) -> None:
    scenario: dict[str, Any] = pp.example(example) | {"rounds": 30, "replications": 2}
    key = f"workers.{scenario['workers'][0]['name']}.policy"
    own = pp.run(scenario, set={key: "own"}, policies={"own": policy})
    assert_same_play(own, pp.run(scenario, set={key: "always-effort"}))


def test_keys_and_named_labels_reach_the_policy() -> None:
    class Relabel(Diligent):
        def __init__(self, reports: list[str]) -> None:
            self.swap = dict(zip("abc", reports))
            reports.clear()

        def report(self, task: pp.Task, signal: pp.Label, rng: Random) -> pp.Label:
            return self.swap[str(signal)]

    tasks = {"labels": list("abc")}
    own = market({"kind": "own", "reports": list("bba")}, tasks=tasks)
    built_in = market({"kind": "relabel", "high": list("bba"), "threshold": 1}, tasks=tasks)
    assert_same_play(pp.run(own, policies={"own": Relabel}), pp.run(built_in))


def test_each_worker_has_its_own_instance_and_sees_what_its_trace_shows() -> None:
    instances = []

    class Diarist(pp.Policy):
        def start(self, briefing: pp.Briefing) -> None:
            self.briefing = briefing
            self.seen: list[tuple[int, float, pp.Label]] = []
            self.payments: list[float] = []
            instances.append(self)

        def effort(self, offer: pp.Offer, task: pp.Task, rng: Random) -> bool:
            return task.cost < 0.1

        def report(self, task: pp.Task, signal: pp.Label, rng: Random) -> pp.Label:
            self.seen.append((task.id, task.cost, signal))
            return -int(signal)

        def paid(self, payments: Sequence[float]) -> None:
            self.payments += payments

        def cost_threshold(self) -> float:
            return 0.1

    shown = pp.trace(market("own"), worker=5, policies={"own": Diarist}).decisions
    assert sorted(each.briefing.worker for each in instances) == list(range(8))
    (fifth,) = (each for each in instances if each.briefing.worker == 5)
    assert fifth.briefing.labels == [-1, 1]
    assert set(vars(fifth.briefing)) == set(pp.Briefing.__annotations__)
    assert fifth.seen == list(zip(shown.task, shown.cost, shown.signal))
    assert fifth.payments == shown.payment.tolist()
    assert (shown.report == -shown.signal).all() and (shown.threshold == 0.1).all()
    assert ((shown.effort == "high") == (shown.cost < 0.1)).all()


def test_generators_are_seeded_apart_and_repeat() -> None:
    def first_draws(**options: Any) -> list[float]:
        draws = []

        class Gambler(pp.Policy):
            def efforts(self, offer: pp.Offer, tasks: Sequence[pp.Task], rng: Random) -> list[bool]:
                draws.append(rng.random())
                return [True] * len(tasks)

        pp.run(market("own", rounds=3), policies={"own": Gambler}, **options)
        return sorted(draws)

    draws = first_draws(threads=1)
    assert len(set(draws)) == 8 * 3 * 2
    assert first_draws(threads=3, block_rounds=1) == draws
    assert not set(first_draws(set={"seed": 99})) & set(draws)


def test_an_attribute_may_share_a_methods_name() -> None:
    class Counter(Diligent):
        def __init__(self) -> None:
            vars(self).update(efforts=[], paid=0.0, effort=1)

    own = pp.run(market("own"), policies={"own": Counter})
    assert_same_play(own, pp.run(market("always-effort")))


def test_a_policy_can_be_the_deviation() -> None:
    own = pp.stress(market("bne"), to="own", policies={"own": Diligent})
    built_in = pp.stress(market("bne"), to="always-effort")
    assert own.replications.gain.tolist() == pytest.approx(built_in.replications.gain.tolist())


def test_a_policy_spreads_as_the_built_in_one_does() -> None:
    def evolve(policy: str) -> Any:
        scenario = market(policy, 12)
        scenario["workers"].append({"name": "idle", "count": 12, "policy": "shirk"})
        result = pp.evolve(scenario, generations=5, revision=0.5, policies={"own": Diligent})
        return result.summary["final_shares"]

    assert evolve("own") == evolve("always-effort")


def test_a_learner_that_holds_its_bonus_equals_fixed() -> None:
    heard = []

    class Steady(pp.Learner):
        def __init__(self, bonus: float) -> None:
            self.bonus = bonus

        def post(self, round: int, rng: Random) -> float:
            return self.bonus

        def observe(self, reports: pp.RoundReports) -> None:
            heard.append((reports.round, reports.group, sum(reports.label_counts)))

        def best_bonuses(self) -> Any:
            return np.full(2, self.bonus)

    own = pp.run(market("bne"), set={"requester.learner.kind": "own"}, learners={"own": Steady})
    assert_same_play(own, pp.run(market("bne")))
    assert heard == [(round, group, 12) for round in range(1, 41) for group in (0, 1)] * 2


def test_a_learner_explores_and_shows_its_beliefs() -> None:
    class TryTwo(pp.Learner):
        def start(self, campaign: pp.Campaign) -> None:
            self.campaign = campaign
            self.heard: list[pp.RoundReports] = []

        def arms(self) -> list[float]:
            return [0.0, 0.6]

        def post(self, round: int, rng: Random) -> pp.Posting:
            if round <= 20:
                return pp.Posting.explore(self.arms()[round % 2])
            return pp.Posting.exploit(self.best_bonuses())

        def observe(self, reports: pp.RoundReports) -> None:
            self.heard.append(reports)

        def belief(self, group: int, bonus: float) -> pp.Belief:
            return self.campaign.assess(bonus, [each for each in self.heard if each.bonus == bonus])

        def best_bonuses(self) -> float:
            return max(self.arms(), key=lambda bonus: self.belief(0, bonus).utility)

    scenario = market("bne", 100, requester={"learner": "own"})
    rounds = pp.trace(scenario, requester=True, learners={"own": TryTwo}).decisions
    assert rounds.phase.tolist() == ["explore"] * 20 + ["exploit"] * 20
    # Ten rounds of 100 tasks, each with three pairs.
    assert (rounds.bonus_0.iloc[-1], rounds.samples_0.iloc[-1]) == (0.6, 3000)


def test_a_redefined_class_is_played_again(tmp_path):
    def accuracies(shirks_from, **options):
        class Mine(pp.Policy):
            def effort(self, offer, task, rng):
                return offer.bonus < shirks_from

        sweep = pp.sweep(
            pp.example("agreement"),
            set={"rounds": 20, "replications": 2, "workers.rational.policy": "mine"},
            vary={"requester.learner.bonus": [0.2, 1.5]},
            policies={"mine": Mine},
            out=tmp_path / "out",
            **options,
        )
        return list(sweep.points.vote_accuracy > 0.8)

    assert accuracies(2) == [True, True]
    assert accuracies(1) == [True, False]
    assert accuracies(2, resume=True) == [True, False]
