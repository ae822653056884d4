import pytest

from ovend.errors import FileError
from tests.support.fit_logs import assert_is_run, power_at
from tests.support.foreign_logs import ROWS, RUN, heattest, klipper_start, klipper_stats

IDLE = [(t, 22.0, 0.0) for t, _, _ in ROWS]
NOISE = "Dumping serial stats: bytes_write=12\nSent 1 88.1 88.0 6: seq: 1c, get_clock\n" * 200

LOGS = {
    "other lines": klipper_start(900) + NOISE + klipper_stats(1000).replace("\n", "\nok 1 2\n"),
    "after midnight's rollover": "== Log rollover at Tue Mar  4 ==\n" + klipper_stats(1000),
    "a restart": klipper_stats(1000, ROWS[:30])
    + klipper_start(1880)
    + klipper_stats(1000, ROWS[30:]),
    "idle, then a reboot": klipper_stats(5000, IDLE) + klipper_start(20) + klipper_stats(30),
    "a reboot, and a later clock": klipper_stats(30, IDLE)
    + klipper_start(20)
    + klipper_stats(9000),
    "a power cut": klipper_stats(30)
    + "Stats 12"
    + "\0" * 99
    + klipper_start(9)
    + klipper_stats(9, IDLE),
    "a late line": klipper_stats(0, [*ROWS[:3], *ROWS[4:15], ROWS[3], *ROWS[15:]]),
    "heattest with text in it": heattest().replace("\n90.0", "\nphase 1, 2\n90.0") + "done",
}


@pytest.mark.parametrize("text", LOGS.values(), ids=LOGS)
def test_each_log_gives_the_run(read, text):
    assert_is_run(read(text), RUN)


def test_of_two_heaters_in_use_one_is_chosen(read):
    text = klipper_stats(1000, extruder_pwm=0.5)
    with pytest.raises(FileError, match=r"--temp 'heater_bed': up to 206 °C\n  --temp 'extruder'"):
        read(text)
    assert_is_run(read(text, temperature="heater_bed"), RUN)
    assert_is_run(read(text, power="HEATER_BED"), RUN)
    with pytest.raises(FileError, match="--power 'heater_bed'"):
        read(text, temperature="chamber")
    chamber = read(text, temperature="temperature_sensor chamber", power="heater_bed")
    assert chamber.celsius == pytest.approx(RUN[1] / 2, abs=0.1)


@pytest.mark.parametrize(("between", "silent_s"), [("", 600), (klipper_start(1310), 90)])
def test_the_heater_is_off_while_klipper_logs_nothing(read, between, silent_s):
    text = klipper_stats(1000, ROWS[:11]) + between + klipper_stats(1000 + silent_s, ROWS[11:])
    times_s = [300, 330, 329 + silent_s, 330 + silent_s]
    assert list(power_at(read(text), times_s)) == [1, 0, 0, 1]


def test_of_two_boots_with_heat_one_is_chosen(read):
    text = klipper_stats(5000, ROWS[:20]) + klipper_start(20) + klipper_stats(30)
    with pytest.raises(FileError, match="--part 2: from line 27, 19 min 30 s, up to 206 °C"):
        read(text)
    assert_is_run(read(text, part=2), RUN)


@pytest.mark.parametrize(
    ("text", "hints", "message"),
    [
        (klipper_start(20), {}, "no Stats line"),
        (klipper_stats(0, IDLE), {}, "no heater is ever on"),
        (klipper_stats(0), {"power": "chamber"}, "give one of 'heater_bed', 'extruder'"),
    ],
    ids=["no stats", "no heat", "not a heater"],
)
def test_refusals(read, text, hints, message):
    with pytest.raises(FileError, match=message):
        read(text, **hints)


def test_an_option_that_cannot_apply_is_pointed_out(read):
    assert "were not used" in read(klipper_stats(0), unit="F").notes[1]
