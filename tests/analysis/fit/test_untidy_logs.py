import random

import numpy as np
import pytest

from ovend.errors import FileError
from tests.support import foreign_logs as logs
from tests.support.fit_logs import assert_is_run
from tests.support.foreign_logs import ROWS, RUN, table


@pytest.mark.parametrize("seed", range(20))
def test_rows_that_come_late_or_early_are_put_in_their_place(read, seed):
    rng, rows = random.Random(seed), list(ROWS)
    for _ in range(3):
        start, count = rng.randrange(1, 35), rng.choice([1, 1, 2, 4])
        moved, rows[start : start + count] = rows[start : start + count], []
        place = rng.randrange(1, len(rows))
        rows[place:place] = moved
    assert_is_run(read(table(rows)), RUN)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([*ROWS[:9], *ROWS[19:], *ROWS[9:19]], "put in their place: 10, from line 32"),
        ([*ROWS[1:4], ROWS[0], *ROWS[4:]], "the row for 0 s was put in its place"),
        ([*ROWS[:5], *ROWS[6:9], ROWS[5], *ROWS[9:]][::-1], "the row for 150 s was put"),
        ([*ROWS[:20], ROWS[4], *ROWS[20:]], "repeated or does not fit: 1, from line 22"),
        ([*ROWS[:20], (99999, 180, 1), *ROWS[20:]], "does not fit: 1, from line 22"),
        ([*ROWS, (0, 105, 0), (30, 101, 0)], "does not fit: 2, from line 42"),
    ],
)
def test_what_is_done_with_a_row_out_of_order_is_said(read, rows, note):
    recording = read(table(rows))
    assert_is_run(recording, RUN)
    assert note in recording.notes[-1]


def test_a_row_that_is_written_twice_keeps_its_time(read):
    assert list(read(table([*ROWS[:6], *ROWS[5:]])).times_s[4:8]) == [120, 150, 150, 180]


@pytest.mark.parametrize("first_clock_s", [0, 7, 500, 9000])
def test_a_second_run_is_never_mixed_into_the_first(read, first_clock_s):
    text = table([(first_clock_s + t, c / 2, p) for t, c, p in ROWS] + ROWS)
    with pytest.raises(FileError, match=r"(?s)run.log:42: the time goes back.*--part 2"):
        read(text)
    assert_is_run(read(text, part=2), RUN)
    with pytest.raises(FileError, match="has no part 3"):
        read(text, part=3)


def test_a_time_in_no_order_is_refused(read):
    with pytest.raises(FileError, match="sort the rows by time"):
        read(table([ROWS[row * 17 % 40] for row in range(40)]))


@pytest.mark.parametrize("line", [1, 2, 20, 41])
@pytest.mark.parametrize(
    "remark", ["door opened", "heater on, waiting", "WiFi lost, retry, 2, of five", "---"]
)
def test_a_line_of_text_is_left_out_anywhere(read, line, remark):
    lines = table().splitlines()
    lines.insert(line, remark)
    recording = read("\n".join(lines))
    assert_is_run(recording, RUN)
    assert line == 1 or f"lines of text left out: 1, from line {line + 1}" in recording.notes


def test_a_few_lines_in_another_format_do_not_change_what_the_file_is(read):
    chatter = '{"wifi": "up"}\n' * 5 + "Stats 3: all is well\n"
    assert_is_run(read("PWM: 100 %\n" + table() + chatter), RUN)


def test_a_stray_quote_is_left_out_but_a_cell_may_have_several_lines(read):
    text = table().replace("(%)", "(%),note").replace("\n90,", '\n"oops\n90,')
    assert_is_run(read(text.replace("\n300,", ',"door\nshut, at, last, I, hope"\n300,')), RUN)


@pytest.mark.parametrize(("per_degree", "name"), [(1000, "thousandths"), (100, "hundredths")])
def test_fractions_of_a_degree_are_asked_about(read, per_degree, name):
    text = table([(t, round(c * per_degree), p) for t, c, p in ROWS])
    scale = 1 / per_degree
    with pytest.raises(FileError, match=f"All 40 .* above 2000 °C.* {name}.*--temp-scale {scale}"):
        read(text)
    assert_is_run(read(text, temperature_scale=scale), RUN)


def test_a_probe_that_fails_for_most_of_the_log_is_no_matter_of_scale(read):
    assert read(table([(t, c if t < 480 else 9999, p) for t, c, p in ROWS])).dropped == 24
    with pytest.raises(FileError, match="dropped 30 readings outside -100 to 2000 °C"):
        read(table([(t, c if t < 300 else 9999, p) for t, c, p in ROWS]))


SAVED = {
    "UTF-16 and CRLF": (lambda text: text.replace("\n", "\r\n"), "utf-16"),
    "a mark and CR": (lambda text: text.replace("\n", "\r"), "utf-8-sig"),
    "capitals": (str.upper, "cp1252"),
    "tabs": (lambda text: text.replace(", ", ",\t").replace(" ", "\t"), "utf-8"),
}
FOREIGN = {
    "thermostat": logs.CLIMATE + logs.thermostat(),
    "entities": logs.two_entities(),
    "klippy": logs.klipper_start(20) + logs.klipper_stats(30),
    "heattest": logs.heattest(),
    "json": logs.json_lines(),
}


@pytest.mark.parametrize("text", FOREIGN.values(), ids=FOREIGN)
@pytest.mark.parametrize(("change", "encoding"), SAVED.values(), ids=SAVED)
def test_any_way_of_saving_gives_the_same_run(read, text, change, encoding):
    assert_is_run(read(change(text), encoding=encoding, unit="C", time_unit_s=1.0), RUN)


@pytest.mark.parametrize("kind", ["thermostat", "entities"])
@pytest.mark.parametrize("delimiter", ";\t|")
def test_a_history_may_have_any_separator_and_decimal_commas(read, kind, delimiter):
    text = FOREIGN[kind].replace(",", delimiter)
    for celsius in np.unique([c for _, c, _ in ROWS]):
        text = text.replace(f"{delimiter}{celsius}", f"{delimiter}{celsius}".replace(".", ","))
    assert_is_run(read(text, unit="C"), RUN)
