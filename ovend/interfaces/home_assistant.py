"""Home Assistant's device discovery: what to announce, and when."""

import json
import math
import re
from collections.abc import Mapping

from ovend import __version__
from ovend.config.loader import Config
from ovend.interfaces.home_assistant_entities import Entity, describe_entities
from ovend.interfaces.mqtt_topics import Topics
from ovend.status import Status

# Home Assistant drops the rest of a message that comes while it still works on the one before.
SPACING_S = 2.0


class Discovery:
    def __init__(self, topics: Topics) -> None:
        self._topics = topics
        self._announced_config: Config | None = None
        self._announced_s = -math.inf
        self._platforms: dict[str, str] = {}  # of every entity that Home Assistant may hold

    def repeat(self) -> None:
        self._announced_config = None

    def recall(self, payload: bytes) -> None:
        """Learn from the broker's retained copy which entities an earlier run announced."""
        try:
            components = json.loads(payload)["components"].items()
            earlier = {key: str(it["platform"]) for key, it in components if "unique_id" in it}
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return
        if earlier.keys() - self._platforms.keys():
            self._platforms = earlier | self._platforms
            self.repeat()

    def take_message(self, now_s: float, config: Config, status: Status) -> str | None:
        """Return the payload for the discovery topic, if one is due."""
        if config is self._announced_config or now_s < self._announced_s + SPACING_S:
            return None
        self._announced_config, self._announced_s = config, now_s
        entities = {
            key: entity | self._ids(config.name, key, entity)
            for key, entity in describe_entities(config, status, self._topics).items()
        }
        self._platforms |= {key: entity["platform"] for key, entity in entities.items()}
        # An entity that is merely left out lives on. One with a platform alone is deleted.
        deletions = {key: {"platform": platform} for key, platform in self._platforms.items()}
        return self._describe_device(config, deletions | entities)

    def _ids(self, oven_name: str, key: str, entity: Entity) -> dict[str, str]:
        """An entity that Home Assistant already knows by its unique id keeps the id that it has.

        Letters beyond ASCII are left for it to spell, as it does when it makes an id itself.
        """
        words = re.findall(r"[^\W_]+", f"{oven_name} {entity['name'] or ''}".lower())
        object_id = "_".join(words) or "oven"
        return {
            "unique_id": f"{self._topics.device_id}_{key}",
            "default_entity_id": f"{entity['platform']}.{object_id}",
            "object_id": object_id,  # for releases before 2025.10
        }

    def _describe_device(self, config: Config, components: Mapping[str, Entity]) -> str:
        device = {
            "identifiers": [self._topics.device_id],
            "name": config.name,
            "manufacturer": "ovend",
            "model": f"Oven controller ({config.helper.kind})",
            "sw_version": __version__,
        }
        message = {
            "device": device,
            "origin": {"name": "ovend", "sw_version": __version__},
            "availability_topic": self._topics.availability,
            "components": components,
        }
        return json.dumps(message, separators=(",", ":"))
