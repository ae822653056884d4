from ovend.safety.fault import Concern, Fault


def test_a_stuck_switch_outranks_over_temperature_which_outranks_the_rest():
    names = ("no_heat", "over_temperature", "heat_without_command")
    plain, hot, stuck = (Fault(name, "").urgency for name in names)
    assert 0 == plain < hot < stuck


def test_a_concern_only_warns_unless_it_says_more():
    concern = Concern("failed_reads", "")
    assert (concern.ceiling, concern.opens_contactor) == (1.0, False)
