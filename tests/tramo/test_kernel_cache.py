"""A damaged or full cache of kernels costs a compilation, never the run."""

import errno

import pytest
from numba.core import caching, config

from tramo import jit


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


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("length", [0, 40])
def test_a_file_cut_short_is_written_anew(folder, suffix, length):
    assert not loaded_from_cache()
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:length])
    assert not loaded_from_cache()
    assert loaded_from_cache()


@pytest.mark.usefixtures("folder")
def test_a_full_disk_is_said_once(monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left")

    jit._say_not_kept.cache_clear()
    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert not loaded_from_cache()
    assert not loaded_from_cache()
    assert caplog.text.count("cannot be kept (No space left)") == 1
