# The program of the `external` example, which learns how much effort is worth.
"""Each worker estimates what high effort adds to its score, and pays any cost below that."""

import json
import random
import sys
from dataclasses import dataclass, field
from typing import Any

Message = dict[str, Any]

PROTOCOL = 1
EXPLORATION = 0.2


@dataclass
class Worker:
    # The scores earned, and the tasks done, with each effort.
    scores: dict[str, float] = field(default_factory=lambda: {"low": 0.0, "high": 0.0})
    tasks: dict[str, int] = field(default_factory=lambda: {"low": 1, "high": 1})
    offer: Message = field(default_factory=dict)
    efforts: list[str] = field(default_factory=list)

    def choose(self, offer: Message, coins: random.Random) -> list[str]:
        gain = offer["stake"] * (self.mean_score("high") - self.mean_score("low"))
        self.offer = offer
        self.efforts = [
            coins.choice(["low", "high"]) if coins.random() < EXPLORATION else "high" if task["cost"] < gain else "low"
            for task in offer["tasks"]
        ]
        return self.efforts

    def learn(self, payments: list[float]) -> None:
        if self.offer["stake"] > 0:
            for effort, payment in zip(self.efforts, payments):
                self.scores[effort] += (payment - self.offer["base"]) / self.offer["stake"]
                self.tasks[effort] += 1

    def mean_score(self, effort: str) -> float:
        return self.scores[effort] / self.tasks[effort]


def answer(question: Message, **fields: object) -> None:
    print(json.dumps({"worker": question["worker"], "round": question["round"], **fields}), flush=True)


def main() -> None:
    coins = random.Random()
    workers: dict[int, Worker] = {}
    for message in map(json.loads, sys.stdin):
        kind = message["type"]
        if kind == "start":
            if message["protocol"] != PROTOCOL:
                sys.exit(f"this program speaks protocol {PROTOCOL}, not {message['protocol']}")
            coins.seed(message["seed"])
        elif kind == "worker":
            workers[message["worker"]] = Worker()
        elif kind == "tasks":
            answer(message, efforts=workers[message["worker"]].choose(message, coins))
        elif kind == "signals":
            answer(message, reports=message["signals"])
        elif kind == "paid":
            workers[message["worker"]].learn(message["payments"])


if __name__ == "__main__":
    main()
