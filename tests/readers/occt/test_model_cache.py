import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from occt_models import block, pin, write

import linework
from linework.brep.storage import to_arrays
from linework.readers import cache, load
from linework.readers.cache import Bundle
from linework.readers.cad import reading


@pytest.fixture
def part(tmp_path):
    return write(pin(), tmp_path / "part.step")


def entry(number, size=1000):
    data = Bundle({"number": number}, [{"values": np.full(size, number, np.uint8)}]).to_bytes()
    return cache.key_of(b"", number), data


def test_a_second_load_is_the_same_model_wherever_the_file_has_gone(part, conversions):
    paths = part, shutil.copy(part, part.with_name("copy.stp"))
    fresh, cached = (to_arrays(load(path).bodies[0].shape) for path in paths)
    assert conversions == [part]
    np.testing.assert_equal(fresh, cached)


def test_content_options_and_code_are_each_part_of_the_key(part, conversions, monkeypatch):
    load(part)
    load(part, tolerance=0.5)
    load(part, crease=10)
    times = os.stat(part)
    write(block(), part)
    os.utime(part, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert load(part).bounds()[1].tolist() == [30, 20, 10]
    monkeypatch.setattr(reading, "_code", lambda: "a later release")
    load(part)
    assert len(conversions) == 5


def test_the_key_covers_all_the_code_that_shapes_an_entry():
    """So an entry that another version stored is missed, and never misread."""
    code = """
import sys, linework.brep.storage, linework.readers.occt.parts, linework.readers.step.model
for module in list(sys.modules.values()):
    if module.__name__.startswith("linework."):
        print(module.__file__)
"""
    package = Path(linework.__file__).parent
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    uncovered = {Path(file) for file in loaded} - set(reading._sources())
    # These handle files and signals, or build the scene. None has a say in what an entry holds.
    bystanders = {"errors.py", "files.py", "limits.py", "stopping.py", "version.py"}
    bystanders |= {"children.py"}
    bystanders |= {"readers", "scene"}
    assert {path.relative_to(package).parts[0] for path in uncovered} <= bystanders
    assert not any({"cad", "occt", "step"} & set(path.parts) for path in uncovered)


def test_with_the_cache_off_nothing_is_written_or_read(part, conversions, cache_folder):
    load(part, cache=False)
    assert not cache_folder.exists()
    load(part)
    load(part, cache=False)
    assert len(conversions) == 3


def test_a_damaged_entry_is_replaced(part, conversions, cache_folder):
    load(part)
    (path,) = cache_folder.iterdir()
    whole = path.read_bytes()
    path.write_bytes(whole[:-99] + bytes([whole[-99] ^ 1]) + whole[-98:])
    load(part)
    assert len(conversions) == 2
    assert path.read_bytes() == whole


def test_any_flipped_bit_or_lost_tail_is_noticed():
    _, data = entry(7, size=20)
    for at in range(len(data)):
        flipped = [data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :] for bit in range(8)]
        for damaged in (data[:at], *flipped):
            with pytest.raises(ValueError, match="damaged"):
                Bundle.from_bytes(damaged)


def test_python_objects_are_never_loaded():
    data = Bundle({}, [{"code": np.array([print], object)}]).to_bytes()
    with pytest.raises(ValueError, match="OBJECT"):
        Bundle.from_bytes(data)


def test_a_cache_that_cannot_be_written_only_costs_time(part, conversions, monkeypatch):
    monkeypatch.setenv("LINEWORK_CACHE_DIR", str(part))
    assert len(load(part).bodies) == len(load(part).bodies) == 1


def test_the_least_recently_used_entries_make_room_and_other_files_stay(cache_folder, monkeypatch):
    entries = [entry(number) for number in range(4)]
    monkeypatch.setattr(cache, "MAX_BYTES", 3 * len(entries[0][1]))
    for age, (key, data) in enumerate(entries[:3]):
        cache.store(key, data)
        os.utime(cache_folder / f"{key}.model", (age, age))
    (cache_folder / "mine.model").write_bytes(bytes(9000))
    cache.fetch(entries[0][0])
    cache.store(*entries[3])
    cache.store(*entry(9, size=9000))
    assert [cache.fetch(key) is not None for key, _ in entries] == [True, False, True, True]
    assert len(list(cache_folder.iterdir())) == 4


def test_concurrent_runs_see_a_whole_entry_or_none(cache_folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 350_000)

    def store_and_fetch(turn):
        key, data = entry(turn % 5, size=100_000)
        cache.store(key, data)
        found = cache.fetch(key)
        return None if found is None else found.to_bytes() == data

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(store_and_fetch, range(120))) - {None} == {True}
