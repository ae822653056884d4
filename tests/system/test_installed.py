"""Installed by pip, away from the checkout, ovend has all that it needs."""

import subprocess
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.support.daemon import Daemon, write_config
from tests.support.installed import CHECKOUT

pytestmark = pytest.mark.timeout(1200)


@pytest.fixture(params=["wheel_install", "git_install"])
def installed(request):
    return request.getfixturevalue(request.param)


def output(installed, folder, *command):
    done = subprocess.run(command, cwd=folder, env=installed.env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def test_the_demo_heats_and_holds(installed, tmp_path):
    assert "Held 150" in output(installed, tmp_path, installed.ovend, "demo", "--exit")


def test_the_daemon_serves_the_dashboard_and_knows_the_example_profiles(installed, tmp_path):
    code = "from ovend.profiles.library import examples_folder; print(examples_folder())"
    examples = output(installed, tmp_path, installed.python, "-c", code)
    assert examples.startswith(str(installed.python.parents[1]))
    config = write_config(tmp_path, profiles_dir=examples, web={"port": 0})
    with Daemon(config, program=[installed.ovend], env=installed.env, cwd=tmp_path) as daemon:
        status = daemon.status()
        shipped = {path.stem for path in (CHECKOUT / "ovend/profiles/examples").glob("*.yaml")}
        assert shipped and set(status["profiles"]) == shipped

        browser = build_opener(ProxyHandler({}))
        for file in (CHECKOUT / "ovend/interfaces/web/static").iterdir():
            url = f"{status['dashboard'].rstrip('/')}/{file.name.removeprefix('index.html')}"
            with browser.open(url, timeout=60) as response:
                assert response.read() == file.read_bytes()
