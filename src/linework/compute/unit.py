"""The text that is compiled: the prelude, a program, and an entry point for each kernel.

A kernel's arguments cross as one struct, packed by Python, on both back ends.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from linework.compute.layout import Record
from linework.compute.program import Kernel, Program
from linework.compute.source import amalgamate

_HERE = Path(__file__).parent

# The arguments are copied so that the compiler knows that the kernel's stores cannot alias them.
_HOST_ENTRY = """
static void {name}_task(const void* packed, int begin, int end) {{
    const auto arguments = *static_cast<const kernels::{name}_arguments*>(packed);
    for (int index = begin; index < end; index++) {call};
}}
EXPORT void launch_{name}(const void* packed, int count, int threads) {{
    pool::run({name}_task, packed, count, {grain}, threads);
}}
"""

# __grid_constant__ lets a kernel take a reference to an argument without a copy in each thread.
_CUDA_ENTRY = """
extern "C" __global__ void __launch_bounds__({block}, 1)
launch_{name}(const __grid_constant__ kernels::{name}_arguments arguments, int count) {{
    const unsigned index = blockIdx.x * blockDim.x + threadIdx.x;
    if (index < unsigned(count)) {call};
}}
"""

# At most two warps. A block lives as long as its slowest thread, and lines differ widely in cost.
CUDA_BLOCK = 64


def host_unit(program: Program) -> str:
    return amalgamate([_HERE / "host.hpp"]) + _unit(program, _HOST_ENTRY)


def cuda_unit(program: Program) -> str:
    return _unit(program, _CUDA_ENTRY)


def _unit(program: Program, entry: str) -> str:
    kernels = program.kernels.values()
    return "\n".join(
        [
            "namespace kernels {",
            amalgamate([_HERE / "prelude.cuh"]),
            program.source,
            '#line 1 "generated"',
            *map(_arguments_struct, kernels),
            *_confirmations(program),
            "}",
            *(
                entry.format(name=k.name, grain=k.grain, block=CUDA_BLOCK, call=_call(k))
                for k in kernels
            ),
        ]
    )


def _arguments_struct(kernel: Kernel) -> str:
    fields = kernel.parameters.fields.items()
    members = " ".join(f"{kind.name} {name};" for name, kind in fields)
    return f"struct {kernel.name}_arguments {{ {members} }};"


def _call(kernel: Kernel) -> str:
    arguments = "".join(f", arguments.{name}" for name in kernel.parameters.fields)
    return f"kernels::{kernel.name}(index{arguments})"


def _confirmations(program: Program) -> Iterator[str]:
    """Makes the build fail if Python has misread a declaration."""
    for name, value in program.constants.items():
        yield f'static_assert(u64({name}) == {value % 2**64}ULL, "Python misreads {name}");'
    records: dict[str, Record] = program.records | {
        f"{name}_arguments": kernel.parameters for name, kernel in program.kernels.items()
    }
    for name, record in records.items():
        claims = [f"sizeof({name}) == {record.dtype.itemsize}"]
        claims += [f"AT_OFFSET({name}, {key}, {at})" for key, at in record.offsets.items()]
        yield f'static_assert({" && ".join(claims)}, "Python misreads {name}");'
