"""An audit of a DataFrame is the command's audit of the same table."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import printed_json

import peerprice as pp

TASKS, WORKERS = 60, 5
TRUTHS = np.random.default_rng(1).integers(2, size=TASKS)


@pytest.fixture
def answers() -> pd.DataFrame:
    task, worker = np.divmod(np.arange(TASKS * WORKERS), WORKERS)
    is_wrong = np.random.default_rng(2).random(len(task)) < 0.2
    return pd.DataFrame({"task": task, "worker": worker + 100, "label": TRUTHS[task] ^ is_wrong})


def figures(result: pp.Result) -> tuple[int, float]:
    return result.summary["answers"], result.summary["match_rate"]


def test_pandas_polars_parquet_and_a_path_equal_the_command(answers: pd.DataFrame) -> None:
    answers.to_csv("answers.csv", index=False)
    pl.read_csv("answers.csv").write_parquet("answers.parquet")
    pd.DataFrame({"task": range(TASKS), "gold": TRUTHS}).to_csv("gold.csv", index=False)
    expected = printed_json("audit answers.csv --gold gold.csv --bonus 0.2 --positive 0")
    assert expected["gold_accuracy"] == (answers.label == TRUTHS[answers.task]).mean()
    for source, gold in [
        ("answers.csv", "gold.csv"),
        (answers, pd.Series(TRUTHS)),
        (answers.set_index(["task", "worker"]), dict(enumerate(TRUTHS))),
        ([answers[:150], answers[150:]], pd.read_csv("gold.csv")),
        (pl.read_parquet("answers.parquet"), pl.read_csv("gold.csv")),
    ]:
        assert pp.audit(source, gold=gold, bonus=0.2, positive=0).summary == expected


@pytest.mark.parametrize(
    "ids",
    [
        pd.Series([2**62 + step for step in range(5)]),
        pd.Series(["007", "7", "=1+1", 'a,"b"', "é;\tü"]),
        pd.Series([0.5, 1.0, 1.5, 2.0, 1e20]),
        pd.Series(list("edcba"), dtype="category"),
        pd.Series(pd.date_range("2020-01-01", periods=5)),
    ],
)
def test_ids_keep_their_type(answers: pd.DataFrame, ids: "pd.Series[Any]") -> None:
    result = pp.audit(answers.assign(worker=ids.array.take(answers.worker - 100)))
    for table in (result.workers, result.bonuses):
        pd.testing.assert_series_equal(table.worker, ids, check_names=False, check_exact=True)
    assert result.tasks.task.tolist() == list(range(TASKS))


def test_polars_ids_and_labels_keep_their_type(answers: pd.DataFrame) -> None:
    frame = pl.DataFrame(answers.to_dict("list")).with_columns(
        pl.col("task").cast(pl.Date), pl.col("label").cast(pl.Boolean)
    )
    result = pp.audit(frame, gold={date(1970, 1, 2): True})
    assert result.workers.worker.dtype == np.int64 and result.tasks.task[0] == date(1970, 1, 1)
    assert result.tasks.majority.dtype == bool
    assert result.tasks.gold.dropna().to_dict() == {1: True}


@pytest.mark.parametrize("dtype", ["float64", "Int64", "object", "string", "category"])
@pytest.mark.parametrize("column", ["task", "worker", "label"])
def test_a_missing_value_is_no_answer(answers: pd.DataFrame, column: str, dtype: Any) -> None:
    is_kept = answers.index % 7 > 0
    result = pp.audit(answers.assign(**{column: answers[column].astype(dtype).where(is_kept)}))
    assert figures(result) == figures(pp.audit(answers[is_kept]))
    assert result.summary["answers"] == is_kept.sum()


def test_polars_nulls_and_nans_are_no_answers(answers: pd.DataFrame) -> None:
    labels = [None, np.nan, *answers.label[2:].astype(float)]
    frame = pl.DataFrame(answers.to_dict("list")).with_columns(label=pl.Series(labels))
    assert figures(pp.audit(frame)) == figures(pp.audit(answers[2:]))


def test_other_layouts_give_the_same_figures(answers: pd.DataFrame) -> None:
    expected = pp.audit(answers)
    matrix = answers.set_index(["task", "worker"]).label.unstack()
    by_worker = {worker: rows.drop(columns="worker") for worker, rows in answers.groupby("worker")}
    joined = pd.concat(by_worker, names=["worker"]).sort_values(["task", "worker"])
    renamed = answers.set_axis(["a", "b", "c"], axis="columns")
    renamed["notes"] = pd.Series([[1]] * len(answers))
    for result in [
        pp.audit(matrix, rows="tasks"),
        pp.audit(matrix.T, rows="workers"),
        pp.audit(matrix.rename_axis(index=None, columns=None), rows="tasks"),
        pp.audit(answers.pivot(index="task", columns="worker"), rows="tasks"),
        pp.audit(answers.pivot(index="task", columns="worker").reset_index(), rows="tasks"),
        pp.audit(joined),
        pp.audit(answers.set_index("task", drop=False)),
        pp.audit(renamed, task_column="a", worker_column=2, label_column="c"),
        pp.audit(pd.DataFrame(answers.to_numpy()), task_column=1, worker_column=2, label_column=3),
    ]:
        assert figures(result) == figures(expected)
        pd.testing.assert_frame_equal(result.workers, expected.workers)
        pd.testing.assert_frame_equal(result.tasks, expected.tasks)


def test_levels_of_columns_that_both_vary_make_one_name(answers: pd.DataFrame) -> None:
    teams = answers.assign(team=answers.worker % 2).set_index(["task", "team", "worker"])
    result = pp.audit(teams.label.unstack(["team", "worker"]), rows="tasks")
    assert figures(result) == figures(pp.audit(answers))
    assert set(result.workers.worker) == {"0|100", "1|101", "0|102", "1|103", "0|104"}


def test_a_bare_array_is_a_matrix_numbered_from_zero(answers: pd.DataFrame) -> None:
    result = pp.audit(pd.DataFrame(answers.label.to_numpy().reshape(TASKS, -1)), rows="tasks")
    assert figures(result) == figures(pp.audit(answers))
    assert result.workers.worker.tolist() == list(range(WORKERS))
    assert result.tasks.task.tolist() == list(range(TASKS))


def test_the_options_of_pay_equal_the_commands(answers: pd.DataFrame) -> None:
    answers["worker"] = [f"{worker:024x}" for worker in answers.worker]
    model = pd.Series(np.where(np.arange(TASKS) % 4 > 0, TRUTHS, 1 - TRUTHS))
    answers.to_csv("answers.csv", index=False)
    model.rename("label").to_csv("model.csv", index_label="task")
    options: dict[str, Any] = {
        "rule": "conditioned-agreement",
        "budget": 12.5,
        "platform": "prolific",
        "target_accuracy": 0.9,
    }
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    result = pp.audit(answers, model_labels=model, **options)
    assert result.summary == printed_json(f"audit answers.csv --model-labels model.csv {flags}")
    assert result.bonuses.cents.sum() == 1250


def test_mechanical_turk_has_no_pay_file(answers: pd.DataFrame) -> None:
    options: dict[str, Any] = {"platform": "mturk"}
    with pytest.raises(pp.InputError, match="Mechanical Turk has closed"):
        pp.audit(answers, **options)


@pytest.mark.parametrize(
    "options", [{"rows": "task"}, {"bonus": "much"}, {"worker_column": [1, 2]}, {"rounds": 1}]
)
def test_a_bad_option_is_refused_by_name(answers: pd.DataFrame, options: dict[str, Any]) -> None:
    with pytest.raises(pp.InputError, match=next(iter(options)).replace("_", "[_-]")):
        pp.audit(answers, **options)


def test_labels_can_be_mapped_and_the_fitted_crowd_runs(answers: pd.DataFrame) -> None:
    answers.loc[0, "label"] = 9
    result = pp.audit(answers, map={0: "no", 1: "yes"}, ignore_label=9)
    assert (result.summary["classes"], result.summary["answers"]) == (["no", "yes"], 299)
    assert result.scenario
    assert len(pp.run(result.scenario, set={"rounds": 5, "replications": 1}).replications) == 1


@pytest.mark.parametrize(
    "source", [None, [], {"task": [1]}, pd.DataFrame(), pd.DataFrame({"task": [1]}), "none.csv"]
)
def test_what_holds_no_answers_is_refused(source: object) -> None:
    with pytest.raises(pp.InputError):
        pp.audit(source)
