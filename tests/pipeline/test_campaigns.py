"""Results folders under interruption, change and other machines."""

import csv
import errno
import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

import mic_uq
from mic_uq.pipeline._folder import Folder
from mic_uq.sampling._store import RunStore

pytestmark = pytest.mark.filterwarnings("ignore::mic_uq.ResultWarning")
STUDY = """
[uncertain]
L0 = { dist = "loguniform", low = 1e-12, high = 4e-12 }
N = { dist = "uniform", low = 3e10, high = 9e10 }
[coupon]
times = [0, "30 d"]
[sensitivity]
samples = 128
trajectories = 8
"""


def rows(folder):
    """A rewritten run gets a new rowid."""
    try:
        with closing(
            sqlite3.connect(f"file:{folder / 'runs.sqlite'}?mode=ro", uri=True, timeout=30)
        ) as database:
            return set(database.execute("SELECT rowid, key FROM runs"))
    except sqlite3.OperationalError:
        return set()


def wait_for_runs(folder, count, running):
    deadline = time.monotonic() + 300
    while len(rows(folder)) < count:
        assert running() and time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("campaign") / "study.toml"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def expected(study):
    return mic_uq.run_study(study, study.parent / "out", jobs=1)


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_run_resumes_to_the_same_answer_for_any_jobs(study, expected, tmp_path, name):
    command = [sys.executable, "-m", "mic_uq", "run", study, "--out", tmp_path, "--jobs", "1"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        wait_for_runs(tmp_path, 64, lambda: process.poll() is None)
        process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.communicate()[1]
    assert json.loads((tmp_path / "summary.json").read_text())["status"] == "running"
    finished = rows(tmp_path)
    assert mic_uq.run_study(study, tmp_path, jobs=2) == expected
    assert finished < rows(tmp_path)


@pytest.mark.parametrize("victim", ["store", "file"])
def test_a_full_disk_loses_nothing(study, expected, tmp_path, monkeypatch, victim):
    owner, name = (RunStore, "record") if victim == "store" else (os, "fsync")
    original = getattr(owner, name)

    def failing(*arguments):
        if len(rows(tmp_path)) > 100:
            raise OSError(errno.ENOSPC, "No space left on device")
        return original(*arguments)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(owner, name, failing)
        mic_uq.run_study(study, tmp_path)
    finished = rows(tmp_path)
    assert mic_uq.run_study(study, tmp_path) == expected
    assert finished <= rows(tmp_path) and not list(tmp_path.rglob("*.draft"))


def test_more_samples_reuse_the_runs(write, tmp_path, study, expected):
    mic_uq.run_study(write(STUDY.replace("128", "64")), tmp_path / "out")
    before = rows(tmp_path / "out")
    assert mic_uq.run_study(write(STUDY), tmp_path / "out") == expected
    assert before < rows(tmp_path / "out") and len(rows(tmp_path / "out")) == len(rows(study.parent / "out"))


def test_a_changed_study_shows_nothing_stale(write, tmp_path):
    out = tmp_path / "out"
    first = mic_uq.run_study(write("[coupon]\n[monopile]"), out)
    (out / "tables" / "mine.csv").write_text("kept")
    second = mic_uq.run_study(write("[parameters]\nL0 = 1e-12\n[monopile]\nrings = 5"), out, stage="simulate")
    assert second["coupon"]["depth_um"][-1] < 0.5 * first["coupon"]["depth_um"][-1]
    assert "protection" not in second and not (out / "figures" / "anodes.png").exists()
    assert {path.name for path in (out / "tables").iterdir()} == {
        "coupon.csv",
        "coupon_curve.csv",
        "mine.csv",
    }


def test_a_foreign_or_busy_folder_is_refused(write, tmp_path):
    study = write("")
    with pytest.raises(mic_uq.InputError, match="not a mic-uq results folder"):
        mic_uq.run_study(study, tmp_path)
    assert list(tmp_path.iterdir()) == [study]
    with Folder(tmp_path / "out").claimed(), pytest.raises(mic_uq.InputError, match="another run"):
        mic_uq.run_study(study, tmp_path / "out")


def test_failed_runs_are_reported_everywhere(study, tmp_path, monkeypatch):
    from mic_uq.models._coupon import CouponRun

    original = CouponRun.__call__
    monkeypatch.setattr(
        CouponRun, "__call__", lambda self, row: 1 / 0 if row["N"] > 8.5e10 else original(self, row)
    )
    with pytest.raises(mic_uq.RunError, match="cannot lose rows"):
        mic_uq.run_study(study, tmp_path)
    for name in ("summary.json", "report.html"):
        assert "ZeroDivisionError" in (tmp_path / name).read_text(encoding="utf-8")


def test_a_dask_cluster_gives_the_same_answer_though_a_worker_is_killed(study, expected, tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, ThreadPoolExecutor(1) as thread:
        run = thread.submit(mic_uq.run_study, study, tmp_path, scheduler=cluster.scheduler_address)
        wait_for_runs(tmp_path, 64, lambda: not run.done())
        assert len(rows(tmp_path)) < len(rows(study.parent / "out"))
        os.kill(cluster.workers[0].pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert run.result(timeout=300) == expected


def test_another_solver_can_compute_the_runs(write, tmp_path):
    study, out = write(STUDY + '[execution]\nsolver = "external"'), tmp_path / "out"
    for _ in ("Morris", "Sobol"):
        with pytest.raises(mic_uq.RunError, match=r"pending\.csv"):
            mic_uq.run_study(study, out, stage="sensitivity")
        header, *design = csv.reader((out / "pending.csv").read_text().splitlines())
        cells = header.index("N (1/m^3)")
        filled = [[*row[:-2], 0, float(row[cells]) * 1e-15] for row in design]
        table = write("\n".join(",".join(map(str, row)) for row in [header, *filled]), "filled.csv")
        assert mic_uq.import_results(out, table) == (len(design), 0)
    indices = mic_uq.run_study(study, out, stage="sensitivity")["sensitivity"]["sobol"]
    assert (indices["N"]["ST"], indices["L0"]["ST"]) == (pytest.approx(1, abs=0.03), 0)
