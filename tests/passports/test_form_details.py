"""The heading and the names above a form, the appendices' blocks, and the date of section I."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.accounts.models import District, Railway
from maintenance.accounts.structure import rename_railway
from maintenance.checks.register import update_point
from maintenance.lifecycle import workshop
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from passports.cabinets import state_now
from passports.commissioning import commissioning_pdf
from passports.comparison import differences
from passports.journal import journal_pdf
from passports.models import Printout
from passports.passport import passport_html
from tests.support.documents import html_tables, pdf_pages, text_of
from tests.support.ledger import revise
from tests.support.lifecycle import DAY, NORMS
from tests.support.printouts import passport_now, put_in_cabinet
from tests.support.rest import API

RZD = "ОАО «РЖД»"


def passport_text(point):
    page = passport_html(Point.objects.get(pk=point.pk))
    return text_of(html_tables(f"<table><tr><td>{page}</td></tr></table>")[0])


# A name; what the cover prints, if not the name itself; what release 0.1.0 kept in a printout, if not it.
DISTRICTS = [
    ("Тверская", "Тверская дистанция сигнализации и связи", None),
    ("Тверская дистанция СЦБ", "Тверская дистанция сигнализации и связи", "Тверская"),
    ("Дистанционная", "Дистанционная дистанция сигнализации и связи", None),
    ("Тверская дистанция сигнализации, централизации и блокировки", None, None),
    ("Тверская дистанция СЦБ (ШЧ-4)", None, None),
    ("ШЧ-4, Дистанция инфраструктуры Тверь", None, None),
    ("Тверская дист. СЦБ", None, None),
]
RAILWAYS = [
    ("Октябрьская", "Октябрьская ж.д.", None),
    ("Октябрьская железная дорога", "Октябрьская ж.д.", "Октябрьская"),
    ("Придорожная", "Придорожная ж.д.", None),
    ("Октябрьская железная дорога – филиал ОАО «РЖД»", None, None),
    ("Октябрьская ж/д", None, None),
    ("Октябрьская дирекция инфраструктуры", None, None),
    ("СвЖД", None, None),
]


def test_cover_says_once_what_a_name_is_and_keeps_the_names_of_older_printouts(point):
    for pair in zip(RAILWAYS, DISTRICTS, strict=True):
        names, printed, kept = ([row[column] or row[0] for row in pair] for column in range(3))
        Railway.objects.update(name=names[0])
        District.objects.update(name=names[1])
        assert f"МПС РФ {printed[0]} {printed[1]} ТЕХНИЧЕСКИЙ ПАСПОРТ" in passport_text(point)
        particulars = passport_now(point).particulars
        assert [particulars["railway"], particulars["district"]] == kept


def test_a_new_heading_prints_and_outdates_cabinets_until_it_is_taken_back(point, root, railway, client):
    printout = put_in_cabinet(root, point)
    assert state_now(point) == "current"
    rename_railway(by=root, railway=railway, name=railway.name, heading=RZD)
    assert f"{RZD} Условная ж.д." in passport_text(point)
    assert "МПС РФ" not in passport_text(point)
    assert state_now(point) == "outdated"
    [change] = differences(Printout.objects.get(pk=printout.pk))
    assert RZD in change.message
    assert rename_railway(by=root, railway=railway, name=railway.name).heading == RZD

    client.force_login(root)
    client.post(f"/administration/railways/{railway.pk}/", {"name": railway.name, "heading": " "})
    assert state_now(point) == "current"


def test_rest_sets_a_heading_only_when_it_is_given(api, root, railway):
    def create(code, **more):
        body = {"code": code, "name": code, "railway": railway.name, "timezone": "UTC"}
        return api(root).post(f"{API}districts/", body | more).json()["railway_heading"]

    assert [create("А"), create("Б", railway_heading=RZD), create("В")] == ["МПС РФ", RZD, RZD]
    assert "100" in create("Г", railway_heading="Ш" * 101)[0]


def test_journal_has_its_appendix_and_heading_and_only_a_date_in_the_dates_cell(root, engineer, district):
    Railway.objects.update(heading=RZD)
    District.objects.update(name="Тверская дистанция СЦБ (ШЧ-4)")
    unit = workshop.add_unit(by=root, district=district, kind="indicator", model="ИТШ", serial="8")
    workshop.set_norms(by=root, unit=unit, rows=NORMS)
    readings = {"p1": "19600", "p2": True}
    workshop.record_bench_check(by=engineer, id=uuid4(), unit=unit, day=DAY, readings=readings)
    [page] = pdf_pages(journal_pdf(District.objects.get(), DAY.year))
    assert "Приложение 5 к Технологии МПС России от 30 января 2003 № ЦШЦ-37/16" in page
    assert f"{RZD} Условная ж.д. Тверская дистанция СЦБ (ШЧ-4) ЖУРНАЛ" in page
    assert f"{DAY:%d.%m.%Y} Условнова" not in page
    assert page.count("Условнова") == page.count("Запись внёс: инженер Условнова У. У.") == 1


def test_commissioning_table_has_its_appendix(station):
    [page] = pdf_pages(commissioning_pdf(station))
    assert "Приложение 1 к Технологии ЦШ МПС России от 30 января 2003 № ЦШЦ-37/16 ТАБЛИЦА" in page


def test_section_1_has_the_papers_date_until_the_nominal_data_change(make_point, engineer, root):
    point = make_point("uncoded")
    put_in_cabinet(root, point)
    update_point(by=engineer, point=point, data={"filled_on": "2009-04-17"})
    on_paper = "заполнения раздела 17.04.2009 подпись (перенесено из бумажного паспорта)"
    assert on_paper in passport_text(point)
    assert state_now(point) == "outdated"
    revise(engineer, point, "2025-04-01", lengths={"a-d": "21.50"})
    assert f"раздела {point.district.today():%d.%m.%Y} подпись Условнова У. У." in passport_text(point)
    with pytest.raises(Invalid) as refused:
        update_point(by=engineer, point=point, data={"filled_on": date(2099, 1, 1)})
    assert list(refused.value.problems) == ["filled_on"]
