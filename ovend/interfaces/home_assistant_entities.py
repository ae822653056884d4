"""The oven's entities. Each reads the state topic and sends ordinary command lines.

A template that renders `None` makes its entity unknown.
"""

import json
import math
from typing import Any, get_args

from ovend.config.loader import Config
from ovend.events import AlertKind
from ovend.interfaces.mqtt_topics import Topics, make_id
from ovend.profiles.formats.limits import COLDEST_CELSIUS
from ovend.profiles.heat_work import REPORTED_ABOVE_CELSIUS
from ovend.status import Status

Entity = dict[str, Any]

_RUNNING_MODES = ["heat", "manual", "tuning", "profile"]
_LONGEST_STATE = 255
_DIAGNOSTIC = {"entity_category": "diagnostic"}
_PERCENT = {"unit_of_measurement": "%", "suggested_display_precision": 0}
_SECONDS = {"device_class": "duration", "unit_of_measurement": "s"}
_CELSIUS = {
    "device_class": "temperature",
    "unit_of_measurement": "°C",
    "state_class": "measurement",
    "suggested_display_precision": 1,
}
_PANEL_PARTS: dict[str, Entity] = {
    "contactor": {"name": "Contactor", "device_class": "power"},
    "door": {"name": "Door", "device_class": "door"},
    "button": {"name": "Button", **_DIAGNOSTIC},
    "emergency_stop": {"name": "Emergency stop", "device_class": "safety"},
}


def describe_entities(config: Config, status: Status, topics: Topics) -> dict[str, Entity]:
    entities = _basics(config, topics) | _guard() | _alerts(topics) | _tuning()
    entities |= _profile_files(config) | _steering(config) | _firing(config)
    entities |= _panel(config, status)
    entities |= _wear(config, has_contactor="contactor" in entities)
    for entity in entities.values():
        if "value_template" in entity:
            entity.setdefault("state_topic", topics.state)
        if "command_template" in entity or "payload_press" in entity:
            entity["command_topic"] = topics.command
    return entities


def _climate(config: Config, topics: Topics) -> Entity:
    running = f"value_json.mode in {_RUNNING_MODES}"
    controlled = "temperature" if config.load_probe_index is None else "load.temperature"
    return {
        "platform": "climate",
        "name": None,
        "icon": "mdi:stove",
        "modes": ["off", "heat"],
        "temperature_unit": "C",
        "min_temp": config.limits.min_setpoint,
        "max_temp": config.limits.max_setpoint,
        "precision": 0.1,
        "temp_step": 1,
        "mode_command_topic": topics.command,
        "mode_command_template": _template("'ON' if value == 'heat' else 'OFF'"),
        "mode_state_topic": topics.state,
        "mode_state_template": _template(f"'heat' if {running} else 'off'"),
        "temperature_command_topic": topics.command,
        "temperature_command_template": "SET {{ value }}",
        "temperature_state_topic": topics.state,
        "temperature_state_template": _number("setpoint", 2),
        "current_temperature_topic": topics.state,
        "current_temperature_template": _number(controlled, 1),
        "action_topic": topics.state,
        "action_template": _template(
            f"'heating' if value_json.power > 0 else 'idle' if {running} else 'off'"
        ),
    }


def _basics(config: Config, topics: Topics) -> dict[str, Entity]:
    modes = ["off", *_RUNNING_MODES, "fault"]
    entities = {
        "climate": _climate(config, topics),
        "temperature": _sensor("Temperature", _number("temperature", 1), **_CELSIUS),
        "predicted": _sensor("Predicted temperature", _number("predicted", 1), **_CELSIUS),
        "power": _sensor(
            "Power",
            _number("power", 0, 100),
            icon="mdi:flash",
            state_class="measurement",
            **_PERCENT,
        ),
        "mode": _sensor("Mode", _text("mode"), device_class="enum", options=modes),
        "time_to_target": _sensor("Time to target", _number("time_to_target_s", 0), **_SECONDS),
        "start_in": _sensor("Starts in", _number("start_in_s", 0), **_SECONDS),
        "delayed_start": _sensor(
            "Waiting start", _text("delayed_start.command"), icon="mdi:clock-start"
        ),
        "last_run_reason": _sensor("Last run reason", _text("last_run.reason"), **_DIAGNOSTIC),
        "last_run": _sensor("Last run", _text("last_run.outcome"), icon="mdi:flag-checkered"),
        "fault": _sensor("Fault", _template("value_json.fault or 'ok'"), icon="mdi:alert"),
        "fault_message": _sensor("Fault message", _text("fault_message"), **_DIAGNOSTIC),
        "warning": _sensor("Warning", _text("warning"), **_DIAGNOSTIC),
        "problem": _binary_sensor("fault", name="Problem", device_class="problem"),
        # Home Assistant has no other way to show why a command was refused.
        "reply": _sensor("Last reply", _text("message"), state_topic=topics.reply),
        "stop": _button("Stop", "OFF", icon="mdi:stop"),
        "reset": _button("Reset fault", "RESET", icon="mdi:restore-alert"),
        "reload": _button("Reload", "RELOAD", icon="mdi:reload", entity_category="config"),
        "command": {
            "platform": "text",
            "name": "Command",
            "icon": "mdi:console-line",
            "command_template": "{{ value }}",
        },
    }
    if config.heater.watts:
        entities["energy"] = _sensor(
            "Energy",
            _number("energy_kwh", 3),
            device_class="energy",
            unit_of_measurement="kWh",
            state_class="total_increasing",
        )
    if config.load_probe_index is not None:
        entities["air_target"] = _sensor("Air target", _number("load.air_target", 1), **_CELSIUS)
        entities["load_problem"] = _binary_sensor(
            "load.problem", name="Load probe problem", device_class="problem"
        )
    for probe in config.extra_probes:
        reading = f"value_json.extra_probes.get({json.dumps(probe.name, ensure_ascii=False)})"
        template = _template(f"{reading} | round(1) if {reading} is number else none")
        entities[f"probe_{make_id(probe.name)}"] = _sensor(probe.name, template, **_CELSIUS)
    return entities


def _guard() -> dict[str, Entity]:
    return {
        "guard": _sensor(
            "Guard",
            _text("guard.state"),
            icon="mdi:shield-check",
            device_class="enum",
            options=["trusted", "suspect", "fault"],
        ),
        "guard_ratio": _sensor(
            "Guard ratio", _number("guard.ratio", 2), state_class="measurement", **_DIAGNOSTIC
        ),
        "guard_power_limit": _sensor(
            "Guard power limit",
            _number("guard.power_limit", 0, 100),
            state_class="measurement",
            **_PERCENT,
            **_DIAGNOSTIC,
        ),
    }


def _alerts(topics: Topics) -> dict[str, Entity]:
    return {
        "alert": {
            "platform": "event",
            "name": "Alert",
            "icon": "mdi:bell-alert",
            "state_topic": topics.alert,
            "event_types": [*get_args(AlertKind), "test"],
        },
        "test_alert": _button(
            "Test alert", "ALERT TEST", icon="mdi:bell-ring", entity_category="config"
        ),
    }


def _tuning() -> dict[str, Entity]:
    entities = {
        "tune": _button("Tune", "TUNE", icon="mdi:tune", entity_category="config"),
        "tuning_stage": _sensor("Tuning stage", _text("tuning.stage"), **_DIAGNOSTIC),
        "tuning_progress": _sensor(
            "Tuning progress", _number("tuning.progress", 0, 100), **_PERCENT, **_DIAGNOSTIC
        ),
        "learning": _binary_sensor("learning", name="Learning", **_DIAGNOSTIC),
        "law": _sensor("Control law", _text("law"), **_DIAGNOSTIC),
        "lambda": {
            "platform": "number",
            "name": "Lambda",
            "icon": "mdi:speedometer",
            "entity_category": "config",
            "min": 1,
            "max": 5,
            "step": 0.1,
            "value_template": _number("lambda", 2),
            "command_template": "LAMBDA {{ value }}",
        },
    }
    # K has no unit here: it is in °C or in °C/s, by the kind of model.
    for key, name, unit in [
        ("K", "Model gain", None),
        ("theta", "Model dead time", "s"),
        ("tau", "Model time constant", "s"),
        ("tau2", "Model second time constant", "s"),
        ("rmse", "Model fit error", "°C"),
        ("Kc", "Gain Kc", None),
        ("Ti", "Integral time Ti", "s"),
    ]:
        options = _DIAGNOSTIC | ({"unit_of_measurement": unit} if unit else {})
        template = _number(f"model.{key}", 2 if unit else 5)
        entities[f"model_{key.lower()}"] = _sensor(name, template, **options)
    return entities


def _wear(config: Config, has_contactor: bool) -> dict[str, Entity]:
    total = _DIAGNOSTIC | {"state_class": "total_increasing"}
    hours = total | {"device_class": "duration", "unit_of_measurement": "h"}
    strength = _number("wear.heater_strength", 0, 100)
    entities = {
        "heater_strength": _sensor(
            "Heater strength", strength, state_class="measurement", **_PERCENT, **_DIAGNOSTIC
        ),
        "heater_worn": _binary_sensor("wear.worn", name="Heater worn", device_class="problem"),
    }
    for key, options, present in [
        ("heater_hours", hours, True),
        ("heater_switchings", total, config.window_s > 0.0),
        ("contactor_hours", hours, has_contactor),
        ("contactor_switchings", total, has_contactor),
    ]:
        if present:
            name = key.replace("_", " ").capitalize()
            entities[key] = _sensor(name, _number(f"wear.{key}", 2), **options)
    return entities


def _profile_files(config: Config) -> dict[str, Entity]:
    if not config.library.profiles:
        return {}
    # To a selector, "none" means unknown. No file's name has a slash, so "./none" is free.
    options = [f"./{name}" if name.lower() == "none" else name for name in config.library.profiles]
    selected = (
        "{% set name = value_json.selected_profile or '' %}"
        "{% set option = './' ~ name if name | lower == 'none' else name %}"
        "{{ option if option in this.attributes.get('options', []) else none }}"
    )
    return {
        "profile": _select(
            "Profile", sorted(options), selected, "SELECT {{ value.split('/')[-1] }}"
        ),
        "start": _button("Start profile", "RUN", icon="mdi:play"),
        "join": _button("Start profile from here", "RUN FROM HERE", icon="mdi:merge"),
    }


def _steering(config: Config) -> dict[str, Entity]:
    return {
        "add_time": _button("Add 5 minutes", "ADD 5 min", icon="mdi:timer-plus"),
        "segment_target": {
            "platform": "number",
            "name": "Segment target",
            "device_class": "temperature",
            "unit_of_measurement": "°C",
            "mode": "box",
            "min": COLDEST_CELSIUS,  # what a profile may ask. TARGET checks its own limits.
            "max": math.ceil(config.limits.max_setpoint),
            "value_template": _number("profile.segment_target", 1),
            "command_template": "TARGET {{ value }}",
        },
        "message": _sensor("Message", _text("profile.message"), icon="mdi:message-alert"),
        "verdict": _sensor("Reflow verdict", _text("last_run.verdict"), icon="mdi:chip"),
        "heating_left": _sensor("Heating left", _number("profile.heating_left_s", 0), **_SECONDS),
        "pause": _button("Pause profile", "PAUSE", icon="mdi:pause"),
        "resume": _button("Resume profile", "RESUME", icon="mdi:play-pause"),
        "skip": _button("Skip segment", "SKIP", icon="mdi:skip-next"),
        "paused": _binary_sensor("profile.paused", name="Profile paused"),
        "segment": _sensor("Segment", _text("profile.segment"), icon="mdi:chart-timeline-variant"),
        "time_left": _sensor("Time left", _number("profile.time_left_s", 0), **_SECONDS),
    }


def _firing(config: Config) -> dict[str, Entity]:
    """The figures of this run, or between runs those of the last."""
    run = "(value_json.run or value_json.last_run or {})"
    entities, heater = {}, config.heater
    if config.limits.max_setpoint > REPORTED_ABOVE_CELSIUS:
        # With the word in front, nothing can take 06 for a number.
        cone = f"{run}.get('cone')"
        words = f"{cone} | replace('below', 'below cone') if ' ' in {cone} else 'cone ' ~ {cone}"
        entities["cone"] = _sensor(
            "Cone reached", _template(f"({words}) if {cone} else none"), icon="mdi:cone"
        )
        offsets = (
            "{% for name, celsius in value_json.cone_offsets.items() %}"
            "cone {{ name }}: {{ '%+g' | format(celsius) }} °C{{ '' if loop.last else ', ' }}"
            "{% else %}no offsets{% endfor %}"
        )
        cut = f"{{% filter truncate({_LONGEST_STATE}, leeway=0) %}}{offsets}{{% endfilter %}}"
        entities["cone_offsets"] = _sensor("Cone offsets", cut, **_DIAGNOSTIC)
    if heater.watts:
        energy = _template(f"{run}.get('energy_kwh')")
        entities["run_energy"] = _sensor(
            "Run energy", energy, unit_of_measurement="kWh", suggested_display_precision=2
        )
    if heater.watts and heater.price_per_kwh is not None:
        unit = {"unit_of_measurement": heater.currency} if heater.currency else {}
        cost = _template(f"{run}.get('cost')")
        entities["run_cost"] = _sensor(
            "Run cost", cost, icon="mdi:cash", suggested_display_precision=2, **unit
        )
    return entities


def _panel(config: Config, status: Status) -> dict[str, Entity]:
    wired = status["panel"]
    entities = {
        part: _binary_sensor(f"panel.{part}", **options)
        for part, options in _PANEL_PARTS.items()
        if part in wired
    }
    if "contactor" not in wired and getattr(config.helper, "contactor_pin", None) is not None:
        entities["contactor"] = _binary_sensor("helper.contactor", **_PANEL_PARTS["contactor"])
    if "led" in wired:
        entities["led"] = _sensor("Status LED", _text("panel.led"), **_DIAGNOSTIC)
    if "fan" in wired or config.helper.kind == "sim":
        modes = ["auto", "on", "off"]
        entities["fan"] = _binary_sensor("fan", name="Fan", device_class="running")
        entities["fan_mode"] = _select("Fan mode", modes, _text("fan_mode"), "FAN {{ value }}")
    return entities


def _sensor(name: str, template: str, **options: Any) -> Entity:
    return {"platform": "sensor", "name": name, "value_template": template, **options}


def _binary_sensor(path: str, **options: Any) -> Entity:
    template = _template(f"'ON' if {_lookup(path)} else 'OFF'")
    return {"platform": "binary_sensor", "value_template": template, **options}


def _button(name: str, line: str, **options: Any) -> Entity:
    return {"platform": "button", "name": name, "payload_press": line, **options}


def _select(name: str, options: list[str], state: str, command: str) -> Entity:
    templates = {"value_template": state, "command_template": command}
    return {"platform": "select", "name": name, "options": options, **templates}


def _number(path: str, digits: int, scale: int = 1) -> str:
    value = _lookup(path)
    return _template(f"({value} * {scale}) | round({digits}) if {value} is number else none")


def _text(path: str) -> str:
    value = _lookup(path)
    return _template(f"{value}[:{_LONGEST_STATE}] if {value} is string else none")


def _lookup(path: str) -> str:
    """Return the expression for `key` or `group.key`, where the group may be null."""
    group, _, key = path.rpartition(".")
    return f"(value_json.{group} or {{}}).get('{key}')" if group else f"value_json['{key}']"


def _template(expression: str) -> str:
    return "{{ " + expression + " }}"
