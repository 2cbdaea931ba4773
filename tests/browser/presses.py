"""Pressing again, as a person would, when a redraw takes a control from under the pointer.

Pages follow the server live, so a control can be replaced, moved or disabled between the mouse
going down and coming up. The browser then sends it no click, and Playwright does not notice. A
click that does reach its control is never repeated, so one that does nothing still fails its test.
"""

from unittest.mock import patch

from playwright.sync_api import Error, Locator

WATCH = """{
  const controlOf = ({ target }) => target.closest?.("button, a[href], summary");
  addEventListener("pointerdown", (event) => (window.unclicked = controlOf(event)), true);
  addEventListener("click", (event) => {
    if (controlOf(event) === window.unclicked) window.unclicked = null;
  }, true);
}"""
_TAKE_LOST = "() => { const was = window.unclicked; window.unclicked = null; return Boolean(was); }"
_PRESSES = 3
_click_once = Locator.click


def _was_lost(page):
    try:
        return page.evaluate(_TAKE_LOST)
    except Error as error:
        if "context was destroyed" not in error.message:
            raise
        return False  # the click led to another page


def _click(locator, **options):
    for _ in range(_PRESSES):
        _click_once(locator, **options)
        if options or not _was_lost(locator.page):
            return
    raise AssertionError(f"{_PRESSES} presses in a row did not reach {locator}")


def repeated_if_lost():
    return patch.object(Locator, "click", _click)
