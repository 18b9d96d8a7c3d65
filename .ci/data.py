"""Audits the public data sets and the export layouts, against values that were computed independently.

Usage: data.py PEERPRICE DATA_FOLDER [GOLD_DRAWS]
"""

import csv
import json
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

PEERPRICE, DATA = Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()

FIELDS = ("answers", "workers", "tasks", "match_rate", "accuracy", "mean_score")
LAYOUTS = (160, 12, 40, 0.541667, 0.644338, 0.048023)
# The fields; then the accuracy against gold, each method's error for a worker, and each method's right labels.
CROWDS = {
    "rte": ((8000, 164, 800, 0.628694, 0.753668, 0.119928), (0.729, 0.069, 0.039, 0.919, 0.929)),
    "bluebird": ((4212, 39, 108, 0.588194, 0.709993, 0.062118), (0.636, 0.127, 0.042, 0.759, 0.898)),
    "product": ((24945, 176, 8315, 0.725476, 0.835765, 0.054227), (0.816, 0.074, 0.031, 0.897, 0.940)),
}
DOG = ((8070, 109, 807, 0.641140, 0.791623, 0.388978), 0.696)
# A number of a task's real answers, and how often their vote is right, to 0.005.
VOTES = {"rte": (9, 0.896), "bluebird": (25, 0.766), "product": (3, 0.897), "dog": (9, 0.820)}
GOLD_DRAWS = int(sys.argv[3]) if len(sys.argv) > 3 else 30
REFUSALS = {"no-header.tsv": "--worker-column", "one-worker.csv": "two answers"}
WARNINGS = {"missing-labels.csv": "Skipped", "repeated-answers.csv": "Skipped", "all-same-label.csv": "says nothing"}


def require(holds: bool, what: object) -> None:
    if not holds:
        sys.exit(f"wrong: {what}")


def audit(*arguments: object, as_json: bool = True) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as out:
        command = [str(PEERPRICE), "audit", "--out", out, *["--json"] * as_json, *map(str, arguments)]
        return subprocess.run(command, cwd=DATA / "exports", capture_output=True, text=True, check=False)


def audit_giving(expected: dict[str, float], *arguments: object) -> Any:
    outcome = audit(*arguments)
    require(outcome.returncode == 0, outcome.stderr)
    summary = json.loads(outcome.stdout)
    for field, value in expected.items():
        require(abs(summary[field] - value) < 1e-6, (arguments, field, summary[field]))
    return summary


def check_crowds() -> None:
    for name, (fields, (accuracy, paper_error, model_error, majority_right, model_right)) in CROWDS.items():
        gold_file = [f"--gold={file}" for file in (DATA / name).glob("gold.*")]
        summary = audit_giving(dict(zip(FIELDS, fields)), *(DATA / name).glob("answers.*"), *gold_file)
        gold = summary["gold"]
        exact = [(summary["gold_accuracy"], accuracy), (gold["mean_field_error"], paper_error)]
        require(all(abs(found - value) < 6e-4 for found, value in exact), (name, exact))
        require(abs(gold["majority_right"] - majority_right) < 6e-4, (name, gold))
        require(gold["dawid_skene_error"] < model_error + 0.002 and gold["dawid_skene_right"] > model_right - 0.002, gold)
        print(name, gold)


def check_four_labels() -> None:
    (fields, accuracy), answers = DOG, DATA / "dog" / "answers.csv"
    require(len(audit_giving(dict(zip(FIELDS, fields)), answers)["classes"]) == 4, "dog's labels")
    summary = audit_giving(dict(zip(FIELDS, fields)), answers, "--gold", DATA / "dog" / "gold.csv")
    require(abs(summary["gold_accuracy"] - accuracy) < 6e-4, ("dog", summary["gold_accuracy"]))
    print("dog", summary["gold"])


def files_of(name: str) -> list[object]:
    gold = [f"--gold={file}" for file in (DATA / name).glob("gold.*")]
    return [*(DATA / name).glob("answers.*"), *gold]


def peerprice(*arguments: object) -> Any:
    command = [str(PEERPRICE), *map(str, arguments), "--json", "--force"]
    outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    require(outcome.returncode == 0, outcome.stderr)
    return json.loads(outcome.stdout)


def check_fitted_crowds(scratch: Path) -> None:
    misses = []
    for name, (voters, real) in VOTES.items():
        summary = peerprice("audit", *files_of(name), "--out", scratch / name)
        counted = summary["vote_curve"][voters - 1]["real_accuracy"]
        require(abs(counted - real) < 0.005, (name, counted))
        keys = [f"tasks.labels_per_task={voters}", f"rounds={900 // voters}", "replications=1"]
        labels = scratch / f"{name}.csv"
        options = [*(f"--set={key}" for key in keys), "--labels", labels, "--out", scratch / "run"]
        run = peerprice("run", scratch / name / "scenario.toml", *options)
        vote = run["metrics"]["vote_accuracy"]["mean"]
        match_rate = audit_giving({}, labels)["match_rate"]
        print(f"{name}: simulated vote of {voters} {vote:.3f}, match rate {match_rate:.3f}")
        require(abs(vote - real) < 0.05 and abs(match_rate - summary["match_rate"]) < 0.03, name)
        misses.append(abs(vote - real))
    require(sum(misses) / len(misses) < 0.025, misses)


def gold_of(name: str) -> list[tuple[str, ...]]:
    if name == "rte":
        rows = (DATA / name / "answers.tsv").read_text().splitlines()[1:]
        return sorted({tuple(row.split("\t")[2::2]) for row in rows})
    return [tuple(row.split(",")) for row in (DATA / name / "gold.csv").read_text().split()[1:]]


def intervals_from_a_tenth(name: str, scratch: Path) -> list[tuple[float, float]]:
    gold, own_gold = gold_of(name), ["--ignore-column=gold"] * (name == "rte")

    def draw(seed: int) -> tuple[float, float]:
        rows = [("task", "gold"), *random.Random(seed).sample(gold, round(len(gold) / 10))]
        file = scratch / f"gold-{seed}.csv"
        file.write_text("".join(",".join(row) + "\n" for row in rows))
        found = audit_giving({}, files_of(name)[0], *own_gold, "--gold", file)["corrected_accuracy"]
        return found["ci_low"], found["ci_high"]

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(draw, range(GOLD_DRAWS)))


def check_corrected_accuracy(scratch: Path) -> None:
    coverages = []
    for name in VOTES:
        truth = audit_giving({}, *files_of(name))["gold_accuracy"]
        intervals = intervals_from_a_tenth(name, scratch)
        coverages.append(sum(low <= truth <= high for low, high in intervals) / GOLD_DRAWS)
        width = sum(high - low for low, high in intervals) / GOLD_DRAWS
        print(f"{name}: a tenth of the gold covers {coverages[-1]:.1%}, and is {width:.3f} wide")
        require(width < 0.3, name)
    error = (0.95 * 0.05 / GOLD_DRAWS) ** 0.5
    require(min(coverages) > 0.95 - 3 * error, coverages)
    require(sum(coverages) / 4 > 0.95 - 3 * error / 2, coverages)


def check_decisions(scratch: Path) -> None:
    summary = audit_giving({"tied_tasks": 65}, *files_of("rte"))
    by_ties = summary["gold"]["majority_right"] - summary["gold"]["majority_right_by_coin"]
    require(abs(by_ties - 0.022) < 5e-4, ("rte's ties", by_ties))

    require("421.20" in audit(*files_of("bluebird"), as_json=False).stdout, "the unconditional pay")
    summary = peerprice("audit", *files_of("bluebird"), "--budget=447.36", "--out", scratch / "pay")
    with (scratch / "pay" / "bonuses.csv").open(encoding="utf-8") as file:
        cents = {row["worker"]: int(row["cents"]) for row in csv.DictReader(file)}
    opposite = [cents[worker] for worker in summary["opposite_workers"]]
    require(sum(cents.values()) == 44_736 and opposite == [0], ("bluebird's budget", cents))
    for name in VOTES:
        require(not audit_giving({}, files_of(name)[0])["duplicate_workers"], (name, "duplicates"))


def check_layouts() -> None:
    files, fields = sorted((DATA / "layouts").iterdir()), dict(zip(FIELDS, map(float, LAYOUTS)))
    require({*REFUSALS, *WARNINGS} < {file.name for file in files}, "a layout is missing")
    for file in files:
        if file.name in REFUSALS:
            outcome = audit(file)
            require(outcome.returncode == 2 and REFUSALS[file.name] in outcome.stderr, (file, outcome.stderr))
        elif file.name == "third-label.csv":
            summary = audit_giving({}, file)
            counts = [f"`{name}` ({count})" for name, count in zip(summary["classes"], summary["class_answers"])]
            printed = audit(file, as_json=False).stdout
            require(len(counts) == 3 and all(count in printed for count in counts), (file, printed))
        else:
            warnings = audit_giving({"mean_score": 0} if file.name == "all-same-label.csv" else fields, file)["warnings"]
            require(WARNINGS.get(file.name, "") in " ".join(warnings), (file, warnings))
    audit_giving(fields, DATA / "layouts" / "no-header.tsv", "--worker-column=1", "--task-column=2", "--label-column=3")
    print(len(files), "layouts")


def check_exports() -> None:
    with (DATA / "exports" / "expected.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    for case in cases:
        files, options = case["files"].split(), case["options"].split()
        expected = {field: float(case[field]) for field in FIELDS if case.get(field)}
        outcome = audit(*files, *options, as_json=False)
        require(outcome.returncode == (0 if expected else 2), (case, outcome.stderr))
        require(case["mentions"] in (outcome.stdout if expected else outcome.stderr), (case, outcome))
        if expected:
            require(case["mentions"] in json.dumps(audit_giving(expected, *files, *options)), case)
    require(audit_giving({}, "crowdflower-golden-tf.csv")["gold_accuracy"] == 1, "the gold of `ripe_gold`")
    require(audit_giving({}, "mturk-wrong-column.csv")["reading"]["label"] == ["Answer.rating"], "the consent box")
    require("`aspect` tells them apart" in audit("two-aspects.csv").stderr, "the cure for repeated rows")
    print(len(cases), "exports")


if __name__ == "__main__":
    check_crowds()
    check_four_labels()
    check_layouts()
    check_exports()
    with tempfile.TemporaryDirectory() as folder:
        check_fitted_crowds(Path(folder))
        check_corrected_accuracy(Path(folder))
        check_decisions(Path(folder))
