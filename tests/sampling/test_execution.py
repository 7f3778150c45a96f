import os
import sqlite3
import time

import numpy as np
import pytest

from mic_uq import InputError, ParallelModel, RunError, Uniform, sobol_indices

X = {"x": np.arange(8.0)}


def test_no_run_is_computed_twice_until_the_version_changes(tmp_path):
    def model(version):
        return ParallelModel(
            lambda row: [row["x"], row["x"] ** 2], version=version, store=tmp_path / "runs.sqlite"
        )

    first, again, newer = model("1"), model("1"), model("2")
    np.testing.assert_array_equal(first({"x": [0, 1, 1, 2]}), [[0, 0], [1, 1], [1, 1], [2, 4]])
    assert again(X)[:, 1].tolist() == (X["x"] ** 2).tolist()
    newer(X)
    assert (first.computed, again.computed, newer.computed) == (3, 5, 8)


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: np.nan, "NaN"),
        (lambda: os._exit(1), "died"),
        (lambda: time.sleep(600), "no result within"),
    ],
)
def test_a_bad_run_is_recorded_with_its_inputs_and_spares_the_rest(tmp_path, mishap, reason):
    store, timeout = tmp_path / "runs.sqlite", 8 if "within" in reason else None
    model = ParallelModel(
        lambda row: mishap() if row["x"] == 3 else row["x"], version="1", store=store, jobs=2, timeout=timeout
    )
    np.testing.assert_array_equal(model(X)[:, 0], [0, 1, 2, np.nan, 4, 5, 6, 7])
    ((inputs, recorded),) = sqlite3.connect(store).execute(
        "SELECT inputs, reason FROM runs WHERE outputs IS NULL"
    )
    assert inputs == '{"x": 3.0}' and reason in recorded
    assert [run.inputs for run in model.failures] == [{"x": 3}]


def test_a_passing_fault_is_retried():
    faults = [OSError("busy")]

    def flaky(row):
        if faults:
            raise faults.pop()
        return row["x"]

    assert ParallelModel(flaky, version="1")(X)[:, 0].tolist() == X["x"].tolist()


def test_sobol_refuses_to_drop_rows():
    model = ParallelModel(lambda row: np.nan if row["x"] > 0.9 else row["x"], version="1")
    with pytest.raises(RunError, match=r"x = 0\.9.*cannot lose rows"):
        sobol_indices(model, {"x": Uniform(0, 1)}, samples=32)


def test_someone_elses_database_is_left_alone(tmp_path):
    sqlite3.connect(tmp_path / "other.sqlite").execute("CREATE TABLE customers (name)")
    with pytest.raises(InputError, match="not a run store"):
        ParallelModel(abs, version="1", store=tmp_path / "other.sqlite")
