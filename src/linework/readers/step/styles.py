"""The colours that a file gives to its entities, and which of them it hides."""

from __future__ import annotations

import numpy as np

from linework.arrays import NONE, Bools, Floats, Ints, Rows, floats
from linework.readers.step.part21 import File

_IN_CONTEXT = "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM"
_STYLED = "STYLED_ITEM", "OVER_RIDING_STYLED_ITEM", _IN_CONTEXT
_NAMED_COLORS = {
    "red": 0xFF0000,
    "green": 0x00FF00,
    "blue": 0x0000FF,
    "yellow": 0xFFFF00,
    "magenta": 0xFF00FF,
    "cyan": 0x00FFFF,
    "black": 0x000000,
    "white": 0xFFFFFF,
}
_MOST_NESTING = 8  # of what is hidden: a layer of styles of representations of sets


class Styles:
    """A colour is 0xRRGGBB, or NONE. The arrays have a row for each entity."""

    def __init__(self, file: File) -> None:
        self._file = file
        styled = file.all(*_STYLED)
        styled = styled[file.are_simple(styled)]
        owner, assignments = file.listed(styled, 1)
        colors, context = self._colors(owner, assignments, len(styled)), np.full(len(styled), NONE)
        rows = np.flatnonzero(file.are(assignments, "PRESENTATION_STYLE_BY_CONTEXT"))
        context[owner[rows]] = file.follow(assignments[rows], 1)
        self._is_of_one_instance = np.zeros(len(file) + 1, bool)
        self._is_of_one_instance[styled] = (context != NONE) | file.are(styled, _IN_CONTEXT)

        self.color = np.full(len(file) + 1, NONE, np.int32)
        rows = np.flatnonzero((colors != NONE) & ~self._is_of_one_instance[styled])
        rows = rows[np.argsort(~file.are(styled[rows], "STYLED_ITEM"), kind="stable")]
        self.color[file.follow(styled[rows], 2)] = colors[rows]
        self.color[NONE] = NONE
        self.is_hidden = self._hidden()

        # By the representation, or by the last of the placements, in whose context it holds.
        owner, steps = file.listed(np.where(file.are(styled, _IN_CONTEXT), styled, NONE), 4)
        context[owner] = steps
        rows = np.flatnonzero(context != NONE)
        self.in_context = {
            own: (color, bool(self.is_hidden[item]))
            for own, color, item in zip(
                *(c[rows].tolist() for c in (context, colors, styled)), strict=True
            )
        }

    def _colors(self, owner: Rows, assignments: Rows, count: int) -> Ints:
        """The colour of the surfaces that each styled item is for."""
        file = self._file

        def listed(entities: Rows, place: int) -> Rows:
            nonlocal owner
            which, inner = file.listed(entities, place)
            owner = owner[which]
            return inner

        usages = listed(assignments, 0)
        usages[~file.are(usages, "SURFACE_STYLE_USAGE")] = NONE
        # The back of a surface has a say only if the front has none.
        words = np.unique(usages, return_inverse=True)
        is_back = np.array(
            [side == "NEGATIVE" for side in file.texts(file.field(words[0], 0))], bool
        )
        order = np.argsort(~is_back[words[1]], kind="stable")
        owner = owner[order]
        elements = listed(file.follow(usages[order], 1), 1)
        is_rendering = file.are(
            elements,
            *file.kinds_ending("SURFACE_STYLE_RENDERING"),
            "SURFACE_STYLE_RENDERING_WITH_PROPERTIES",
        )
        rendered = owner[is_rendering], file.follow(elements[is_rendering], 1)
        elements[~file.are(elements, "SURFACE_STYLE_FILL_AREA")] = NONE
        fills = file.follow(listed(file.follow(elements, 0), 1), 1)

        colors = np.full(count, NONE)
        for rows, entities in ((owner, fills), rendered):
            values = self._decoded(entities)
            colors[rows[values != NONE]] = values[values != NONE]
        return colors

    def _decoded(self, entities: Rows) -> Ints:
        file = self._file
        entities, number = np.unique(entities, return_inverse=True)
        rgb = np.column_stack([file.numbers(file.field(entities, n)) for n in (1, 2, 3)])
        is_given = file.are(entities, "COLOUR_RGB") & np.isfinite(rgb).all(axis=1)
        rgb = np.where(is_given[:, None], rgb, 0).clip(min=0)
        rgb /= rgb.max(axis=1, initial=1, keepdims=True)  # some systems count to 255
        colors = np.where(is_given, _levels(rgb) @ [1 << 16, 1 << 8, 1], NONE)
        named = np.flatnonzero(file.are(entities, "DRAUGHTING_PRE_DEFINED_COLOUR"))
        names = file.texts(file.field(entities[named], 0))
        colors[named] = [_NAMED_COLORS.get(name, _NAMED_COLORS["white"]) for name in names]
        return np.asarray(colors[number])

    def _hidden(self) -> Bools:
        file, is_hidden = self._file, np.zeros(len(self.color), bool)
        _, found = file.listed(file.all("INVISIBILITY"), 0)
        for _ in range(_MOST_NESTING):
            if not len(found := np.unique(found[~is_hidden[found]])):
                break
            is_hidden[found] = True
            layers = found[file.are(found, "PRESENTATION_LAYER_ASSIGNMENT")]
            groups = found[file.are(found, *file.kinds_ending("REPRESENTATION"))]
            styled = found[file.are(found, *_STYLED) & ~self._is_of_one_instance[found]]
            found = np.concatenate(
                [file.listed(layers, 2)[1], file.listed(groups, 1)[1], file.follow(styled, 2)]
            )
        is_hidden[NONE] = False
        return is_hidden


def _levels(srgb: Floats) -> Ints:
    """From 0 to 255, by way of linear light in single precision.

    That is how OpenCascade keeps a colour, and it decides on which side 0.3, 0.5 and 0.7 round.
    """
    single = np.float32
    linear = single(np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4))
    power = single(floats(linear) ** float(1 / single(2.4)))
    back = np.where(linear <= 0.0031308, linear * 12.92, power * 1.055 - 0.055)
    return np.asarray(back * 255 + 0.5).astype(int)


def most_common(owner: Ints, colors: Ints, count: int) -> Ints:
    """For each owner, the colour that most of its rows have; among equals, the first to come."""
    keys, first, votes = np.unique(
        owner.astype(np.int64) << 32 | colors + 1, True, return_counts=True
    )
    order = np.lexsort((-first, votes))
    winners = np.full(count, NONE)
    winners[keys[order] >> 32] = colors[first[order]]
    return winners


def hex_of(color: int) -> str | None:
    return None if color == NONE else f"#{color:06x}"
