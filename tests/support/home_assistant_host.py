"""Real Home Assistant core, answering JSON requests on stdin, one a line.

It runs in Home Assistant's own venv, in a network namespace that has only loopback: the http
component would otherwise connect a UDP socket outwards to learn its own address. The broker is
reached through its Unix socket.

Usage: python home_assistant_host.py CONFIG_DIR BROKER_SOCKET metric|us_customary
"""

import asyncio
import json
import logging
import sys
from pathlib import Path

from homeassistant import bootstrap, config_entries, core, loader
from homeassistant.components import persistent_notification
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry
from homeassistant.setup import async_setup_component


class Complaints(logging.Handler):
    def __init__(self):
        super().__init__(logging.WARNING)
        self.lines = []

    def emit(self, record):
        # It says this of its own code, when any retained discovery message beats its set-up.
        if "without awaiting async_forward_entry_setups" in record.getMessage():
            return
        self.lines.append(f"{record.levelname} {record.name}: {self.format(record)}")


async def start_relay(broker_socket):
    async def copy(reader, writer):
        while data := await reader.read(65536):
            writer.write(data)
        writer.close()

    async def relay(reader, writer):
        broker_reader, broker_writer = await asyncio.open_unix_connection(broker_socket)
        copies = copy(reader, broker_writer), copy(broker_reader, writer)
        await asyncio.gather(*copies, return_exceptions=True)

    server = await asyncio.start_server(relay, "127.0.0.1", 0)
    return server.sockets[0].getsockname()[1]


async def boot(config_dir, unit_system):
    Path(config_dir, "configuration.yaml").write_text("")  # the mqtt integration reads it
    hass = core.HomeAssistant(config_dir)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    config = {"http": {"server_host": ["127.0.0.1"]}}
    hass.config_entries = config_entries.ConfigEntries(hass, config)
    await loader.async_get_custom_components(hass)
    await bootstrap.async_load_base_functionality(hass)
    await async_process_ha_core_config(hass, {"unit_system": unit_system, "time_zone": "UTC"})
    for domain in ("homeassistant", "http", "persistent_notification"):
        assert await async_setup_component(hass, domain, config), domain
    await hass.async_start()
    return hass


class Requests:
    def __init__(self, hass, broker_port):
        self._hass = hass
        self._broker_port = broker_port
        self._complaints = Complaints()
        self._notifications = {}
        persistent_notification.async_register_callback(
            hass, lambda _, added: self._notifications.update(added)
        )

    async def add_mqtt(self):
        logging.getLogger().addHandler(self._complaints)
        flows = self._hass.config_entries.flow
        flow = await flows.async_init("mqtt", context={"source": "user"})
        answers = {"broker": "127.0.0.1", "port": self._broker_port}
        if "other_settings" in flow["data_schema"].schema:  # in recent releases
            answers["other_settings"] = {"set_client_cert": False, "set_ca_cert": "off"}
        flow = await flows.async_configure(flow["flow_id"], answers)
        assert flow["type"] == "create_entry", flow

    async def add_automations(self, automations):
        assert await async_setup_component(self._hass, "automation", {"automation": automations})

    async def states(self):
        return {
            s.entity_id: {"state": s.state, **s.attributes} for s in self._hass.states.async_all()
        }

    async def devices(self):
        return sorted(device.name for device in self._devices())

    async def rename_device(self, name, new_name):
        registry = device_registry.async_get(self._hass)
        (device,) = (d for d in self._devices() if d.name == name)
        registry.async_update_device(device.id, name_by_user=new_name)

    async def call(self, action, data):
        """Return why Home Assistant refused, or None."""
        try:
            await self._hass.services.async_call(*action.split("."), data, blocking=True)
        except HomeAssistantError as error:
            return str(error)
        return None

    async def notifications(self):
        return [notification["message"] for notification in self._notifications.values()]

    async def complaints(self):
        return self._complaints.lines

    def _devices(self):
        (mqtt,) = self._hass.config_entries.async_entries("mqtt")
        registry = device_registry.async_get(self._hass)
        return device_registry.async_entries_for_config_entry(registry, mqtt.entry_id)


async def main(config_dir, broker_socket, unit_system):
    hass = await boot(config_dir, unit_system)
    requests = Requests(hass, await start_relay(broker_socket))
    try:
        while line := await asyncio.to_thread(sys.stdin.readline):
            name, *arguments = json.loads(line)
            print(json.dumps(await getattr(requests, name)(*arguments), default=str), flush=True)
    finally:
        await hass.async_stop(force=True)


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)
    asyncio.run(main(*sys.argv[1:]))
