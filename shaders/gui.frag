#version 330 core
// Dear ImGui's triangles, tinted from its atlas of glyphs.

uniform sampler2D atlas;

in vec2 uv;
in vec4 color;

out vec4 fragment;

void main() {
    fragment = color * textureLod(atlas, uv, 0.0);
}
