import pytest

from ovend.daemon.commands.command_queue import (
    MAX_WAITING,
    MAX_WAITING_PER_SOURCE,
    MAX_WAITING_WITH_OFFS,
    CommandQueue,
)
from tests.support.daemon import STOPS


def drain(queue):
    return [queued.line for queued in iter(queue.take, None)]


def test_commands_come_out_in_the_order_posted():
    queue = CommandQueue()
    for line in ("SET 100", "ON", "off", "nonsense"):
        queue.post(line, "mqtt", print)
    assert queue.holds_off
    assert drain(queue) == ["SET 100", "ON", "off", "nonsense"]
    assert not queue.holds_off


def test_a_flood_is_refused_but_off_and_other_sources_get_through():
    queue, replies = CommandQueue(), []
    for _ in range(1000):
        queue.post("ON", "mqtt", replies.append)
    queue.post("SET 90", "socket", replies.append)
    queue.post(" Off ", "mqtt", replies.append)
    assert drain(queue) == ["ON"] * MAX_WAITING_PER_SOURCE + ["SET 90", " Off "]
    assert len(replies) == 1000 - MAX_WAITING_PER_SOURCE
    assert all(not reply.ok and "busy" in reply.message for reply in replies)


@pytest.mark.parametrize("stop", STOPS)
def test_every_word_for_off_passes_a_full_queue_and_a_closed_one(stop):
    queue, replies = CommandQueue(), []
    for _ in range(MAX_WAITING_PER_SOURCE):
        queue.post("ON", "mqtt", lambda _: None)
    queue.post(stop, "mqtt", replies.append)
    assert (queue.holds_off, replies) == (True, [])
    queue.close(None)
    queue.post(stop, "mqtt", replies.append)
    assert [(reply.ok, reply.message) for reply in replies] == [(True, "Switching off.")] * 2


def test_a_flood_with_offs_from_many_sources_stays_bounded_and_ends_off():
    queue, replies = CommandQueue(), []
    for index in range(20_000):
        queue.post("OFF" if index % 2 else "ON", f"source {index % 11}", replies.append)
    waiting = drain(queue)
    assert len(waiting) <= MAX_WAITING + 11 * MAX_WAITING_WITH_OFFS
    assert waiting[-1] == "OFF"
    assert len(waiting) + len(replies) == 20_000
    assert all(reply.ok == (reply.command == "OFF") for reply in replies)


def test_an_off_is_not_answered_before_it_is_saved_unless_it_says_so():
    queue, replies = CommandQueue(), []
    for line in ["ON"] * MAX_WAITING_PER_SOURCE + ["OFF", "OFF"]:
        queue.post(line, "mqtt", replies.append)
    assert replies == []
    for _ in range(1000):
        queue.post("OFF", "mqtt", replies.append)
    assert len(drain(queue)) == MAX_WAITING_WITH_OFFS
    assert all(reply.ok and "could not be saved" in reply.message for reply in replies)


def test_a_source_has_room_again_once_served():
    queue, replies = CommandQueue(), []
    for _ in range(3 * MAX_WAITING):
        queue.post("ON", "mqtt", replies.append)
        assert queue.take().line == "ON"
    assert replies == []


def test_closing_answers_everything():
    queue, replies = CommandQueue(), []
    queue.post("ON", "web", replies.append)
    queue.close(None)
    queue.post("SET 50", "web", replies.append)
    queue.post("OFF", "web", replies.append)
    assert [(r.command, r.ok) for r in replies] == [("ON", False), ("SET 50", False), ("OFF", True)]
    assert queue.take() is None
