"""Makes slips-0.1.0.zip: a backup that holds what release 0.1.0 derived wrongly. Every name is invented.

Run it in a checkout of that release, on an empty SAUTOPS_DATA_DIR:

    python manage.py migrate && python manage.py shell < make_slips.py && python manage.py backup FILE
"""

from datetime import UTC, date, datetime
from uuid import uuid4

import time_machine
from maintenance.checks.mending import close_defect, open_defect, update_defect

from maintenance.accounts.models import District, Railway, User
from maintenance.checks.attaching import attach
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.periods import set_card_period
from maintenance.checks.register import create_point, retire_point
from maintenance.lifecycle import commissioning, renewal, workshop
from maintenance.planning.recount import recount_all
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES, record
from tests.support.files import upload
from tests.support.ledger import LOW_SUPPLY, revise
from tests.support.lifecycle import DAY, PROJECT, approved_case, check, switch

railway = Railway.objects.create(name="Условная")
district = District.objects.create(railway=railway, code="ШЧ-1", name="Озёрная", timezone="UTC")
by = User.objects.create(login="root", role="admin", name="Условнова У. У.")
station = create_station(by=by, district=district, name="Озёрная")


def point_named(name, example="coded", **changes):
    point = create_point(by=by, station=station, data=EXAMPLES[example]["point"] | changes | {"name": name})
    point.example = example
    return point


def rewired(name, serial):
    case = approved_case(by, point := point_named(name, "uncoded"))
    switch(by, point, off=True, hour=3)
    return point, renewal.take_step(by=by, case=case, step="installed", day=DAY, serials=[serial])


point = point_named("late revision")
record(by, point, 4, "2025-03-10")
revise(by, point, "2025-03-01", lengths={"loop": "7.50"})

point = point_named("failed twice")
record(by, point, 5, "2025-03-03", LOW_SUPPLY)
second = record(by, point, 5, "2025-03-05", LOW_SUPPLY).defect
update_defect(by=by, defect=second, remedy="Заказан трансформатор")
attach(by=by, subject=second, files=[(uuid4(), "фото.jpg", upload())])
by_hand = open_defect(by=by, id=uuid4(), point=point, opened_on=DAY, description="Обрыв")[0]
close_defect(by=by, defect=by_hand, closed_on=DAY, remedy="Спаяно")

point, case = rewired("retired", "1")
record(by, point, 5, "2025-03-03", LOW_SUPPLY)
retire_point(by=by, point=point, retired_on=date(2025, 6, 3), reason="Демонтирована")

point, case = rewired("renewed", "2")
check(by, point, 7)
renewal.take_step(by=by, case=case, step="completed", day=date(2025, 6, 4))
for card in (1, 4, 5):
    with time_machine.travel(datetime(2025, 6, 4, 12, tzinfo=UTC)):
        check(by, point, card, day=date(2025, 6, 4))

rewired("rewired", "3")

point = point_named("accepted", **PROJECT)
check(by, point, 7)
check(by, point, 5)
commissioning.accept_point(by=by, point=point, accepted_on=DAY, commission=["ШЧУ Иной И. И."])

point = point_named("timed ahead")
with time_machine.travel(datetime(2025, 3, 10, 20, tzinfo=UTC)):
    record(by, point, 5, "2025-03-10", at="23:55")
with time_machine.travel(datetime(2025, 3, 10, 23, tzinfo=UTC)):
    record_event(by=by, entry=EventEntry(point=point, kind="rail", occurred_on=date(2025, 3, 10)))

unit = workshop.add_unit(by=by, district=district, kind="indicator", model="ИТШ", serial="7")
for type_ in ("repair", "checked"):
    workshop.move_unit(by=by, id=uuid4(), unit=unit, type=type_, day=DAY)
for card in (1, 2):
    set_card_period(by=by, railway=railway, card=card, months=36, effective_on=DAY, basis="Пр. 7")
recount_all()
