"""The command line: one module a command.

A command has `add_arguments(parser)` and `run(args) -> int`, and its docstring is its `--help`.
It imports what is heavy inside `run`, so that help needs not even numpy.
"""
