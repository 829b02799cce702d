"""Turns a batch's arguments into jobs, and makes sure that no two outputs share a path."""

from __future__ import annotations

import glob
import os
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain, count, product, takewhile
from pathlib import Path
from typing import Any

from linework import templates, writers
from linework.batch.inputs import digest_of, inputs_of
from linework.batch.job import Job, Output
from linework.errors import Idle, LineworkError, warn_of_idle
from linework.files import protect_inputs
from linework.page.options import page_keywords
from linework.readers.content import format_suffix
from linework.readers.formats import SCENE_SUFFIX, model_name
from linework.readers.options import ReadOptions
from linework.readers.scene_file.camera_table import read_camera
from linework.readers.scene_file.document import SceneDocument
from linework.scene import Camera, Section, merge_options
from linework.scene.settings import Settings
from linework.writers.idle import idle_page_options


def jobs_of(
    patterns: Sequence[str],
    outputs: Sequence[str],
    views: Sequence[str] | None,
    reading: Mapping[str, Any],
    settings: Settings,
) -> list[Job]:
    """One job a model. `outputs` are paths with {name} and {view}; `reading` goes to `load`."""
    given = (Path(path) for model in patterns for path in _matching(os.path.expanduser(model)))
    models = list({os.path.abspath(model): model for model in given}.values())
    labelled = _views(views, outputs, settings)
    # Check the options here, so that a mistake gives one message and not one for each model.
    ReadOptions().choose(reading)
    if section := settings.get("section"):
        Section.parse(section)
    for template in outputs:
        writers.check(template, **page_keywords(settings))
        used = templates.fields_of(template, ("name", "view"))
        for field, values in ("name", models), ("view", labelled):
            if len(values) > 1 and field not in used:
                raise LineworkError(
                    f"{template}: the drawings need names of their own; add {{{field}}}"
                )

    warn_of_idle(_idle_for_all(models, settings, [writers.check(path) for path in outputs]))

    jobs, owners, inputs = [], dict[str, Path](), {m: inputs_of(m, reading) for m in models}
    for model, name in zip(models, distinct_names(models), strict=True):
        own = tuple(
            Output(templates.fill(template, name=name, view=label), labelled[label])
            for label, template in product(labelled, dict.fromkeys(outputs))
        )
        for output in own:
            place = _casefolded(os.path.abspath(output.path))
            if place in owners:
                raise LineworkError(
                    f"{output.path} would be written twice, for {owners[place]} and for {model}; "
                    "choose another -o"
                )
            owners[place] = model
        jobs.append(Job(model, reading, settings, own, digest_of(inputs[model])))
    protect_inputs((out.path for job in jobs for out in job.outputs), chain(*inputs.values()))
    return jobs


def distinct_names(models: Sequence[Path]) -> list[str]:
    """Each model's {name}: its file's, with its folders and then its suffix where those clash."""
    paths = [Path(os.path.abspath(model)) for model in models]
    names = [model_name(path) for path in paths]
    for rows in _clashes(names):
        folders = [paths[row].parent.parts for row in rows]
        shared = len(
            list(takewhile(lambda parts: len(set(parts)) == 1, zip(*folders, strict=False)))
        )
        for row, folder in zip(rows, folders, strict=True):
            names[row] = "-".join([*(part.strip(":\\/") for part in folder[shared:]), names[row]])
    for rows in _clashes(names):
        for row in rows:
            names[row] += paths[row].name.removeprefix(model_name(paths[row])).replace(".", "-")
    # A name such as ".." would escape the output folder in a path like out/{name}/front.svg.
    names = [name if name.strip(". ") else f"_{name}_" for name in names]
    taken = set(map(_casefolded, names))
    for rows in _clashes(names):
        for row in sorted(rows, key=paths.__getitem__)[1:]:
            numbered = (f"{names[row]}~{number}" for number in count(2))
            names[row] = next(name for name in numbered if _casefolded(name) not in taken)
            taken.add(_casefolded(names[row]))
    return names


def _idle_for_all(models: Sequence[Path], given: Settings, suffixes: Sequence[str]) -> list[Idle]:
    """The page options that change no model's drawing, whatever its [camera] table adds."""
    on_sheet = bool(given.get("sheet"))
    idle = list(idle_page_options(given, given, suffixes, on_sheet=on_sheet))
    for model in models:
        if idle and format_suffix(model) == SCENE_SUFFIX:
            with suppress(LineworkError):  # its own job will report it
                settings = merge_options(read_camera(SceneDocument(model, ReadOptions())), given)
                own = idle_page_options(given, settings, suffixes, on_sheet=on_sheet)
                idle = [one for one in own if one in idle]
    return idle


def _matching(model: str) -> list[str]:
    """Not every shell expands `*.step`, and none expands more than fits a command line."""
    found = [] if os.path.lexists(model) else sorted(glob.glob(model, recursive=True))
    return found or [model]


def _views(
    views: Sequence[str] | None, outputs: Sequence[str], settings: Settings
) -> dict[str, str | None]:
    """For each view, the text that replaces {view} in a path, and its `Output.view`."""
    aims = [f"--{key}" for key in ("view", "from", "eye") if settings.get(key) is not None]
    if settings.get("sheet"):
        framing = ("up", "target", "perspective", "near", "window")
        aims += ["--views"] * bool(views) + [
            f"--{k}" for k in framing if settings.get(k) is not None
        ]
        if aims:
            raise LineworkError(f"a sheet has its own views; leave out {aims[0]}")
        return {"sheet": None}
    if views is None:
        Camera.from_options(dict(settings) | ({} if aims else {"near": None, "up": None}))
        if aims or not any("{view}" in template for template in outputs):
            return {settings.get("view") or "custom": None}
        return {"iso": "iso"}
    if aims:
        raise LineworkError(f"--views and {aims[0]} both set the direction; give only one of them")
    names = [name.strip().lower() for name in views]
    for name in names:
        Camera.from_options(dict(settings) | {"view": name})
    return {name: name for name in names}


def _clashes(names: Sequence[str]) -> list[list[int]]:
    uses = Counter(map(_casefolded, names))
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(map(_casefolded, names)):
        if uses[name] > 1:
            groups.setdefault(name, []).append(row)
    return list(groups.values())


def _casefolded(name: str) -> str:
    """Some file systems ignore case, and how an accent is composed."""
    return unicodedata.normalize("NFC", name).casefold()
