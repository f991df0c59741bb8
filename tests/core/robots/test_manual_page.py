import numpy as np

from poolpy_core import Design
from poolpy_core.robots import write_worklists
from tests.browser import chromium, console_errors, requested_urls


def test_the_page_is_a_tick_list_that_shows_names_as_text(tmp_path):
    names = ["<b>bold</b>", "</svg><script>document.title=1</script>", "σ70 & co"]
    design = Design(np.tri(3), names, names)
    page = write_worklists(design, "manual", tmp_path, equal="concentration")[0]
    with chromium(tmp_path) as browser:
        browser.get(page.as_uri())

        def found(selector):
            return browser.find_elements("css selector", selector)

        assert browser.title == f"Pooling sheet {design.fingerprint}"
        assert [cell.text for cell in found(".ticks tbody th")] == ["diluent", *names]
        assert len(found("svg")) == 3
        assert len(found("input[type=checkbox]")) == 2 + 6
        found("label")[3].click()
        assert [box.is_selected() for box in found("input")].index(True) == 3
        assert console_errors(browser) == requested_urls(browser) == []
