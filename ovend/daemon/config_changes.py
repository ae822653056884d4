"""What differs between two configs, in words. It names keys, never values: some are secret."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from ovend.config.loader import Config
from ovend.config.settings import Settings

_MOST_NAMED = 12


def describe_changes(old: Config, new: Config) -> list[str]:
    """Return a sentence for each kind of change."""
    keys = [
        key
        for name in Settings.model_fields
        for key in differing_keys(name, getattr(old, name), getattr(new, name))
    ]
    before, after = old.library.profiles, new.library.profiles
    groups = {
        "Changed": keys,
        "Profiles added": [name for name in after if name not in before],
        "Profiles changed": [
            name for name in after if before.get(name, after[name]) != after[name]
        ],
        "Profiles gone": [name for name in before if name not in after],
    }
    return [f"{title}: {_listed(names)}." for title, names in groups.items() if names]


def differing_keys(key: str, old: object, new: object) -> Iterator[str]:
    if isinstance(old, BaseModel) and type(old) is type(new):
        for name, field in type(old).model_fields.items():
            inner_key = f"{key}.{field.alias or name}"
            yield from differing_keys(inner_key, getattr(old, name), getattr(new, name))
    elif old != new:
        yield key


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
