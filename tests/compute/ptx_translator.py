"""Translates PTX to C++, so that what NVRTC made of the kernels can run without a GPU.

Each instruction becomes one statement. An instruction or modifier that is not known here is an
error, and the approximate and flush-to-zero forms are left unknown on purpose.
"""

import re
from pathlib import Path

MACHINE = Path(__file__).with_name("ptx_machine.hpp")

_FUNCTION = re.compile(
    r"\.(entry|func)\s+(?:\(([^)]*)\)\s*)?([\w$]+)\s*\(([^)]*)\)[^{;]*(?:;|\n\{\n(.*?)\n\}\n)", re.S
)
_VARIABLE = re.compile(r"(?:\.align (\d+) )?\.([a-z]\d+) ([\w$]+)(?:\[(\d+)\])?(?: = (.*))?$")
_TYPE = re.compile(r"[busf](8|16|32|64)|pred")
_BLOCK_END = re.compile(r"^(?:@\S+ )?(?:bra|brx|ret)\b|:$")
_SPECIAL = {"%ctaid.x": "block_index", "%tid.x": "thread_index", "%ntid.x": "block_size"}
_SPACES = {"global", "local", "param", "const"}
_HINTS = {"nc", "uni", "relaxed", "gpu"}  # mean nothing to one thread at a time
_ORDERS = {"eq": "==", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_ORDERS |= {"lo": "<", "ls": "<=", "hi": ">", "hs": ">="}
_OPPOSITES = {"neu": "==", "ltu": ">=", "leu": ">", "gtu": "<=", "geu": "<"}
_COMPARISONS = {
    **{name: f"{{0}} {sign} {{1}}" for name, sign in _ORDERS.items()},
    **{name: f"!({{0}} {sign} {{1}})" for name, sign in _OPPOSITES.items()},
    "ne": "{0} < {1} || {0} > {1}",
    "equ": "!({0} < {1} || {0} > {1})",
    "num": "{0} == {0} && {1} == {1}",
    "nan": "{0} != {0} || {1} != {1}",
}
_ROUNDINGS = {"rzi": "trunc", "rmi": "floor", "rpi": "ceil", "rni": "nearbyint"}
_ATOMICS = {"add": "old + {0}", "or": "old | {0}", "and": "old & {0}", "exch": "{0}"}
_ATOMICS |= {"min": "lesser(old, {0})", "max": "greater(old, {0})"}

# The operands {0}, {1}... have the instruction's type; {n1}, {n2}... are the same ones as u32.
_FORMULAS = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul.lo": "{0} * {1}",
    "mad.lo": "{0} * {1} + {2}",
    "mul.hi": "{wide}({0}) * {1} >> {bits}",
    "mul.wide": "{wide}({0}) * {1}",
    "mad.wide": "{wide}({0}) * {1} + {wide2}",
    "div": "{0} / nonzero({1})",
    "rem": "{0} % nonzero({1})",
    "add.rn": "{0} + {1}",
    "sub.rn": "{0} - {1}",
    "mul.rn": "{0} * {1}",
    "div.rn": "{0} / {1}",
    "rcp.rn": "1 / {0}",
    "sqrt.rn": "__builtin_sqrt{f}({0})",
    "neg": "-{0}",
    "copysign": "__builtin_copysign{f}({1}, {0})",
    "min": "lesser({0}, {1})",
    "max": "greater({0}, {1})",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "shl": "shift_left({0}, {n1})",
    "shr": "shift_right({0}, {n1})",
    "shf.l.wrap": "(u64({1}) << 32 | {0}) << ({2} & 31) >> 32",
    "shf.r.wrap": "(u64({1}) << 32 | {0}) >> ({2} & 31)",
    "popc": "__builtin_popcountll({0})",
    "clz": "leading_zeros({0})",
    "bfind": "{bits} - 1 - leading_zeros({0})",
    "bfind.shiftamt": "{0} ? leading_zeros({0}) : ~0u",
    "brev": "reverse_bits({0})",
    "bfe": "extract_field({0}, {n1}, {n2})",
    "bfi": "insert_field({0}, {1}, {n2}, {n3})",
    "prmt": "permute({0}, {1}, {2})",
}


def parameter_sizes(ptx):
    """The bytes of each parameter of each kernel."""
    return {
        name: [_size(parameter) for parameter in parameters.split(",")]
        for kind, _, name, parameters, _ in _FUNCTION.findall(ptx)
        if kind == "entry"
    }


def translate(ptx):
    ptx = re.sub(r"[ \t]*//.*", "", ptx)
    lines = [MACHINE.read_text()]
    tables = set()
    for space, declaration in re.findall(r"^(?:\.\w+ )?\.(global|const) (.*);", ptx, re.M):
        lines.append("static " + _variable(declaration))
        if space == "global":
            tables.add(_VARIABLE.search(declaration)[3])
    for kind, result, name, parameters, body in _FUNCTION.findall(ptx):
        lines.append(f'extern "C" void {name}(u8** parameters)' + (" {" if body else ";"))
        if body:
            declared = filter(str.strip, [*parameters.split(","), result * (kind == "func")])
            for i, parameter in enumerate(declared):
                lines.append(f"u8* {_VARIABLE.search(parameter.strip())[3]} = parameters[{i}];")
            lines += _Body(tables).translate(body)
            lines.append("}")
    return "\n".join(lines)


def _size(declaration):
    _, kind, _, length, _ = _VARIABLE.search(declaration.strip()).groups()
    return int(kind[1:]) // 8 * int(length or 1)


def _variable(declaration):
    align, kind, name, length, values = _VARIABLE.search(declaration).groups()
    kind = _c_type(kind)
    listed = re.findall(r"[^\s,{}]+", values or "")
    initial = f" = {{{', '.join(_literal(value, kind) for value in listed)}}}" if listed else ""
    return f"{kind} {name}[{length or 1}] __attribute__((aligned({align or 8}))){initial};"


def _c_type(kind):
    return kind.replace("b", "u")


def _literal(text, kind):
    if kind == "pred":
        return str(int(text != "0"))
    bits = int(text[2:], 16) if text[:2] in ("0f", "0d") else int(text.rstrip("U"), 0)
    return f"Register{{{bits % 2**64}ULL}}.{kind}"


class _Body:
    def __init__(self, tables):
        self.tables = tables

    def translate(self, body):
        uncounted = 0
        for text in re.findall(r"[\w$]+:(?=\s)|[{}]|[^\s;][^;]*;", body):
            text = " ".join(text.rstrip(";").split())
            uncounted += text[0] not in "{}." and text[-1] != ":"
            if uncounted and _BLOCK_END.search(text):
                yield f"instructions += {uncounted};"
                uncounted = 0
            if text in "{}":
                yield text
            elif text.endswith(":"):
                yield text + ";"
            elif text.startswith("."):
                yield self.directive(text)
            elif guard := re.match(r"@(!?)(\S+) (.*)", text):
                yield f"if ({guard[1]}{self.read(guard[2], 'pred')}) {{ {self.run(guard[3])} }}"
            else:
                yield self.run(text)

    def directive(self, text):
        if found := re.fullmatch(r"\.reg \.\w+ (%?\w+)<(\d+)>", text):
            names = (f"{found[1]}{i}" for i in range(int(found[2])))
            return f"Register {', '.join(map(self.register, names))};"
        if found := re.fullmatch(r"\.reg \.\w+ (.+)", text):
            return f"Register {', '.join(map(self.register, found[1].split(',')))};"
        if text.startswith((".local", ".param")):
            return _variable(text)
        if text.startswith(".branchtargets"):
            self.targets = re.findall(r"\$[\w$]+", text)
            return ""
        if text.startswith(".pragma"):
            return ""
        raise NotImplementedError(text)

    @staticmethod
    def register(name):
        return "_" + name.strip().lstrip("%")

    def read(self, operand, kind):
        if operand in _SPECIAL:
            return _SPECIAL[operand]
        if re.match(r"-?\d", operand):
            return _literal(operand, kind)
        if operand.startswith("!"):
            return "!" + self.read(operand[1:], kind)
        if operand in self.tables:
            return f"(u64({operand}) | OWN)"
        if re.match(r"_|\$|.*param|retval|func_", operand) and operand != "temp_param_reg":
            return f"u64({operand})"
        return f"{self.register(operand)}.{kind}"

    def write(self, operand, kind, value):
        """A narrow integer fills its register, with zeros or with its sign."""
        if operand == "_":
            return ""
        if kind[0] in "su":
            return f"{self.register(operand)}.s64 = {kind}({value});"
        return f"{self.register(operand)}.{kind} = {value};"

    def place(self, access, operand, kind, modifiers, count=1):
        base, _, offset = operand.strip("[]").partition("+")
        way = "direct" if {"local", "param", "const"} & set(modifiers) else "checked"
        address = f"{self.read(base, 'u64')} + {offset or 0}"
        return f"static_cast<{kind}*>({way}({address}, {count * int(kind[1:]) // 8}, {access}))"

    def run(self, text):
        opcode, _, rest = text.partition(" ")
        name, *words = [word for word in opcode.split(".") if word not in _HINTS]
        kinds = [_c_type(word) for word in words if _TYPE.fullmatch(word)]
        modifiers = [word for word in words if not _TYPE.fullmatch(word)]
        operands = [o.strip() for o in re.findall(r"\{.*?\}|\(.*?\)|[^,\s][^,]*", rest)]
        try:
            if method := getattr(self, f"op_{name}", None):
                return method(kinds, modifiers, *operands)
            return self.formula(".".join([name, *modifiers]), kinds[0], *operands)
        except KeyError:
            raise NotImplementedError(text) from None

    def formula(self, name, kind, target, *sources):
        if kind[0] == "f" and name in ("add", "sub", "div"):
            raise KeyError  # without a rounding mode, the driver may fuse it
        bits = 0 if kind == "pred" else int(kind[1:])
        wide = f"{kind[0]}{2 * bits}"
        value = _FORMULAS[name].format(
            *(self.read(source, kind) for source in sources),
            **{f"n{i}": self.read(source, "u32") for i, source in enumerate(sources)},
            wide2=self.read(sources[-1], wide),
            wide=wide,
            bits=bits,
            f="f" * (kind == "f32"),
        )
        return self.write(target, wide if name.endswith("wide") else kind, value)

    def op_mov(self, kinds, modifiers, target, source):
        (kind,) = kinds
        if "{" not in target + source:
            return self.write(target, kind, self.read(source, kind))
        parts = _vector(target if "{" in target else source)
        step = int(kind[1:]) // len(parts)
        if "{" in source:
            terms = (f"u64({self.read(p, f'u{step}')}) << {i * step}" for i, p in enumerate(parts))
            return self.write(target, kind, " | ".join(terms))
        writes = (self.write(p, f"u{step}", f"all >> {i * step}") for i, p in enumerate(parts))
        return f"{{ u64 all = {self.read(source, kind)}; {' '.join(writes)} }}"

    def op_ld(self, kinds, modifiers, targets, address):
        _allow(modifiers, *_SPACES, "v2", "v4", "v8", "volatile")
        (kind,), targets = kinds, _vector(targets)
        writes = (self.write(target, kind, f"at[{i}]") for i, target in enumerate(targets))
        access = "ATOMIC" if "volatile" in modifiers else "READ"  # as PTX's memory model has it
        place = self.place(access, address, kind, modifiers, len(targets))
        return f"{{ {kind}* at = {place}; {' '.join(writes)} }}"

    def op_st(self, kinds, modifiers, address, sources):
        _allow(modifiers, *_SPACES, "v2", "v4", "v8")
        (kind,), sources = kinds, _vector(sources)
        stores = (f"at[{i}] = {self.read(source, kind)};" for i, source in enumerate(sources))
        place = self.place("WRITE", address, kind, modifiers, len(sources))
        return f"{{ {kind}* at = {place}; {' '.join(stores)} }}"

    def op_atom(self, kinds, modifiers, target, address, source):
        (kind,) = kinds
        new = _ATOMICS[modifiers[-1]].format(self.read(source, kind))
        place = self.place("ATOMIC", address, kind, modifiers)
        result = self.write(target, kind, "old")
        return f"{{ {kind} *at = {place}, old = *at; *at = {new}; {result} }}"

    def op_red(self, kinds, modifiers, address, source):
        return self.op_atom(kinds, modifiers, "_", address, source)

    def op_cvta(self, kinds, modifiers, target, source):
        change = "" if "global" in modifiers else " & ~OWN" if "to" in modifiers else " | OWN"
        return self.write(target, "u64", self.read(source, "u64") + change)

    def op_cvt(self, kinds, modifiers, target, source):
        _allow(modifiers, "rn", *_ROUNDINGS)
        to, origin = kinds
        value = self.read(source, origin)
        if modifiers and modifiers[0] in _ROUNDINGS:
            value = f"__builtin_{_ROUNDINGS[modifiers[0]]}({value})"
            if to[0] != "f":
                value = f"saturate<{to}>({value})"
        return self.write(target, to, value)

    def op_setp(self, kinds, modifiers, target, a, b):
        (kind,), (comparison,) = kinds, modifiers
        value = _COMPARISONS[comparison].format(self.read(a, kind), self.read(b, kind))
        return self.write(target, "pred", value)

    def op_selp(self, kinds, modifiers, target, a, b, test):
        (kind,) = kinds
        value = f"{self.read(test, 'pred')} ? {self.read(a, kind)} : {self.read(b, kind)}"
        return self.write(target, kind, value)

    def op_abs(self, kinds, modifiers, target, source):
        _allow(modifiers)
        (kind,) = kinds
        a = self.read(source, kind)
        value = f"__builtin_fabs({a})" if kind[0] == "f" else f"{a} < 0 ? -{a} : {a}"
        return self.write(target, kind, value)

    def op_not(self, kinds, modifiers, target, source):
        (kind,) = kinds
        return self.write(target, kind, ("!" if kind == "pred" else "~") + self.read(source, kind))

    def op_bra(self, kinds, modifiers, label):
        return f"goto {label};"

    def op_brx(self, kinds, modifiers, index, table):
        cases = (f"case {i}: goto {label};" for i, label in enumerate(self.targets))
        return f"switch ({self.read(index, 'u32')}) {{ {' '.join(cases)} }}"

    def op_call(self, kinds, modifiers, *operands):
        *result, function, arguments = operands
        names = re.findall(r"\w+", " ".join([arguments, *result]))
        return f"{{ u8* all[] = {{{', '.join(f'(u8*){n}' for n in names)}}}; {function}(all); }}"

    def op_ret(self, kinds, modifiers):
        return "return;"

    def op_trap(self, kinds, modifiers):
        return 'throw "a trap";'


def _vector(operand):
    return [part.strip() for part in operand.strip("{}").split(",")]


def _allow(modifiers, *known):
    if not set(modifiers) <= set(known):
        raise KeyError
