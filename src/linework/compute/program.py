"""A folder of kernels, and what Python needs to know about them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from linework.compute.layout import Array, DType, Record, Scalar, Span, Type
from linework.compute.source import amalgamate, declarations, evaluate

_SCALARS = {
    "bool": "?",
    "int": "i",
    "float": "f",
    "double": "d",
    "u8": "B",
    "u32": "I",
    "u64": "Q",
    "i64": "q",
}
_KERNEL = re.compile(r"KERNEL\((.+?)\) void (\w+) ?\( ?int(?: \w+)? ?(?:,(.*))?\)")
_STRUCT = re.compile(r"struct (\w+)")
_ENUM = re.compile(r"enum(?: (class))?(?: (\w+))?(?: ?: ?(\w+))?")
_CONSTANTS = re.compile(r"(?:static |inline )?constexpr (?:int|u8|u32|u64|i64) (\w+ ?=.*)")
_ALIAS = re.compile(r"using (\w+) = (.+)")
_VARIABLES = re.compile(r"(?:const )?(Span<[\w ]+>|\w+\b) ?(.+)")
_DECLARATOR = re.compile(r"(\w+)((?:\[[^]]+\])*)(?: ?=.*)?")
_NOT_A_FIELD = re.compile(r"(?:static|using|template|friend)\b|[^=]*(?:\(|\boperator\b)|,")


@dataclass(frozen=True)
class Kernel:
    name: str
    grain: int  # the fewest indices worth a CPU task
    parameters: Record  # all but the index


class Program:
    """Every .cu file of a folder, as one translation unit.

    Structs, integer constants and kernel signatures are read from the source, so that each is
    written once. The compiler then confirms every size, offset and value that was read.
    """

    def __init__(self, folder: Path | str, files: Sequence[Path] = ()) -> None:
        self.folder = Path(folder)
        self.files = files or sorted(self.folder.rglob("*.cu"))
        self.source = amalgamate(self.files)
        self.constants: dict[str, int] = {}
        self.records: dict[str, Record] = {}
        self.kernels: dict[str, Kernel] = {}
        self._types: dict[str, Type] = {name: Scalar(name, code) for name, code in _SCALARS.items()}
        self._types["Lanes"] = Array(self._types["float"], 8)
        self._private: dict[str, str] = {}  # why Python cannot use a struct
        self._dtypes: dict[object, DType] = {}
        for head, body in declarations(self.source):
            self._declare(head, body)

    def by_file(self) -> list[Program]:
        """The same kernels, as programs that can be compiled side by side."""
        return [Program(self.folder, [file]) for file in self.files]

    def dtype(self, element: DTypeLike) -> DType:
        """The numpy dtype of a struct or a scalar, named as in the kernels or as in numpy."""
        dtype = self._dtypes.get(element)
        if dtype is None:
            dtype = self._type(element).dtype if isinstance(element, str) else np.dtype(element)
            # Equal dtypes become one object, so that a launch can compare them by identity.
            dtype = self._dtypes[element] = self._dtypes.setdefault(dtype, dtype)
        return dtype

    def _declare(self, head: str, body: str | None) -> None:
        if head.startswith("KERNEL"):
            self._declare_kernel(head)
        elif body is not None and (found := _STRUCT.fullmatch(head)):
            self._declare_struct(found[1], body)
        elif body is not None and (found := _ENUM.fullmatch(head)):
            if found[2]:
                self._types[found[2]] = self._type(found[3] or "int")
            self._declare_constants(body, scope=f"{found[2]}::" if found[1] else "")
        elif found := _CONSTANTS.fullmatch(head):
            self._declare_constants(found[1])
        elif found := _ALIAS.fullmatch(head):
            with suppress(ValueError):
                self._types[found[1]] = self._type(found[2])

    def _declare_kernel(self, head: str) -> None:
        found = _KERNEL.fullmatch(head)
        if not found or not found[3]:
            raise ValueError(f"expected KERNEL(grain) void name(int index, ...), not {head}")
        grain, name, listed = found.groups()
        parameters: dict[str, Type] = {}
        for parameter in listed.replace("&", " ").split(","):
            parameters |= self._variables(" ".join(parameter.split()))
        self.kernels[name] = Kernel(name, evaluate(grain, self.constants), Record(name, parameters))

    def _declare_struct(self, name: str, body: str) -> None:
        fields: dict[str, Type] = {}
        try:
            for head, _ in declarations(body):
                if head and not _NOT_A_FIELD.match(head):
                    fields |= self._variables(head)
            if not fields:
                raise ValueError("it has no fields")
        except ValueError as error:
            self._private[name] = str(error)
        else:
            self._types[name] = self.records[name] = Record(name, fields)

    def _declare_constants(self, listed: str, scope: str = "") -> None:
        value = -1
        with suppress(ValueError):  # what is more than arithmetic stays private to the kernels
            for item in filter(str.strip, listed.split(",")):
                name, _, expression = item.partition("=")
                value = evaluate(expression, self.constants) if expression else value + 1
                self.constants[scope + name.strip()] = value

    def _variables(self, declaration: str) -> dict[str, Type]:
        """Reads `double a, b[2][3]`."""
        found = _VARIABLES.fullmatch(declaration)
        if not found:
            raise ValueError(f"cannot read `{declaration}`")
        variables = {}
        for text in found[2].split(","):
            declarator = _DECLARATOR.fullmatch(text.strip())
            if not declarator:
                raise ValueError(f"cannot read `{declaration}`")
            kind = self._type(found[1])
            for length in reversed(re.findall(r"\[(.+?)\]", declarator[2])):
                kind = Array(kind, evaluate(length, self.constants))
            variables[declarator[1]] = kind
        return variables

    def _type(self, name: str) -> Type:
        if name.startswith("Span<"):
            return Span(name, self.dtype(name[5:-1].removeprefix("const ")))
        if name not in self._types:
            reason = self._private.get(name, "it is not a plain struct or a scalar")
            raise ValueError(f"{name} cannot be shared with Python: {reason}")
        return self._types[name]
