"""Measuring instruments and their verification."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.lifecycle.workshop import add_verified_unit, ledger_faults, move_unit, void_unit_entry
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Unit
from maintenance.registry.units import kind_of
from tests.support.examples import record
from tests.support.rest import API


@pytest.fixture
def add(mechanic, district):
    identity = {"kind": "instrument", "model": "В7-63", "serial": "0412"}
    return lambda **fields: add_verified_unit(by=mechanic, district=district, **identity | fields)


def test_a_check_with_an_overdue_instrument_saves_and_warns(add, point, mechanic, api):
    add(verified_on=date(2024, 3, 3))
    add(serial="7")
    in_time, late = (
        record(mechanic, point, 5, day, instruments=["в7-63 №412"]) for day in ("2025-03-03", "2025-03-04")
    )
    assert (in_time.warnings, late.warnings) == ([], ["Истёк срок поверки прибора В7-63 № 0412."])
    offered = api(mechanic).get(API + "field/profile/").json()["instruments"]
    assert [one["warnings"] for one in offered] == [
        late.warnings,
        ["Нет сведений о поверке прибора В7-63 № 7."],
    ]


def test_the_certificates_date_holds_until_its_entry_is_voided(add, mechanic):
    unit = add(verified_on=date(2024, 3, 3))
    dates = {"day": date(2025, 2, 1), "valid_until": date(2027, 1, 31)}
    entry = move_unit(by=mechanic, id=uuid4(), unit=unit, type="verified", **dates)
    assert Unit.objects.get().bench_due_on == date(2027, 1, 31)
    void_unit_entry(by=mechanic, id=uuid4(), entry=entry, reason="не тот прибор")
    assert Unit.objects.get().bench_due_on == date(2025, 3, 3) and not list(ledger_faults())


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ({"verified_on": date(2099, 1, 1)}, "verified_on"),
        ({"valid_until": date(2027, 1, 1)}, "verified_on"),
        ({"verified_on": date(2025, 1, 1), "valid_until": date(2024, 1, 1)}, "valid_until"),
        ({"verified_on": date(2025, 1, 1), "kind": "generator", "model": "ГПУ-САУТ-ЦМ-Н1"}, "verified_on"),
    ],
)
def test_a_wrong_date_names_its_field_and_saves_no_unit(add, fields, key):
    with pytest.raises(Invalid) as refusal:
        add(**fields)
    assert list(refusal.value.problems) == [key] and not Unit.objects.exists()


def test_a_file_tells_an_instrument_by_its_model():
    assert {kind_of(model) for model in ("В7-63", "Мультиметр В7-63/1", "ЭК-2346", "Ц4380")} == {"instrument"}
    assert {kind_of(model) for model in ("ИТ-САУТ", "ИТШ-САУТ-ЦМ", "БП-ГПП")} == {"indicator"}
