"""What the writer of an unknown key or choice most likely meant."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from ovend.config.keys import KIND, keys_of, walk
from ovend.config.sections.base import Section
from ovend.files.yaml_document import KeyPath

_LONGEST_WORD = 64


def for_choice(given: str, choices: Collection[str]) -> str:
    near = _nearest(given, choices)
    return (f"did you mean {near}? Choose" if near else "choose") + f" one of {', '.join(choices)}"


def for_unknown_key(path: KeyPath, section: type[Section], root: type[Section]) -> str:
    written = str(path[-1])
    if ":" in written:
        return "put a space after the colon"
    name = written.rpartition(".")[2]  # `limits.max_temp`, as the manual names it
    neighbours = keys_of(section)
    everywhere = {key.name for _, _, key in walk(root)}
    for cutoff in (1.0, 0.75):
        if near := _nearest(name, neighbours, cutoff):
            return f"did you mean {near}?"
        if near := _nearest(name, everywhere, cutoff):
            return _where_it_belongs(near, path[:-1], root)
    if near := _nearest(name, neighbours):
        return f"did you mean {near}?"
    return f"the keys here are {', '.join(neighbours)}"


def _where_it_belongs(name: str, here: KeyPath, root: type[Section]) -> str:
    homes = [(above, kind) for above, kind, key in walk(root) if key.name == name]
    lists = {key.name for _, _, key in walk(root) if key.is_list}
    homes.sort(key=lambda home: not lists.isdisjoint(home[0]))  # the likelier places first
    kinds = [kind for above, kind in homes if kind and above == here]
    if kinds:
        return f"{name} is only for `{KIND}: {'` or `'.join(kinds)}`"
    places = dict.fromkeys(
        f"under {'.'.join(above)}" if above else "at the top level, not indented"
        for above, _ in homes
    )
    return f"{name} belongs {' or '.join(places)}"


def _nearest(word: str, candidates: Collection[str], cutoff: float = 0.55) -> str | None:
    by_letters = {_letters(candidate): candidate for candidate in sorted(candidates)}
    matches = get_close_matches(_letters(word[:_LONGEST_WORD]), by_letters, n=1, cutoff=cutoff)
    return by_letters[matches[0]] if matches else None


def _letters(word: str) -> str:
    return re.sub(r"[\W_]", "", word.lower())
