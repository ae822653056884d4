from ovend.daemon.mailbox import MAX_WAITING, MAX_WAITING_PER_SOURCE, MAX_WAITING_WITH_OFFS, Mailbox


def drain(mailbox):
    return [letter.line for letter in iter(mailbox.take, None)]


def test_commands_come_out_in_the_order_posted():
    mailbox = Mailbox()
    for line in ("SET 100", "ON", "off", "nonsense"):
        mailbox.post(line, "mqtt", print)
    assert mailbox.holds_off
    assert drain(mailbox) == ["SET 100", "ON", "off", "nonsense"]
    assert not mailbox.holds_off


def test_a_flood_is_refused_but_off_and_other_sources_get_through():
    mailbox, replies = Mailbox(), []
    for _ in range(1000):
        mailbox.post("ON", "mqtt", replies.append)
    mailbox.post("SET 90", "socket", replies.append)
    mailbox.post(" Off ", "mqtt", replies.append)
    assert drain(mailbox) == ["ON"] * MAX_WAITING_PER_SOURCE + ["SET 90", " Off "]
    assert len(replies) == 1000 - MAX_WAITING_PER_SOURCE
    assert all(not reply.ok and "busy" in reply.message for reply in replies)


def test_a_flood_with_offs_from_many_sources_stays_bounded_and_ends_off():
    mailbox, replies = Mailbox(), []
    for index in range(20_000):
        mailbox.post("OFF" if index % 2 else "ON", f"source {index % 11}", replies.append)
    waiting = drain(mailbox)
    assert len(waiting) <= MAX_WAITING + 11 * MAX_WAITING_WITH_OFFS
    assert waiting[-1] == "OFF"
    assert len(waiting) + len(replies) == 20_000
    assert all(reply.ok == (reply.command == "OFF") for reply in replies)


def test_an_off_is_not_answered_before_it_is_saved_unless_it_says_so():
    mailbox, replies = Mailbox(), []
    for line in ["ON"] * MAX_WAITING_PER_SOURCE + ["OFF", "OFF"]:
        mailbox.post(line, "mqtt", replies.append)
    assert replies == []
    for _ in range(1000):
        mailbox.post("OFF", "mqtt", replies.append)
    assert len(drain(mailbox)) == MAX_WAITING_WITH_OFFS
    assert all(reply.ok and "could not be saved" in reply.message for reply in replies)


def test_a_source_has_room_again_once_served():
    mailbox, replies = Mailbox(), []
    for _ in range(3 * MAX_WAITING):
        mailbox.post("ON", "mqtt", replies.append)
        assert mailbox.take().line == "ON"
    assert replies == []


def test_closing_answers_everything():
    mailbox, replies = Mailbox(), []
    mailbox.post("ON", "web", replies.append)
    mailbox.close(None)
    mailbox.post("SET 50", "web", replies.append)
    mailbox.post("OFF", "web", replies.append)
    assert [(r.command, r.ok) for r in replies] == [("ON", False), ("SET 50", False), ("OFF", True)]
    assert mailbox.take() is None
