"""Whole frames on every back end, and a renderer's conduct over many of them."""

import gc
import multiprocessing
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np
import psutil
import pytest
from backends_under_test import (
    BACKENDS,
    GPU,
    PTX,
    SHUFFLED_PTX,
    needs_compiler,
    needs_nvrtc,
    open_backend,
)

import linework as lw
from linework.bench.cases import Case
from linework.bench.measure import digest
from linework.compute.cpu import CpuDevice
from linework.compute.cuda import CudaDevice
from linework.pipeline.kernels import PROGRAM
from linework.pipeline.visibility import cull
from linework.scene.transforms import placement

CASES = Path(__file__).parents[1] / "cases"
SCENES = Path(__file__).parents[2] / "scenes"

MODELS = {
    "flat": lambda: lw.load(SCENES / "cubes.toml"),
    "open": lambda: lw.load(CASES / "sheet_over_cube.toml"),
    "touching": lambda: lw.load(CASES / "pin_in_bore.toml"),
    "pressed": lambda: lw.load(
        lw.brep.revolve([[5, -3], [9, -3], [9, 3], [5, 3]]), lw.brep.cylinder(5.002, 16)
    ),
    "fin": lambda: lw.load(
        lw.brep.revolve([[0, 0], [4, 0], [4, 4], [12, 4], [4, 4.02], [4, 10], [0, 10]])
    ),
    "curved": lambda: lw.load(CASES / "rod_through_ball.toml"),
    "moving": Case("moving", 12).scene,
    "bars": Case("bars", 9).scene,
    "assembly": lambda: lw.load(SCENES / "gearbox.toml", tolerance=0.3),
}


def shots(scene):
    """Between them they take every path: both projections, clipping, cuts, motion and facets."""
    low, high = scene.bounds()
    middle, size = (low + high) / 2, float(np.linalg.norm(high - low))
    window = (-0.2 * size, -0.1 * size, 0.1 * size, 0.3 * size)
    yield lw.Camera.named("iso"), {"hidden": True, "facets": True}
    yield lw.Camera.named("front"), {"hidden": True, "tangent": False}
    yield lw.Camera((3, -5, 2), window=window), {"time": 0.4, "facets": True}
    yield lw.Camera(eye=middle + size * np.array([0.3, -0.5, 0.2]), near=0.5 * size), {}
    yield lw.Camera((1, -2, 1), perspective=40), {"section": lw.Section(middle, (0, -1, 0))}


def results(model, device):
    renderer = lw.Renderer(MODELS[model](), backend=device)
    found = []
    for camera, options in shots(renderer.scene):
        drawing = renderer.render(camera, **options)
        assert len(drawing.edge_segments) > 0
        found.append((digest(drawing), drawing.to_dict(), repr(renderer.pick((0.1, 0.2)))))
    return found, renderer.intersecting_bodies()


@cache
def results_on_one_thread(model):
    return results(model, CpuDevice(PROGRAM, threads=1))


@pytest.mark.parametrize("backend", [b for b in BACKENDS if b is not PTX])  # shuffled shows more
@pytest.mark.parametrize("model", MODELS)
def test_every_back_end_gives_the_same_bits(model, backend):
    assert results(model, open_backend(PROGRAM, backend)) == results_on_one_thread(model)


@pytest.mark.parametrize("model", MODELS)
def test_thread_count_changes_no_bit(model):
    assert results(model, CpuDevice(PROGRAM, threads=4)) == results_on_one_thread(model)


@pytest.mark.parametrize("backend", [SHUFFLED_PTX, GPU])
def test_real_assembly_has_the_same_bits_on_cuda(corpus, backend):
    scene = lw.load(corpus / "bench" / "as1.step")
    devices = CpuDevice(PROGRAM), open_backend(PROGRAM, backend)
    cpu, cuda = (lw.Renderer(scene, backend=device) for device in devices)
    for camera in map(lw.Camera.named, ("iso", "front")):
        assert digest(cuda.render(camera, hidden=True)) == digest(cpu.render(camera, hidden=True))


def finely_split():
    """The CPU, with the work shared out as for a GPU."""
    device = CpuDevice(PROGRAM)
    device.has_threads_to_spare = True
    return device


@pytest.mark.parametrize("name", ["screw_m6.step", "klicky_probe.step", "bunny.obj"])
def test_splitting_the_work_finely_changes_no_bit_of_a_real_model(corpus, name):
    scene = lw.load(corpus / "bench" / name)
    coarse, fine = (lw.Renderer(scene, backend=d) for d in (CpuDevice(PROGRAM), finely_split()))
    coarse.debug = fine.debug = False
    for camera, options in shots(scene):
        assert digest(fine.render(camera, **options)) == digest(coarse.render(camera, **options))


def test_these_frames_launch_every_kernel(monkeypatch):
    launched, launch = set(), CpuDevice.launch

    def noting(device, name, count, *arguments):
        launched.update([name] if count else [])
        launch(device, name, count, *arguments)

    monkeypatch.setattr(CpuDevice, "launch", noting)
    for model in MODELS:
        assert results(model, finely_split()) == results_on_one_thread(model)
    assert set(PROGRAM.kernels) - launched == set()


@needs_nvrtc
def test_a_long_line_gets_many_threads_on_ptx_and_the_same_pieces(monkeypatch):
    """Each bar below passes under 40 others, or under 70, too dense for a slice to store."""
    threads, launch = defaultdict(list), CudaDevice.launch

    def noting(device, name, count, *arguments):
        threads[name].append(count)
        launch(device, name, count, *arguments)

    monkeypatch.setattr(CudaDevice, "launch", noting)
    monkeypatch.setattr(cull, "LINES_A_BATCH", 100)
    for above, below, reach in (40, 26, 450), (70, 1, 45):
        bar = lw.brep.box(1000, 0.5, 0.5)
        turned = placement(rotate=(0, 0, 90))
        spots = [placement(at=(0, y, 0)) for y in np.linspace(-400, 400, below)]
        spots += [placement(at=(x, 0, 2)) @ turned for x in np.linspace(-reach, reach, above)]
        scene = lw.load(*(bar.moved(lw.brep.Location.from_matrix(spot)) for spot in spots))
        devices = CpuDevice(PROGRAM), open_backend(PROGRAM, "shuffled ptx")
        camera = lw.Camera((0.01, 0.02, 1))
        cpu, cuda = (lw.Renderer(scene, backend=d).render(camera, hidden=True) for d in devices)
        assert digest(cuda) == digest(cpu)
        slices, lines = threads.pop("cull_slices"), threads.pop("finish_long_lines")
        assert slices == [32 * count for count in lines]
        assert max(lines) == 100 and sum(lines) > above + below


def work_of(renderer, camera, **options):
    renderer.debug = False  # its checks wait for the device
    before = asdict(renderer.device.counters)
    renderer.render(camera, **options)
    return {key: n - before[key] for key, n in asdict(renderer.device.counters).items()}


@pytest.mark.parametrize("backend", [PTX, GPU])
def test_steady_frame_uploads_nothing_and_waits_for_counts_and_the_output(backend, monkeypatch):
    """The camera travels in the launches' arguments."""
    cameras = [lw.Camera((3, -5, 2)), lw.Camera((-2, 1, 4))]
    read, download = [], CudaDevice.download

    def noting(device, buffer):
        read.append(buffer.nbytes)
        return download(device, buffer)

    monkeypatch.setattr(CudaDevice, "download", noting)
    for model in ("flat", "bars", "assembly"):
        renderer = lw.Renderer(MODELS[model](), backend=open_backend(PROGRAM, backend))
        for camera in cameras:
            renderer.render(camera)
        for camera in cameras:
            read.clear()
            work = work_of(renderer, camera)
            assert (work["uploaded_bytes"], work["allocations"]) == (0, 0)
            assert work["syncs"] == len(read) and max(read[:-1]) <= 16
            if model != "assembly":  # which has whiskers, at one more for each round
                assert work["syncs"] == 9


@needs_nvrtc
@needs_compiler
@pytest.mark.parametrize("name", ["nist_ctc_02.step", "robot_arm.step"])
def test_no_thread_holds_up_a_real_frame_on_ptx(corpus, name):
    """A launch lasts as long as its slowest thread. The first model has many rounds of whiskers."""
    from strict_cupy import StrictCupy

    gpu = StrictCupy()
    scene = lw.load(corpus / "bench" / name, reader="builtin")
    renderer = lw.Renderer(scene, backend=CudaDevice(PROGRAM, gpu))
    work_of(renderer, lw.Camera.named("iso"))  # in which buffers grow, and work is redone
    gpu.longest_threads.clear()
    work_of(renderer, lw.Camera.named("iso"))
    assert 0 < gpu.longest_threads.total() < 900_000, gpu.longest_threads.most_common(5)


@needs_nvrtc
@needs_compiler
def test_moving_a_body_uploads_no_geometry_to_ptx():
    def uploaded_after_a_move(tolerance):
        scene = lw.load(CASES / "spheres.toml", tolerance=tolerance)
        scene.move(scene.bodies[0].id, placement(at=(0, 0, 500)))
        renderer = lw.Renderer(scene, backend=open_backend(PROGRAM, "ptx"))
        renderer.render()
        scene.move(scene.bodies[0].id, placement(at=(0, 0, 1)))
        return work_of(renderer, None)["uploaded_bytes"]

    assert 0 < uploaded_after_a_move(0.5) == uploaded_after_a_move(0.02) < 2000


@needs_nvrtc
@needs_compiler
def test_counters_agree_with_what_the_ptx_stand_in_saw():
    from strict_cupy import StrictCupy

    gpu = StrictCupy()
    device = CudaDevice(PROGRAM, gpu)
    lw.Renderer(MODELS["flat"](), backend=device).render()
    counters = device.counters
    assert (counters.syncs, counters.uploaded_bytes, counters.launches) == (
        gpu.calls["sync"],
        gpu.calls["uploaded bytes"],
        gpu.launched.total(),
    )


@needs_nvrtc
@needs_compiler
def test_model_too_large_for_the_ptx_device_names_the_cpu_back_end():
    from strict_cupy import StrictCupy

    device = CudaDevice(PROGRAM, StrictCupy(memory_limit=20_000))
    with pytest.raises(lw.LineworkError, match=r"out of memory.*--backend cpu"):
        lw.Renderer(MODELS["curved"](), backend=device).render()


def orbit(renderer, frames=12):
    cameras = (lw.Camera((np.cos(turn), np.sin(turn), 0.6)) for turn in range(frames))
    return [digest(renderer.render(camera, hidden=True)) for camera in cameras]


def test_renderers_of_one_scene_work_from_several_threads():
    expected = orbit(lw.Renderer(MODELS["curved"](), backend="cpu"))
    scene = MODELS["curved"]()  # not yet meshed or prepared, so the threads race for that too
    with ThreadPoolExecutor(4) as executor:
        found = executor.map(lambda _: orbit(lw.Renderer(scene, backend="cpu")), range(4))
        assert list(found) == [expected] * 4


def test_one_renderer_can_be_shared_by_threads():
    renderer = lw.Renderer(MODELS["curved"](), backend="cpu")
    expected = orbit(renderer)
    with ThreadPoolExecutor(3) as executor:
        assert list(executor.map(orbit, [renderer] * 3)) == [expected] * 3


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_renderer_works_after_a_fork():
    renderer = lw.Renderer(MODELS["curved"](), backend=CpuDevice(PROGRAM, threads=3))
    expected = orbit(renderer)

    def draw_again():
        assert orbit(renderer) == orbit(lw.Renderer(renderer.scene, backend="cpu")) == expected

    child = multiprocessing.get_context("fork").Process(target=draw_again, daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0


def growth_over_ten_thousand_frames():
    renderer = lw.Renderer(Case("moving", 3).scene(), backend="cpu")
    renderer.debug = False  # it is an ordinary frame's memory that must stay flat

    def memory_after(frames):
        for frame in frames:
            camera = lw.Camera((np.cos(frame), np.sin(frame), 0.6))
            renderer.render(camera, hidden=frame % 2 == 0, time=frame // 10 / 7)
        gc.collect()
        # Python's cache of attribute look-ups holds a varying number of names.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return np.array([psutil.Process().memory_info().rss, sys.getallocatedblocks()])

    before = memory_after(range(1000))
    return memory_after(range(1000, 11_000)) - before


def test_memory_stays_flat_over_ten_thousand_frames():
    # In a new process: in this one, a leak could hide in the memory that other tests have freed.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        resident_bytes, python_objects = pool.apply(growth_over_ten_thousand_frames)
    assert resident_bytes < 1e6  # 100 bytes a frame
    assert python_objects < 100
