"""The last steps before a page is written: leaving out fine detail, and readying it for a pen."""

from __future__ import annotations

from linework.page.options import PageOptions
from linework.page.page import Page
from linework.page.view import Medium


def finished(page: Page, medium: Medium, options: PageOptions) -> Page:
    """Both steps are imported only when they are wanted, since they load SciPy."""
    if options.min_detail:
        from linework.page.detail import without_detail

        page = without_detail(page, options.min_detail)
    if medium.is_plotted(options):
        from linework.page.plotter import for_plotter

        page = for_plotter(page, options)
    return page
