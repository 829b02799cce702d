#version 330 core
// Coverage from the distance to the link, so strokes are smooth without multisampling.
// The words are those of stroke.vert.

uniform vec2 dashes;  // pixels: the length of a dash, and from one dash to the next
// What the stroke is mixed with: the fills, or else the ground, which may be clear.
uniform bool is_filled;
uniform sampler2D fills;
uniform vec4 ground;

noperspective in vec2 place;
flat in vec3 shape;
flat in vec4 color;

out vec4 fragment;  // premultiplied

void main() {
    float beyond = place.x - clamp(place.x, 0.0, shape.x);
    float coverage = clamp(shape.y - length(vec2(beyond, place.y)), 0.0, 1.0);

    float from_middle = abs(fract((shape.z + place.x - 0.5 * dashes.x) / dashes.y + 0.5) - 0.5);
    float dash = clamp(0.5 * dashes.x + 0.5 - from_middle * dashes.y, 0.0, 1.0);
    coverage *= color.a * (shape.z < 0.0 ? 1.0 : dash);

    vec4 under = is_filled ? texelFetch(fills, ivec2(gl_FragCoord.xy), 0) : ground;
    fragment = mix(under, vec4(color.rgb, 1.0), coverage);
}
