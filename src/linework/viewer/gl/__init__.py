"""The window and the graphics card: glfw, OpenGL, and the vertices and pixels that they take."""
