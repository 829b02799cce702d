"""A whole manual, ready to be laid out on paper of any size."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any

from linework.assembly.bill import TIMES
from linework.assembly.dismantler import Dismantler
from linework.errors import LineworkError, LineworkWarning
from linework.manual.pictures import Photographer, Picture
from linework.manual.scene_tables import ManualTables
from linework.manual.script import StepTable, checked_step, drafted
from linework.manual.shots import Shot, shots_of
from linework.manual.steps import Kind, Procedure, Step
from linework.page.options import PageOptions, parse_sheet_options
from linework.readers.formats import model_name
from linework.scene import Scene, merge_options
from linework.scene.pulls import parse_pulls
from linework.scene.settings import Settings

PAGE_KEYS = ("paper", "landscape", "margin", "size", "dpi", "background")
# What a scene's [camera] table says about these is meant for its one view.
NOT_FROM_SCENE = ("paper", "landscape", "margin")


class Manual:
    def __init__(self, scene: Scene, given: Settings, steps: Sequence[Any] | None = None) -> None:
        """Those settings that are `given` win over the file's `[manual]`, and that over `[camera]`.

        Without steps, here or in the scene file, it has those that its plan gives.
        """
        file = ManualTables(scene)
        camera = {key: value for key, value in scene.camera.items() if key not in NOT_FROM_SCENE}
        self.settings = settings = merge_options(camera | file.settings, given)
        names = ", ".join(model_name(Path(model)) for model in scene.origin.models)
        self.title = str(settings.get("title", names or "Assembly"))
        self.options()  # so that a fault in them is named now
        time = settings.get("time") or 0.0
        self.assembly = Dismantler(scene).assembly(time, settings.get("whole"))
        plan = self.assembly.plan(parse_pulls(settings.get("pull")))

        self.procedure = Procedure(self.assembly, plan)
        place = _numbered if steps is not None or not file.steps else file.at_step
        if steps is not None and not (isinstance(steps, list | tuple) and steps):
            raise LineworkError("steps must be a list of tables, such as [{'parts': 'base'}]")
        for number, table in enumerate(steps or file.steps or drafted(self.assembly, plan)):
            with place(number):
                self.procedure.add(checked_step(table))
        if not self.procedure.steps:
            raise LineworkError("no step names a part of this model; write the steps anew")
        self.procedure.warn()
        self.steps = self.procedure.steps
        self.photographer = Photographer(self.assembly, settings)

    def options(self, **page_options: Any) -> PageOptions:
        for key in page_options.keys() - PAGE_KEYS:
            raise LineworkError(f"a manual has no option {key!r}; it takes {', '.join(PAGE_KEYS)}")
        own = {key: self.settings[key] for key in PAGE_KEYS if key in self.settings}
        return parse_sheet_options({"paper": "A4"} | own | page_options)

    @cached_property
    def shots(self) -> list[Shot]:
        return shots_of(self.assembly.mechanics, self.steps)

    @cached_property
    def pictures(self) -> list[Picture]:
        pictures = list(map(self.photographer.step, self.steps, self.shots))
        for step, (drawing, bodies, _) in zip(self.steps, pictures, strict=True):
            seen = set(self.assembly.part_of_body[bodies[drawing.facet_arrays.body]].tolist())
            if names := self.assembly.names_of(
                own.unit for own in step.fittings if not own.unit & seen
            ):
                message = (
                    f"step {step.number} does not show {names}; give it a `from` or a `distance`"
                )
                warnings.warn(message, LineworkWarning, stacklevel=2)
        return pictures

    def text(self, step: Step) -> str:
        """Its own, or else what it does."""
        if "text" in step.table:
            return str(step.table["text"])
        kinds, sentences = self.procedure.kinds(step), []
        if not step.built:
            first, *kinds = kinds
            sentences.append(f"Start with {first.name}.")
            kinds = [first._replace(units=first.units[1:])] * (len(first.units) > 1) + kinds
        if kinds:
            sentences.append(f"Fit {_listed(kinds)}.")
        contacts, moving = (
            self.assembly.mechanics.contacts,
            [own for own in step.fittings if own.hosts],
        )
        touches = (touch for own in moving for touch in contacts.between(own.unit, own.hosts))
        if moving and not any(contact.area for *_, contact in touches):
            sentences.append("In the model, this touches nothing that is built so far.")
        return " ".join(sentences)

    def tables(self) -> list[StepTable]:
        """With all that was chosen, as a scene file has them."""
        return [
            deepcopy(step.table) | {"text": self.text(step)} | {"from": shot.toward_eye.tolist()}
            for step, shot in zip(self.steps, self.shots, strict=True)
        ]


def _listed(kinds: Iterable[Kind]) -> str:
    *others, last = (f"{len(own.units)}{TIMES} " * (len(own.units) > 1) + own.name for own in kinds)
    return f"{', '.join(others)} and {last}" if others else last


@contextmanager
def _numbered(index: int) -> Iterator[None]:
    try:
        yield
    except LineworkError as error:
        raise LineworkError(f"step {index + 1}: {error}") from error
