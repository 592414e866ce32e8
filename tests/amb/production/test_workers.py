import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from unittest.mock import Mock

import pytest
from pandas.testing import assert_frame_equal

from amb.production import batch, processes
from amb.production.workers import Failure, map_in_workers
from tests.dying import process_and_threads, square
from tests.tables import monthly_table


@pytest.fixture
def forking(monkeypatch):
    """Threads that other tests have left would make each worker a new, slow interpreter."""
    monkeypatch.setattr(processes, "can_fork", lambda: sys.platform == "linux")


def test_only_the_item_that_kills_its_workers_is_lost(forking, tmp_path):
    items = [*range(100), "die", tmp_path / "once", "refuse", None, *range(100)]
    pairs = list(map_in_workers(square, items, workers=2))
    values = dict(pairs)
    assert len(pairs) == len(values) == len(items)
    assert all(values[i] == item**2 for i, item in enumerate(items) if isinstance(item, int))
    assert "ended with status -9" in values[100].reason
    assert values[101] == "survived"
    assert values[102] == Failure("Refused.")
    assert "TypeError" in values[103].reason


def test_two_processes_share_the_work_with_one_blas_thread_each(forking):
    seen = {value for _, value in map_in_workers(process_and_threads, range(20), workers=2)}
    assert len(seen) == 2
    assert all(pid != os.getpid() and threads == 1 for pid, threads in seen)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_the_first_item_can_warm_this_process_for_its_forks(forking, monkeypatch):
    monkeypatch.setattr("amb.production.workers.can_fork", lambda: True)
    pairs = list(map_in_workers(process_and_threads, range(20), workers=2, first_here=True))
    assert sorted(position for position, _ in pairs) == list(range(20))
    assert [position for position, (pid, _) in pairs if pid == os.getpid()] == [0]


@pytest.mark.skipif(sys.platform != "linux", reason="only a fork can run a local function")
@pytest.mark.parametrize("mishap", [None, "dies", "raises"])
def test_work_on_the_side_is_done_once_and_here_only_if_it_failed_there(forking, tmp_path, mishap):
    here, path = os.getpid(), tmp_path / "done by"

    def work():
        if mishap == "dies" and os.getpid() != here:
            os.kill(os.getpid(), signal.SIGKILL)
        if mishap == "raises" and os.getpid() != here:
            raise OSError
        with path.open("a") as file:
            print(os.getpid(), file=file)

    with processes.meanwhile(work):
        pass
    (worker,) = map(int, path.read_text().split())
    assert (worker == here) == bool(mishap)


def test_a_small_batch_starts_no_process():
    assert {pid for _, (pid, _) in map_in_workers(process_and_threads, range(5))} == {os.getpid()}


def test_the_first_chunk_runs_alone_on_an_executor():
    with ThreadPoolExecutor(2) as threads:
        spy = Mock(spec=["submit"], wraps=threads)
        with closing(map_in_workers(square, range(1000), executor=spy)) as running:
            assert next(running) == (0, 0)
            assert spy.submit.call_count == 1


def test_closing_ends_the_workers(forking):
    before = set(multiprocessing.active_children())
    with closing(map_in_workers(square, range(1000), workers=2)) as running:
        next(running)
        assert len(set(multiprocessing.active_children()) - before) == 2
    assert set(multiprocessing.active_children()) <= before


def test_this_machine_finishes_what_a_broken_executor_leaves(forking, tmp_path, caplog):
    items = [*range(50), tmp_path / "once", *range(50)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        pairs = sorted(map_in_workers(square, items, executor=pool))
    squares = [i**2 for i in range(50)]
    assert [value for _, value in pairs] == [*squares, "survived", *squares]
    assert "The executor has stopped" in caplog.text


def test_an_executor_that_is_shut_down_in_mid_run_loses_nothing(forking):
    pool, values = ThreadPoolExecutor(1), {}
    for position, value in map_in_workers(square, range(3000), executor=pool):
        values[position] = value
        if len(values) == 10:
            pool.shutdown(cancel_futures=True)
    assert values == {i: i**2 for i in range(3000)}


def test_a_script_without_a_main_guard_runs_once_under_spawn(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing\n"
        "multiprocessing.set_start_method('spawn')\n"
        "print('started', flush=True)\n"
        "import amb\n"
        "from amb.production.batch import adjust_many\n"
        "y = amb.datasets.load('airline')\n"
        "table = y.to_frame().assign(twice=2 * y)\n"
        "print(adjust_many(table, workers=2).sa['airline'].equals(amb.adjust(y).sa))\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert run.stdout.split() == ["started", "True"], run.stderr


def test_dask_gives_the_same_bits_though_a_worker_is_killed(monkeypatch, caplog):
    distributed = pytest.importorskip("distributed")
    frame = monthly_table(60)
    expected = batch.adjust_many(frame, workers=1)
    killed = []

    def kill_one_in_mid_run(items, *_, **__):
        for count, item in enumerate(items):
            if count == 6:
                killed.append(pids.popitem()[1])
                os.kill(killed[0], signal.SIGKILL)
            yield item

    monkeypatch.setattr("amb.production.workers.track", kill_one_in_mid_run)
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    quiet = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=2, **local, **quiet) as cluster,
        distributed.Client(cluster) as client,
    ):
        pids = client.run(os.getpid)
        result = batch.adjust_many(frame.iloc[:, ::-1], executor=client)
    assert killed
    assert "The executor has stopped" not in caplog.text
    assert_frame_equal(
        result.components.sort_index(), expected.components.sort_index(), check_exact=True
    )
    assert_frame_equal(result.quality, expected.quality, check_exact=True)
