"""The topics and ids of one oven."""

import re
import unicodedata
import zlib

ONLINE = "online"
OFFLINE = "offline"


def make_id(name: str) -> str:
    """Return an ASCII id. The checksum keeps apart names that look alike once simplified."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = re.findall(r"[a-z0-9]+", plain[:32])
    return "_".join([*words, f"{zlib.crc32(name.encode()):08x}"])


class Topics:
    def __init__(self, name: str, discovery_prefix: str) -> None:
        self.device_id = f"ovend_{make_id(name)}"
        self.availability = f"ovend/{name}/availability"
        self.state = f"ovend/{name}/state"
        self.command = f"ovend/{name}/command"
        self.reply = f"ovend/{name}/reply"
        self.alert = f"ovend/{name}/alert"
        self.discovery = f"{discovery_prefix}/device/{self.device_id}/config"
        self.home_assistant_status = f"{discovery_prefix}/status"
