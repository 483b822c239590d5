"""The columns of each table that can be imported, and how a heading is recognised."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from maintenance.base.keys import search_key
from maintenance.exchange import cells
from maintenance.norms import jumpers
from maintenance.norms.cards import CARDS
from maintenance.norms.cards.card import ON_THE_FORMS
from maintenance.norms.spec import LOOP_TYPES
from maintenance.norms.spec_input import MOST_GENERATORS
from maintenance.norms.words import Phrase, phrase

SLOTS = range(1, MOST_GENERATORS + 1)
STRETCHES = [f"{a}-{b}" for index, a in enumerate(jumpers.JUMPERS) for b in jumpers.JUMPERS[index + 1 :]]
UNIT = re.compile(r"\s*(?:,\s*|\(\s*|\[\s*)(?:м|m|в|v|b|км|кгц|мкф)\.?\s*[)\]]?\s*$", re.IGNORECASE)
# `a b` and `b_c'`, as an export of another program writes `a-b` and `b-c'`.
BETWEEN_JUMPERS = re.compile(r"^([a-d]'*)[ _]([a-d]'*)$", re.IGNORECASE)
# As a key begins. A search key would drop the primes that tell `length.b-c` from `length.b-c'`.
KEY_OF_A_STRETCH = re.compile(r"^(lengths?|stretch)\.")

SYSTEM_NAMES = {"cm": "САУТ-ЦМ", "c": "САУТ-Ц", "u": "САУТ-У"}
KIND_NAMES = {
    "pre_entry": "предвходная",
    "entry": "входная",
    "route": "маршрутная",
    "exit": "выходная",
    "line": "перегонная",
}
CONTROL_NAMES = {
    "none": "без переключений",
    "local": "местное",
    "mixed": "смешанное",
    "central": "центральное",
}
# In a mapping: leave this column, or sheet, out.
IGNORED = "-"
# In a mapping, before a sheet's name: the value is the station and the point whose passport it is.
SHEET = "sheet:"
# The value of a date column is read by the file's own `cells.Dates`.
DATE = None


@dataclass(frozen=True)
class Column:
    key: str
    # The first is the one that an export and the template write. Headings are Russian, as the forms are.
    headings: tuple[str, ...]
    read: cells.Reader | None
    help: Phrase | None = None
    required: bool = False
    # A dash says "none", and is read as "". Elsewhere it says nothing.
    takes_dash: bool = False
    # Of a date: a year or a month will do.
    takes_year: bool = False

    @property
    def heading(self) -> str:
        return self.headings[0]


@lru_cache(maxsize=8192)
def heading_key(heading: str) -> str:
    """Spaces, case, ё, look-alike letters and a unit after a comma make no difference."""
    bare = UNIT.sub("", heading.strip().rstrip("*:")).strip()
    joined = re.sub(r"\s", "", BETWEEN_JUMPERS.sub(r"\1-\2", bare))
    folded = jumpers.fold(KEY_OF_A_STRETCH.sub("", joined)).removeprefix("длинa").replace("д", "d")
    return folded if folded in STRETCHES else search_key(bare.replace("№", " ")).replace(" ", "")


@dataclass(frozen=True)
class TableKind:
    key: str
    title: str
    columns: Sequence[Column]
    # Left empty, these are as in the row above.
    carried: tuple[str, ...]
    # With those, these say whose row it is, so each row must give them.
    naming: tuple[str, ...] = ("point",)

    @cached_property
    def by_key(self) -> dict[str, Column]:
        return {column.key: column for column in self.columns}

    @cached_property
    def by_heading(self) -> dict[str, Column]:
        pairs = [(heading, column) for column in self.columns for heading in column.headings]
        # A column's key, as REST and the mapping have it, is a heading too.
        pairs = [(column.key, column) for column in self.columns] + pairs
        return {heading_key(heading): column for heading, column in pairs}


def column(
    key: str, headings: str, read: cells.Reader | None, help: Phrase | None = None, required: bool = False
) -> Column:
    return Column(key, tuple(headings.split("|")), read, help, required)


def named_values(names: dict[str, str], more: dict[str, str] | None = None) -> cells.Reader:
    meanings = {name: key for key, name in names.items()} | {key: key for key in names}
    return cells.one_of(meanings | (more or {}), shown=names.values())


def in_slot(headings: str, slot: int) -> str:
    """With no number, a heading means the first generator."""
    numbered = [heading.format(slot) for heading in headings.split("|")]
    return "|".join(numbered + [heading.format("") for heading in headings.split("|") if slot == 1])


def generator_columns() -> Iterator[Column]:
    parts = [
        (
            "model",
            "Генератор {}|Тип генератора {}",
            cells.model,
            phrase("The model, such as ГПУ-САУТ-ЦМ-Н1 or ГПШ-31/27."),
        ),
        (
            "serial",
            "Зав. № {}|Заводской № {}|Заводской номер {}|Зав. номер {}",
            cells.serial,
            phrase("Text: leading zeros are kept."),
        ),
        ("code", "Код {}|Код генератора {}", cells.code, phrase("Needed for ГПУ and ГПП.")),
        ("type_no", "№ типа {}", cells.whole, None),
        ("number", "Номер генератора {}", cells.whole, None),
    ]
    for slot in SLOTS:
        for part, headings, read, help_ in parts:
            yield column(f"generators.{slot}.{part}", in_slot(headings, slot), read, help_)


def length_columns(prefix: str, read: cells.Reader) -> Iterator[Column]:
    yield column(f"{prefix}.loop", "Длина шлейфа, м|Loop length", read, phrase("Of a coded point."))
    for name in jumpers.LENGTHS:
        yield column(
            f"{prefix}.{name}", name, read, phrase("Of an uncoded or programmable point, in metres.")
        )


YES_OR_NO = phrase("Write “да” or “нет”.")
STATION = column(
    "station", "Станция|Наименование станции", cells.name, phrase("May be named once for several rows."), True
)
POINT = column(
    "point",
    "Точка|Точка САУТ|Наименование точки|Наименование точки САУТ|Название точки|Название|name",
    cells.name,
    None,
    True,
)
# It also tells a retired point from a later one of its name.
RETIRED_ON = column("retired_on", "Дата вывода", DATE)
ID_HELP = phrase("The id in the railway's own systems. Text: leading zeros are kept.")
EXTERNAL_ID = column(
    "external_id",
    "Идентификатор в системах дороги|Внешний идентификатор|Внешний ID|Id in the railway's systems",
    cells.external_id,
    ID_HELP,
)
SYSTEM = named_values(SYSTEM_NAMES, {"ЦМ": "cm", "Ц": "c", "У": "u"})
LOOP_TYPE = cells.one_of(
    {name: name for name in LOOP_TYPES} | dict(zip("123", LOOP_TYPES, strict=True)), LOOP_TYPES
)

POINTS = TableKind(
    "points",
    "Точки",
    [
        STATION,
        POINT,
        column(
            "system",
            "Система|Тип системы",
            SYSTEM,
            phrase("САУТ-ЦМ, САУТ-Ц or САУТ-У. Needed for a new point."),
        ),
        column(
            "kind",
            "Назначение|Назначение точки",
            named_values(KIND_NAMES),
            phrase("Предвходная, входная, маршрутная, выходная or перегонная. Needed for a new point."),
        ),
        column("commissioned_on", "Дата ввода|Дата ввода в эксплуатацию", DATE),
        column("main_track", "Главный путь|На главном пути", cells.yes_no, YES_OR_NO),
        *length_columns("lengths", cells.length),
        *generator_columns(),
        *(
            column(
                f"last_checked.{card}",
                f"Карта {card}|Card {card}",
                DATE,
                phrase("The date of the last check in the paper passport."),
            )
            for card in CARDS
        ),
        column("direction", "Направление", cells.text, phrase("Чётное or нечётное.")),
        column("track", "Путь", cells.text),
        column("km", "Километр|Км", cells.number),
        column("span", "Перегон", cells.text),
        column(
            "control",
            "Управление",
            named_values(CONTROL_NAMES),
            phrase("Без переключений, местное, смешанное or центральное."),
        ),
        column(
            "delay_relays",
            "Реле с замедлением|Реле замедления",
            cells.names,
            phrase("Names, with commas between."),
        ),
        column("loop_type", "Тип шлейфа", LOOP_TYPE, phrase("I, II or III.")),
        column("section_length_m", "Длина секции, м", cells.number),
        column("jointless", "Бесстыковые рельсовые цепи|Без изолирующих стыков", cells.yes_no, YES_OR_NO),
        column("single_relay", "Однорелейная схема контроля", cells.yes_no, YES_OR_NO),
        column(
            "continuous",
            "Непрерывная передача|Передаёт непрерывно, без режима ожидания",
            cells.yes_no,
            YES_OR_NO,
        ),
        column(
            "wrong_direction", "Неправильный путь|Для движения по неправильному пути", cells.yes_no, YES_OR_NO
        ),
        column(
            "project", "Проект", cells.yes_no, phrase("“да” for a coded point that is not in service yet.")
        ),
        column("filled_on", "Дата заполнения раздела", DATE, phrase("Of section I in the paper passport.")),
        RETIRED_ON,
        column("line", "Линия|Участок", cells.text, phrase("Of the station.")),
        column(
            "order",
            "Порядок на линии",
            cells.whole,
            phrase("Of the station. It rises in the even direction."),
        ),
        # A CSV has no further sheets, so an export packs their rows into these.
        column("routes", "Маршруты", cells.as_text),
        column("groups", "Сигнальные группы", cells.as_text),
        EXTERNAL_ID,
        column(
            "esr_code",
            "Код ЕСР|ЕСР|Код станции по ЕСР|Код ЕСР станции|ESR code",
            cells.esr_code,
            phrase("Of the station: 5 digits, or 6 with the check digit. Text: leading zeros are kept."),
        ),
        column(
            "station_external_id",
            "Идентификатор станции в системах дороги|Внешний идентификатор станции|Внешний ID станции",
            cells.external_id,
            ID_HELP,
        ),
    ],
    carried=("station",),
)

# Table 1.1 of the passport, with whatever else of the register has changed.
PAST = TableKind(
    "past",
    "Изменения",
    [
        STATION,
        POINT,
        column(
            "effective_on",
            "Дата изменения",
            DATE,
            phrase("Empty in the row of the point's first data."),
            True,
        ),
        column("basis", "Основание для изменения|Основание", cells.text, phrase("The order or the design.")),
        *(
            replace(own, takes_dash=own.key.startswith("lengths."))
            for own in POINTS.columns
            if own not in (STATION, POINT)
        ),
    ],
    carried=("station", "point"),
)

ROUTES = TableKind(
    "routes",
    "Маршруты",
    [
        STATION,
        POINT,
        column("no", "№ маршрута|Номер маршрута|п/п", cells.whole, phrase("Counted from 1 unless given.")),
        column("route", "Маршрут", cells.text, None, True),
        column("aspect", "Показание|Показание светофора", cells.text),
        column(
            "generator",
            "Генератор №|Номер генератора",
            cells.whole,
            phrase("The generator's place on the point; 1 unless given."),
        ),
        column(
            "message",
            "Кодовая посылка|№ посылки|Номер посылки|Номер кодовой посылки",
            cells.whole,
            phrase("From 0 to 15."),
            True,
        ),
        RETIRED_ON,
    ],
    carried=("station", "point"),
)

VARIANTS = (
    "Показание и положение стрелок|Показание светофора и положение стрелок, определяющих маршрут следования"
)
GROUP_NO = "№ группы|Номер группы|Группа"
GROUPS = TableKind(
    "groups",
    "Группы",
    [
        STATION,
        POINT,
        column("group", GROUP_NO, cells.whole, None, True),
        column(
            "variants",
            VARIANTS,
            cells.lines,
            phrase("One variant on each line of the cell, or on each row."),
            True,
        ),
        column(
            "khz",
            "Частота, кГц|Частота тока",
            cells.number,
            phrase("A row for each frequency of the group."),
            True,
        ),
        *(
            column(f"stretch.{name}", name, cells.cross, phrase("An “х” where the frequency is present."))
            for name in STRETCHES
        ),
        RETIRED_ON,
    ],
    carried=("station", "point", "group"),
)

# The paper passport's own tables, whose readings have columns below. Of another card only a date is imported.
CARD = cells.one_of(
    {
        spelling: card.number
        for card in CARDS.values()
        for spelling in (
            f"{card.number}",
            f"карта {card.number}",
            f"карта № {card.number}",
            f"№ {card.number}",
            card.paragraph,
            f"п. {card.paragraph}",
        )
        if card.number in ON_THE_FORMS
    },
    shown=[str(card) for card in ON_THE_FORMS],
)
MARK = cells.one_of(
    {
        "соответствует": True,
        "соотв": True,
        "да": True,
        "не соответствует": False,
        "не соотв": False,
        "нет": False,
    },
    ["соответствует", "не соответствует"],
)
OF_CODED_CARD_4 = phrase("Card 4, coded point: “есть” or “нет”. Judged if given.")
OF_CODED_CARD_5 = phrase("Card 5, coded point: a row for each generator.")
OF_UNCODED_CARD_5 = phrase("Card 5, other points: a row for each group.")
OF_CARD_6 = phrase("Card 6: a row for each generator.")

HISTORY = TableKind(
    "history",
    "История",
    [
        STATION,
        POINT,
        column(
            "performed_on",
            "Дата проверки|Дата|Дата измерения|Дата измерений|Дата замера|Дата замеров|Дата проведения",
            DATE,
            None,
            True,
        ),
        column("card", "Карта|Номер карты|Технологическая карта", CARD, phrase("1, 4, 5 or 6."), True),
        column("performed_time", "Время", cells.time_of_day),
        column(
            "performed_by",
            "Исполнитель|Измерил|Подпись|Подпись электромеханика",
            cells.text,
            phrase("The name signed on paper; several with ; between."),
        ),
        column(
            "paper_mark",
            "Отметка|Отметка о соответствии документации",
            MARK,
            phrase("Card 1: соответствует."),
        ),
        *length_columns("length", cells.length),
        column(
            "slot",
            "Генератор №|Номер генератора",
            cells.whole,
            phrase("The generator's place on the point. Rows go in that order unless it is given."),
        ),
        column("code", "Код генератора|Код", cells.code, phrase("Cards 4 and 5. Judged if given.")),
        column("working_present", "Рабочая частота", cells.presence, OF_CODED_CARD_4),
        column(
            "standby.control_present",
            # The second is how an export of records heads it.
            "Контрольная частота|Режим ожидания — Частота 13,06 кГц в шлейфе есть",
            cells.presence,
            OF_CODED_CARD_4,
        ),
        column(
            "supply_v",
            "Напряжение питания, В|Напряжение на входе генератора",
            cells.number,
            phrase("Card 5."),
        ),
        column("working.current_v", "Рабочий режим, В", cells.number, OF_CODED_CARD_5),
        column("standby.current_v", "Контрольный режим, В|Режим ожидания", cells.number, OF_CODED_CARD_5),
        column("standby.control1_v", "Контр.1, В", cells.number, OF_CODED_CARD_5),
        column("working.control2_v", "Контр.2, В", cells.number, OF_CODED_CARD_5),
        column("group", GROUP_NO, cells.whole, OF_UNCODED_CARD_5),
        column("loop1_v", "шл.1, В", cells.number, OF_UNCODED_CARD_5),
        column("loop2_v", "шл.2, В", cells.number, OF_UNCODED_CARD_5),
        *(
            column(
                f"g{slot}.sho{relay}_v",
                f"ШО{relay} ген.{slot}, В|ШО{relay} генератор {slot}" + f"|ШО{relay}" * (slot == 1),
                cells.number,
                OF_UNCODED_CARD_5,
            )
            for slot in SLOTS
            for relay in (1, 2)
        ),
        column("outer_uf", "Ёмкость шл.1, мкФ", cells.number, OF_CARD_6),
        column("inner_uf", "Ёмкость шл.2, мкФ", cells.number, OF_CARD_6),
        column("note", "Примечание", cells.text),
    ],
    carried=("station", "point", "performed_on", "card"),
)
