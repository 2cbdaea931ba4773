"""Working a page with keys alone. A control that Tab does not reach fails the test."""

from playwright.sync_api import expect

MOST_TABS = 300

_FOCUS = """(control) => {
  const active = document.activeElement;
  if (active === control) return "on it";
  return control.type === "radio" && active.name === control.name ? "in its group" : "elsewhere";
}"""
_SHOWS_FOCUS = """(control) => [control, control.closest("label")].some(
  (element) => element && getComputedStyle(element).outlineStyle !== "none"
)"""


def tab_to(control):
    expect(control).to_be_visible()
    expect(control).to_be_enabled()
    for _ in range(MOST_TABS):
        focus = control.evaluate(_FOCUS)
        if focus == "on it":
            assert control.evaluate(_SHOWS_FOCUS), f"nothing shows that {control} has the focus"
            return
        control.page.keyboard.press("Tab" if focus == "elsewhere" else "ArrowDown")
    raise AssertionError(f"{MOST_TABS} presses of Tab did not reach {control}")


def strike(control, key="Enter"):
    tab_to(control)
    control.page.keyboard.press(key)


def press(scope, name):
    strike(scope.get_by_role("button", name=name, exact=True))


def follow(scope, name):
    strike(scope.get_by_role("link", name=name, exact=True))


def write(field, text):
    strike(field, "ControlOrMeta+a")
    field.page.keyboard.insert_text(text)


def choose_file(field, name, text):
    with field.page.expect_file_chooser() as chooser:
        strike(field, "Space")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return started.value.path()
