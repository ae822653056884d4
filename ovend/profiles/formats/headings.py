"""What the words over a column, in a title or after a figure say: a role, and units."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ovend.files.table_cells import TEMPERATURE_WORDS, TIME_WORDS, normalise
from ovend.units import Scale

Role = Literal["rate", "ramp time", "target", "cone", "hold", "time", "start", "note", "label"]

# English, German, French, Spanish, Italian and Dutch, without their accents.
_KINDS = {
    word: kind
    for kind, words in {
        "rate": "rate rates ra speed gradient slope dph geschwindigkeit steigung anstieg vitesse "
        "pente allure taux velocidad tasa velocita snelheid",
        "ramp": "ramp ramps rmp rampe rampen rampa rise climb heating heat heiz aufheiz aufheizen "
        "montee chauffe subida salita opwarm",
        "target": "temp temperature temperatures temperatur temperaturen temperatura temperatuur "
        "target targets setpoint set sp sv goal ziel soll sollwert cible consigne objetivo doel",
        "cone": "cone cones kegel cono",
        "hold": "hold holds holding hld hd soak soaks soaking dwell rest halte halten haltung "
        "verweil rast palier maintien plateau meseta mantenimiento mantenimento sosta pendel houd",
        "time": "time times runtime elapsed duration length zeit zeiten dauer temps duree tiempo "
        "duracion tempo durata tijd duur",
        "start": "start starting from initial von depart",
        "note": "note notes comment comments remark remarks message description purpose action "
        "instructions notiz notizen bemerkung bemerkungen kommentar hinweis beschreibung remarque "
        "remarques commentaire commentaires nota notas opmerking",
        "label": "segment segments seg step steps stage phase no nr num number id index name label "
        "schritt abschnitt stufe etape n segmento paso fase stap",
        "degrees": "° deg degs degree degrees grad degre degres grados gradi graden",
        "per": "/ per pro par por",
        "to": "to bis auf jusqu",
        "at": "at",
        "filler": "in of the a an all are is and or de du d' en t x y oven kiln furnace air end "
        "final top peak total cumulative cool cooling up down point value ofen four unit units "
        "einheit unite decimal orton",
    }.items()
    for word in words.split()
}
_SCALES: dict[str, Scale] = {**TEMPERATURE_WORDS, "k": "K", "kelvin": "K"}
_UNITS_S = TIME_WORDS | {"m": 60.0, "mn": 60.0, "ss": 1.0, "stunde": 3600.0, "heure": 3600.0}
_UNITS_S |= {"hora": 3600.0, "ora": 3600.0, "ore": 3600.0, "uur": 3600.0, "minuti": 60.0}
_UNITS_S |= dict.fromkeys(["d", "day", "days", "tage", "jours"], 86400.0)
_KNOWN = {*_KINDS, *_SCALES, *_UNITS_S}
_MOST_PARTS = 4
_LONGEST = 100
_TOKEN = re.compile(r"d'|[^\W\d_]+|[°/]")
_UNIT_PART = re.compile(r"[(\[/°].*")
_PROBE_TYPE = re.compile(r"\b(?:type?|tc|thermocouple)[ _-]*k\b|\bk[ _-]*typ\w*")
_TITLE_SCALE = re.compile(
    r"(?:° ?|\bdeg(?:rees)?\.? ?|\bgrad |\d{3} ?|\bunits?\W+|\btemp\w*\W+(?:in )?)([cf])\b(?!-)"
    r"|(?:[(\[]|\bin )([cf])(?=[)\],;/]|\.?$)|\b(celsius|centigrade|fahrenheit|kelvin)\b"
    r"|(?:\bunits?\W+|\bin )(k)(?=[)\],;]|\.?$)"
)
_CLAUSE_END = re.compile(r"[,;()\[\]]|[.:] | [-–—] |\band\b|\bund\b|\bet\b")
_BEFORE_UNITS = re.compile(r"\b(?:in|en)\b")


@dataclass(frozen=True)
class Heading:
    text: str = ""
    role: Role | None = None
    scale: Scale | None = None
    unit_s: float | None = None  # of a time, or that a rate is counted by; of `h:mm`, the first
    is_two_units: bool = False  # h:mm, hh.mm or mm:ss
    names_cone: bool = False
    is_only_units: bool = True
    unknown_words: tuple[str, ...] = ()
    has_unknown_unit: bool = False

    def __str__(self) -> str:
        return repr(self.text[:40])


def plain(text: str) -> str:
    """Return the text in lower case, without accents or Markdown's emphasis."""
    text = normalise(text.replace("˚", "°").replace("Â°", "°").replace("’", "'"))
    letters = (each for each in unicodedata.normalize("NFD", text) if each not in "*`")
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


@lru_cache(maxsize=512)
def read_heading(text: str) -> Heading:
    label = _PROBE_TYPE.sub("", plain(text[:_LONGEST]))
    words = _words(label)
    kinds = {_KINDS[word] for word in words if word in _KINDS}
    scales = [_SCALES[word] for word in words if word in _SCALES]
    units_s = list(dict.fromkeys(_UNITS_S[word] for word in words if word in _UNITS_S))
    if "dph" in words:
        units_s = [3600.0]
    if scales:
        kinds.add("degrees")
    if label.startswith("#") and not words:
        kinds.add("label")
    unknown = tuple(word for word in words if word not in _KNOWN)
    unit_part = "".join(_UNIT_PART.findall(label))
    return Heading(
        " ".join(text.split()),
        _role(kinds, len(units_s)),
        scales[0] if scales else None,
        units_s[0] if units_s else None,
        is_two_units=len(units_s) > 1,
        names_cone="cone" in kinds,
        is_only_units=not unknown and (kinds <= {"degrees", "per"} or words[-1:] == ["dph"]),
        unknown_words=unknown,
        has_unknown_unit=any(word in unknown for word in _words(unit_part))
        or bool(re.search(r"[/x×] ?\d|\d ?[a-z°]|%|\b(?:s|min|hr?) ?/ ?(?:°|[cfk]\b)", unit_part)),
    )


@dataclass(frozen=True)
class Titles:
    """The units that the lines round a table give, for columns that give none."""

    scales: frozenset[Scale]
    statements: tuple[Heading, ...]

    @property
    def scale(self) -> Scale | None:
        return next(iter(self.scales)) if len(self.scales) == 1 else None

    def time_unit(self, *roles: Role) -> Heading:
        """Return the first statement that gives a unit of time to one of these, by preference."""
        found = (each for role in roles for each in self.statements if each.role == role)
        return next((each for each in found if each.unit_s), Heading())


def read_titles(lines: Iterable[str]) -> Titles:
    scales: set[Scale] = set()
    statements = []
    for line in (plain(line[: 4 * _LONGEST]) for line in lines):
        scales |= {_SCALES["".join(groups)] for groups in _TITLE_SCALE.findall(line)}
        subject = ""  # `holds: minutes` and `holds (h:mm)` name it in the clause before
        for clause in _CLAUSE_END.split(line):
            if read_heading(clause).unknown_words:
                clause = _BEFORE_UNITS.split(clause)[-1]
            heading = read_heading(clause)
            # In `8 hour bisque` the unit belongs to the figure.
            if heading.unknown_words or any(map(str.isdigit, clause)):
                subject = ""
                continue
            is_bare = heading.is_only_units and heading.role == "time"
            statements.append(read_heading(f"{subject} {clause}") if is_bare else heading)
            subject = clause if heading.role in ("hold", "rate") and not heading.unit_s else ""
    return Titles(frozenset(scales), tuple(statements))


def _role(kinds: set[str], time_units: int) -> Role | None:
    is_time = "time" in kinds or time_units > 0
    by_time = time_units == 1 and "time" not in kinds
    rules: list[tuple[Role, object]] = [
        ("note", "note" in kinds),
        ("rate", "rate" in kinds and "time" not in kinds and time_units < 2),
        ("hold", is_time and ("hold" in kinds or kinds >= {"at", "target"})),
        (
            "rate",
            by_time and ("degrees" in kinds or ("per" in kinds and kinds & {"ramp", "target"})),
        ),
        ("ramp time", is_time and (kinds & {"ramp", "rate"} or kinds >= {"to", "target"})),
        ("time", time_units or (is_time and "degrees" not in kinds)),  # `temps (°F)` is not French
        ("start", "start" in kinds),
        ("target", kinds & {"target", "to", "at"}),
        ("rate", "ramp" in kinds),
        ("target", "degrees" in kinds),
        ("cone", "cone" in kinds),
        ("hold", "hold" in kinds),
        ("label", "label" in kinds),
    ]
    return next((role for role, applies in rules if applies), None)


def _words(label: str) -> list[str]:
    return [part for word in _TOKEN.findall(label) for part in _parts(word, _MOST_PARTS) or [word]]


def _parts(word: str, most: int) -> list[str] | None:
    """Split `haltezeit` or `holdminutes` into known words. Letter case is no guide: it is lost."""
    if word in _KNOWN and (most == _MOST_PARTS or _can_be_part(word)):
        return [word]
    for length in range(min(len(word) - 1, 16), 0, -1) if most > 1 else ():
        if _can_be_part(word[:length]) and (rest := _parts(word[length:], most - 1)):
            return [word[:length], *rest]
    return None


def _can_be_part(word: str) -> bool:
    return word in _KNOWN and (len(word) > 2 or word in ("c", "f", "hr", "to"))
