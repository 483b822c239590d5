"""What a cell means, however it was typed or saved.

Each reader gives a clean value or raises `Unreadable`.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from maintenance.base.keys import search_key
from maintenance.norms import esr, text_limits, typed
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

Reader = Callable[[Any], Any]

INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u2060\ufeff\u00ad"))
NONE_MARKS = {"", "-", "–", "—", "−", "--", "---"}
NONE_WORDS = {search_key("нет")}
YES_NO = {
    **{search_key(word): True for word in ("да", "д", "есть", "1", "yes", "true", "истина")},
    **{search_key(word): False for word in ("нет", "н", "0", "no", "false", "ложь")},
}
PRESENT = ("есть", "да", "имеется", "норма", "в норме", "присутствует", "соответствует", "х", "v")
ABSENT = ("нет", "отсутствует", "отс", "не соответствует")
PRESENCE = {search_key(word): word in PRESENT for word in (*PRESENT, *ABSENT)}
NOT_PRESENCE = phrase("Write “есть” or “нет”.")
LATIN_LOOK_ALIKES, CYRILLIC_TWINS = "ABCEHKMOPTXYaceopxyëË", "АВСЕНКМОРТХУасеорхуёЁ"
TO_CYRILLIC = str.maketrans(LATIN_LOOK_ALIKES, CYRILLIC_TWINS)
# A spreadsheet keeps 15 digits; the rest of a float is noise.
SPREADSHEET_DIGITS = 15
MONTHS = {
    search_key(stem): number
    for stems in (
        "янв фев мар апр мая июн июл авг сен окт ноя дек",
        "jan feb mar apr may jun jul aug sep oct nov dec",
    )
    for number, stem in enumerate(stems.split(), start=1)
}
AFTER_A_DATE = r"(?: ?г(?:ода)?\.?)?(?:[ t,]+\d{1,2}:\d\d.*)?"
YEAR_FIRST = re.compile(r"(\d{4})[-./](\d{1,2})[-./](\d{1,2})" + AFTER_A_DATE)
YEAR_LAST = re.compile(r"(\d{1,2}) ?([-./,]) ?(\d{1,2}) ?[-./,] ?(\d{4}|\d\d)" + AFTER_A_DATE)
MONTH_NAMED = re.compile(r"[«\"]?(\d{1,2})[»\"]?[-. ]*([^\W\d]{3,})[-., ]*(\d{4}|\d\d)" + AFTER_A_DATE)
YEAR_OR_MONTH = re.compile(r"(?:(0?[1-9]|1[0-2])[./])?((?:19|20)\d\d)(?: ?г(?:ода?)?\.?)?")
MONTH_FIRST = re.compile(r"([a-z]{3,})\.? (\d{1,2}),? (\d{4})")
# What Excel makes of 10.01 in a Russian locale.
DAY_AND_MONTH = re.compile(
    r"\d{1,2}[-. ][^\W\d]{3}|[^\W\d]{3}[-. ]\d{1,4}|\d{1,2}\.\d{1,2}\.\d{4}|\d{4}-\d\d-\d\d"
)
SCIENTIFIC = re.compile(r"-?[0-9](?:[.,][0-9]+)?[eE][-+]0?[0-4]")
SERIAL_DAYS = range(21_916, 109_575)
SERIAL_ORIGIN = date(1899, 12, 30)
BECAME_A_DATE = phrase(
    "The spreadsheet turned this value into a date. Format the column as text and type it again."
)
ROUNDED = phrase("The spreadsheet rounded this number. Format the column as text and type it again.")
WHOLE_WITH_A_POINT = re.compile(r"^([0-9]+)[.,]00?$")
NO_RESULT = phrase(
    "The file holds no result of this formula. Open it in a spreadsheet and save it, or type the value."
)


def tidied(cell: Any) -> Any:
    """Text without stray spaces, or the guard that an export puts before formula-like text."""
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(INVISIBLE))
    cell = cell.strip()
    if cell.startswith(("'", '="')):
        return re.sub(r"""^'(?=[-=+@\d])|^="(.*)"$""", lambda found: found[1] or "", cell)
    return cell


def one_line(cell: Any) -> str:
    """On one line, for a heading or a message."""
    if isinstance(cell, dict):
        return str(next(iter(cell.values())))
    return typed.printable(" ".join(as_text(tidied(cell)).split()))


def is_none(cell: Any) -> bool:
    return isinstance(cell, str) and (
        cell in NONE_MARKS or (len(cell) == 3 and search_key(cell) in NONE_WORDS)
    )


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, dict):
        if "error" in cell:
            raise Unreadable(phrase("The cell's formula gives an error."))
        raise Unreadable(NO_RESULT if "formula" in cell else BECAME_A_DATE)
    if isinstance(cell, bool):
        return str(cell)
    return f"{Decimal(f'{cell:.{SPREADSHEET_DIGITS}g}'):f}"


def text(cell: Any) -> str:
    return _checked_text(as_text(cell))


@lru_cache(maxsize=8192)
def _checked_text(found: str) -> str:
    if re.fullmatch(r"#[^\W\d][\w/]*[!?]|#N/A|#Н/Д", found):
        raise Unreadable(phrase("The cell's formula gives an error."))
    return typed.read_text(found, 500)


def serial(cell: Any) -> str:
    """A spreadsheet takes it for a number, and a program may then write 12345 as 12345.0."""
    if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", found := text(cell)):
        raise Unreadable(ROUNDED)
    return WHOLE_WITH_A_POINT.sub(r"\1", found)


def external_id(cell: Any) -> str:
    if isinstance(cell, int | float) and abs(cell) >= 10**SPREADSHEET_DIGITS:
        raise Unreadable(ROUNDED)
    return typed.read_text(serial(cell), text_limits.EXTERNAL_ID)


def esr_code(cell: Any) -> str:
    """Unchecked: files had this column before it was read, and a bad code must not stop them now."""
    found = WHOLE_WITH_A_POINT.sub(r"\1", one_line(cell).replace(" ", ""))
    # No code begins with two zeros, so four digits can only have lost one.
    return f"0{found}" if found.isdigit() and len(found) == esr.DIGITS - 1 else found


def is_same_id(given: str, stored: str) -> bool:
    """A file may give an id its leading zeros, but not take them away."""
    stored = WHOLE_WITH_A_POINT.sub(r"\1", tidied(stored))
    return given == stored or (stored.isdigit() and given == stored.lstrip("0"))


def name(cell: Any) -> str:
    """Latin look-alikes become Cyrillic, unless the name has a letter that can only be Latin."""
    return _in_cyrillic(text(cell))


@lru_cache(maxsize=8192)
def _in_cyrillic(found: str) -> str:
    # Roman numerals name tracks.
    is_latin = any(letter not in LATIN_LOOK_ALIKES + "IV" for letter in re.findall("[A-Za-z]", found))
    return (
        found
        if is_latin
        else re.sub(r"\b[IVX]{2,}\b|(.)", lambda m: m[0].translate(TO_CYRILLIC) if m[1] else m[0], found)
    )


def model(cell: Any) -> str:
    return re.sub(" ?[-–—−] ?", "-", text(cell).upper().translate(TO_CYRILLIC)).replace("КГЦ", "кГц")


def number(cell: Any) -> str:
    """As typed. The field that takes it knows its unit and its limits."""
    found = text(cell)
    if DAY_AND_MONTH.fullmatch(found) and not found.lower().endswith(("кгц", "мкф")):
        raise Unreadable(BECAME_A_DATE)
    return f"{Decimal(found.replace(',', '.')):f}" if SCIENTIFIC.fullmatch(found) else found


def length(cell: Any) -> str:
    """A spreadsheet keeps 10,00 as 10; a passport writes lengths to the centimetre."""
    metres = typed.read_number(number(cell), ("м", "m"))
    return f"{metres:.2f}" if metres == round(metres, 2) else f"{metres:f}"


def whole(cell: Any) -> int:
    return typed.read_whole(number(cell).removeprefix("№").strip(), -1_000_000, 1_000_000)


def code(cell: Any) -> str:
    return typed.read_code(number(cell))


def yes_no(cell: Any) -> bool:
    answer = {"+": True}.get(found := text(cell), YES_NO.get(search_key(found)))
    if answer is None:
        raise Unreadable(phrase("Write “да” or “нет”."))
    return answer


def one_of(meanings: Mapping[str, Any], shown: Iterable[str] | None = None) -> Reader:
    """Any of the words, in any case and with look-alike letters. `shown` are those to suggest."""
    by_key = {search_key(word).replace(" ", ""): meaning for word, meaning in meanings.items()}
    suggested = tuple(shown or meanings)

    def read(cell: Any) -> Any:
        key = search_key(re.sub(r"^(\d)[.,]0+$", r"\1", text(cell))).replace(" ", "")
        if key not in by_key:
            raise Unreadable(phrase("Choose one of: %(choices)s.", choices=suggested))
        return by_key[key]

    return read


def names(cell: Any) -> list[str]:
    return [name(item) for item in re.split(r"[,;\n]", as_text(cell)) if item.strip()]


def lines(cell: Any) -> list[str]:
    return [text(line) for line in as_text(cell).splitlines() if line.strip()]


def time_of_day(cell: Any) -> time:
    found = re.fullmatch(
        r"([01]?\d|2[0-3])(?:[:-]|(?<=\d\d))([0-5]\d)(?::[0-9.]+)?",
        cell.get("time", "") if isinstance(cell, dict) and cell.keys() & {"time", "date"} else text(cell),
    )
    if not found:
        raise Unreadable(phrase("Write the time as 14:30."))
    return time(int(found[1]), int(found[2]))


def year_or_month(cell: Any) -> date | None:
    """A plate often gives no more. Its first day never overstates the life that is left."""
    found = None if isinstance(cell, dict) else YEAR_OR_MONTH.fullmatch(text(cell))
    return typed.read_date(date(int(found[2]), int(found[1] or 1), 1)) if found else None


def time_in_date(cell: Any) -> time | None:
    """Of a date that has been read: `15.01.2025 9:00`. A spreadsheet writes midnight for no time."""
    said = cell.get("time", "") if isinstance(cell, dict) else str(cell)
    found = ":" in said and re.search(
        r"(?<![\d:])([01]?\d|2[0-3]):([0-5]\d)(?::[\d.]+)?( ?[ap]m)?", said, re.I
    )
    if not found:
        return None
    hour = int(found[1]) % 12 + 12 * ("p" in found[3].lower()) if found[3] else int(found[1])
    return time(hour, int(found[2])) if hour or int(found[2]) else None


@dataclass(frozen=True)
class Dates:
    """Reads one file's dates.

    03/04/2025 is read only if the file's other such dates show which is the month.
    """

    today: date
    month_first: bool | None

    @classmethod
    def of_file(cls, date_cells: Iterable[Any], today: date) -> "Dates":
        shown = set()
        for cell in {cell for cell in date_cells if isinstance(cell, str)}:
            found = YEAR_LAST.fullmatch(_spaced(cell))
            if found and found[2] in "/-" and (int(found[1]) > 12) != (int(found[3]) > 12):
                shown.add(int(found[3]) > 12)
        return cls(today, shown.pop() if len(shown) == 1 else None)

    def __call__(self, cell: Any) -> date:
        if isinstance(cell, dict) and "date" in cell:
            return typed.read_date(cell["date"])
        return _read_date(self, _spaced(text(cell)))


def _spaced(cell: str) -> str:
    return " ".join(cell.lower().split())


@lru_cache(maxsize=8192)
def _read_date(dates: Dates, cell: str) -> date:
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", cell) and int(cell[:5]) in SERIAL_DAYS:
        return SERIAL_ORIGIN + timedelta(int(cell[:5]))
    year, month, day = _date_parts(dates, cell)
    if len(year) == 2:
        year = f"20{year}" if 2000 + int(year) <= dates.today.year + 1 else f"19{year}"
    try:
        found = date(int(year), month, day)
    except ValueError:
        raise Unreadable(phrase("The calendar has no such date.")) from None
    return typed.read_date(found)


def _date_parts(dates: Dates, cell: str) -> tuple[str, int, int]:
    if found := YEAR_FIRST.fullmatch(cell):
        return found[1], int(found[2]), int(found[3])
    if found := YEAR_LAST.fullmatch(cell):
        first, second, year = int(found[1]), int(found[3]), found[4]
        if found[2] in ".," or first == second:
            return year, second, first
        month_first = second > 12 if max(first, second) > 12 else dates.month_first
        if month_first is None:
            raise Unreadable(
                phrase("Nothing in the file tells which number is the month. Write it as 15.06.2000.")
            )
        return (year, first, second) if month_first else (year, second, first)
    if (found := MONTH_NAMED.fullmatch(cell)) and (month := _month(found[2])):
        return found[3], month, int(found[1])
    if (found := MONTH_FIRST.fullmatch(cell)) and (month := _month(found[1])):
        return found[3], month, int(found[2])
    raise Unreadable(phrase("This is not a date. Write it as 15.06.2000."))


def _month(word: str) -> int | None:
    key = search_key(word)
    return MONTHS.get(key[:3]) or (5 if key == "май" else None)


def cross(cell: Any) -> bool:
    if text(cell).lower() not in ("x", "х", "×", "+", "да", "1"):
        raise Unreadable(phrase("Put an “х”, or leave the cell empty."))
    return True


def presence(cell: Any) -> bool:
    """People also write the frequency that they found."""
    found = text(cell)
    if found in ("+", "✓", "✔", "×") or re.fullmatch(r"(?:19[.,]6|13[.,]06)0*(?: ?кГц)?", found):
        return True
    if search_key(found) not in PRESENCE:
        raise Unreadable(NOT_PRESENCE)
    return PRESENCE[search_key(found)]
