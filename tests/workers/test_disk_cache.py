"""The kernel cache, in processes of its own. It also fails if Numba changes its caching."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

KERNELS = """
from workers.kernels.jit import kernel

@kernel
def emptied(x): return x + 1

@kernel
def cut_short(x): return x + 2

@kernel
def flipped(x): return x + 3

@kernel
def unlisted(x): return x + 4

@kernel
def untouched(x): return x + 5

ALL = (emptied, cut_short, flipped, unlisted, untouched)
print(sum(f(0) for f in ALL), *(f.__name__ for f in ALL if f.stats.cache_misses))
"""
NO_HOME = """
import os, pwd
del os.environ["HOME"]
pwd.getpwuid = {}.__getitem__
from daemon.settings import Settings
assert Settings().data.is_absolute()
"""


def run(folder, before="", **variables):
    """The kernels' sum, and the names of those that were compiled."""
    script = folder / "kernels.py"
    if not script.exists():
        script.write_text(before + KERNELS)
    environment = {"HOME": str(folder), "PYTHONPATH": str(Path(__file__).parents[2])}
    environment |= {"PATH": os.defpath} | variables
    return subprocess.check_output([sys.executable, script], env=environment, text=True).split()


def test_a_damaged_file_is_compiled_again_and_the_rest_is_loaded(tmp_path):
    assert len(run(tmp_path)) == 6

    def damage(pattern, change):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(change(path.read_bytes()))

    damage("*emptied*.nbc", lambda data: b"")
    damage("*cut_short*.nbc", lambda data: data[: len(data) // 2])
    damage("*flipped*.nbc", lambda data: data[:300] + bytes([data[300] ^ 1]) + data[301:])
    damage("*unlisted*.nbi", lambda data: data[:20])

    assert run(tmp_path) == ["15", "emptied", "cut_short", "flipped", "unlisted"]
    assert run(tmp_path) == ["15"]


@pytest.mark.slow_fault
@pytest.mark.parametrize("has_folder", [True, False])
def test_a_user_with_no_home_and_no_passwd_entry_can_compile(tmp_path, has_folder):
    variables = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} if has_folder else {}

    assert run(tmp_path, NO_HOME, **variables)[0] == "15"
    assert bool(list(tmp_path.rglob("*.nbc"))) == has_folder
