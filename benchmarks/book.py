"""The build's time, the pages' weight, and how fast the explorers redraw."""

import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from booktools import lab
from booktools.browser import launch
from booktools.lint import ROOT, notebooks

from .measure import Result

# Each script returns the time of each move, in ms, up to the next painted frame.
PAINT = "await new Promise(done => requestAnimationFrame(() => setTimeout(done)));"
ON_THE_PAGE = f"""async slider => {{
    slider.scrollIntoView({{behavior: "instant"}});
    await new Promise(done => setTimeout(done, 1000));
    const times = [];
    for (let value = 0; value <= slider.max; value++) {{
        const start = performance.now();
        slider.value = value;
        slider.dispatchEvent(new Event("input"));
        {PAINT}
        times.push(performance.now() - start);
    }}
    return times;
}}"""
LIVE = f"""async handle => {{
    handle.scrollIntoView({{block: "center", behavior: "instant"}});
    await new Promise(done => setTimeout(done, 1000));
    const view = handle.closest(".widget-vbox").querySelector(".widget-html-content");
    const at = () => Number(handle.getAttribute("aria-valuenow"));
    const last = Number(handle.getAttribute("aria-valuemax"));
    const times = [];
    for (const [key, end] of [["ArrowRight", last], ["ArrowLeft", 0]]) {{
        while (at() !== end) {{
            const changed = new Promise((done, fail) => {{
                new MutationObserver(done).observe(view, {{childList: true}});
                setTimeout(() => fail(new Error("no redraw")), 10000);
            }});
            const start = performance.now();
            handle.dispatchEvent(new KeyboardEvent("keydown", {{key}}));
            await changed;
            {PAINT}
            times.push(performance.now() - start);
        }}
    }}
    return times;
}}"""


def rows() -> Iterator[object]:
    yield "| Book | Measured | Target | From |\n|---|---|---|---|"
    start = time.perf_counter()
    subprocess.run(["make", "book"], cwd=ROOT, check=True, capture_output=True)
    yield Result("`make book`, once set up, s", time.perf_counter() - start, 180)
    pages = sorted((ROOT / "_build/html/chapters").glob("*.html"))
    largest = max(pages, key=lambda path: path.stat().st_size)
    yield Result(
        "Largest page, MB", largest.stat().st_size / 1e6, 1.5, detail=largest.stem
    )
    with sync_playwright() as playwright:
        browser = launch(playwright)
        times = {path.stem: _on_the_page(browser, path) for path in pages}
        yield _worst("Slowest slider move on the page, ms", times, 50)
        with lab.server() as url:
            chapters = notebooks(ROOT / "chapters")
            times = {
                path.stem: _live(browser, url.format(path.name)) for path in chapters
            }
        yield _worst("Slowest slider move in JupyterLab, ms", times, 300)


def _worst(what: str, times: dict[str, list[float]], target: float) -> Result:
    moves = [(ms, name) for name, values in times.items() for ms in values]
    slowest, name = max(moves)
    median = statistics.median(ms for ms, _ in moves)
    detail = f"{name}; the median of {len(moves)} moves is {median:.0f}"
    return Result(what, slowest, target, detail=detail)


def _on_the_page(browser: Browser, path: Path) -> list[float]:
    with browser.new_page() as page:
        page.goto(path.as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        sliders = page.locator(".fx input").all()
        return [ms for slider in sliders for ms in slider.evaluate(ON_THE_PAGE)]


def _live(browser: Browser, url: str) -> list[float]:
    with lab.running(browser, url) as page:
        page.wait_for_selector(".noUi-handle")
        page.wait_for_timeout(1000)
        page.set_viewport_size({"width": 1300, "height": 900})  # a reader's window
        handles = page.locator(".noUi-handle").all()
        return [ms for handle in handles for ms in handle.evaluate(LIVE)]
