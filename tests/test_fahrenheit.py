import ast
import re
from pathlib import Path

import pytest

import ovend
from ovend.fahrenheit import in_fahrenheit

SOURCE = Path(ovend.__file__).parent
# What the code calls a difference of temperature.
DIFFERENCE = re.compile(r"rise|fall|drop|rmse|worst|noise|span|offset|tolerance|needed|change| - ")


@pytest.mark.parametrize(
    ("celsius", "fahrenheit"),
    [
        ("Tuning, up to 815.56 °C.", "Tuning, up to 1500 °F."),
        ("Paused at 370 °C.", "Paused at 698 °F."),
        ("ramp to 816 °C at 167 °C/h", "ramp to 1500 °F at 300 °F/h"),
        ("ramp to 100 °C at 2 °C/min", "ramp to 212 °F at 4 °F/min"),
        ("reads 231.3 °C, at -18 °C", "reads 448.3 °F, at 0 °F"),
        ("The reading fell by 20 °C, to 20 °C.", "The reading fell by 36 °F, to 68 °F."),
        ("jumped by -100 °C, then +10 °C", "jumped by -180 °F, then +18 °F"),
        ("0.50 °C RMS over a rise of 100 °C", "0.9 °F RMS over a rise of 180 °F"),
        ("250 °C is outside 20 to 200 °C", "482 °F is outside 68 to 392 °F"),
        ("K = 400.5 °C, up to 100 °C", "K = 400.5 °C, up to 212 °F"),
        ("cone 06 to 1000 °C", "cone 06 to 1832 °F"),
        ("up to 1224 °C (2236 °F).", "up to 2236 °F."),
        ("anneal-90 °F, in °C or °F", "anneal-90 °F, in °C or °F"),
    ],
)
def test_a_sentence_is_converted(celsius, fahrenheit):
    assert in_fahrenheit(celsius) == fahrenheit


def figures_in_sentences():
    """Yield each sentence with one of its figures as 100 °C, and the code of that figure."""
    for folder in ("core", "safety", "tuning", "profiles"):
        for path in (SOURCE / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.JoinedStr) and "formats" not in path.parts:
                    words = [getattr(part, "value", None) for part in node.values]
                    words = [word if isinstance(word, str) else "x" for word in words]
                    for index, part in enumerate(node.values[:-1]):
                        if re.match(" °C(?!/)", words[index + 1]):
                            sentence = "".join([*words[:index], "100", *words[index + 1 :]])
                            yield sentence, ast.unparse(part)


def test_every_sentence_shows_whether_its_figure_is_a_difference():
    figures = list(figures_in_sentences())
    assert len(figures) > 40
    for sentence, code in figures:
        expected = "180 °F" if DIFFERENCE.search(code) else "212 °F"
        assert expected in in_fahrenheit(sentence), (sentence, code)
