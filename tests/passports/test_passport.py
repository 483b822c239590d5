import re
from datetime import date
from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.ledger import latest_entry
from maintenance.checks.register import retire_point, revise_point
from maintenance.checks.voiding import void_entry
from maintenance.registry.models import Point
from passports.passport import passport_html, printed_records
from passports.span import WHOLE, Span
from tests.support.documents import body_rows, html_tables, text_of
from tests.support.examples import EXAMPLES, record

SIGNER = "Примеров П. П."
# Appendix 2 numbers its sections, Appendix 3 its tables.
SECTIONS = ("I", "II", "III")


def html_of(point, span=WHOLE):
    return passport_html(Point.objects.get(pk=point.pk), span)


def tables_of(point):
    sections = iter(SECTIONS)
    return {
        next(sections) if (caption := table.find("caption")) is None else caption.text[8:11]: table
        for table in html_tables(html_of(point))
    }


def unstamped(table):
    """Its rows, with a signature cut down to the name. test_continuation.py reads the whole cell."""
    stamp = re.compile(r"^Выполнил |( внёс,)? ЭП .*")
    return [[stamp.sub("", cell) for cell in row] for row in body_rows(table)]


def rows(point, table):
    return unstamped(tables_of(point)[table])


def revise(by, point, on, basis="Пр.№ 95/Н", **changes):
    revise_point(by=by, point=point, effective_on=date.fromisoformat(on), basis=basis, changes=changes)


def test_coded_checks_fill_their_sections_with_every_digit_typed(point, mechanic):
    record(mechanic, point, 1, "2025-03-02")
    record(mechanic, point, 4, "2025-03-03", {"length.loop": "10,070"})
    record(mechanic, point, 5, "2025-03-04")
    assert rows(point, "I") == [["02.03.2025", "соответствует", SIGNER]]
    assert rows(point, "II") == [["03.03.2025", "10,070", "412", "+", "+", SIGNER]]
    assert rows(point, "III") == [["04.03.2025", "412", "220", "1,03", "1,01", "12,1", "12,4", SIGNER]]


def test_failed_amended_and_voided_checks_never_print(point, mechanic):
    record(mechanic, point, 5, "2025-03-01", {"supply_v": "240"})
    wrong = record(mechanic, point, 5, "2025-03-02", {"supply_v": "201"})
    record(mechanic, point, 5, "2025-03-02", {"supply_v": "210"}, amends=wrong.uuid, reason="Опечатка")
    void_entry(by=mechanic, id=uuid4(), entry=record(mechanic, point, 5, "2025-03-03"), reason="Не та точка")
    assert [row[2] for row in rows(point, "III")] == ["210"]


def test_rows_go_by_date_not_by_order_of_entry(point, mechanic):
    for day in ("2025-06-01", "2024-12-31"):
        record(mechanic, point, 1, day)
    assert [row[0] for row in rows(point, "I")] == ["31.12.2024", "01.06.2025"]


def test_rows_are_those_that_the_printed_hash_covers(point, mechanic):
    first = record(mechanic, point, 5, "2025-03-02")
    head = latest_entry(point)
    record(mechanic, point, 5, "2025-03-02", amends=first.uuid, reason="Опечатка")
    assert printed_records(point, head) == [first]


def test_whoever_types_does_not_sign_for_the_performers(point, mechanic, supervisor):
    record(supervisor, point, 1, "2025-03-02", performed_by=["mechanic", "Учебный У. У."])
    assert rows(point, "I")[0][-1].startswith(
        f"________________ {SIGNER}: не подписано, внёс Образцов О. О. ____"
    )


def test_copied_row_always_prints_marked_and_flagged_if_out_of_norm(point, mechanic):
    record(mechanic, point, 5, "2021-03-01", copied=True)
    record(mechanic, point, 5, "2021-06-01", readings={"supply_v": "240"}, copied=True)
    sound, faulty = rows(point, "III")
    assert sound[-1] == "перенесено из бумажного паспорта"
    assert faulty[2:] == ["240 (!)", "", "", "", "", "перенесено из бумажного паспорта; вне нормы"]


def test_copied_card_1_that_is_out_of_norm_does_not_say_it_conforms(point, mechanic):
    record(mechanic, point, 1, "2021-03-01", {"route1.ok": False}, copied=True)
    assert rows(point, "I")[0][1] == "не соответствует (!)"


def test_each_generator_has_its_own_row(make_point, mechanic):
    point = make_point("coded_two")
    record(mechanic, point, 5, "2025-03-04", {"g2.working.current_v": "0.88"})
    first, second = rows(point, "III")
    assert (first[1], second[0], second[2]) == ("412 (ген. 1)", "412 (ген. 2)", "0,88")


def test_continuous_point_has_a_dash_for_standby(make_point, mechanic):
    point = make_point("continuous")
    for card in (4, 5):
        record(mechanic, point, card, "2025-03-04")
    assert rows(point, "II")[0][3:5] == ["+", "–"]
    assert rows(point, "III")[0][3:7] == ["1,03", "–", "–", "12,4"]


def test_old_rows_keep_the_old_code(point, mechanic, engineer):
    record(mechanic, point, 5, "2025-03-04", {"g1.code": None}, copied=True)
    generator = EXAMPLES["coded"]["point"]["generators"][0] | {"code": "977"}
    revise(engineer, point, "2025-01-01", generators=[generator])
    record(mechanic, point, 5, "2025-06-04", {"g1.code": "977"})
    assert [row[1] for row in rows(point, "III")] == ["412", "977"]
    assert "код 977, тип 1, № 1" in html_of(point)


def test_table_1_1_has_a_row_for_each_change_of_lengths(make_point, engineer):
    point = make_point("uncoded")
    revise(engineer, point, "2000-06-15", lengths={"b-c": "1.50", "b-c''": "6.19"})
    revise(engineer, point, "2005-01-01", "Другое", delay_relays=["ГШ"])
    assert ["|".join(row) for row in rows(point, "1.1")] == [
        "1|5,72|2,18|3,28|5,46|–|21,17|25,83|–|–|||Root",
        "2|5,72|1,50|3,28|6,19|–|21,17|25,83|–|–|15.06.2000|Пр.№ 95/Н|Условнова У. У.",
    ]


def changes_of(point, span=WHOLE):
    tables = [table for table in html_tables(html_of(point, span)) if "Было" in text_of(table)]
    return ["|".join(row) for table in tables for row in unstamped(table)]


def test_coded_passport_prints_each_change_of_length_or_code(point, engineer):
    generator = EXAMPLES["coded"]["point"]["generators"][0]
    revise(engineer, point, "2025-01-01", "Замена", generators=[generator | {"serial": "77"}])
    assert changes_of(point) == []
    revise(engineer, point, "2025-03-01", lengths={"loop": "8.45"})
    revise(engineer, point, "2025-03-01", "Ведомость", generators=[generator | {"code": "977"}])
    revise(engineer, point, "2090-01-01", lengths={"loop": "7"})
    assert changes_of(point) == [
        "01.03.2025|Длина шлейфа, м|10,00|8,45|Пр.№ 95/Н|Условнова У. У.",
        "01.03.2025|Генератор 1|код 412, тип 1, № 1|код 977, тип 1, № 1|Ведомость|Условнова У. У.",
    ]
    assert changes_of(point, Span(until=date(2025, 2, 28))) == []


def test_uncoded_passport_prints_each_change_of_code_or_groups(make_point, engineer):
    exit_point, pre_entry = make_point("programmable"), make_point("pre_entry")
    generator = EXAMPLES["programmable"]["point"]["generators"][0]
    revise(engineer, exit_point, "2025-03-01", generators=[generator | {"code": "977"}])
    [change] = changes_of(exit_point)
    assert change.startswith(f"01.03.2025|Код точки, генератор 1|{generator['code']}|977|Пр.№ 95/Н")
    revise(engineer, pre_entry, "2025-03-01", groups=EXAMPLES["pre_entry"]["point"]["groups"][:1])
    assert "01.03.2025|Группа 2, частоты|27 кГц: a-d|–|Пр.№ 95/Н|Условнова У. У." in changes_of(pre_entry)


YEAR = Span(date(2025, 1, 1), date(2025, 12, 31))


@pytest.mark.parametrize(
    ("card", "days", "printed"),
    [
        (1, ["2023-05-05", "2024-05-05"], ["05.05.2024"]),
        (1, ["2024-05-05", "2025-05-05"], ["05.05.2025"]),
        (1, ["2021-12-31"], []),
        (1, ["2022-01-01", "2026-01-01"], ["01.01.2022"]),
        (5, ["2024-09-30"], []),
    ],
)
def test_extract_prints_the_check_in_force_where_it_would_be_bare(point, mechanic, card, days, printed):
    for day in days:
        record(mechanic, point, card, day)
    assert [row[0] for table in html_tables(html_of(point, YEAR)) for row in body_rows(table)] == printed


def test_extract_names_the_earlier_check_until_an_event_calls_for_another(point, mechanic):
    record(mechanic, point, 1, "2024-05-05")
    assert "действовавшие на его начало проверки: карта № 1 от 05.05.2024" in html_of(point, YEAR)
    record_event(by=mechanic, entry=EventEntry(point=point, kind="cable", occurred_on=date(2025, 2, 1)))
    assert "05.05.2024" not in html_of(point, YEAR)


def test_refitted_point_with_no_checks_keeps_its_closed_form(make_point, engineer):
    point = make_point("programmable")
    coded = {key: EXAMPLES["continuous"]["point"][key] for key in ("generators", "routes")}
    revise(engineer, point, "2021-01-01", lengths={"a-d": None, "loop": "8.50"}, **coded)
    assert list(tables_of(point)) == [*SECTIONS, "1.1", "2.1", "3.1", "3.2"]
    assert "Прежний паспорт" in html_of(point, Span(since=date(2021, 1, 1)))
    assert "Прежний паспорт" not in html_of(point, YEAR)


def test_table_1_2_marks_each_frequency_on_its_stretches(make_point):
    table = tables_of(make_point("uncoded"))["1.2"]
    assert text_of(table.find("thead")).endswith("a-b b-c c-c' c'-c'' c''-d d-d'")
    assert body_rows(table)[-3:] == [
        ["5", "«Ж/Ж», -1/3, +5/7, -9 «К»", "19,6", "", "", "", "", "", ""],
        ["27", "", "×", "", "", "", ""],
        ["31", "×", "×", "×", "×", "×", ""],
    ]


def test_cards_1_and_4_fill_tables_2_1_and_2_2(make_point, mechanic):
    point = make_point("pre_entry")
    record(mechanic, point, 1, "2025-03-03")
    record(mechanic, point, 4, "2025-03-04")
    assert rows(point, "2.1") == [["04.03.2025", *"–––––", "21,92", *"–––", SIGNER]]
    assert rows(point, "2.2") == [
        ["03.03.2025", "п. 1.6", "соответствует", SIGNER],
        ["04.03.2025", "п. 4.11", "соответствует", SIGNER],
    ]


def test_table_3_1_has_a_row_for_each_group_and_dashes_for_what_the_point_lacks(make_point, mechanic):
    point = make_point("pre_entry")
    record(mechanic, point, 5, "2025-03-04", {"group2.loop2_v": "1.09", "group2.g1.sho2_v": "13.5"})
    assert rows(point, "3.1") == [
        ["04.03.2025", "220", "1", "1,00", "–", "12", "12", "–", "–", SIGNER],
        ["2", "–", "1,09", "12", "13,5", "–", "–"],
    ]


def tuned(point):
    """{(position, frequency): setting} of the only check in table 3.2, without its dashes."""
    first, *rest = rows(point, "3.2")
    return {(loop, khz): setting for loop, khz, setting in [first[1:4], *rest] if setting != "–"}


def test_table_3_2_gives_each_position_its_generators_setting(make_point, mechanic):
    point = make_point("uncoded")
    settings = {"g1.outer_uf": "0.335", "g2.outer_uf": "0.1", "g1.inner_uf": "0.94", "g2.inner_uf": "0.47"}
    record(mechanic, point, 6, "2025-03-04", settings)
    lines = tuned(point)
    assert len(lines) == 7
    assert lines["a-d'", "19,6 кГц"] == "ген. 1: вывод 21 (4); перемычки 22 (5)–23 (3); 0,335 мкФ"
    assert lines["a-d", "31 кГц"] == "ген. 2: вывод 21 (4); без перемычек; 0,1 мкФ"
    assert lines["b-c''", "27 кГц"].endswith("0,94 мкФ ген. 2: вывод 41 (17); без перемычек; 0,47 мкФ")


@pytest.mark.parametrize(("model", "khz"), [("ГПН-19,6/27", "19,6"), ("ГПН-23/27", "23")])
def test_table_3_2_adds_the_lines_that_the_form_lacks(make_point, mechanic, model, khz):
    point = make_point("pre_entry", generators=[{"slot": 1, "model": model}])
    record(mechanic, point, 6, "2025-03-04")
    assert list(tuned(point)) == [("a-d", f"{khz} кГц"), ("a-d", "27 кГц")]


def test_programmable_point_has_its_own_settings_and_no_tables_1_2_and_2_2(make_point, mechanic):
    point = make_point("programmable")
    record(mechanic, point, 4, "2025-03-04")
    record(mechanic, point, 6, "2025-03-04", {"g1.outer_uf": "0.47"})
    assert list(tables_of(point)) == ["1.1", "2.1", "3.1", "3.2"]
    assert tuned(point) == {("a-d", "19,6 кГц"): "вывод 23 (3); без перемычек; 0,47 мкФ"}


def test_refitted_point_keeps_its_old_rows_in_the_former_form(make_point, mechanic, engineer):
    point = make_point("programmable")
    record(mechanic, point, 4, "2020-03-04")
    coded = {key: EXAMPLES["continuous"]["point"][key] for key in ("generators", "routes")}
    revise(engineer, point, "2021-01-01", lengths={"a-d": None, "loop": "8.50"}, **coded)
    tables = tables_of(point)
    assert list(tables) == [*SECTIONS, "1.1", "2.1", "3.1", "3.2"]
    assert "18,40" in body_rows(tables["2.1"])[0]
    assert not body_rows(tables["2.1"], blank=True)
    assert "Прежний паспорт" in html_of(point)


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_new_point_has_empty_rows_in_every_table_of_checks(make_point, example):
    for name, table in tables_of(make_point(example)).items():
        if not name.startswith("1."):
            assert not body_rows(table)
            assert len(body_rows(table, blank=True)) >= 6


def test_retired_point_says_so_and_leaves_no_rows_to_fill(point, engineer):
    retire_point(by=engineer, point=point, retired_on=date(2025, 5, 6), reason="Путь разобран")
    assert "выведена из эксплуатации 06.05.2025" in html_of(point)
    assert not body_rows(tables_of(point)["III"], blank=True)


def test_queries_do_not_grow_with_the_history(point, mechanic):
    counts = []
    for months in ([1], [2, 3, 4]):
        for month in months:
            record(mechanic, point, 5, f"2025-0{month}-04")
        with CaptureQueriesContext(connection) as queries:
            html_of(point)
        counts.append(len(queries))
    assert counts[0] == counts[1]
