"""What slicers store beside a 3MF's model: the names of its parts, and which are none."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from linework.errors import LineworkError, LineworkWarning
from linework.readers.archive import Archive

# Of PrusaSlicer and its kin, and of Bambu Studio and OrcaSlicer.
CONFIGS = ("Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config")
NEGATIVE = {"NegativeVolume", "negative_part"}
# Slicers take any kind that they do not know for a part.
NO_PART = NEGATIVE | {
    *("ParameterModifier", "SupportBlocker", "SupportEnforcer"),
    *("modifier_part", "support_blocker", "support_enforcer"),
}


@dataclass(frozen=True)
class Volume:
    """A share of an object: one of its components, or a range of its triangles."""

    name: str = ""
    kind: str = ""
    object_id: str | None = None
    triangles: range = range(0)


@dataclass(frozen=True)
class Settings:
    """Those of one object."""

    name: str = ""
    volumes: Sequence[Volume] = field(default=())

    def of_components(self, object_ids: Sequence[str]) -> list[Volume]:
        """The volume of each component. One mesh may serve twice, as a part and as a modifier."""
        unclaimed: dict[str | None, list[Volume]] = {}
        for volume in reversed(self.volumes):
            unclaimed.setdefault(volume.object_id, []).append(volume)
        return [(unclaimed.get(key) or [Volume()]).pop() for key in object_ids]


def read_settings(archive: Archive) -> dict[str, Settings]:
    """By the id of each object of the root model."""
    settings = {}
    for name in filter(archive.__contains__, CONFIGS):
        try:
            for item in archive.xml(name).iterfind("object"):
                volumes = [_volume(e) for e in item if e.tag in ("volume", "part")]
                settings[item.get("id", "")] = Settings(_metadata(item).get("name", ""), volumes)
        except (LineworkError, ValueError):
            warnings.warn(
                f"{archive.place(name)}: it cannot be read, so modifiers may be drawn as parts; "
                "save the project again",
                LineworkWarning,
                stacklevel=2,
            )
    return settings


def _volume(element: Element) -> Volume:
    metadata = _metadata(element)
    oldest = "ParameterModifier" if metadata.get("modifier") == "1" else ""
    kind = element.get("subtype") or metadata.get("volume_type") or oldest
    triangles = range(int(element.get("firstid", 0)), int(element.get("lastid", -1)) + 1)
    return Volume(metadata.get("name", ""), kind, element.get("id"), triangles)


def _metadata(element: Element) -> dict[str, str]:
    return {item.get("key", ""): item.get("value", "") for item in element.iterfind("metadata")}
