"""Where two threads of one launch meet in memory, on the PTX that NVRTC makes."""

import pytest
from backends_under_test import SAMPLES, needs_compiler, needs_nvrtc
from test_whole_frames import results

from linework.compute.cuda import CudaDevice
from linework.pipeline.kernels import PROGRAM

pytestmark = [needs_nvrtc, needs_compiler]

# No plain store may meet another thread's access. A plain load may meet an atomic only in these
# buffers, where any value that it could see leads to the same drawing.
HARMLESS = {
    "cell sets": "an earlier parent is still an ancestor, and a join goes by its atomic's result",
    "chain sets": "as for the cell sets",
    "chain steps": "evidence and witnesses only grow, and a verdict is read only once it is sure",
    "rings": "a witness only grows, and is read only to spare an atomic",
    "usage": "it is read only to stop a count that is already too large",
    "visible arms": "whoever takes a vertex's last arm but one learns that from the atomic",
    "visible steps": "a step that seems live is dropped by an exchange, which one thread wins",
}


def watched(program):
    from strict_cupy import StrictCupy

    gpu = StrictCupy(seed=1, watch=True)
    return gpu, CudaDevice(program, gpu)


@pytest.mark.parametrize("model", ["curved", "touching", "pressed", "moving"])
def test_threads_meet_only_where_that_is_harmless(model, monkeypatch):
    gpu, device = watched(PROGRAM)
    names, scratch = {}, device.scratch

    def naming(name, *arguments):
        buffer = scratch(name, *arguments)
        names[buffer.address] = name
        return buffer

    monkeypatch.setattr(device, "scratch", naming)
    results(model, device)
    found = {(kernel, names.get(address), kind) for kernel, address, kind in gpu.conflicts}
    assert ("trace_cells", "cell sets", "read/atomic") in found
    assert {row for row in found if row[1] not in HARMLESS or row[2] != "read/atomic"} == set()


def test_the_watch_sees_plain_accesses_collide_and_lets_atomics_pass():
    gpu, device = watched(SAMPLES)
    counts, rows = device.zeros(9, "int"), device.empty(9, "int")
    device.launch("count_visits", 9, counts)
    device.launch("append", 9, counts, device.empty(10, "int"))
    assert gpu.conflicts == set()
    device.launch("collide", 9, rows)
    assert gpu.conflicts == {("collide", rows.address, k) for k in ("read/write", "write/write")}
