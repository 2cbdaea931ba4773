import pytest

from tests.browser.chromium import check_page


def test_a_page_that_is_hard_to_use_is_refused(page):
    page.set_content('<button></button><p style="color: #eee">Faint</p>')
    with pytest.raises(AssertionError, match=r"(?s)button-name.*color-contrast"):
        check_page(page)


def test_a_missing_value_is_refused_unless_it_is_code_or_a_name(page):
    page.set_content(
        '<p>Assessed by null</p><p title="NaN%">Load</p><select><option>undefined</select>'
        "<p>[object Object]</p><p>“null route”, annulled</p><code>null</code><p hidden>null</p>"
    )
    found = r"\['Assessed by null', 'NaN%', 'undefined', '\[object Object\]'\]"
    with pytest.raises(AssertionError, match=found):
        check_page(page)
