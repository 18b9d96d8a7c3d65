"""Times `peerprice run` on the games that people play, beside Numba, NumPy, krABMaga and Mesa.

Usage: python3 benches/peers/compare.py [--repeats N] [--earlier BINARY]

It prints the table of docs/performance.md. The peers are installed under target/peers. They time
their own loops; peerprice is timed from outside, with its start-up and its result files.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PEERS = ROOT / "target" / "peers"
PYTHON = PEERS / "venv" / "bin" / "python"
PEERPRICE = ROOT / "target" / "release" / "peerprice"
LABELS_PER_TASK = 3


@dataclass(frozen=True)
class Timing:
    labels_per_second: float
    vote_accuracy: float
    labels: float
    megabytes: float = 0.0


Contender = Callable[[], Timing]


@dataclass(frozen=True)
class Game:
    name: str
    settings: tuple[str, ...]
    scenario: str = "speed"
    threads: int = 1
    peers: dict[str, Contender] = field(default_factory=dict)
    # Another game of peerprice's own, which is timed in turn with this one.
    baseline: "Game | None" = None
    # Whether release 3a6a498 can play it.
    is_released: bool = True
    # How far a peer's vote accuracy may differ beyond sampling error, where workers learn.
    slack: float = 0.0


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def install() -> None:
    if not PYTHON.exists():
        venv.create(PEERS / "venv", with_pip=True)
    output_of(PYTHON, "-m", "pip", "install", "--quiet", "--requirement", HERE / "requirements.txt")
    build = ["cargo", "build", "--release", "--locked", "--quiet", "--manifest-path"]
    output_of(*build, HERE / "krabmaga_model" / "Cargo.toml", "--target-dir", PEERS)
    output_of(*build, ROOT / "Cargo.toml", "--target-dir", ROOT / "target")


def peer(workers: int, labels: float, *command: object) -> Contender:
    def run() -> Timing:
        rounds = round(labels / workers / LABELS_PER_TASK)
        _, accuracy, rate = output_of(*command, workers, rounds).split()
        return Timing(float(rate), float(accuracy), labels)

    return run


def timed(binary: Path, verb: str, scenario: str, *options: str) -> tuple[Any, float, float]:
    """A command's summary, its seconds and its peak memory in megabytes."""
    with tempfile.TemporaryDirectory() as out:
        command = [str(binary), verb, str(ROOT / "scenarios" / f"{scenario}.toml"), *options, "--json", f"--out={out}"]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit(f"this failed: {' '.join(command)}")
        return json.loads((Path(out) / "summary.json").read_text()), seconds, usage.ru_maxrss * 1024 / 1e6


def play(binary: Path, game: Game) -> Timing:
    options = [f"--set={setting}" for setting in game.settings]
    summary, seconds, megabytes = timed(binary, "run", game.scenario, *options, f"--threads={game.threads}")
    labels = summary["metrics"]["labels"]["mean"] * summary["replications"]
    return Timing(labels / seconds, summary["metrics"]["vote_accuracy"]["mean"], labels, megabytes)


def size(workers: int, labels: float) -> tuple[str, ...]:
    return f"workers.rational.count={workers}", f"rounds={round(labels / workers / LABELS_PER_TASK)}"


def plain_game(workers: int) -> Game:
    peers = {
        "Numba": peer(workers, 1.8e8, PYTHON, HERE / "numba_model.py"),
        "NumPy": peer(workers, 3e7, PYTHON, HERE / "numpy_model.py"),
        "krABMaga": peer(workers, 1.5e7, PEERS / "release" / "krabmaga_model"),
        "Mesa": peer(workers, 9e5, PYTHON, HERE / "mesa_model.py"),
    }
    return Game(f"`speed.toml`, {workers:,} workers", size(workers, 1.8e8), peers=peers)


def four_labels() -> Game:
    kinds = "[{share=0.8, looks=1}, {share=0.15, looks=0.5}, {share=0.05, looks=0.1}]"
    world = ("tasks.labels=4", f"tasks.prior={[0.25] * 4}", f"tasks.kinds={kinds}")
    options = [f"--set={setting}" for setting in world]
    solution = output_of(PEERPRICE, "solve", ROOT / "scenarios" / "speed.toml", *options, "--bonus=0.8197", "--json")
    threshold = json.loads(solution)["cohorts"][0]["threshold"]
    numba = peer(100, 6e7, PYTHON, HERE / "numba_labels_model.py", threshold)
    return Game("Four labels and hard tasks", (*size(100, 6e7), *world), peers={"Numba": numba})


def large_crowd(workers: int, rounds: int) -> Game:
    return Game(f"{workers:,} workers, {rounds:,} rounds", size(workers, workers * rounds * LABELS_PER_TASK))


def million_workers(rounds: int) -> Game:
    return replace(large_crowd(1_000_000, rounds), baseline=replace(large_crowd(100_000, rounds), name="100,000 workers"))


def on_two_threads(game: Game) -> Game:
    return replace(game, name=f"{game.name}, two threads", threads=2, baseline=replace(game, name="one thread"))


def games() -> list[Game]:
    adaptive = {"Numba": peer(100, 1.8e7, PYTHON, HERE / "numba_adaptive_model.py")}
    drawn = 'workers.rational.draw={"cost.max"={kind="uniform", min=0.1, max=0.4}}'
    stages = 'changes=[{at=1000, over=590000, steps=99, set={"crowd.p_high"=0.8}}]'
    ring = 'workers=[{name="honest", count=80}, {name="ring", count=20, policy="copy-ring"}]'
    defences = ("requester.learner=robust", "requester.vote=weighted", "requester.screening=true")
    speed = Game("`speed.toml`", size(100, 1.8e8))
    new = partial(Game, is_released=False, baseline=speed)
    clones = Game("as many clones", size(10_000, 6e8))
    return [
        plain_game(100),
        plain_game(10_000),
        Game("`paper.toml`", (), scenario="paper", baseline=speed),
        Game("`mixed.toml`, two replications", ("replications=2",), scenario="mixed", baseline=speed),
        four_labels(),
        Game("`adaptive` workers", (*size(100, 1.8e7), "workers.rational.policy=adaptive"), peers=adaptive, slack=0.01),
        new("10,000 individuals, 20,000 rounds", (*size(10_000, 6e8), drawn), baseline=clones),
        new("100 stages", (*size(100, 1.8e8), stages)),
        new("A ring of 20 among 100", (ring,)),
        new("`floored` pay", (*size(100, 1.8e8), "payment.scheme=floored")),
        new("`tournament` pay", (*size(100, 1.8e8), "payment.scheme=tournament")),
        new("`robust`, the weighted vote and screening", defences),
        large_crowd(100_000, 100),
        million_workers(rounds=100),
        million_workers(rounds=500),
        on_two_threads(large_crowd(100_000, 500)),
        on_two_threads(large_crowd(100_000, 2_000)),
        on_two_threads(Game("Two replications", (*size(100, 1.8e8), "replications=2"))),
    ]


def check_same_game(game: Game, name: str, timing: Timing, own: Timing) -> None:
    variance = own.vote_accuracy * (1 - own.vote_accuracy) * LABELS_PER_TASK
    standard_error = math.sqrt(variance / timing.labels + variance / own.labels)
    rounding = 5e-5
    if abs(timing.vote_accuracy - own.vote_accuracy) > 4 * standard_error + rounding + game.slack:
        sys.exit(f"{name} is not playing {game.name}: its vote accuracy is {timing.vote_accuracy}, not {own.vote_accuracy}")


def measure(game: Game, earlier: Path | None, repeats: int) -> str:
    """The game's row of the table."""
    rivals = dict(game.peers)
    if earlier and game.is_released:
        rivals["the last release"] = partial(play, earlier, game)
    own: list[Timing] = []
    leads: dict[str, list[float]] = defaultdict(list)
    # In turn, so that a slow spell of the machine falls on all alike.
    for _ in range(repeats):
        own.append(play(PEERPRICE, game))
        for name, contender in rivals.items():
            timing = contender()
            check_same_game(game, name, timing, own[-1])
            leads[name].append(own[-1].labels_per_second / timing.labels_per_second)
        if game.baseline:
            timing = play(PEERPRICE, game.baseline)
            leads[game.baseline.name].append(own[-1].labels_per_second / timing.labels_per_second)
    rate = statistics.median(timing.labels_per_second for timing in own)
    against = ", ".join(f"{statistics.median(ratios):.3g} × {name}" for name, ratios in leads.items())
    return f"| {game.name} | {rate / 1e6:.3g} | {own[0].megabytes:,.0f} | {against} |"


def candidates_per_second() -> float:
    summary, seconds, _ = timed(PEERPRICE, "stress", "agreement", "--to=search", "--threads=1")
    return float(summary["coverage"]["candidates"]) / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="how many runs each median is taken over")
    parser.add_argument("--earlier", type=Path, help="a build of the last release, to compare with")
    arguments = parser.parse_args()
    install()
    print("| Game | Million labels per second | Peak MB | Speed against others |\n|---|---|---|---|")
    for game in games():
        print(measure(game, arguments.earlier, arguments.repeats), flush=True)
    print(f"\nThe search tries {candidates_per_second():.0f} candidates per second in `agreement.toml`.")


if __name__ == "__main__":
    main()
