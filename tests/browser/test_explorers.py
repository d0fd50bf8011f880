import numpy as np
import pytest
from playwright.sync_api import expect

from booktools.lint import ROOT, notebooks
from fraclib import amplification_factor, free_space_solution
from fraclib.figures import Curve, Panel, Readout, Slider
from fraclib.figures.frames import Scene
from fraclib.figures.page import precomputed

PAGES = [
    f"chapters/{path.stem}.html"
    for path in notebooks(ROOT / "chapters")
    if "\nexplore(" in path.read_text("utf-8")
]


def drawing(figure):
    return figure.locator(".fx-curve").evaluate_all(
        "all => all.map(e => e.getAttribute('d'))"
    )


def explorers(page):
    return page.locator(".fx:has(input)")


@pytest.mark.parametrize("path", PAGES)
def test_every_slider_moves_its_own_figure_and_resets(visit, path):
    figures = explorers(visit(path)).all()
    start = [drawing(figure) for figure in figures]
    assert figures
    for figure, first in zip(figures, start, strict=True):
        assert all(first)
        for slider in figure.get_by_role("slider").all():
            assert slider.get_attribute("aria-label")
            slider.press("Home")
            low, text = drawing(figure), slider.get_attribute("aria-valuetext")
            slider.press("End")
            assert drawing(figure) != low
            assert slider.get_attribute("aria-valuetext") != text
            figure.get_by_role("button", name="Reset").press("Enter")
            assert [drawing(other) for other in figures] == start


def on_screen(panel, xticks, yticks):
    """Read points off the first curve as a person would, by the axes' grid lines."""
    points = panel.locator(".fx-curve").first.evaluate(
        """path => Array.from({length: 60}, (_, i) => {
            const point = path.getPointAtLength(path.getTotalLength() * i / 59);
            const {x, y} = point.matrixTransform(path.getScreenCTM());
            return [x, y];
        })"""
    )
    values = []
    for axis, ticks, pixels in zip(
        "xy", (xticks, yticks), np.transpose(points), strict=True
    ):
        lines = panel.locator(f"[id*='{axis}tick_'] path[clip-path]").evaluate_all(
            f"all => all.map(e => e.getBoundingClientRect().{axis})"
        )
        values.append(np.polyval(np.polyfit(lines, ticks, 1), pixels))
    return values


def test_drawn_values_are_the_librarys_on_linear_axes(visit):
    figure = explorers(visit("chapters/06-stability.html")).nth(1)
    for slider, index in zip(figure.get_by_role("slider").all(), "523", strict=True):
        slider.fill(index)
    assert figure.locator(".fx-value").all_inner_texts() == ["1.8", "0.75", "0.3"]
    theta, kappa = on_screen(
        figure.locator(".fx-panel").nth(1), np.arange(7) / 2, np.arange(7) / 2
    )
    assert kappa == pytest.approx(
        abs(amplification_factor(1.8, 0.75, 0.3, theta)), abs=0.01
    )


def test_drawn_values_are_the_librarys_on_a_log_axis(visit):
    figure = explorers(visit("chapters/index.html"))
    figure.get_by_role("slider").fill("30")
    x, log_u = on_screen(
        figure.locator(".fx-panel").nth(1), range(-5, 21, 5), range(-8, 1)
    )
    assert log_u == pytest.approx(np.log10(free_space_solution(x, 1, 1.8)), abs=0.03)


def test_a_warning_shows_only_on_its_frames(visit):
    figure = explorers(visit("chapters/06-stability.html")).first
    expect(figure.get_by_text("StabilityWarning: tau = 0.47")).to_be_visible()
    figure.get_by_role("slider").press("End")
    expect(figure.locator(".fx-note")).to_be_hidden()


def test_touch(visit):
    figure = explorers(visit("chapters/index.html", 375, has_touch=True))
    before = drawing(figure)
    figure.get_by_role("slider").tap(position={"x": 5, "y": 15})
    assert drawing(figure) != before
    figure.get_by_role("button", name="Reset").tap()
    assert drawing(figure) == before


def test_play_runs_to_the_end(visit):
    figure = explorers(visit("chapters/08-pulse.html")).first
    figure.get_by_role("button", name="Play t").click()
    expect(figure.get_by_role("button", name="Pause")).to_be_visible()
    expect(figure.locator(".fx-value").last).to_have_text("0.4", timeout=60_000)
    expect(figure.get_by_role("button", name="Play t")).to_be_visible()


def test_without_javascript_the_first_frame_shows(visit):
    plain = explorers(visit("chapters/index.html", java_script_enabled=False))
    scripted = explorers(visit("chapters/index.html"))
    expect(plain.locator(".fx-curve").first).to_be_visible()
    expect(plain.locator("input")).to_be_hidden()
    assert plain.locator(".fx-curve").first.get_attribute("d") == drawing(scripted)[0]


def test_labels_stay_text(visit, tmp_path):
    text = """</script><i>"a" & 'b' < c --><!--"""

    def function(value):
        return [Curve([0, 1], [0, len(value)], text), Readout(text, value)]

    slider = Slider(text, ["plain", text], play=True)
    html = precomputed(
        Scene(function, [Panel(text, text, title=text)], {"value": slider}, text)
    )
    (tmp_path / "page.html").write_text(f"<meta charset=utf-8>{html}", "utf-8")
    page = visit(tmp_path / "page.html")
    page.get_by_role("slider", name=text).press("End")
    expect(page.locator(".fx-readouts")).to_have_text(f"{text}: {text}")
    expect(page.locator("figcaption")).to_have_text(text)
    assert text in page.locator(".fx-panel").get_attribute("aria-label")
    assert page.locator("i").count() == 0
