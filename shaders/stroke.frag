#version 330 core
// Coverage from the distance to the link, so strokes are smooth without multisampling.
// The words are those of stroke.vert.

uniform vec2 dashes;  // pixels: the length of a dash, and from one dash to the next
// Set where the shader mixes the stroke with the paper itself; otherwise blending does.
uniform bool is_on_paper;
uniform sampler2D paper;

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

    vec4 under = is_on_paper ? texelFetch(paper, ivec2(gl_FragCoord.xy), 0) : vec4(0.0);
    fragment = mix(under, vec4(color.rgb, 1.0), coverage);
}
