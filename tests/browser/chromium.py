"""The system's Chromium, and pages that are watched for errors and for requests to other hosts."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser import presses

AXE = Path(__file__).resolve().parents[2] / "node_modules" / "axe-core" / "axe.min.js"
WIDE, NARROW = {"width": 1440, "height": 900}, {"width": 390, "height": 844}
# The first job of each kind compiles its kernels.
PATIENCE_MS = 120_000

# A finding has the impact of its rule, so the lesser rules would only add a third to the time.
_RUN_AXE = """async () => {
  const lesser = axe._audit.rules.filter(({ impact }) => ["minor", "moderate"].includes(impact));
  const rules = Object.fromEntries(lesser.map(({ id }) => [id, { enabled: false }]));
  return (await axe.run({ rules, resultTypes: ["violations"] })).violations;
}"""

_CLASHING_LABELS = """() => [...document.querySelectorAll(".chart > svg")].flatMap((chart) => {
  const texts = [...chart.querySelectorAll("text")].map((x) => [x.textContent, x.getBBox()]);
  // A line's box is taller than its letters.
  const clash = (a, b) => Math.abs(a.y - b.y) < 10 && a.x < b.x + b.width && b.x < a.x + a.width;
  return texts.flatMap(([text, box], place) =>
    texts.slice(0, place).filter(([, other]) => clash(box, other)).map(([other]) => [other, text]));
})"""

# Code, what was typed and what is quoted may say anything.
_FIND_RAW_VALUES = r"""() => {
  const isRaw = (text) => /\b(null|undefined|NaN)\b|\[object /.test(text.replace(/“.*?”/g, ""));
  const isOwnText = (node) => node.nodeType === Node.TEXT_NODE;
  return [...document.querySelectorAll("body *:not(code, pre, pre *, textarea, script)")]
    .filter((each) => (each.closest("select") ?? each).checkVisibility())
    .flatMap((each) => [
      [...each.childNodes].filter(isOwnText).map((node) => node.data).join(""),
      ...["title", "aria-label", "aria-valuetext"].map((name) => each.getAttribute(name) ?? ""),
    ])
    .filter(isRaw);
}"""

expect.set_options(timeout=PATIENCE_MS)


def executable():
    """The whole browser builds a window for each test, which costs a second more."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def running_chromium():
    with sync_playwright() as playwright, presses.repeated_if_lost():
        # Without a graphics card, an emulated one is slower than plain software drawing.
        browser = playwright.chromium.launch(executable_path=executable(), args=["--disable-gpu"])
        yield browser
        browser.close()


@contextmanager
def watched_page(browser, url, client=None, tolerated=(), **options):
    """A page with `client`'s login. Errors that hold none of the `tolerated` texts fail it."""
    context = browser.new_context(base_url=url, **{"viewport": WIDE, **options})
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(presses.WATCH)
    cookies = client.http.cookies.items() if client else ()
    context.add_cookies([{"name": name, "value": value, "url": url} for name, value in cookies])
    page, faults = context.new_page(), []
    own = (f"{url}/", f"ws{url[4:]}/", f"blob:{url}/", "data:")

    def check_host(request):
        if not request.url.startswith(own):
            faults.append(f"request to {request.url}")

    page.on("request", check_host)
    page.on("websocket", check_host)
    page.on("pageerror", lambda error: faults.append(f"{error.message}\n{error.stack}"))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    try:
        yield page
    finally:
        context.close()
    assert not [fault for fault in faults if not any(text in fault for text in tolerated)], faults


def check_page(page):
    """No missing value in the text, no serious axe-core finding, and no sideways scrolling."""
    raw = page.evaluate(_FIND_RAW_VALUES)
    assert not raw, f"A missing value is printed: {raw}"
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"{AXE.read_text(encoding='utf-8')}; null")
    violations = page.evaluate(_RUN_AXE)
    serious = [
        f"{violation['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for violation in violations
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
    assert not serious, "\n".join(serious)
    assert not page.evaluate(_CLASHING_LABELS)
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def check_every_look(page):
    """`check_page` in both themes, at a desk's and a phone's width."""
    for viewport in (NARROW, WIDE):
        page.set_viewport_size(viewport)
        for theme in ("dark", "light"):
            page.emulate_media(color_scheme=theme)
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
            check_page(page)
