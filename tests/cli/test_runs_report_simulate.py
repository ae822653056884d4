import json

import pytest
from click.testing import CliRunner

from ovend.analysis.preview import ModelledOven
from ovend.analysis.report.figures import Tally
from ovend.cli.main import cli
from ovend.cli.simulate_progress import progress_shown
from tests.support.loop import Loop
from tests.support.run_logs import ended, row, started, write_run


@pytest.fixture
def ovend(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ovend.yaml").write_text("state_dir: .\nhelper: {kind: esp32, port: /dev/null}\n")

    def ovend(*words, status=0):
        result = CliRunner().invoke(cli, [*words, "-c", "ovend.yaml"], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return ovend


@pytest.fixture
def tuned(tmp_path):
    loop = Loop()
    loop.command("PLANT 400 12 300")
    (tmp_path / "state.json").write_text(json.dumps(loop.oven.state()))


def test_runs_are_listed_with_their_outcomes(ovend, tmp_path):
    assert "There are no runs" in ovend("runs").output
    write_run(tmp_path, [row(0), row(600, 80.0)], end=ended("failed", "too slow"))
    line = ovend("runs").output.splitlines()[1]
    assert " ".join(line.split()).endswith("profile bake 10 min 80 °C failed: too slow")
    assert json.loads(ovend("runs", "--json").output)[0]["number"] == 1


def test_a_report_of_the_last_run_a_number_or_a_path(ovend, tmp_path):
    path = write_run(tmp_path, [row(second, 61.0) for second in range(101)])
    assert "Overshoot       1.0 °C" in ovend("report").output
    for which in ("1", str(path)):
        figures = json.loads(ovend("report", which, "--json", "--watts", "3.6 kW").output)
        assert (figures["in_band_s"], figures["energy_kwh"]) == (100, 0.05)
    assert "never within ±0.5 °C" in ovend("report", "--band", "0.5").output


def test_a_run_of_no_length_gets_a_message(ovend, tmp_path):
    write_run(tmp_path, [row(0), row(0)])
    assert "the run was too short" in ovend("report", status=1).output


def test_a_plot_takes_any_name_as_text(ovend, tmp_path):
    rows = [row(second, 60 + second % 3) for second in range(200)]
    path = write_run(tmp_path, rows, started(name=r"$\bad{$ 窯"))
    ovend("report", "--plot", "1")
    assert (tmp_path / f"{path.stem}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["report", "7"], "has no run '7'"),
        (["report", "./ovend.yaml"], "is not a run log"),
        (["report", "7", "--plot", "a.doc"], "must end in .png"),
        (["simulate", "dry-pla"], "run TUNE first, or choose a --rig"),
        (["simulate", "dry-plb"], "did you mean dry-pla"),
        (["simulate", "dry-pla", "--log", "ovend.yaml"], "is already there"),
        (["simulate", "reflow-leaded", "--rig", "water_bath"], "goes to 215 °C"),
        (["simulate", "CONE 04 SLOW BISQUE"], "(1939 °F), above limits.max_setpoint"),
        (["simulate", "cone", "6", "glaze", "--rig", "toaster"], "--rig kiln"),
        (["simulate", "CONE 99 GLAZE"], "99"),
    ],
)
def test_mistakes_get_a_message(ovend, words, message):
    assert message in ovend(*words, status=1).output


@pytest.mark.usefixtures("tuned")
def test_a_preview_on_the_ovens_own_model_gives_the_report_of_its_log(ovend, tmp_path):
    (tmp_path / "a b.yaml").write_text("steps:\n- {ramp: 80, rate: 30 C/min}\n- hold: 1 min")
    state = (tmp_path / "state.json").read_bytes()
    preview = ovend("simulate", "a b.yaml", "--log", "a.csv").stdout
    assert preview.startswith("profile a b (simulated): done")
    assert preview == ovend("report", "a.csv").stdout
    assert (tmp_path / "state.json").read_bytes() == state


@pytest.mark.usefixtures("tuned")
def test_a_preview_that_the_oven_cannot_follow_warns_and_fails(ovend, tmp_path):
    (tmp_path / "fast.csv").write_text("time (s),temperature\n0,70\n30,380\n")
    result = ovend("simulate", "fast.csv", "--unit", "f", "--json", status=1)
    assert "this oven can heat at about" in result.stderr
    assert "asks for 193 °C" in json.loads(result.stdout)["reason"]


def configure(tmp_path, text):
    with (tmp_path / "ovend.yaml").open("a") as file:
        file.write(text)


@pytest.mark.usefixtures("tuned")
def test_a_preview_says_what_it_understood_and_what_it_costs(ovend, tmp_path):
    configure(tmp_path, "heater: {watts: 3600, price_per_kwh: 2, currency: EUR}\n")
    steps = "- {ramp: 140 F, rate: 54 F/min}\n- {ramp: 70, rate: 30 C/min}\n- hold: 1 min\n"
    (tmp_path / "a.yaml").write_text("steps:\n" + steps)
    result = ovend("simulate", "a.yaml", "--json")
    report = json.loads(result.stdout)
    briefing = report["briefing"]
    assert (briefing["steps"], briefing["peak"]) == (3, "70 °C (158 °F)")
    assert briefing["length_s"] == pytest.approx(report["duration_s"], rel=0.2)
    assert briefing["cost"] == pytest.approx(report["cost"], rel=0.2)
    assert briefing["summary"] in result.stderr
    assert "nothing heats. A real start would answer:\nRunning " in result.stderr
    assert f"Warning: {briefing['warnings'][0]}" in result.stderr
    assert "read as 70 °C" in briefing["warnings"][0]
    assert "up to 70 °C (158 °F)" in result.stderr
    configure(tmp_path, "display_unit: F\n")
    said = ovend("simulate", "a.yaml").stderr
    assert "up to 158 °F" in said
    assert "read as 70 °C" in said


def test_a_preview_that_is_too_hot_still_gives_the_files_warning(ovend, tmp_path):
    (tmp_path / "a.yaml").write_text("steps:\n- ramp: 300 F\n- ramp: 350\n")
    assert "Warning: " in ovend("simulate", "a.yaml", status=1).stderr


@pytest.mark.usefixtures("tuned")
def test_people_get_the_display_unit_and_programs_get_celsius(ovend, tmp_path):
    configure(tmp_path, "display_unit: °f\n")
    result = ovend("simulate", "PROFILE: RAMP 40 30 0")
    assert "up to 104 °F" in result.stderr
    assert "°C" not in result.output
    configure(tmp_path, "broken: [\n")
    write_run(tmp_path, [row(0), row(600, 80.0)])
    assert "176 °F" in ovend("runs").output
    assert "176.0 °F" in ovend("report").output
    assert json.loads(ovend("report", "--json").output)["peak_celsius"] == 80


@pytest.mark.usefixtures("tuned")
def test_a_preview_gives_the_same_verdict_as_the_oven_and_as_its_log(ovend, tmp_path):
    paste = "paste: {liquidus: 35, above_liquidus: 5 to 15 s, peak: 30 to 50}\n"
    (tmp_path / "a.yaml").write_text(paste + "steps:\n- {ramp: 40, rate: 1 C/s}\n- cool: 34\n")
    text = ovend("simulate", "a.yaml", "--log", "a.csv").stdout
    report = json.loads(ovend("report", "a.csv", "--json").stdout)
    verdict, figures = report["paste"]["verdict"], report["paste"]["figures"]
    assert (figures["peak"]["passed"], figures["above_liquidus"]["passed"]) == (True, False)
    assert figures["above_liquidus"]["value"] == report["above_liquidus_s"]
    assert verdict.endswith("time above liquidus too long.")
    assert verdict in text
    assert report["events"][-1]["message"].endswith("time above liquidus too long.")


@pytest.mark.usefixtures("tuned")
@pytest.mark.parametrize("options", [[], ["--log", "a.csv"]])
def test_a_preview_counts_each_row_before_it_makes_the_next(ovend, monkeypatch, options):
    calls = []

    def note(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: calls.append(name) or real(*given))

    note(ModelledOven, "advance")
    note(Tally, "add")
    ovend("simulate", "PROFILE: RAMP 30 30 0", *options)
    assert calls[-100:] == ["advance", "add"] * 50


def test_a_long_preview_tells_its_progress_in_a_few_lines(capsys):
    with progress_shown() as tell:
        for hour in range(200):
            tell(3600.0 * hour, 3600.0 * (200 - hour))
    lines = capsys.readouterr().err.splitlines()
    assert (len(lines), lines[0]) == (19, "Simulated 10 h of about 200 h.")
