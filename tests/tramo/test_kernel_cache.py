"""A damaged or full cache of kernels costs a compilation, never the run."""

import errno
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from numba.core import caching, config, errors

from tramo import jit, kernel_cache


def double(x):
    return 2 * x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def loaded_from_cache():
    compiled = jit.kernel(double)
    assert compiled(2.5) == 5
    return bool(compiled.stats.cache_hits)


@pytest.mark.usefixtures("folder")
def test_a_kernel_awaits_compiling_until_some_process_has_kept_it():
    assert jit.awaits_compiling(jit.kernel(double))
    assert not loaded_from_cache()
    assert not jit.awaits_compiling(jit.kernel(double))


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("length", [0, 40])
def test_a_file_cut_short_is_written_anew(folder, suffix, length):
    assert not loaded_from_cache()
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:length])
    assert not loaded_from_cache()
    assert loaded_from_cache()


TOGETHER = """
import os, sys, time
from numba.core import event
from tramo import jit

class Slowly(event.Listener):
    def on_start(self, _):
        time.sleep(0.5)
    def on_end(self, _):
        pass

@jit.kernel
def double(x):
    return 2 * x

event.register("numba:compile", Slowly())
print("ready", flush=True)
sys.stdin.readline()
print(double(2.5), len(double.stats.cache_misses))
"""


def test_processes_that_start_together_share_one_compilation(tmp_path):
    (tmp_path / "together.py").write_text(TOGETHER)
    own = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    line = [sys.executable, tmp_path / "together.py"]
    both = [subprocess.Popen(line, env=os.environ | own, **pipes) for _ in range(2)]
    assert [process.stdout.readline() for process in both] == ["ready\n"] * 2
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0] for process in both) == ["5.0 0\n", "5.0 1\n"]


def test_a_compilation_that_fails_gives_up_its_turn(folder):
    with pytest.raises(errors.TypingError):
        jit.kernel(double)(None)
    (path,) = folder.rglob("*.lock")
    with closing(sqlite3.connect(path, timeout=0)) as lock:
        lock.execute("BEGIN EXCLUSIVE")


@pytest.mark.usefixtures("folder")
def test_a_full_disk_is_said_once(monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left")

    kernel_cache._say_not_kept.cache_clear()
    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert not loaded_from_cache()
    assert not loaded_from_cache()
    assert caplog.text.count("cannot be kept (No space left)") == 1
