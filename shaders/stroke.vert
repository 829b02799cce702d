#version 330 core
// Widens a link into one triangle that holds its round-ended stroke. That is twice the area of
// a rectangle, but most links are short, and a software rasteriser pays by the triangle.
//
// link    one straight piece of a polyline; a dot is a link of no length
// point   the unit of the window's layout; `density` pixels make one
// along   pixels from the link's start toward its end; `across` is at right angles to it

uniform vec2 window;  // pixels
uniform float density;

// The three corners of a link all carry the same attributes.
in vec4 in_ends;  // points from the top left
in vec4 in_color;
in float in_width;  // points
in float in_dash;   // points of its polyline that come before it; negative on a solid line

noperspective out vec2 place;  // along, across
flat out vec3 shape;           // length, radius, dash
flat out vec4 color;

void main() {
    vec2 start = in_ends.xy * density;
    vec2 run = in_ends.zw * density - start;
    float span = length(run);
    vec2 forward = span > 0.0 ? run / span : vec2(1.0, 0.0);

    // Coverage falls to nothing half a pixel outside the stroke.
    float radius = 0.5 * in_width * density + 0.5;
    vec2 rectangle = vec2(span, 0.0) + 2.0 * radius;
    int corner = gl_VertexID % 3;
    place = 2.0 * rectangle * vec2(corner == 1, corner == 2) - radius;
    shape = vec3(span, radius, in_dash * density);
    color = in_color;

    vec2 pixel = start + place.x * forward + place.y * vec2(-forward.y, forward.x);
    gl_Position = vec4((2.0 * pixel / window - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
