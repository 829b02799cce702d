"""Reading C++ text: gathering files into one, and finding its declarations."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

_INCLUDE = re.compile(r'#include "(.+)"')
_NOT_CODE = re.compile(r"//.*|/\*[\s\S]*?\*/|^[ \t]*#(?:.*\\\n)*.*", re.MULTILINE)
_INTEGER_SUFFIX = re.compile(r"\b(0[xX][\da-fA-F]+|\d+)[uUlL]+\b")
_OPERATORS: dict[type[ast.operator], Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.floordiv,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitOr: operator.or_,
    ast.BitAnd: operator.and_,
}


def amalgamate(paths: Iterable[Path], seen: set[Path] | None = None) -> str:
    """The files as one text, each quoted include expanded once. Errors keep their lines."""
    seen = set() if seen is None else seen
    lines: list[str] = []
    for path in paths:
        if path in seen:
            continue
        seen.add(path)
        lines.append(f'#line 1 "{path.name}"')
        for number, line in enumerate(path.read_text(encoding="utf-8").split("\n"), 1):
            if include := _INCLUDE.match(line):
                lines.append(amalgamate([(path.parent / include[1]).resolve()], seen))
                lines.append(f'#line {number + 1} "{path.name}"')
            else:
                lines.append("" if line == "#pragma once" else line)
    return "\n".join(lines) + "\n"


def declarations(text: str) -> Iterator[tuple[str, str | None]]:
    """The outermost declarations: the text before the braces, and the text within them."""
    text = _NOT_CODE.sub(" ", text)
    depth = start = opened = 0
    for mark in re.finditer(r"[{};]", text):
        if mark[0] == "{":
            opened = opened if depth else mark.start()
            depth += 1
        elif mark[0] == "}":
            depth -= 1
            if not depth:
                yield " ".join(text[start:opened].split()), text[opened + 1 : mark.start()]
                start = mark.end()
        elif not depth:
            if head := " ".join(text[start : mark.start()].split()):
                yield head, None
            start = mark.end()


def evaluate(expression: str, constants: Mapping[str, int]) -> int:
    """The value of simple integer arithmetic. Raises ValueError for anything else."""

    def value(node: ast.expr) -> int:
        match node:
            case ast.Constant(value=int() as number):
                return number
            case ast.Name(id=name) if name in constants:
                return constants[name]
            case ast.UnaryOp(op=ast.USub()):
                return -value(node.operand)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                return _OPERATORS[type(node.op)](value(node.left), value(node.right))
        raise ValueError(f"cannot evaluate {expression}")

    try:
        return value(ast.parse(_INTEGER_SUFFIX.sub(r"\1", expression.strip()), mode="eval").body)
    except SyntaxError:
        raise ValueError(f"cannot evaluate {expression}") from None
