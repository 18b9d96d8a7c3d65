"""Audits the public data sets and the export layouts, against values that were computed independently.

Usage: data.py PEERPRICE DATA_FOLDER
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PEERPRICE, DATA = sys.argv[1], Path(sys.argv[2])

FIELDS = ("answers", "workers", "tasks", "match_rate", "accuracy", "mean_score")
LAYOUTS = (160, 12, 40, 0.541667, 0.644338, 0.048023)
# The fields; then the accuracy against gold, each method's error for a worker, and each method's right labels.
CROWDS = {
    "rte": ((8000, 164, 800, 0.628694, 0.753668, 0.119928), (0.729, 0.069, 0.039, 0.919, 0.929)),
    "bluebird": ((4212, 39, 108, 0.588194, 0.709993, 0.062118), (0.636, 0.127, 0.042, 0.759, 0.898)),
    "product": ((24945, 176, 8315, 0.725476, 0.835765, 0.054227), (0.816, 0.074, 0.031, 0.897, 0.940)),
}
REFUSALS = {"no-header.tsv": "--worker-column", "third-label.csv": "--ignore-label", "one-worker.csv": "two answers"}
WARNINGS = {"missing-labels.csv": "Skipped", "repeated-answers.csv": "Skipped", "all-same-label.csv": "says nothing"}


def require(holds: bool, what: object) -> None:
    if not holds:
        sys.exit(f"wrong: {what}")


def audit(*arguments: object) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as out:
        command = [PEERPRICE, "audit", "--json", "--out", out, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False)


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


def check_layouts() -> None:
    files, fields = sorted((DATA / "layouts").iterdir()), dict(zip(FIELDS, map(float, LAYOUTS)))
    require({*REFUSALS, *WARNINGS} < {file.name for file in files}, "a layout is missing")
    for file in files:
        if file.name in REFUSALS:
            outcome = audit(file)
            require(outcome.returncode == 2 and REFUSALS[file.name] in outcome.stderr, (file, outcome.stderr))
        else:
            warnings = audit_giving({"mean_score": 0} if file.name == "all-same-label.csv" else fields, file)["warnings"]
            require(WARNINGS.get(file.name, "") in " ".join(warnings), (file, warnings))
    audit_giving(fields, DATA / "layouts" / "no-header.tsv", "--worker-column=1", "--task-column=2", "--label-column=3")
    print(len(files), "layouts")


if __name__ == "__main__":
    check_crowds()
    check_layouts()
