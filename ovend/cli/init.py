"""`ovend init`."""

import itertools
import os
import re
import shlex
import shutil
import socket
import sys
import tempfile
from pathlib import Path
from typing import Any, get_args

import click

from ovend.cli.init_oven import (
    CHIP_NAMES,
    KIND_NAMES,
    KIND_QUESTION,
    THERMOCOUPLES,
    Ask,
    ask_about_oven,
)
from ovend.cli.options import config_option
from ovend.config.keys import keys_of, kind_of
from ovend.config.loader import parse_settings
from ovend.config.locations import unit_of
from ovend.config.settings import Settings
from ovend.config.starter import Answers, starter_config
from ovend.errors import FileError
from ovend.units import in_both_scales
from rt_helper.firing import Firing, FiringMode

SERIAL_PORTS = Path("/dev/serial/by-id")

_HELPERS = click.Choice([kind_of(each) for each in keys_of(Settings)["helper"].sections], False)
_FIRING_MODES = click.Choice(get_args(FiringMode), case_sensitive=False)
_PAGES = click.Choice(["no", "local", "network"], case_sensitive=False)
_FLAG_NEEDS = {
    "port": ["esp32"],
    "firing": ["esp32", "pigpio"],
    "gate_pin": ["pigpio"],
    "zero_cross_pin": ["pigpio"],
    "marker_pin": ["pigpio"],
}


@click.command("init")
@config_option
@click.option("--helper", type=_HELPERS, help="What switches the heater. Given, nothing is asked.")
@click.option("--name", help="The oven's name, in MQTT and Home Assistant.")
@click.option("--port", help="The ESP32's serial port.")
@click.option("--firing", type=_FIRING_MODES, help="How power becomes gate pulses.")
@click.option("--gate-pin", metavar="PIN", help="For pigpio: the BCM pin of the gate or the SSR.")
@click.option("--zero-cross-pin", metavar="PIN", help="For pigpio: that of the detector.")
@click.option("--marker-pin", metavar="PIN", help="For pigpio: a spare pin, left unconnected.")
@click.option("--broker", metavar="HOST[:PORT]", help="The MQTT broker.")
@click.option("--username", help="The user to log in to the broker as.")
@click.option("--oven", type=KIND_NAMES, help="The kind of oven, which sets its usual limits.")
@click.option("--top", metavar="TEMPERATURE", help="The highest target, such as 1240C or 2260F.")
@click.option("--chip", type=CHIP_NAMES, help="The thermocouple's converter.")
@click.option("--thermocouple", type=THERMOCOUPLES, help="Its type. Any but K needs a MAX31856.")
@click.option("--page", type=_PAGES, help="Serve the dashboard: to this computer, or the network.")
@click.option("--page-password-file", metavar="FILE", help="Holds the dashboard's password.")
@click.option("--force", is_flag=True, help="Replace an existing config, and keep a copy of it.")
def command(config_path: Path, force: bool, **flags: str | None) -> None:
    """Write a first config file, from a few questions or from flags."""
    is_interactive = flags["helper"] is None

    def ask(flag: str, question: str, **options: Any) -> Any:
        if flags.get(flag) is not None or not is_interactive:
            return flags.get(flag)
        return click.prompt(question, **options) or None

    _require_writable(config_path)
    is_replacing = _holds_work(config_path)
    if is_replacing and not force:
        if not is_interactive:
            raise FileError(f"{config_path}: exists: add --force to replace it, keeping a copy")
        click.confirm(f"{config_path} exists. Replace it, keeping a copy?", abort=True)

    helper = _ask_helper(ask)
    for flag, kinds in _FLAG_NEEDS.items():
        if flags[flag] is not None and helper["kind"] not in kinds:
            raise click.UsageError(f"--{flag.replace('_', '-')} is for {' or '.join(kinds)} only")
    # Two ovens of one name would share their MQTT topics.
    name = flags["name"] or (unit_of(config_path) or "").partition("@")[2] or None
    broker = _ask_broker(ask, flags)
    try:
        kind = ask("oven", KIND_QUESTION, type=KIND_NAMES, default="other", show_choices=False)
    except click.Abort as abort:
        if sys.stdin.isatty() or not isinstance(abort.__context__, EOFError):
            raise
        kind, is_interactive = None, False  # a script whose answers end with the broker
    oven = ask_about_oven(ask, flags, kind, is_simulated=helper["kind"] == "sim")
    answers = {**oven, "name": name, "helper": {**helper, **oven["helper"]}}
    text = starter_config({**answers, **broker, **_ask_page(ask, flags)})
    try:
        settings = parse_settings(text, config_path)
    except FileError as error:
        problems = re.sub(rf"(?m)^{re.escape(str(config_path))}:\d+: ", "", str(error))
        raise FileError(f"nothing was written:\n{problems}") from None
    _write(config_path, text, keep_copy=is_replacing)
    _say_what_is_next(config_path, settings, kind)


def _ask_helper(ask: Ask) -> Answers:
    kind = ask("helper", "What switches the heater", type=_HELPERS, default="esp32")
    helper = {"kind": kind}
    if kind == "sim":
        return helper
    if kind == "esp32":
        found = min(map(str, SERIAL_PORTS.glob("*")), default=None)
        helper["port"] = ask("port", "Its serial port", default=found)
    question = "Firing: burst, phase (a triac only) or window (needs no zero-cross detector)"
    mode = ask("firing", question, type=_FIRING_MODES, default=Firing.mode, show_choices=False)
    helper["firing"] = {"mode": mode or Firing.mode}
    if kind == "pigpio":
        helper["gate_pin"] = ask("gate_pin", "The BCM pin of the gate or the SSR")
        if mode != "window":
            helper["zero_cross_pin"] = ask("zero_cross_pin", "The BCM pin of the detector")
            helper["marker_pin"] = ask("marker_pin", "A spare BCM pin, left unconnected")
    return helper


def _ask_broker(ask: Ask, flags: dict[str, str | None]) -> Answers:
    optional = {"default": "", "show_default": False}
    broker = ask("broker", "The MQTT broker, as HOST or HOST:PORT (Enter for none)", **optional)
    if not broker:
        if flags["username"]:
            raise click.UsageError("--username needs --broker")
        return {}
    address = re.fullmatch(r"(?:mqtt://)?(?:\[(.+)\]|([^:]+))(?::(\d+))?", broker.strip())
    host, port = (address[1] or address[2], address[3]) if address else (broker, None)
    user = ask("username", "Its user name (Enter for none)", **optional)
    password = user and ask("password", "Its password", hide_input=True, **optional)
    return {"mqtt": {"host": host, "port": port, "username": user, "password": password or None}}


def _ask_page(ask: Ask, flags: dict[str, str | None]) -> Answers:
    question = "Serve the web page: no, local (to this computer only) or network (to a phone too)"
    page = ask("page", question, type=_PAGES, default="no", show_choices=False)
    password_file = flags["page_password_file"]
    if page in (None, "no"):
        if password_file:
            raise click.UsageError("--page-password-file needs --page")
        return {}
    web: dict[str, Any] = {"host": "0.0.0.0" if page == "network" else "127.0.0.1"}
    if password_file:
        web["password_file"] = Path(password_file).absolute()
    elif page == "network":
        question = "A password for it, since it can switch the heat on"
        hidden = {"hide_input": True, "confirmation_prompt": True}
        while (password := ask("page_password", question, **hidden)) and not password.strip():
            click.echo("Spaces alone are no password.")
        if not password:
            raise click.UsageError("--page network needs --page-password-file")
        web["password"] = password
    return {"web": web}


def _require_writable(path: Path) -> None:
    folder = next(folder for folder in path.absolute().parents if os.path.lexists(folder))
    if not os.access(folder, os.W_OK):
        raise FileError(f"{path}: cannot be written: use sudo, or name another file with --config")


def _holds_work(path: Path) -> bool:
    """The installer's untouched file may be replaced without a question."""
    try:
        return path.read_bytes() != starter_config({"helper": {"kind": "sim"}}).encode()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise FileError(f"{path}: cannot be replaced: {error.strerror}") from None


def _write(path: Path, text: str, *, keep_copy: bool) -> None:
    target = path.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if keep_copy:
            copies = (target.with_name(f"{target.name}.{n}.bak") for n in itertools.count(1))
            copy = next(copy for copy in copies if not copy.exists())
            shutil.copy2(target, copy)
            click.echo(f"Kept the old file as {copy}")
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            draft = Path(scratch, target.name)
            draft.write_text(text, encoding="utf-8")
            draft.chmod(0o640)  # it holds passwords, now or later
            draft.replace(target)
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror}") from None


def _say_what_is_next(path: Path, settings: Settings, kind: str | None) -> None:
    limits, unit = settings.limits, unit_of(path)
    config = "" if unit == "ovend" else f" --config {shlex.quote(str(path))}"
    click.echo(
        f"Wrote {path}.\nTargets go up to {in_both_scales(limits.max_setpoint)}, and the heat is "
        f"cut above {in_both_scales(limits.max_temp)}.\nIf that does not suit your oven, change "
        "`limits` in the file. Next:"
    )
    steps = []
    if settings.helper.kind != "sim":
        steps.append(f"Test the wiring, with no heat: {'sudo ' * bool(unit)}ovend doctor{config}")
    if unit:
        steps.append(f"Start it: sudo systemctl enable --now {unit}")
        steps.append(f"If it was running already: sudo systemctl restart {unit}")
    else:
        steps.append(f"Start it: ovend run{config}")
    steps.append(f"See the temperature: ovend ctl{config} status")
    if web := settings.web:
        host = web.host if web.host == "127.0.0.1" else socket.gethostname()
        steps.append(f"Open the page: http://{host}:{web.port}/")
    load = "with shelves and posts only" if kind == "kiln" else "while you watch"
    steps.append(f"Tune it {load}: ovend ctl{config} TUNE <°C>")
    for number, step in enumerate(steps, 1):
        click.echo(f"  {number}. {step}")
