import re
from pathlib import Path

import pytest

from ovend import load_config
from ovend.config.keys import walk
from ovend.config.loader import parse_settings
from ovend.config.settings import Settings
from ovend.errors import ConfigError
from tests.support.config_docs import PAGE, ROOT, generated_files

PATH = Path("/etc/ovend/ovend.yaml")


def test_the_generated_files_are_fresh():
    for path, text in generated_files().items():
        assert path.read_text(encoding="utf-8") == text, f"{path} is stale: run make config-docs"


def test_every_key_is_described_on_the_page():
    page = PAGE.read_text(encoding="utf-8")
    for above, _, key in walk(Settings):
        if not key.sections:
            assert key.field.description, f"{key.name} needs a description"
            assert f"| `{'.'.join((*above[1:], key.name))}` |" in page


def test_the_page_s_example_loads():
    example = re.search(r"```yaml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    assert parse_settings(example, PATH).safety.max_run_time_s == 12 * 3600


def test_the_page_shows_real_messages():
    text = "helper:\n  kind: sim\nmax_temp: 9\nlimits:\n  max_power: 140\n  max_setpiont: 9"
    with pytest.raises(ConfigError) as refusal:
        parse_settings(text, PATH)
    assert str(refusal.value) in PAGE.read_text(encoding="utf-8")


def test_the_shipped_config_loads_with_its_examples_and_without():
    text = (ROOT / "etc/ovend.yaml").read_text(encoding="utf-8")
    assert parse_settings(text, PATH).mqtt is None
    uncommented = parse_settings(re.sub(r"(?m)^#(?! \S)", "", text), PATH)
    assert (uncommented.mqtt.host, uncommented.heater.watts) == ("localhost", 1500)


def test_the_config_for_kiln_controller_s_users_loads_and_means_what_theirs_did(tmp_path):
    page = (ROOT / "docs/kiln-controller.md").read_text(encoding="utf-8")
    path = tmp_path / "ovend.yaml"
    example = re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1]
    path.write_text(example.replace("# contactor_pin", "contactor_pin"), encoding="utf-8")
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/old.json").write_text('{"data": [[0, 68], [36000, 1832]]}')
    (tmp_path / "profiles/new.json").write_text(
        '{"data": [[0, 20], [36000, 1000]], "temp_units": "c"}'
    )

    config = load_config(path)

    assert config.limits.max_temp == pytest.approx(1240)
    assert config.probe.offset_celsius == 0
    assert config.profiles.band_celsius == pytest.approx(5 / 1.8)
    pins = config.helper.pins()
    moved_to = [int(pin) for pin in re.findall(r"Move to GPIO(\d+)", page)]
    assert moved_to == [pins[f"spi ({line})"] for line in ("SCLK", "MISO", "chip select")]
    peaks = [config.library.find(name).peak_celsius for name in ("old", "new")]
    assert peaks == pytest.approx([1000, 1000])
