from click.testing import CliRunner

from tests.bench.laws import main
from tests.support.broken_oven import LAWS


def test_every_law_is_scored_and_none_beats_the_physical_limit(tmp_path):
    picture = tmp_path / "laws.png"
    result = CliRunner().invoke(main, ["--rig", "hot_plate", "--picture", str(picture)])
    assert result.exit_code == 0, result.output
    rows = [line.split(" | ") for line in result.output.splitlines() if "hot_plate | `" in line]
    settles = {row[1].strip("`"): float(row[2].replace("never", "inf")) for row in rows}
    assert set(settles) == set(LAWS)
    assert 0.99 <= min(settles.values()) == settles["mpc"] < 1.15
    assert picture.read_bytes().startswith(b"\x89PNG")
