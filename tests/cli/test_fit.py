import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from ovend.cli.main import cli
from tests.support import foreign_logs as logs
from tests.support.fit_logs import TRUTH, as_text, plain_csv

PUBLIC_LOGS = Path(__file__).parents[3] / "shared" / "data" / "logs"


@pytest.fixture
def log(tmp_path):
    (tmp_path / "run.csv").write_text(plain_csv())
    return tmp_path / "run.csv"


def fit(*arguments):
    return CliRunner().invoke(cli, ["fit", *map(str, arguments)], catch_exceptions=False)


def test_json_has_the_models_and_the_gains(log):
    result = json.loads(fit(log, "--json", "--to", "9 min").stdout)
    assert result["sopdt"] == pytest.approx(TRUTH | {"T0": 22, "rmse": 0}, abs=0.05)
    assert (result["readings"], result["to_s"], result["applied"]) == (271, 540, False)
    assert result["fopdt"]["rmse"] > result["sopdt"]["rmse"]
    assert list(result["gains"]) == ["simc_pi", "skogestad", "ziegler_nichols"]
    expected = {"Kc": 400 / (2 * 300 * 12) * (1 + 30 / 96), "Ti": 126, "Td": 30 / (1 + 30 / 96)}
    assert result["gains"]["skogestad"] == pytest.approx(expected, rel=0.005)


def test_text_has_the_models_a_plot_and_the_command(log, tmp_path):
    text = fit(log, "--plot", tmp_path / "fit.png").stdout
    for part in ("integrating", "first order", "300.0 °C", "ziegler_nichols", "22 °C |**"):
        assert part in text
    numbers = text.split("ovend ctl PLANT")[1].split()
    assert list(map(float, numbers)) == pytest.approx([300, 12, 400, 30], abs=0.05)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_fahrenheit_user_reads_fahrenheit_and_gets_the_same_model(log, tmp_path):
    (tmp_path / "ovend.yaml").write_text("display_unit: F\n")
    text = fit(log, "--config", tmp_path / "ovend.yaml").stdout
    for part in ("540.0 °F", "RMSE °F", "72 °F |**", "PLANT takes its K in °C"):
        assert part in text
    assert not re.search(r"\d °C", text)
    assert float(text.split("ovend ctl PLANT")[1].split()[0]) == pytest.approx(300, abs=0.05)


def test_apply_with_no_daemon_gives_the_command(log, tmp_path):
    (tmp_path / "ovend.yaml").write_text(f"state_dir: {tmp_path}\nhelper: {{kind: sim}}\n")
    result = fit(log, "--apply", "--json", "--config", tmp_path / "ovend.yaml")
    assert json.loads(result.stdout)["applied"] is False
    assert "Not applied" in result.stderr
    assert json.loads(result.stdout)["command"] in result.stderr


def test_a_poor_fit_is_not_applied(log, tmp_path):
    rows = log.read_text().splitlines()
    rows[210:240] = [f"{row.split(',')[0]},70,0.4" for row in rows[210:240]]
    log.write_text("\n".join(rows))
    result = fit(log, "--apply", "--config", tmp_path / "none.yaml")
    assert result.exit_code == 1
    assert "the fit is poor, so it is not applied" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--from nan", "not a duration"),
        ("--from 50 --to 50", "later than"),
        ("--power-max 0", "must be from"),
        ("--power 3 --power-until 5", "not both"),
        ("--power-until 5 --power-max 10", "--power-level 10"),
        ("--power-level 10", "needs --power-until"),
        ("--power-until 5 --power-level 0.1", "from 1 to 100"),
        ("--part 2", "has no part 2"),
        ("--plot fit.txt", "ends in .png"),
        ("--temp 9", "no column"),
    ],
)
def test_bad_options_are_explained(log, options, message):
    result = fit(log, *options.split())
    assert result.exit_code != 0
    assert message in result.stderr


OTHERS_LOGS = {
    "a thermostat's history": (logs.CLIMATE + logs.thermostat(), "--unit C"),
    "two entities": (logs.two_entities(), "--unit C"),
    "heattest": (logs.heattest() + "phase heatup start: 0\n", ""),
    "JSON lines": (logs.json_lines(), "--unit C --time-unit s"),
    "klippy": (logs.klipper_start(20) + logs.klipper_stats(1000), ""),
    "a late row": (
        logs.table([*logs.ROWS[:5], *logs.ROWS[6:10], logs.ROWS[5], *logs.ROWS[10:]]),
        "",
    ),
    "thousandths": (logs.table([(t, c * 1000, p) for t, c, p in logs.ROWS]), "--temp-scale 0.001"),
    "a step to 10 %": (
        as_text(
            lambda t, c, p: f"{t},{c:.2f}",
            "time (s),temperature (C)\n",
            truth=logs.MODEL,
            steps=[(0, 0.1)],
            seconds=1380,
            step_s=60,
        ),
        "--power-until 1380 --power-level 10%",
    ),
}


@pytest.mark.parametrize(("text", "options"), OTHERS_LOGS.values(), ids=OTHERS_LOGS)
def test_other_programs_logs_give_the_model(log, text, options):
    log.write_text(text)
    found = json.loads(fit(log, "--json", *options.split()).stdout)["sopdt"]
    assert found == pytest.approx(logs.MODEL | {"T0": 22, "rmse": 0}, abs=2.0)


@pytest.mark.skipif(not PUBLIC_LOGS.is_dir(), reason="other people's logs are not in the project")
@pytest.mark.parametrize(
    ("name", "options", "rate", "rmse"),
    [
        ("pizza-oven-step.log", "", 698.9 / 513.2, 1.55),
        ("pizza-oven-reflow-run.log", "--to 595", 325.3 / 220.1, 1.91),
        ("kiln-6kw-tuner-degf.csv", "--unit F --power-until 829", 413.9 / 329.6, 1.98),
        ("kiln-tuner-degc.csv", "--unit C --power-until 1644", 454.4 / 750.5, 4.84),
        ("mash-kettle-12l.log", "--time 1 --temp 3 --power 7 --unit C", 224.2 / 6719.5, 0.17),
        ("tclab-pwm255-degf.csv", "--power voltage --power-max 255 --unit F", 34.5 / 229.2, 0.63),
    ],
)
def test_real_logs_fit_as_well_as_their_references(name, options, rate, rmse):
    result = json.loads(fit(PUBLIC_LOGS / name, "--json", *options.split()).stdout)
    assert result["sopdt"]["rmse"] <= 1.05 * rmse
    assert result["sopdt"]["K"] / result["sopdt"]["tau1"] == pytest.approx(rate, rel=0.02)
    assert not result["poor"]
