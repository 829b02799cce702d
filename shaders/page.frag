#version 330 core
// Lays the ink on the paper.
//
// paper   the background and the facets' fills, top row first; its alpha is the slope of the
//         hatching: 0 for none, 1/255 rising, 2/255 falling
// ink     the strokes, premultiplied

uniform sampler2D paper;
uniform sampler2D ink;
uniform int last_row;
uniform vec3 hatch_color;
uniform vec2 hatch;  // pixels: from one line to the next along a row, and a line's width

out vec4 fragment;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 fill = texelFetch(paper, ivec2(pixel.x, last_row - pixel.y), 0);
    vec4 stroke = texelFetch(ink, pixel, 0);

    float slope = fill.a < 1.5 / 255.0 ? 1.0 : -1.0;
    float along_row = mod(gl_FragCoord.x - slope * gl_FragCoord.y, hatch.x) - 0.5 * hatch.x;
    float coverage = clamp(0.5 * hatch.y + 0.5 - abs(along_row) * sqrt(0.5), 0.0, 1.0);
    vec3 under = mix(fill.rgb, hatch_color, fill.a > 0.0 ? 0.6 * coverage : 0.0);

    fragment = vec4(under * (1.0 - stroke.a) + stroke.rgb, 1.0);
}
