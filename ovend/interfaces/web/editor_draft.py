"""A profile in the editor: the text that it came from, and the rows if they were changed."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pydantic import BaseModel

from ovend.errors import FileError
from ovend.interfaces.web.editor_rows import Row, steps_of
from ovend.profiles.formats import SUFFIXES, WORKBOOKS, Unit, parse_profile, write_native
from ovend.profiles.profile import Profile

_PASTED_SUFFIX = ".txt"  # its kind is told from its text
_PLACEHOLDER = "profile"


class Draft(BaseModel):
    name: str = ""
    text: str = ""
    suffix: str = _PASTED_SUFFIX
    text_unit: Unit | None = None  # chosen by the user, for a text that states none
    rows: list[Row] | None = None
    rows_unit: Unit = "C"  # in which they are written to the file. They arrive in °C.
    description: str = ""


class ProfileFile(NamedTuple):
    profile: Profile
    text: str
    suffix: str


def as_file(draft: Draft, folder_unit: Unit | None) -> ProfileFile:
    """Return what to save, so that the folder reads it as meant. Raises FileError, ValueError."""
    suffix = draft.suffix if draft.suffix in SUFFIXES - WORKBOOKS else _PASTED_SUFFIX
    name = draft.name or _PLACEHOLDER

    def read(text: str, suffix: str, chosen: Unit | None = None) -> Profile:
        data, file_name = text.encode(errors="replace"), _PLACEHOLDER + suffix
        try:
            return parse_profile(data, file_name, name, chosen or folder_unit, bool(chosen))
        except FileError as error:
            raise FileError(_of_the_text(str(error), file_name)) from None

    if draft.rows is not None:
        source = read(draft.text, suffix, draft.text_unit) if draft.text else Profile(name, ())
        steps, description = steps_of(draft.rows), draft.description.strip()
        meant = replace(source, segments=steps, description=description, unit=draft.rows_unit)
    else:
        meant = read(draft.text, suffix, draft.text_unit)
        with suppress(FileError):
            if not draft.text_unit or read(draft.text, suffix) == meant:
                return ProfileFile(meant, draft.text, suffix)
    text = write_native(meant)
    return ProfileFile(read(text, ".yaml"), text, ".yaml")


def _of_the_text(message: str, file_name: str) -> str:
    """A draft has no file to name, and its unit is chosen on the page."""
    message = re.sub(rf"(?m)^{re.escape(file_name)}(?::|, line )(?=\d)", "Line ", message)
    message = re.sub(rf"(?m)^{re.escape(file_name)}:", "The text", message)
    return message.replace("set profiles.unit to C or F in the config", "choose it under the text")
