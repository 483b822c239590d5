"""Documents follow a withdrawal, and a renewal that is not over."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.models import Entry
from maintenance.lifecycle import workshop
from maintenance.lifecycle.commissioning import accept_point
from maintenance.lifecycle.renewal import take_step
from maintenance.registry.models import Point
from passports.blank_sheet import blank_sheet_pdf
from passports.cabinets import state_now
from passports.commissioning import commissioning_pdf
from passports.journal import journal_pdf
from passports.passport import passport_html
from passports.span import Span
from tests.support.documents import pdf_pages
from tests.support.ledger import revise, void
from tests.support.lifecycle import DAY, PROJECT, approved_case, check, switch
from tests.support.printouts import put_in_cabinet


def html_of(point, *span):
    return passport_html(Point.objects.get(pk=point.pk), Span(*span))


def test_a_withdrawn_revision_leaves_the_passport_and_outdates_its_printout(point, engineer):
    revision = revise(engineer, point, "2025-03-01", lengths={"loop": "8.45"})
    put_in_cabinet(engineer, point)
    void(engineer, Entry.objects.get(uuid=revision.uuid))
    assert (state_now(point), "8,45" in html_of(point)) == ("outdated", False)


def test_the_title_names_the_model_that_a_replacement_put_in(point, engineer):
    unit = {"slot": 1, "serial": "77", "model": "ГПУ-САУТ-ЦМ-Ш1"}
    record_event(by=engineer, entry=EventEntry(point=point, kind="generator", occurred_on=DAY, **unit))
    assert "(ГПУ-САУТ-ЦМ-Ш1, зав. № 77)" in html_of(point)
    assert "(ГПУ-САУТ-ЦМ-Н1)" in html_of(point, None, date(2025, 6, 1))


def test_the_commission_of_a_withdrawn_acceptance_signs_nothing(make_point, engineer):
    point = make_point("coded", **PROJECT)
    for card in (7, 5):
        check(engineer, point, card)
    void(engineer, accept_point(by=engineer, point=point, accepted_on=DAY, commission=["ШЧУ Иной И. И."]))
    [page] = pdf_pages(commissioning_pdf(point.station))
    assert ("Иной" in page, engineer.name in page) == (False, True)


def test_the_journal_leaves_out_a_withdrawn_entry(mechanic, district):
    unit = workshop.add_unit(by=mechanic, district=district, kind="indicator", model="ИТШ", serial="7")
    slip = workshop.move_unit(by=mechanic, id=uuid4(), unit=unit, type="repair", day=date(2025, 6, 1))
    workshop.void_unit_entry(by=mechanic, id=uuid4(), entry=slip, reason="не тот день")
    workshop.move_unit(by=mechanic, id=uuid4(), unit=unit, type="repair", day=DAY)
    [page] = pdf_pages(journal_pdf(district, 2025))
    assert ("01.06.2025" in page, "02.06.2025" in page) == (False, True)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["cancelled", "completed"])
def test_checks_of_new_generators_print_only_once_the_renewal_is_complete(make_point, engineer, ending):
    point = make_point("uncoded")
    step = {"by": engineer, "case": approved_case(engineer, point), "day": DAY, "document": "№ 1"}
    switch(engineer, point, off=True, hour=3)
    take_step(step="installed", serials=["1"], **step)
    for card in (7, 5):
        check(engineer, point, card)
        assert "Код генератора 1" in " ".join(
            pdf_pages(blank_sheet_pdf(Point.objects.get(pk=point.pk), card))
        )
    assert "Приложение 2" not in html_of(point)
    take_step(step=ending, **step)
    printed = [words in html_of(point) for words in ("Приложение 2", "Прежний паспорт", "Приложение 3")]
    assert printed == [ending == "completed", ending == "completed", True]
