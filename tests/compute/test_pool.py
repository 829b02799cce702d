import multiprocessing
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from backends_under_test import SAMPLES

from linework.compute.cpu import CpuDevice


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
