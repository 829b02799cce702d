#version 330 core
// Coverage from the distance to the link, so strokes are smooth without multisampling.
// The words are those of stroke.vert. The colour is premultiplied.

uniform vec2 dashes;  // pixels: the length of a dash, and from one dash to the next

in vec2 place;
flat in vec3 shape;
flat in vec4 color;

out vec4 fragment;

void main() {
    float beyond = place.x - clamp(place.x, 0.0, shape.x);
    float coverage = clamp(shape.y - length(vec2(beyond, place.y)), 0.0, 1.0);

    float from_middle = abs(mod(shape.z + place.x + 0.5 * (dashes.y - dashes.x), dashes.y)
                         - 0.5 * dashes.y);
    float dash = clamp(0.5 * dashes.x + 0.5 - from_middle, 0.0, 1.0);
    fragment = color * coverage * (shape.z < 0.0 ? 1.0 : dash);
}
