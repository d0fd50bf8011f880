import io

import numpy as np
import pytest
from PIL import Image

from fraclib import example2, solve
from fraclib.figures import Curve, Panel, Readout, Slider, display, explore, plot, table


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.delenv("FRACLIB_TARGET", raising=False)
    monkeypatch.setattr(
        display, "display", lambda output, raw=False: outputs.append(output)
    )
    return outputs


def line(slope):
    return [Curve([0, 1], [0, 1 / slope], "line"), Readout("slope", slope)]


def controls(box):
    slider, buttons, view, _ = box.children
    return slider, buttons.children, view


def test_live_explorers_redraw_reset_and_share_nothing(shown):
    common = Slider("s", [1, 2, 4], start=2, play=True)
    for _ in range(2):
        explore(line, slope=common)
    (slider, (play, reset), view), (_, _, other) = map(controls, shown)
    before, untouched = view.value, other.value
    play.value = 2
    assert slider.index == 2
    assert "slope: 4" in view.value
    assert other.value == untouched
    reset.click()
    assert view.value == before


def test_a_move_leaves_the_style_sheet_alone(shown):
    explore(line, slope=Slider("s", [1, 2, 4]))
    slider, _, view, sheet = shown[0].children
    slider.index = 2
    assert "<style" not in view.value
    assert ".fx-panel" in sheet.value


def test_an_exception_is_shown_and_the_explorer_recovers(shown):
    explore(line, Panel("x", "y", (0, 1), (0, 1)), slope=Slider("s", [1, 0, 2]))
    slider, _, view = controls(shown[0])
    slider.index = 1
    assert "ZeroDivisionError" in view.value
    assert "slope" in view.value
    slider.index = 2
    assert "slope: 2" in view.value


def test_the_build_fails_on_an_exception_or_a_stray_warning(shown, monkeypatch):
    monkeypatch.setenv("FRACLIB_TARGET", "site")
    with pytest.raises(ZeroDivisionError, match="'slope': 0"):
        explore(line, slope=Slider("s", [1, 0, 2]))
    with pytest.raises(RuntimeWarning):
        explore(lambda y: Curve(0, np.log(y)), y=Slider("y", [1, 0]))


def test_a_stability_warning_stands_under_the_figure(shown):
    def run(tau):
        return Curve(range(5), solve(example2(1.5), 4, 4, tau=tau).u[-1])

    explore(run, tau=Slider("τ", np.linspace(0.3, 0.7, 5), start=0.5))
    slider, _, view = controls(shown[0])
    assert "StabilityWarning" not in view.value
    slider.index = 1
    assert "StabilityWarning" in view.value


def test_a_warning_is_printed_with_the_caption(shown, monkeypatch):
    def run(tau):
        return Curve(range(5), solve(example2(1.5), 4, 4, tau=tau).u[-1])

    monkeypatch.setenv("FRACLIB_TARGET", "print")
    explore(run, tau=Slider("τ", [0.4, 0.5]))
    assert "StabilityWarning" in shown[-1]["text/markdown"]


def test_too_much_to_precompute_is_refused_but_runs_live(shown, monkeypatch):
    def noise(a, b):
        return Curve(range(2000), np.random.default_rng([a, b]).random(2000))

    large = {"a": Slider("a", range(100)), "b": Slider("b", range(50))}
    explore(noise, **large)
    assert len(shown) == 1
    monkeypatch.setenv("FRACLIB_TARGET", "site")
    with pytest.raises(ValueError, match=r"5,000 frames.*give a fewer values"):
        explore(noise, **large)
    with pytest.raises(ValueError, match="fewer points"):
        explore(noise, a=Slider("a", range(30)), b=Slider("b", range(30)))


def test_print_shows_the_starting_frame(shown, monkeypatch):
    monkeypatch.setenv("FRACLIB_TARGET", "print")
    explore(line, slope=Slider("s", [1, 2], start=2), caption="A *line*.")
    pixels = np.asarray(Image.open(io.BytesIO(shown[0]["image/png"])))
    assert (pixels == (0x21, 0x80, 0xC4)).all(axis=2).sum() > 1000
    assert shown[1]["text/markdown"].endswith(
        r"A \*line\*. Shown for s = 2. (slope: 2)"
    )


@pytest.mark.parametrize("log", ["", "xy"])
@pytest.mark.parametrize("y", [[], [0, 0], [np.nan, np.inf], [-1e308, 1e308], [1]])
@pytest.mark.parametrize("style", ["line", "dots", "area"])
def test_awkward_values_still_draw(shown, y, log, style):
    plot(Curve(range(len(y)), y, "y", style), Panel("x", "y", log=log))
    assert 'class="fx-curve"' in shown[0]["text/html"]


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("start", lambda: Slider("a", [1, 2], start=3)),
        ("values", lambda: Slider("a", 3)),
        ("ylim", lambda: Panel("x", "y", ylim=(0, 1), log="y")),
        ("shape", lambda: Curve([1, 2], [1, 2, 3])),
        ("panel", lambda: plot(Curve(1, 1, panel=1))),
        ("Slider", lambda: explore(line, slope=[1, 2])),
        ("Curve", lambda: explore(lambda a: None, a=Slider("a", [1, 2]))),
        ("Curve", lambda: explore(lambda a: a, a=Slider("a", [1, 2]))),
        (
            "Readout",
            lambda: explore(lambda a: Curve(1, 1, f"{a}"), a=Slider("a", [1, 2])),
        ),
        ("rows", lambda: table(["a"], [[1, 2]])),
    ],
)
def test_mistakes_are_named(shown, name, call):
    with pytest.raises((TypeError, ValueError), match=name):
        call()
