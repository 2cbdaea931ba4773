"""The tests' own mouse: a press is repeated only if it was lost."""

import pytest

from tests.browser.locators import press

BUTTON = """<script>var [clicks, redraws] = [0, {redraws}]</script>
<button onclick="clicks++" onpointerdown="if (redraws-- > 0) {{ {redraw} }}">Go</button>"""
REPLACED = "this.replaceWith(this.cloneNode(true))"
DISABLED = "this.disabled = true; setTimeout(() => (this.disabled = false), 300)"


def open_button(page, redraws, redraw):
    html = BUTTON.format(redraws=redraws, redraw=redraw)
    page.route("**/button", lambda route: route.fulfill(body=html, content_type="text/html"))
    page.goto("/button")


@pytest.mark.parametrize(("redraws", "redraw"), [(0, REPLACED), (1, REPLACED), (1, DISABLED)])
def test_a_press_arrives_once(page, redraws, redraw):
    open_button(page, redraws, redraw)
    press(page, "Go")
    assert page.evaluate("clicks") == 1


def test_a_control_that_loses_every_press_fails(page):
    open_button(page, 100, REPLACED)
    with pytest.raises(AssertionError, match="did not reach"):
        press(page, "Go")
