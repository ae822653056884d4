import json

import pytest
from click.testing import CliRunner

from ovend.cli.main import cli


def test_a_cone_program_is_previewed_on_a_rig_with_no_config():
    words = ["simulate", "CONE 022 FAST GLAZE FROM HERE", "--rig", "kiln", "--start", "540"]
    result = CliRunner().invoke(cli, [*words, "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    report = json.loads(result.stdout)
    assert (report["outcome"], report["cone"]) == ("done", "022")
    assert report["peak_celsius"] == pytest.approx(report["briefing"]["peak_celsius"], abs=5)
    assert report["duration_s"] == pytest.approx(report["briefing"]["length_s"], rel=0.2)
