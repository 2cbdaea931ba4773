import pytest

from tests.browser.chromium import check_page


def test_a_page_that_is_hard_to_use_is_refused(page):
    page.set_content('<button></button><p style="color: #eee">Faint</p>')
    with pytest.raises(AssertionError, match=r"(?s)button-name.*color-contrast"):
        check_page(page)
