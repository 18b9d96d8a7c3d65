"""The audit of real answers."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, Unpack

from ._native import InputError
from ._options import Path, execute
from ._progress import Progress
from ._result import Result

Column = str | int


class AuditOptions(TypedDict, total=False):
    threads: int | None
    bonus: float | None
    rule: str
    budget: float | None
    platform: Literal["prolific", "toloka"]
    reason: str
    target_accuracy: float | None
    payment_weight: float
    labels_per_task: int | None
    positive: object
    ignore_label: object
    map: Mapping[Any, object]
    task_column: Column | Sequence[Column]
    worker_column: Column
    label_column: Column | Sequence[Column]
    gold_column: Column
    bonus_column: Column
    ignore_column: Column | Sequence[Column]
    rows: Literal["tasks", "workers"]
    worker_from_file: bool
    sheet: str
    out: Path | None
    force: bool
    progress: Progress


def audit(
    answers: object,
    *,
    gold: object = None,
    model_labels: object = None,
    **options: Unpack[AuditOptions],
) -> Result:
    """Estimates accuracy and works out bonuses from a real crowd's answers.

    The result's tables include `workers`, `tasks` and `bonuses`, and its `scenario` is a simulated
    crowd like this one. A missing value is no answer, and a DataFrame's ids keep their type.

    Args:
        answers: A pandas or Polars DataFrame, a path, or a list of either. Columns such as `task`,
            `worker` and `label` are found by their names.
        gold: Tasks and their gold labels: a DataFrame, a Series or a dict by task, or a path.
        model_labels: Likewise your own model's labels, for the rule `conditioned-agreement`.
        bonus: The pay for one point of score, by default the bonus column or else 0.1.
        rule: The built-in payment rule to score by.
        budget: Share out exactly this sum, in proportion to the workers' total scores above 0.
        platform: Also give the bonuses as this platform takes them, in `tables` or `documents`.
        reason: The message that Toloka sends with each bonus.
        target_accuracy: Say how many labels a task needs for its vote to be right this often.
        payment_weight: The accuracy that one dollar is worth, for recommending a bonus.
        labels_per_task: How many labels a task is to get, by default the median.
        positive: Which of two labels means yes.
        ignore_label: A label whose answers are skipped, or a list of them.
        map: Labels to read as others, as in `{5: "yes", 4: "yes"}`.
        task_column: A name, a pattern with `*` or a position from 1; a list makes up one id.
            Likewise `worker_column`, `label_column`, `gold_column`, `bonus_column` and
            `ignore_column`.
        rows: Read a matrix of labels, with a row for each of the "tasks" or "workers".
        worker_from_file: Take each file for one worker's answers.
        sheet: The sheet of a workbook that holds the answers.
        options: `out`, `force` and `progress`, as for `run`.
    """
    from . import _frames

    if isinstance(answers, list | tuple):
        sources = {f"DataFrame {place}": source for place, source in enumerate(answers, 1)}
    else:
        sources = {"the DataFrame": answers}

    tables = []
    inputs: list[Any] = list(sources.values())
    if inputs and all(map(_frames.is_frame, inputs)):
        is_matrix = options.get("rows") is not None
        tables = [_frames.Table(name, frame, is_matrix) for name, frame in sources.items()]
        inputs = [table.source() for table in tables]
    elif not inputs or not all(map(is_path, inputs)):
        raise InputError(
            f"the answers are {reprlib.repr(answers)}; give a pandas or Polars DataFrame, a path, "
            "or a list of either"
        )
    by_task = {"gold": gold, "model_labels": model_labels}
    for option, labels in by_task.items():
        if not (labels is None or is_path(labels)):
            by_task[option] = _frames.labels_by_task(option, labels).source()

    result = Result(*execute("audit", answers=inputs, **by_task, **options))
    if tables:
        _frames.restore_types(result, tables)
    return result


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)
