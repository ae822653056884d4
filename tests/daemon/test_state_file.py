import json
import os

import pytest

from ovend.daemon.storage.folder_lock import locked
from ovend.daemon.storage.state_file import COPY_NAME, STATE_NAME, StateFile
from ovend.daemon.storage.unsaved_mark import MARK_NAME
from ovend.errors import OvendError, StateError

NVS = {"setpoint": 80, "lambda": 3, "K": 0.043, "tau": 0, "theta": 165, "Kc": 0.035, "Ti": 2640}
TEXT = json.dumps(NVS, indent=2)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_empty_folder_is_a_fresh_start(tmp_path):
    loaded = StateFile(tmp_path).load()
    assert (loaded.state, loaded.damage) == (None, None)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace(" ", "\u00a0").encode(),
    ],
)
def test_seven_keys_copied_by_hand_load_however_they_were_saved(tmp_path, data):
    (tmp_path / STATE_NAME).write_bytes(data)
    loaded = StateFile(tmp_path).load()
    assert (loaded.state, loaded.damage) == (NVS, None)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not valid JSON"),
        (TEXT[:40].encode(), "not valid JSON"),
        (bytes(range(256)), "not a text file"),
        (b"[" * 100_000, "not valid JSON"),
        (b" " * 2_000_000, "larger than"),
        (b"[]", "not a JSON object"),
        (b"null", "not a JSON object"),
        (b"{}", "has no"),
        (TEXT.replace("0.043", "NaN").encode(), "K is not a number"),
        (TEXT.replace('"tau"', '"K"').encode(), "'K' is there twice"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_a_damaged_file_is_kept_and_the_last_good_copy_stands_in(tmp_path, data, cause):
    StateFile(tmp_path).write(NVS)
    (tmp_path / STATE_NAME).write_bytes(data)
    before, file = contents(tmp_path), StateFile(tmp_path)

    loaded = file.load()
    assert loaded.state == NVS
    assert cause in loaded.damage
    assert "state.json.damaged-1" in loaded.damage
    assert contents(tmp_path) == before

    file.write(NVS)
    assert (tmp_path / "state.json.damaged-1").read_bytes() == data
    assert StateFile(tmp_path).load().damage is None


def test_every_damaged_file_is_kept(tmp_path):
    for data in (b"first", b"second"):
        for name in (STATE_NAME, COPY_NAME):
            (tmp_path / name).unlink(missing_ok=True)
            (tmp_path / name).write_bytes(data)
        file = StateFile(tmp_path)
        assert "the tuning is lost" in file.load().damage
        file.write(NVS)
    kept = sorted(data for name, data in contents(tmp_path).items() if "damaged" in name)
    assert kept == [b"first", b"first", b"second", b"second"]


def test_a_damaged_file_that_cannot_be_kept_is_not_replaced(tmp_path, monkeypatch):
    (tmp_path / STATE_NAME).write_bytes(b"torn")
    file = StateFile(tmp_path)
    file.load()

    def no_space(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "link", no_space)
    with pytest.raises(OSError, match="No space"):
        file.write(NVS)
    assert contents(tmp_path) == {STATE_NAME: b"torn", MARK_NAME: b""}


def test_a_refused_write_leaves_a_mark_with_its_fault_until_one_succeeds(tmp_path):
    def found():
        loaded = StateFile(tmp_path).load()
        return loaded.out_of_date, loaded.unsaved_fault

    file, draft = StateFile(tmp_path), tmp_path / f".{STATE_NAME}.new"
    file.write(NVS)
    draft.mkdir()
    for name, marked in [("probe_failed", "probe_failed"), ("../\0", "____"), (None, None)]:
        with pytest.raises(IsADirectoryError):
            file.write(NVS | {"fault": name and {"name": name, "message": "text"}})
        assert found() == (True, marked)
    draft.rmdir()
    restarted = StateFile(tmp_path)
    restarted.write(restarted.load().state)
    assert found() == (False, None)


def test_a_vanished_file_counts_as_damage(tmp_path):
    StateFile(tmp_path).write(NVS)
    (tmp_path / STATE_NAME).unlink()
    loaded = StateFile(tmp_path).load()
    assert loaded.state == NVS
    assert "is missing" in loaded.damage


@pytest.mark.parametrize("name", [STATE_NAME, COPY_NAME])
def test_a_newer_release_s_file_stops_the_start(tmp_path, name):
    StateFile(tmp_path).write(NVS)
    (tmp_path / name).write_text('{"version": 99}')
    with pytest.raises(StateError, match=f"{name}.*upgrade ovend"):
        StateFile(tmp_path).load()


def test_a_simulator_s_tuning_and_a_real_oven_s_never_mix_and_neither_is_lost(tmp_path):
    def gain_on_start(simulated, then_gain):
        file = StateFile(tmp_path, simulated)
        state = file.load().state
        file.write(NVS | {"K": then_gain})
        return state and state["K"]

    (tmp_path / STATE_NAME).write_text(TEXT)
    assert gain_on_start(simulated=True, then_gain=1) == NVS["K"]  # unmarked: taken on trust
    assert gain_on_start(simulated=False, then_gain=2) is None
    assert gain_on_start(simulated=False, then_gain=3) == 2
    assert gain_on_start(simulated=True, then_gain=4) == 1
    assert "belongs to a simulated oven" in StateFile(tmp_path, simulated=False).load().notice
    assert gain_on_start(simulated=False, then_gain=5) == 3


def test_something_that_is_no_file_stops_the_start(tmp_path):
    os.mkfifo(tmp_path / STATE_NAME)
    with pytest.raises(StateError, match="is not a file"):
        StateFile(tmp_path).load()


def test_a_folder_that_cannot_be_entered_is_an_error_and_not_a_fresh_start(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StateError, match="cannot be read: Not a directory"):
        StateFile(tmp_path / "file").load()


def test_the_data_is_synced_before_the_rename_and_the_folder_after(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append(contents(tmp_path)))
    StateFile(tmp_path).write(NVS, with_copy=False)
    data = TEXT.encode() + b"\n"
    assert seen == [{".state.json.new": data}, {STATE_NAME: data}]


def test_an_unchanged_state_is_not_written_again_even_after_a_restart(tmp_path, monkeypatch):
    StateFile(tmp_path).write(NVS)
    file, syncs = StateFile(tmp_path), []
    monkeypatch.setattr(os, "fsync", syncs.append)
    file.write(file.load().state)
    assert syncs == []


def test_a_folder_has_one_holder_at_a_time(tmp_path):
    folder = tmp_path / "new" / "state"
    with locked(folder), pytest.raises(OvendError, match="another ovend"), locked(folder):
        pass
    with locked(folder):
        assert folder.stat().st_mode & 0o007 == 0


def test_a_file_cannot_be_the_state_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OvendError, match="change state_dir"), locked(tmp_path / "file"):
        pass
