"""Both sides of the link against the shared vectors, and against each other under fuzzing."""

import struct
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rt_helper.esp32 import messages
from rt_helper.esp32.framing import FrameParser, frame
from tests.support.esp32_host import FIRMWARE, finish, launch

COMMANDS = ("Stop", "Configure", "ConfigureExtended", "Drive", "Stall")
REPLIES = ("Hello", "Report", "BenchReport")
VECTORS = [
    pytest.param(bytes.fromhex(line.partition(" | ")[0]), line.partition(" | ")[2], id=str(number))
    for number, line in enumerate((FIRMWARE / "link_vectors.txt").read_text().splitlines(), 1)
    if not line.startswith("#")
]
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)


class CSide:
    def __init__(self):
        self.process = launch("link-tool")

    def ask(self, line):
        print(line, file=self.process.stdin, flush=True)
        return self.process.stdout.readline().strip()

    def parse(self, data):
        lines = [self.ask(f"parse {data.hex()}")]
        while lines[-1] and not lines[-1].startswith("errors"):
            lines.append(self.process.stdout.readline().strip())
        return lines


@pytest.fixture(scope="module")
def c_side():
    side = CSide()
    yield side
    finish(side.process)
    side.process.stdout.close()


def describe(payload):
    try:
        message = messages.decode(payload)
    except messages.OtherVersionError:
        return "OtherVersion"
    except messages.MalformedError:
        return "Malformed"
    return " ".join([type(message).__name__, *map(str, message.numbers())])


def python_parse(*chunks):
    parser = FrameParser()
    found = [describe(payload) for chunk in chunks for payload in parser.feed(chunk)]
    return [*found, f"errors {parser.errors}"]


def expected(text):
    return ["errors 1"] if text == "Damaged" else [text, "errors 0"]


@pytest.mark.parametrize(("wire", "text"), VECTORS)
def test_python_meets_the_vector(wire, text):
    assert python_parse(wire) == expected(text)
    if text.split()[0] in COMMANDS + REPLIES:
        assert messages.decode(FrameParser().feed(wire)[0]).to_wire() == wire


@pytest.mark.parametrize(("wire", "text"), VECTORS)
def test_c_meets_the_vector(c_side, wire, text):
    if text.split()[0] in REPLIES:
        assert c_side.ask(text) == wire.hex()
    else:
        assert c_side.parse(wire) == expected(text)


def test_the_vectors_cover_every_message():
    named = {vector.values[1].split()[0] for vector in VECTORS}
    kinds = [*messages.Message.__subclasses__(), *messages.Configure.__subclasses__()]
    assert {kind.__name__ for kind in kinds} <= named


def test_a_frame_is_as_the_protocol_page_says():
    assert frame(b"123456789") == b"~123456789" + struct.pack("<I", 0xCBF43926) + b"~"
    assert frame(b"~}")[:5] == bytes.fromhex("7e7d5e7d5d")


def test_every_flipped_bit_is_caught(c_side):
    wire = messages.Drive(1, 2, 3, 4, 5000, 1, (920, 0, 0, 0)).to_wire()
    for bit in range(8, 8 * (len(wire) - 1)):
        damaged = (int.from_bytes(wire, "little") ^ 1 << bit).to_bytes(len(wire), "little")
        assert len(python_parse(damaged)) == len(c_side.parse(damaged)) == 1


def test_a_stream_with_no_flag_is_not_hoarded():
    parser = FrameParser()
    payload = bytes(64)
    for _ in range(1000):
        parser.feed(bytes(1000))
    assert len(parser._unfinished) < 200
    assert parser.feed(payload + zlib.crc32(payload).to_bytes(4, "little") + b"~") == []


def payloads_of(kind):
    size = struct.calcsize("<" + kind.LAYOUT)
    return st.binary(min_size=size, max_size=size).map(lambda body: bytes([1, kind.TYPE]) + body)


commands = st.one_of(payloads_of(getattr(messages, name)) for name in COMMANDS).map(frame)
awkward = st.lists(st.sampled_from(b"~}]^\x00\x01\x03"), max_size=12).map(bytes)
rubbish = st.one_of(
    st.binary(max_size=200),
    awkward,
    st.binary(max_size=70).map(frame),
    st.binary(max_size=40).map(lambda body: frame(b"\x01" + body)),
    st.integers(60, 70).map(lambda size: frame(b"~" * size)),
    st.tuples(commands, st.integers(0, 40)).map(lambda pair: pair[0][: pair[1]]),
    st.tuples(commands, st.integers(0, 40), awkward).map(
        lambda parts: parts[0][: parts[1]] + parts[2] + parts[0][parts[1] :]
    ),
)


@seeded
@given(st.lists(commands | rubbish, max_size=12), st.integers(1, 50))
def test_both_parsers_agree_on_any_stream_however_it_is_cut(c_side, parts, size):
    stream = b"".join(parts)
    chunks = [stream[at : at + size] for at in range(0, len(stream), size)]
    seen = ["Malformed" if line.startswith(REPLIES) else line for line in python_parse(*chunks)]
    assert c_side.parse(stream) == seen


@seeded
@given(st.lists(rubbish, max_size=4), commands)
def test_the_first_whole_frame_after_rubbish_is_read(c_side, parts, good):
    stream = b"".join(parts) + good
    assert python_parse(stream)[-2] == c_side.parse(stream)[-2] == python_parse(good)[0]


@seeded
@given(st.one_of(payloads_of(getattr(messages, name)) for name in REPLIES))
def test_both_sides_write_any_reply_alike(c_side, payload):
    assert c_side.ask(describe(payload)) == frame(payload).hex()
