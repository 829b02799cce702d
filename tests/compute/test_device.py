"""Each back end against numpy, to the bit."""

import gc

import numpy as np
import pytest
from backends_under_test import BACKENDS, SAMPLES, open_backend

from linework.errors import LineworkError


@pytest.fixture(params=BACKENDS)
def device(request):
    return open_backend(SAMPLES, request.param)


@pytest.fixture
def random():
    return np.random.default_rng(7)


def assert_same_bits(found, expected):
    np.testing.assert_array_equal(found, expected, strict=True)
    assert found.tobytes() == expected.tobytes()


@pytest.mark.parametrize("count", [0, 1, 16, 17, 64, 65, 20_001])
def test_each_index_runs_once(device, count):
    visits = device.zeros(count + 70, "int")
    device.launch("count_visits", count, visits)
    assert device.download(visits).tolist() == [1] * count + [0] * 70


def test_structs_and_scalars_arrive_as_they_were_given(device, random):
    points, axes = random.normal(size=(200, 3)), random.normal(size=(3, 3))
    frame = device.struct("Frame", axes=axes, scale=2)
    tables = device.struct("Tables", flip=True, points=device.upload(points.copy(), "Vec3"))
    tables.set(frame=frame)
    gc.collect()  # only the struct holds the points
    out = device.empty(200, "Row")
    device.launch("project", 200, tables, out, SAMPLES.constants["PIERCING"], 0.1)

    rows = device.download(out)
    x, y, z = (2 * points).T[:, :, None]
    assert_same_bits(rows["xy"], x * axes[:2, 0] + y * axes[:2, 1] + z * axes[:2, 2] + 0.1)
    assert (set(rows["flag"]), set(rows["cause"])) == ({1}, {5})


def test_multiply_and_add_are_never_fused(device, random):
    rows = np.zeros(500, SAMPLES.dtype("Row"))
    rows["xy"] = random.normal(size=(500, 2))
    out = device.zeros(500, "Row")
    device.launch("turn", 500, device.upload(rows), out, 0.6, 0.8)
    x, y = rows["xy"].T
    assert_same_bits(device.download(out)["xy"], np.c_[x * 0.6 - y * 0.8, y * 0.6 + x * 0.8])


def test_arithmetic_is_correctly_rounded_and_keeps_tiny_floats(device, random):
    a = random.normal(size=300) * 50
    out = device.empty(3000, "double")
    device.launch("arithmetic", 300, device.upload(a), out)

    b = np.roll(a, -1)
    f, g, big = a.astype("f4"), b.astype("f4"), np.floor(a * 1e9).astype("i8")
    doubles = np.sqrt(abs(a)), a / b, np.minimum(a, b)
    floats = np.sqrt(abs(f)), f / g, np.floor(g), f * g + f
    integers = np.sign(big) * (abs(big) // 1000), abs(big) >> 7
    expected = np.column_stack([*doubles, *floats, *integers, f * 1e-30 * 1e-10])
    assert_same_bits(device.download(out).reshape(300, 10), expected)


def test_min_and_max_give_the_second_on_a_tie(device):
    out = device.empty(16, "double")
    device.launch("against_zero", 2, device.upload(np.array([-0.0, np.nan])), out)
    found = device.download(out)
    found = np.where(np.isnan(found), np.nan, found)  # a GPU has its own bits for a NaN
    assert_same_bits(found, np.array([0.0, -0.0] * 4 + [0.0, np.nan] * 4))


def test_lanes_agree_on_ties_and_the_sign_of_zero(device, random):
    nodes = np.zeros(400, SAMPLES.dtype("Node"))
    values = np.array([-2.5, -0.0, 0.0, 0.3, 1.7], "f4")
    low = nodes["low"] = random.choice(values[1:], (400, 8))
    high = nodes["high"] = random.choice(values, (400, 8))
    x = values[3]
    out = device.empty(400, "Node")
    device.launch("test_lanes", 400, device.upload(nodes), out, x)
    found = device.download(out)

    def mask(test):
        return np.packbits(test, axis=1, bitorder="little")[:, 0]

    def choose(better, a, b):
        return np.where(better(a, b), a, b)

    def fold(better, lanes):
        while lanes.shape[1] > 1:
            lanes = choose(better, *np.hsplit(lanes, 2))
        return lanes[:, 0].view("i4")

    otherwise = -choose(np.greater, low, x) + choose(np.less, low, high)
    assert_same_bits(found["low"], np.where(low < high, abs(low * x - high), otherwise))
    changed, index = x - high, np.arange(400)
    changed[index, index % 8] = low[index, index % 7]
    assert_same_bits(found["high"], changed)
    first = np.c_[low >= x, np.ones(400)].argmax(axis=1)
    expected = [mask(low <= high), mask(low > high), mask(low >= x), (low >= x).sum(axis=1), first]
    expected += [fold(np.less, low), fold(np.greater, high), mask(x < high)]
    np.testing.assert_array_equal(found["children"], np.column_stack(expected))


def test_atomics_lose_nothing(device, random):
    keys = random.integers(2**64, size=20_000, dtype=np.uint64)
    ints, extremes = device.zeros(4, "int"), device.zeros(2, "u64")
    device.clear(extremes[:1], 0xFF)
    device.launch("reduce", len(keys), device.upload(keys), ints, extremes)
    low = (keys & 0xFFFF).astype(int) - 0x8000
    assert device.download(ints).tolist() == [low.sum(), low.min(), low.max(), 0xFFFF]
    assert device.download(extremes).tolist() == [keys.min(), keys.max()]


@pytest.mark.parametrize("count", [0, 1, 2, 5000])
def test_sort_and_scan_work_in_place_on_a_view(device, random, count):
    keys = random.integers(2**64, size=count + 6, dtype=np.uint64)
    values = random.integers(-9, 99, size=count + 6, dtype=np.int32)
    buffers = device.upload(keys.copy()), device.upload(values.copy())
    device.sort(buffers[0][3:-3])
    device.scan(buffers[1][3:-3])
    keys[3:-3], values[3:-3] = sorted(keys[3:-3]), values[3:-3].cumsum()
    assert_same_bits(device.download(buffers[0]), keys)
    assert_same_bits(device.download(buffers[1]), values)


def test_views_share_memory_and_downloads_do_not(device):
    buffer = device.zeros(6, "int")
    before = device.download(buffer)
    device.write(buffer[1:][1:3], np.array([7, 8]))
    device.clear(buffer[-1:], 0xFF)
    assert device.download(buffer).tolist() == [0, 0, 7, 8, 0, -1]
    assert not before.any()
    assert (buffer.address % 64, len(buffer[4:2]), len(buffer[2:99])) == (0, 0, 4)


def test_scratch_is_allocated_only_when_it_outgrows_its_memory(device):
    sizes = [100, 100, 30, 0, 101, 150, 7]
    assert [len(device.scratch("rows", size, "Row")) for size in sizes] == sizes
    assert device.counters.allocations == 2
    assert device.scratch("rows", 7, "Row").address != device.scratch("other", 7, "Row").address


def test_timer_adds_up_laps_of_one_name(device):
    visits = device.zeros(1000, "int")
    timer = device.timer()
    for name in ("first", "second", "first"):
        device.launch("count_visits", 1000, visits)
        timer.lap(name)
    seconds = timer.seconds()
    assert list(seconds) == ["first", "second"]
    assert min(seconds.values()) > 0


def test_table_too_long_to_index_is_refused(device):
    with pytest.raises(LineworkError, match="--tolerance"):
        device.empty(2**31, "u8")
