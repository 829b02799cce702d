"""The one colour that stands for a material."""

from __future__ import annotations

import numpy as np

from linework.arrays import Floats
from linework.readers.gltf.values import Value
from linework.readers.mesh.bodies import hex_color

WHITE = (1, 1, 1, 1)


def material_color(material: Value, tint: Floats | None = None) -> str | None:
    """The base colour as "#rrggbb", times `tint`. None where a texture alone gives it."""
    factor = material["pbrMetallicRoughness"]["baseColorFactor"]
    factor = (
        material["extensions"]["KHR_materials_pbrSpecularGlossiness"]["diffuseFactor"] or factor
    )
    is_textured = material["pbrMetallicRoughness"]["baseColorTexture"]
    linear = factor.numbers(4, default=WHITE)[:3]
    if tint is not None:
        linear *= tint
    elif not factor or (is_textured and (linear == 1).all()):
        return None
    linear = np.clip(linear, 0, 1)
    # The sRGB transfer function: glTF's factors are linear.
    encoded = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return hex_color(encoded)
