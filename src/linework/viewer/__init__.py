"""The interactive window.

Input (`ui`) changes a `State`. A `Session` has the matching drawing computed on another thread, and
composes a `Picture` of it, which `gl` shows. `app` is the loop that joins the three. The session,
the keys and the mouse need no window, so they can be tested without one.
"""

from linework.viewer.opening import view

__all__ = ["view"]
