import pytest

from ovend.analysis.report.data import load_run
from ovend.errors import FileError
from ovend.files.run_log_format import find_run, list_runs, read_thinned
from tests.support.run_logs import ended, row, write_run


def climb(rows):
    return [row(second, 20 + second / 100) for second in range(rows)]


def test_a_log_cut_anywhere_by_a_power_cut_is_interrupted(tmp_path):
    path = write_run(tmp_path, climb(8))
    whole = path.read_bytes()
    for cut in range(whole.index(b"\n4.00") + 1, whole.index(b"# end") + 12):
        path.write_bytes(whole[:cut] + b"\0" * (cut % 2 * 9000))
        [summary] = list_runs(tmp_path)
        assert (summary.outcome, summary.duration_s >= 3) == ("interrupted", True)
        assert load_run(path).temperature[-1] >= 20.03


def test_a_log_saved_again_by_a_spreadsheet_reads_the_same(tmp_path):
    path = write_run(tmp_path, climb(20))
    copy = tmp_path / "copy.csv"
    text = path.read_text().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    copy.write_bytes(text.encode("utf-16"))
    assert load_run(copy).temperature.tolist() == load_run(path).temperature.tolist()
    assert (load_run(copy).summary.outcome, load_run(copy).summary.duration_s) == ("done", 19)


def test_the_columns_may_be_moved_added_to_and_split_another_way(tmp_path):
    rows = [row(second, extras=(30.0,)) for second in range(9)]
    path = write_run(tmp_path, rows, extra_probes=[{"name": "part"}])
    clean, lines = load_run(path), path.read_text().splitlines()
    moved = (line if "#" in line else "\t".join(["mine", *line.split(",")[::-1]]) for line in lines)
    path.write_text("\n".join(moved))
    assert (load_run(path).figures, load_run(path).summary) == (clean.figures, clean.summary)
    assert load_run(path).extras["part"].tolist() == [30.0] * 9


def test_a_log_saved_as_windows_text_keeps_its_signs(tmp_path):
    path = write_run(tmp_path, climb(20), end=ended("failed", "stuck at 20 °C"))
    path.write_bytes(path.read_text().encode("cp1252"))
    assert load_run(path).summary.reason == "stuck at 20 °C"


@pytest.mark.parametrize(
    ("content", "reason"), [("", "is not a run log"), ("# ovend run log,2\n", "newer ovend")]
)
def test_an_unreadable_log_does_not_hide_the_rest(tmp_path, content, reason):
    write_run(tmp_path, climb(3))
    (tmp_path / "runs" / "000002-x.csv").write_text(content)
    bad, good = list_runs(tmp_path)
    assert (bad.outcome, good.outcome) == ("unreadable", "done")
    assert reason in bad.reason


def test_a_run_is_found_only_in_the_folder(tmp_path):
    path = write_run(tmp_path, climb(3))
    (tmp_path / "000009-x.csv").write_bytes(path.read_bytes())
    assert {find_run(tmp_path, which) for which in ("1", "000001", "LAST", path.name)} == {path}
    for which in ("2", "", "../000009-x.csv"):
        with pytest.raises(FileError, match="lists 1 to 1"):
            find_run(tmp_path, which)


def test_thinning_spreads_the_points_from_first_to_last(tmp_path):
    series = read_thinned(write_run(tmp_path, climb(5000)), 50)
    times_s = series["time_s"]
    assert (len(times_s), times_s[0], times_s[-1]) == (50, 0, 4999)
    assert times_s[25] == pytest.approx(2500, abs=100)
    assert series["temperature"] == [round(20 + time_s / 100, 2) for time_s in times_s]
    assert (set(series["power"]), set(series["predicted"])) == ({0.5}, {None})


def test_a_short_run_is_not_thinned(tmp_path):
    assert read_thinned(write_run(tmp_path, climb(30)), 500)["time_s"] == list(range(30))
