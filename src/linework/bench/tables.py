"""A report as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean

from linework.bench.isolation import Result

Row = dict[str, str]


def as_text(report: Result, *, kernels: bool = False) -> str:
    runs = [
        ({"case": case["name"], "on": backend}, result, case["opencascade"])
        for case in report["cases"]
        for backend, result in case["linework"].items()
    ]
    done = [(label, result, peers) for label, result, peers in runs if "error" not in result]
    sections = [
        "\n".join(_heading(report, [result for _, result, _ in done])),
        _table("Frames, ms", [label | _frame(result) for label, result, _ in done]),
        _table("Phases, ms", [label | _phases(result) for label, result, _ in done]),
        _table("The device's work in a frame", [label | _work(r) for label, r, _ in done]),
        _table(
            "OpenCascade, ms, and how many times as fast linework is",
            [label | _peers(result, peers) for label, result, peers in done if peers],
        ),
    ]
    if kernels:
        for label, result, _ in done:
            slowest = sorted(result["kernels"].items(), key=lambda item: -item[1])
            rows = [{"kernel": name, "ms": milliseconds(seconds)} for name, seconds in slowest]
            sections.append(_table(f"{label['case']} on {label['on']}", rows))
    if earlier := report.get("compared_with"):
        rows = [label | _change(result) for label, result, _ in done if "earlier" in result]
        title = f"Against the run of {earlier['date']} on {earlier['processor']}"
        sections.append(_table(title, rows) or f"{title}: no case in common")
    sections.append(_table("Targets", [_target(target) for target in report.get("targets", [])]))
    for label, result, _ in runs:
        if "error" in result:
            sections.append(f"{label['case']} failed on {label['on']}: {result['error']}")
    return "\n\n".join(filter(None, sections))


def milliseconds(seconds: float) -> str:
    return _figure(1000 * seconds)


def _figure(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def _heading(report: Result, results: Sequence[Result]) -> Iterator[str]:
    machine = report["machine"]
    yield f"{machine['processor']}, {machine['cores']} cores, {machine['system']}"
    yield ", ".join(f"{name} {version}" for name, version in machine["packages"].items())
    yield "Devices: " + "; ".join(dict.fromkeys(result["device"] for result in results))


def _frame(result: Result) -> Row:
    views = result["frame"]["views"].values()
    spread = fmean((view["high"] - view["low"]) / view["median"] for view in views)
    row = {
        "triangles": f"{result['triangles']:,}",
        "segments": f"{result['segments']:,}",
        "set-up": milliseconds(result["set_up_seconds"]),
        "frame": milliseconds(result["frame"]["seconds"]),
        "spread": f"{spread:.0%}",
        "hidden": milliseconds(result["hidden_frame"]["seconds"]),
    }
    for key, title in [("peak_bytes", "peak MB"), ("peak_device_bytes", "GPU MB")]:
        if result.get(key):
            row[title] = f"{result[key] / 1e6:,.0f}"
    if "equals_cpu" in result:
        row["result"] = "as on the CPU" if result["equals_cpu"] else "DIFFERS from the CPU's"
    return row


def _phases(result: Result) -> Row:
    return {
        name.removeprefix("compute_").removeprefix("apply_").partition("_")[0]: milliseconds(time)
        for name, time in result["phases"].items()
    }


def _work(result: Result) -> Row:
    counts = result["a_frame"]
    return {
        **{key: f"{counts[key]:.0f}" for key in ("launches", "syncs", "allocations")},
        "kB up": _figure(counts["uploaded_bytes"] / 1000),
        "kB down": _figure(counts["downloaded_bytes"] / 1000),
        "transfers, ms": milliseconds(result["transfer_seconds"]),
    }


def _peers(ours: Result, peers: dict[str, Result]) -> Row:
    row = {}
    for mode, peer in peers.items():
        if "triangles" in peer:
            row["its triangles"] = f"{peer['triangles']:,}"
        if "error" in peer:
            row |= {mode: peer["error"][:40], f"x {mode}": ""}
        else:
            seconds = peer["frame"]["seconds"]
            ratio = seconds / ours["frame"]["seconds"]
            row |= {mode: milliseconds(seconds), f"x {mode}": _figure(ratio)}
    return row


def _change(result: Result) -> Row:
    before, now = result["earlier"]["seconds"], result["frame"]["seconds"]
    return {
        "before, ms": milliseconds(before),
        "now, ms": milliseconds(now),
        "times as fast": _figure(before / now),
        "drawing": "same" if result["earlier"]["same_drawing"] else "changed",
    }


def _target(target: Result) -> Row:
    least, most = target["at_least"], target["at_most"]
    return {
        "target": target["target"],
        "measured": _figure(target["value"]),
        "wanted": f">= {least:g}" if most is None else f"<= {most:g}",
        "met": "yes" if target["met"] else "NO",
    }


def _table(title: str, rows: Sequence[Row]) -> str:
    """The first column is set left and the others right. No rows make no table."""
    if not rows:
        return ""
    titles = {key: key for row in rows for key in row}
    cells = [[row.get(key, "") for key in titles] for row in (titles, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in cells
    ]
    return "\n".join([title, *lines])
