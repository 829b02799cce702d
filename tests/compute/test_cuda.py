"""The CUDA back end's own decisions, and the strictness of the stand-in that it is tested on."""

import inspect
from types import SimpleNamespace

import numpy as np
import pytest
from backends_under_test import SAMPLES, needs_compiler, open_backend

import linework as lw
from linework.compute import backends, cuda, nvrtc, open_device
from linework.errors import LineworkError, LineworkWarning
from linework.pipeline.backend_choice import backend_for

cupy = pytest.importorskip("cupy")

from ptx_translator import translate  # noqa: E402
from strict_cupy import DeviceFault, StrictCupy  # noqa: E402

pytestmark = needs_compiler


def test_cuda_without_a_driver_is_an_error_and_auto_is_the_cpu(monkeypatch):
    monkeypatch.setattr(cuda, "driver_version", lambda: None)
    with pytest.raises(LineworkError, match=r"no NVIDIA driver.*--backend cpu"):
        open_device(SAMPLES, "cuda")
    assert open_device(SAMPLES).name == "cpu"


def test_auto_takes_a_working_device(monkeypatch):
    monkeypatch.setattr(cuda, "import_cupy", StrictCupy)
    assert [open_device(SAMPLES, name).name for name in backends.BACKENDS] == ["cuda"] * 2 + ["cpu"]


def test_auto_starts_a_device_only_for_work_that_repays_it(monkeypatch):
    def no_device():
        asked.append(True)
        raise cuda.CudaMissing("there is none")

    asked, cube = [], lw.load(lw.brep.cube(1))
    monkeypatch.setattr(cuda, "import_cupy", no_device)
    monkeypatch.setenv("LINEWORK_THREADS", "2")
    lw.draw(cube)
    assert not asked
    assert [backend_for(cube, {}, frames) for frames in (10**3, 10**6)] == ["cpu", "auto"]
    with pytest.raises(LineworkError, match="there is none"):
        lw.draw(cube, backend="cuda")


def test_auto_says_why_it_passes_over_a_device(monkeypatch):
    monkeypatch.setattr(cuda, "import_cupy", lambda: StrictCupy(capability=52))
    with pytest.warns(LineworkWarning, match=r"compute capability 5\.2"):
        assert open_device(SAMPLES).name == "cpu"


def test_target_is_machine_code_where_nvrtc_knows_the_device():
    known = SimpleNamespace(getSupportedArchs=lambda: (75, 80, 90))
    assert [nvrtc.choose_target(known, cc) for cc in (80, 130)] == ["sm_80", "compute_90"]


def test_damaged_cache_entry_is_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path))
    modules = nvrtc.cached_modules(cupy.cuda.nvrtc, SAMPLES, "sm_75")
    (entry,) = tmp_path.glob("*.sm_75")
    entry.write_bytes(entry.read_bytes()[:-100])
    assert nvrtc.cached_modules(cupy.cuda.nvrtc, SAMPLES, "sm_75") == modules
    monkeypatch.delattr(nvrtc, "compile_for")
    assert nvrtc.cached_modules(cupy.cuda.nvrtc, SAMPLES, "sm_75") == modules


def test_out_of_memory_names_the_cpu_back_end():
    device = cuda.CudaDevice(SAMPLES, StrictCupy(memory_limit=1000))
    with pytest.raises(LineworkError, match=r"GPU is out of memory.*--backend cpu"):
        device.empty(1000, "Row")


def test_stand_in_has_nothing_that_cupy_lacks():
    def compare(stand_in, real):
        for name, value in vars(stand_in).items():
            assert hasattr(real, name), name
            if isinstance(value, SimpleNamespace):
                compare(value, getattr(real, name))

    stand_in = StrictCupy()
    compare(stand_in.cuda, cupy.cuda)
    assert inspect.signature(stand_in.cumsum) == inspect.signature(cupy.cumsum)
    for name in ("memcpy", "memcpyAsync", "memsetAsync"):
        declared = getattr(cupy.cuda.runtime, name).__doc__.partition("(")[2].partition(")")[0]
        ours = inspect.signature(getattr(stand_in.cuda.runtime, name)).parameters
        assert list(ours) == [parameter.split()[-1] for parameter in declared.split(",")]


def test_stand_in_refuses_host_memory_and_overruns():
    device, host = open_backend(SAMPLES, "ptx"), open_device(SAMPLES, "cpu")
    with pytest.raises(DeviceFault, match="not on the device"):
        device.launch("count_visits", 4, host.zeros(4, "int"))
    with pytest.raises(DeviceFault, match="not in device memory"):
        device.download(host.zeros(4, "int"))
    with pytest.raises(DeviceFault, match="outside any allocation"):
        device.launch("count_visits", 5, device.zeros(4, "int"))


def test_stand_in_refuses_arguments_of_the_wrong_size():
    module = StrictCupy().cuda.Module()
    module.load(nvrtc.cached_modules(cupy.cuda.nvrtc, SAMPLES, "compute_75")[0].image)
    with pytest.raises(DeviceFault, match=r"takes \[16, 4\] bytes, not \[16, 8\]"):
        module.get_function("launch_count_visits")((1,), (64,), (np.zeros(1, "V16"), 0))


def test_shuffling_exposes_a_kernel_that_depends_on_order():
    def arrivals(backend):
        device = open_backend(SAMPLES, backend)
        out = device.empty(100, "int")
        device.launch("append", 100, device.zeros(1, "int"), out)
        return device.download(out).tolist()

    assert arrivals("shuffled ptx") != arrivals("ptx") == sorted(arrivals("shuffled ptx"))


@pytest.mark.parametrize("opcode", ["add.f32", "add.rn.ftz.f32", "div.approx.f32", "fma.rn.f64"])
def test_translator_refuses_arithmetic_that_the_cpu_would_round_differently(opcode):
    with pytest.raises(NotImplementedError, match=opcode):
        translate(f".entry k(.param .u32 k_param_0)\n{{\n{opcode} %f1, %f2, %f3;\n}}\n")
