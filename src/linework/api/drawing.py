"""The drawing that users get, and reading one back."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from linework.drawing import drawing as data
from linework.drawing.to_json import to_dict
from linework.errors import LineworkError, warn_of_idle


class Drawing(data.Drawing):
    """The lines of one view, as a planar graph whose every part is named after the model.

    Made by `draw`, `Renderer.render` and `load_drawing`. It holds arrays: counting its parts is
    free, and keys and Python objects are made when they are first asked for.

    >>> import linework as lw
    >>> from linework import brep
    >>> drawing = lw.draw(brep.box(10, 10, 10), view="front")
    >>> len(drawing.endpoints), len(drawing.edge_segments), len(drawing.facets)
    (4, 4, 1)
    """

    def to_dict(self) -> dict[str, Any]:
        """The drawing as the JSON format `linework.drawing/1` holds it."""
        return to_dict(self)

    def save(self, path: str | os.PathLike[str], **page_options: Any) -> None:
        """Write a .svg, .json, .dxf, .pdf, .png or .hpgl file; a failure leaves it as it was."""
        from linework import writers
        from linework.writers.idle import idle_page_options

        suffix = writers.check(path, **page_options)
        drawn = {"hidden": self.hidden_arrays is not None, "section": self.section}
        warn_of_idle(idle_page_options(page_options, page_options | drawn, [suffix]), path)
        writers.save(self, path, **page_options)

    def _repr_svg_(self) -> str:
        """What a notebook shows."""
        from linework import writers

        return writers.encode(self, ".svg", paper="160x120", fit=True, background="white").decode()


def load_drawing(source: str | os.PathLike[str] | Mapping[str, Any]) -> Drawing:
    """Read a drawing from its .json file, or from what `Drawing.to_dict` returned.

    It needs no model, and can be saved in any format.

    >>> import linework as lw
    >>> from linework import brep
    >>> lw.draw(brep.box(40, 30, 20)).save("box.json")
    >>> len(lw.load_drawing("box.json").edge_segments)
    9
    """
    from linework.drawing.from_json import from_dict

    if isinstance(source, Mapping):
        return from_dict(source, "the dictionary", Drawing)
    if not isinstance(source, str | os.PathLike):
        raise LineworkError(f"{source!r} is not a stored drawing; give a path or a dictionary")
    path = Path(os.path.expanduser(source))
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise LineworkError(f"{path}: {error.strerror}; give the path of a .json drawing") from None
    except (ValueError, RecursionError) as error:
        raise LineworkError(f"{path} is not JSON ({error}); save the drawing again") from None
    return from_dict(document, str(path), Drawing)
