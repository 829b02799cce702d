#version 330 core
// Dear ImGui's triangles, given in points from the top left.

uniform vec2 window;  // points

in vec2 in_position;
in vec2 in_uv;
in vec4 in_color;

out vec2 uv;
out vec4 color;

void main() {
    uv = in_uv;
    color = in_color;
    gl_Position = vec4((2.0 * in_position / window - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
