import pytest
from playwright.sync_api import expect

from booktools.browser import drawings, explorers, layout_flaws
from booktools.lint import ROOT

PAGES = sorted(ROOT.glob("chapters/*.md"))


# One test to a page, because typesetting it takes longer than all the checks.
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_a_page_fits_phone_and_desktop_and_its_sliders_work(visit, path):
    page = visit(f"chapters/{path.stem}.html", 375)
    assert layout_flaws(page) == []
    page.set_viewport_size({"width": 1300, "height": 800})
    assert layout_flaws(page) == []
    figures = explorers(page)
    assert figures.count() >= path.read_text("utf-8").count("\nexplore(")
    assert_each_slider_moves_its_own_figure_and_resets(figures)


def assert_each_slider_moves_its_own_figure_and_resets(figures):
    start = drawings(figures)
    for figure, first in zip(figures.all(), start, strict=True):
        sliders = figure.get_by_role("slider").all()
        assert sliders and all(first)
        for slider in sliders:
            assert slider.get_attribute("aria-label")
            slider.press("Home")
            low = drawings(figure)
            text = slider.get_attribute("aria-valuetext")
            slider.press("End")
            assert drawings(figure) != low
            assert slider.get_attribute("aria-valuetext") != text
            figure.get_by_role("button", name="Reset").press("Enter")
            assert drawings(figures) == start


def test_a_solution_folds_with_its_output(visit):
    solution = visit("chapters/08-pulse.html").locator(".solution:has(.fx)").first
    expect(solution.locator(".fx")).to_be_hidden()
    solution.locator("> .admonition-title").click()
    expect(solution.locator(".fx")).to_be_visible()


def test_drawing_code_is_folded_and_its_figure_is_not(visit):
    cell = visit("chapters/08-pulse.html").locator("#figure-pulse")
    expect(cell.locator(".fx")).to_be_visible()
    expect(cell.locator("pre")).to_be_hidden()
    cell.get_by_text("Show the code").click()
    expect(cell.locator("pre")).to_contain_text("Slider(")
    expect(cell.locator("pre")).to_be_visible()


def test_the_index_leads_to_a_passage(visit):
    page = visit("chapters/index.html")
    page.locator(".bd-links").get_by_role("link", name="Index").click()
    entry = page.locator(".terms .level-1", has_text="ringing")
    entry.get_by_role("link", name="8.4").click()
    expect(page.locator("section:has(> :target) > h2")).to_contain_text("8.4")


def test_search(visit):
    page = visit("chapters/index.html")
    page.locator(".search-button-field:visible").click()
    page.keyboard.type("Gerschgorin")
    page.keyboard.press("Enter")
    expect(
        page.locator("#search-results a[href*='06-stability']").first
    ).to_be_visible()


def test_the_sidebar_opens_on_a_phone(visit):
    page = visit("chapters/index.html", 375)
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("dialog").get_by_role("link", name="Accuracy").first.click()
    expect(page.locator("h1:visible")).to_contain_text("Accuracy")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_figures_take_their_ink_from_the_theme(visit, scheme):
    page = visit("chapters/index.html", color_scheme=scheme)
    ink = page.locator(".fx [id*='text_'] use").first.evaluate(
        "e => getComputedStyle(e).fill"
    )
    assert (int(ink[4:].split(",")[0]) > 128) == (scheme == "dark")
    card = page.locator(".text_html:has(.fx)")
    expect(card).to_have_css("background-color", "rgba(0, 0, 0, 0)")
