"""IGES, BREP, live objects and some STEP files, read by OpenCascade into exact geometry.

`process` runs in linework's own process and never imports OCP. For a file, the others run in the
child that it starts, from `worker` on.
"""
