"""`make install` in a throw-away Debian, and the installed units under real systemd.

The tests share one machine. OVEND_TEST_SUITE=trixie picks another release of Debian.
"""

import json
import os
import shutil
from pathlib import Path

import pytest

from tests.support.daemon import eventually
from tests.support.debian_root import DebianRoot, output_of
from tests.support.installed import copy_source
from tests.support.systemd import booted

pytestmark = pytest.mark.timeout(2400)  # a cold cache means a debootstrap

CONFIG = "/etc/ovend/ovend.yaml"
KILN = "/etc/ovend/ovend@kiln.yaml"
# The booted machine has no network, so an upgrade takes the wheels that were fetched for it.
MAKE = "PIP_NO_INDEX=1 PIP_FIND_LINKS=/var/wheels make -C /usr/src/ovend"
FETCH_WHEELS = """
pip=$(echo /opt/ovend/release-*/bin/pip)
$pip list --local --format=freeze | grep -vE '^(ovend|pip|setuptools)==' >/tmp/wheels.txt
$pip download --quiet --no-deps --dest /var/wheels --requirement /tmp/wheels.txt
$pip download --quiet --dest /var/wheels setuptools
"""
HOOK = """
from http.server import BaseHTTPRequestHandler, HTTPServer

class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        with open("/root/heard", "ab") as heard:
            heard.write(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(200)
        self.end_headers()

HTTPServer(("127.0.0.1", 9000), Hook).serve_forever()
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    tools = ("debootstrap", "unshare", "nsenter", "setpriv", "pgrep")
    if os.geteuid() != 0 or not all(map(shutil.which, tools)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs root and {tools}")
    path = tmp_path_factory.mktemp("debian") / "root"
    try:
        root = DebianRoot(path, os.environ.get("OVEND_TEST_SUITE", "bookworm"))
        copy_source(path / "usr/src/ovend")
        root.run("useradd --user-group member; useradd --user-group outsider")
        root.run("umask 077; SUDO_USER=member make -C /usr/src/ovend install")
        root.run(FETCH_WHEELS)
        with booted(path) as machine:
            machine.run(f"cp {CONFIG} /root/shipped.yaml")
            yield machine
    finally:
        output_of(["rm", "-rf", "--one-file-system", path])


@pytest.fixture
def machine(installed):
    """The machine with `ovend.service` running on the shipped config, and the heat off."""
    installed.run("systemctl start ovend")
    ctl(installed, "OFF")
    yield installed
    print(installed.read("journalctl --no-pager --lines=60"))  # shown if the test fails
    if not installed.succeeds(f"cmp /root/shipped.yaml {CONFIG}"):
        installed.run(f"systemctl stop ovend || true; cp /root/shipped.yaml {CONFIG} || true")


def ctl(machine, line):
    return machine.read(f"ovend ctl {line}", user="member")


def status(machine, config=CONFIG):
    return json.loads(ctl(machine, f"--config {config} --json status"))


def heat(machine):
    eventually(lambda: status(machine)["temperature"], "the first sample")
    ctl(machine, "POWER 30")
    eventually(lambda: status(machine)["power"] > 0, "the heat")


def messages(machine, invocation):
    """What one run of a unit logged, and what systemd logged about it."""
    entries = machine.journal(f"_SYSTEMD_INVOCATION_ID={invocation} + INVOCATION_ID={invocation}")
    return "\n".join(entry["MESSAGE"] for entry in entries)


def test_systemd_understands_every_line_of_the_units(machine):
    verdict = machine.run("systemd-analyze verify --man=no ovend.service ovend@kiln.service")
    assert verdict.stdout + verdict.stderr == ""
    machine.run("systemd-analyze security --threshold=25 ovend.service")


def test_a_member_of_the_group_commands_the_oven(machine):
    ctl(machine, "SET 123")
    now = status(machine)
    assert (now["setpoint"], now["mode"]) == (123, "off")
    assert "anneal-pla" in now["profiles"]
    assert "OK" in machine.read("ovend check", user="member")


def test_an_outsider_is_refused_and_told_why(machine):
    refusal = machine.run("ovend ctl POWER 50", user="outsider", check=False)
    assert refusal.returncode == 1
    assert "usermod -aG ovend" in refusal.stderr
    assert status(machine)["mode"] == "off"
    assert machine.run(f"cat {CONFIG}", user="outsider", check=False).returncode == 1


def test_the_journal_has_structured_fields(machine):
    ctl(machine, "SET 77")

    def logged():
        entries = machine.journal("OVEND_EVENT=command")
        return [entry for entry in entries if "SET 77" in entry["OVEND_COMMAND"]]

    (entry,) = eventually(logged, "the command in the journal")
    assert entry["_SYSTEMD_UNIT"] == "ovend.service"
    assert (entry["_UID"], entry["_CAP_EFFECTIVE"]) == (machine.read("id -u ovend"), "0")


def test_an_alert_gets_out_of_the_sandbox_even_at_a_stop(machine):
    machine.path("/root/hook.py").write_text(HOOK)
    machine.run(
        "systemd-run --unit=hook --property=DefaultDependencies=no python3 /root/hook.py\n"
        "echo json://localhost:9000/s3cr3t | install -m 640 -g ovend /dev/stdin /etc/ovend/urls\n"
        f"echo 'alerts: {{urls_file: urls}}' >>{CONFIG}\n"
        "systemctl reload ovend"
    )
    eventually(lambda: status(machine)["alerts"], "the reload")
    heat(machine)
    machine.run("systemctl restart ovend")
    heard = machine.path("/root/heard")
    eventually(lambda: heard.exists() and "ovend was stopped" in heard.read_text(), "the alert")
    assert "s3cr3t" not in machine.read("journalctl --unit=ovend --all --output=verbose")
    machine.run("systemctl stop hook")


def test_reload_applies_a_good_file_and_refuses_a_bad_one(machine):
    pid = machine.show("ovend", "MainPID")
    heat(machine)
    machine.run(f"sed -i 's/max_setpoint: 200/max_setpoint: 190/' {CONFIG}; systemctl reload ovend")
    eventually(lambda: status(machine)["limits"]["max_setpoint"] == 190, "the new limit")

    machine.run(f"sed -i 's/max_setpoint:/max_setpiont:/' {CONFIG}")
    assert not machine.succeeds("systemctl reload ovend")
    invocation = machine.show("ovend", "InvocationID")
    eventually(lambda: "did you mean max_setpoint?" in messages(machine, invocation), "the reason")
    now = status(machine)
    assert (now["mode"], now["limits"]["max_setpoint"]) == ("manual", 190)
    assert machine.show("ovend", "MainPID") == pid


def test_the_watchdog_ends_a_frozen_daemon_which_comes_back_off(machine):
    heat(machine)
    pid, invocation = machine.show("ovend", "MainPID"), machine.show("ovend", "InvocationID")
    machine.run(f"kill -STOP {pid}")
    eventually(lambda: machine.show("ovend", "MainPID") not in (pid, "0"), "a new process")
    eventually(lambda: machine.show("ovend", "SubState") == "running", "the restart")
    log = messages(machine, invocation)
    assert "Watchdog timeout" in log
    assert "The outputs are off" in log
    now = status(machine)
    assert (now["mode"], now["power"], now["last_run"]["outcome"]) == ("off", 0, "interrupted")


def test_with_a_broken_config_the_outputs_go_off_and_the_unit_stays_down(machine):
    heat(machine)
    invocation = machine.show("ovend", "InvocationID")
    machine.run(f"echo 'helper: [' >{CONFIG}; kill -KILL {machine.show('ovend', 'MainPID')}")
    eventually(lambda: machine.show("ovend", "ActiveState") == "failed", "the unit to give up")
    assert "The outputs are off" in messages(machine, invocation)
    assert machine.show("ovend", "ExecMainStatus") == str(os.EX_CONFIG)
    assert f"{CONFIG}:" in messages(machine, machine.show("ovend", "InvocationID"))


def test_the_sandbox_reaches_serial_spi_and_the_password_but_little_else(machine):
    shutil.copy(Path(__file__).with_name("sandbox_probe.py"), machine.path("/opt/probe.py"))
    # No driver stands behind these nodes: ENXIO means that the sandbox let the open through.
    machine.run("""
        node() { mknod -m 660 /dev/test-$1 c $2 250; chgrp $3 /dev/test-$1; }
        node ttyUSB 188 dialout; node ttyACM 166 dialout; node spidev 153 spi; node other 60 dialout
        mkdir -m 777 /var/spool/open-to-all
        (umask 077; printf hunter2 >/etc/ovend/ovend@probe.mqtt-password)
        ovend init --helper sim --config /etc/ovend/ovend@probe.yaml
        chmod 666 /etc/ovend/ovend@probe.yaml
        mkdir /run/systemd/system/ovend@probe.service.d
        printf '[Service]\nExecStartPre=/usr/bin/python3 /opt/probe.py\n' \
            >/run/systemd/system/ovend@probe.service.d/probe.conf
        systemctl daemon-reload
        trap 'systemctl stop ovend@probe; rm /etc/ovend/profiles/.probe' EXIT
        systemctl start ovend@probe
    """)
    report = machine.read("journalctl --sync; journalctl --output=cat | grep ^PROBE")
    assert json.loads(report.removeprefix("PROBE")) == {
        "/dev/test-ttyUSB": "ENXIO",
        "/dev/test-ttyACM": "ENXIO",
        "/dev/test-spidev": "ENXIO",
        "/dev/test-other": "EPERM",
        "/var/spool/open-to-all/file": "EROFS",
        "in-working-dir": "opened",
        "/etc/ovend/profiles/.probe": "opened",
        "/etc/ovend/ovend@probe.yaml": "EROFS",
        "password": "hunter2",
    }


def test_a_template_instance_tunes_and_faults_apart_from_the_first_oven(machine):
    machine.run(f"""
        ovend init --helper sim --config {KILN}
        sed -i 's/speed: 1$/speed: 100/' {KILN}
        systemctl enable --now ovend@kiln
    """)
    eventually(lambda: status(machine, KILN)["temperature"], "the first sample")
    ctl(machine, f"--config {KILN} TUNE 150")  # its fit is a child process, in the sandbox too
    kiln, first = status(machine, KILN), status(machine)
    assert (kiln["name"], kiln["model"]["K"] > 0) == ("kiln", True)
    assert (first["name"], first["model"]) == ("oven", None)
    eventually(lambda: machine.succeeds("test -s /var/lib/ovend@kiln/state.json"), "its state")

    for line in ("SET 150", "ON", "SIM no_samples"):
        ctl(machine, f"--config {KILN} {line}")
    eventually(lambda: machine.journal("--unit=ovend@kiln OVEND_EVENT=fault"), "its fault")
    assert status(machine)["fault"] is None


def test_a_heating_oven_stops_an_upgrade_and_an_uninstall(machine):
    heat(machine)
    for target in ("install", "uninstall"):
        assert "ovend is in use" in machine.run(f"{MAKE} {target}", check=False).stderr
    assert status(machine)["mode"] == "manual"


def test_a_failed_upgrade_leaves_the_old_release_running(machine):
    snapshot = "ls /opt/ovend; readlink /usr/local/bin/ovend; systemctl show -P MainPID ovend"
    before = machine.read(snapshot)
    assert not machine.succeeds(f"{MAKE} install PIP_FIND_LINKS=/srv")
    assert machine.read(snapshot) == before


def test_an_upgrade_keeps_config_state_and_profiles(machine):
    ctl(machine, "PLANT 0.5 20")
    ctl(machine, "SET 111")
    machine.run("cd /etc/ovend/profiles; mv dry-pla.yaml mine.yaml", user="member")
    machine.run(f"""
        echo '# mine' >>{CONFIG}
        sed -i 's/^__version__ = .*/__version__ = "99.0"/' /usr/src/ovend/ovend/__init__.py
    """)
    snapshot = "find /etc/ovend -type f | sort | xargs sha256sum"
    files, model = machine.read(snapshot), status(machine)["model"]

    machine.run(f"ln -s /bin/true /usr/local/bin/pigpiod; {MAKE} install PIGPIO=yes")

    machine.run("test -s /usr/local/lib/systemd/system/pigpiod.service.d/ovend.conf")
    assert machine.read("ovend --version", user="member") == "ovend 99.0"
    assert len(machine.read("ls /opt/ovend").split()) == 1
    assert machine.read(snapshot) == files
    now = status(machine)
    assert (now["setpoint"], now["model"], "mine" in now["profiles"]) == (111, model, True)
    assert "99.0" in machine.journal("--unit=ovend OVEND_EVENT=starting")[-1]["MESSAGE"]


def test_uninstall_leaves_only_the_user_s_data_and_purge_nothing(machine):
    """This one takes the machine apart, so it is the last."""
    left = "find /etc /opt /usr/local /var/lib -name '*ovend*' -prune"
    machine.run("systemctl enable ovend")
    heat(machine)
    invocation = machine.show("ovend", "InvocationID")

    machine.run(f"{MAKE} uninstall INTERRUPT=yes")
    assert "The outputs are off" in messages(machine, invocation)
    assert machine.read("systemctl list-units --all --no-legend 'ovend*'") == ""
    kept = {path.partition("@")[0] for path in machine.read(left).split()}
    assert kept == {"/etc/ovend", "/var/lib/ovend"}
    machine.run(f"test -s {CONFIG}; test -s /var/lib/ovend/state.json")

    machine.run(f"{MAKE} uninstall PURGE=yes")
    assert machine.read(left) == ""
    assert not machine.succeeds("grep ovend /etc/passwd /etc/group")
