import pytest

from ovend.errors import FileError
from ovend.profiles.formats import read_profile
from ovend.profiles.solder_paste import Window, paste_from_facts

STEPS = "steps:\n- ramp: 240 °C\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.yaml").write_text(STEPS + text)
        return read_profile(tmp_path / "a.yaml", "a", None)

    return read


@pytest.mark.parametrize(
    ("line", "low", "high"),
    [
        ("peak: 235 to 245 °C", 235, 245),
        ("peak: 235-245", 235, 245),
        ("peak: 235°C \u2013 245°C", 235, 245),
        ("peak: 455 TO 473 F", 235, 245),
        ("peak: [235, 245]", 235, 245),
        ("peak: 455..473\nunit: F", 235, 245),
        ("ramp: 0,5 - 3 °C/s", 0.5, 3),
        ("ramp: 0 to 180 C/min", 0, 3),
        ("ramp: 3 °C/s max", 0, 3),
        ("cooling: up to 6 °C/s", 0, 6),
        ("cooling: -6 to -1 °C/s", 1, 6),
        ("above_liquidus: 1 to 1.5 min\nliquidus: 217", 60, 90),
        ("above_liquidus: 45 s to 1min 30s\n  liquidus: 217", 45, 90),
    ],
)
def test_a_range_is_read_as_data_sheets_print_it(read, line, low, high):
    (window,) = read(f"paste:\n  {line}\n").paste.windows.values()
    assert (window.low, window.high) == pytest.approx((low, high))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("peak: 245", "a.yaml:4: peak: needs a lowest and a highest"),
        ("peak: up to 245", "needs a lowest and a highest"),
        ("peak: 245 to 245", "two different figures"),
        ("peak: {low: 1}", "on the same line"),
        ("ramp: 1 to 3", "`ramp: 1 to 3 °C/s`"),
        ("soak: 60 to 120", "`soak: 60 to 120 s`"),
        ("soak: 60 to 120 s", "`soak_zone: 150 to 200 °C` too"),
        ("above_liquidus: 60 to 90 s", "`liquidus: 217 °C` too"),
        ("liquidus: 217\nliquidus: 183", "keep one of them"),
        ("coling: 1 to 3 C/s", "did you mean cooling"),
        ("SAC305", "needs indented lines"),
    ],
)
def test_a_mistake_names_its_cure(read, line, message):
    with pytest.raises(FileError, match=message):
        read(f"paste:\n  {line}\n")


def test_a_window_leaves_the_schedule_alone_and_survives_a_log(read):
    profile = read("paste:\n  liquidus: 217\n  soak: 60-120 s\n  soak_zone: 150-200\n")
    assert (profile.fingerprint, profile.liquidus_celsius) == (read("").fingerprint, 217)
    assert paste_from_facts({"liquidus": 217.0, **profile.paste.facts()}.get) == profile.paste


def test_the_index_is_0_at_the_centre_and_100_at_an_edge():
    assert [Window(180, 220).index(value) for value in (200, 188, 220, 230)] == [0, 60, 100, 150]
