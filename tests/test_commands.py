import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ovend import CommandError, command_parser, commands
from ovend.control.plant import Plant


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("set 150", commands.Set(150.0)),
        ("  SET\t212 °F \r\n", commands.Set(100.0)),
        ("SET 150,5", commands.Set(150.5)),
        ("Tune", commands.Tune(None)),
        ("TUNE 80", commands.Tune(80.0)),
        ("LAMBDA 1", commands.Lambda(1.0)),
        ("PLANT 0.04 165", commands.EnterPlant(Plant(0.04, 165.0))),
        ("PLANT 670 0 480 30", commands.EnterPlant(Plant(670.0, 0.0, 480.0, 30.0))),
        ("POWER 40 %", commands.Power(0.4)),
        ("run Cone 5 - Fast", commands.Run("Cone 5 - Fast")),
        ('RUN "a b"', commands.Run("a b")),
        ("RAMP 120 6", commands.Ramp(120.0, 0.1)),
        ("RAMP 212 F 360 C/h", commands.Ramp(100.0, 0.1)),
        ("HOLD 80 °C 1h 30min", commands.Hold(80.0, 5400.0)),
        ("after 2 h run On the rack", commands.After(7200.0, commands.Run("On the rack"))),
        ("FAN Auto", commands.Fan("auto")),
    ],
)
def test_a_line_becomes_a_typed_command(line, expected):
    assert command_parser.parse(line) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "empty"),
        ("SETT 100", "Did you mean SET"),
        ("SET", "not a temperature"),
        ("SET nan", "not a temperature"),
        ("SET inf", "not a temperature"),
        ("SET 1e999", "not a temperature"),
        ("SET 1_0", "not a temperature"),
        ("SET 100 200", "not a temperature"),
        ("SET 1,050", "ambiguous"),
        ("SET 100\nON", "one command at a time"),
        ("ON now", "nothing may follow"),
        ("LAMBDA 0.9", "from 1 to 5"),
        ("POWER 101", "from 0 to 100"),
        ("POWER -1", "from 0 to 100"),
        ("PLANT 1", "two to four"),
        ("PLANT 0 10", "K is above 0"),
        ("PLANT 670 22", "670 °C/s"),
        ("PLANT 1 -1", "theta"),
        ("RAMP 100 0", "rate"),
        ("HOLD 100 30", "not a duration"),
        ("AFTER 1h POWER 100", "then ON"),
        ("RUN " + "x" * 300, "at most 300"),
    ],
)
def test_a_bad_line_is_refused_with_its_cause(line, cause):
    with pytest.raises(CommandError, match=cause):
        command_parser.parse(line)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.sampled_from(command_parser.help_text().split("\n")),
    st.text("0123456789 .,-e°FC%hON\0", max_size=12),
)
def test_any_arguments_give_a_command_or_a_refusal(usage, arguments):
    try:
        assert isinstance(command_parser.parse(f"{usage.split()[0]} {arguments}"), commands.Command)
    except CommandError as error:
        assert str(error)
