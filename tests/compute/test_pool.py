import multiprocessing
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from backends_under_test import SAMPLES

from linework.compute.cpu import CpuDevice
from linework.compute.device import MOST_ROWS


def count_many_times(threads=4, launches=2000):
    device = CpuDevice(SAMPLES, threads=threads)
    visits = device.zeros(500, "int")
    for _ in range(launches):
        device.launch("count_visits", 500, visits)
    assert set(device.download(visits)) == {launches}


def count_with_new_helpers():
    count_many_times(threads=3)
    if Path("/proc/self/task").exists():
        assert len(list(Path("/proc/self/task").iterdir())) == 3


def test_python_threads_share_the_pool():
    with ThreadPoolExecutor(4) as executor:
        list(executor.map(count_many_times, [1, 2, 3, 8]))


@pytest.fixture
def alarm():
    """Has a signal's handler called after so many seconds of this process's CPU time."""

    def set_alarm(handler, seconds):
        signal.signal(signal.SIGVTALRM, handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds)

    if not hasattr(signal, "setitimer"):
        pytest.skip("needs signals")
    yield set_alarm
    set_alarm(signal.SIG_DFL, 0)


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_a_kernel_and_the_next_launch_is_whole(alarm, threads):
    device = CpuDevice(SAMPLES, threads=threads)
    total = device.zeros(1, "int")
    alarm(signal.default_int_handler, 0.02)
    with pytest.raises(KeyboardInterrupt):
        device.launch("count_all", MOST_ROWS, total)
    assert 0 < device.download(total)[0] < MOST_ROWS
    count_many_times(threads, launches=3)


def test_a_handler_that_does_not_raise_runs_during_a_kernel_and_loses_no_work(alarm):
    device = CpuDevice(SAMPLES, threads=1)
    total, seen, count = device.zeros(1, "int"), [], 1 << 22
    while not any(0 < done < count for done in seen):  # until a launch is long enough
        count *= 2
        device.clear(total)
        seen.clear()
        alarm(lambda *_: seen.append(device.download(total)[0]), 0.01)
        device.launch("count_all", count, total)
        assert device.download(total)[0] == count


def test_helpers_that_fell_asleep_lose_no_work():
    for _ in range(5):
        count_many_times(launches=3)
        time.sleep(0.01)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_child_forked_during_a_launch_gets_a_pool_of_its_own():
    count_many_times()
    with ThreadPoolExecutor(1) as executor:
        busy = executor.submit(count_many_times, launches=20_000)
        child = multiprocessing.get_context("fork").Process(target=count_with_new_helpers)
        child.daemon = True
        child.start()
        child.join(60)
        busy.result()
    assert child.exitcode == 0
