"""A signal ends a command, its children and its temporary files."""

import os
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest

from linework import children

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")

# The main thread is in a call that never returns to Python, so it cannot unwind.
STUCK = """
import ctypes
from linework.files import replacing, temporary_folder
from linework.stopping import exiting_on_signals
with exiting_on_signals(), replacing("out/a.svg"), temporary_folder():
    print(flush=True)
    lock, libc = ctypes.create_string_buffer(64), ctypes.CDLL(None)
    libc.pthread_mutex_init(lock, None)
    libc.pthread_mutex_lock(lock), libc.pthread_mutex_lock(lock)
"""
# It ignores SIGTERM, and so does its own child.
STUBBORN = 'trap "" TERM; touch "$TMPDIR/litter"; sleep 600 & echo $!; wait'


def is_gone(process):
    psutil.wait_procs([process], timeout=0.05)
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


@pytest.fixture
def environment(shell):
    Path("temporary").mkdir()
    return os.environ | {"TMPDIR": str(Path("temporary").absolute())}


def test_sigterm_leaves_no_process_and_no_file(shell, environment):
    if not (find_spec("OCP") and find_spec("distributed")):
        pytest.skip("needs OpenCascade and Dask")
    command = shell.start("batch etched_drum.step --no-cache -o out/{name}.svg", env=environment)
    shell.wait_until(lambda: any(Path("temporary").glob("*/*/request")))
    family = psutil.Process(command.pid).children
    shell.wait_until(lambda: any("occt.worker" in " ".join(p.cmdline()) for p in family(True)))
    descendants = family(True)
    command.terminate()
    assert command.communicate(timeout=60) == ("", "linework: terminated\n")
    assert command.returncode == 143
    assert all(map(is_gone, descendants))
    assert not [*Path("temporary").iterdir(), *Path().glob("out/*")]


def test_a_command_that_cannot_unwind_still_ends_and_cleans_up(shell, environment):
    command = subprocess.Popen(
        [sys.executable, "-c", STUCK], env=environment, stdout=subprocess.PIPE
    )
    shell.started.append(command)
    command.stdout.readline()
    shell.wait_until(lambda: psutil.Process(command.pid).status() == psutil.STATUS_SLEEPING)
    assert len([*Path("temporary").iterdir(), *Path("out").iterdir()]) == 2
    command.send_signal(signal.SIGINT)
    assert command.wait(60) == 130
    assert not [*Path("temporary").iterdir(), *Path("out").iterdir()]


def test_a_child_takes_its_own_children_and_files_with_it():
    with children.child_process(["sh", "-c", STUBBORN], stdout=subprocess.PIPE) as child:
        grandchild = psutil.Process(int(child.stdout.readline()))
        folder = Path(psutil.Process(child.pid).environ()["TMPDIR"])
        assert (folder / "litter").exists()
    assert is_gone(grandchild) and not folder.exists()
