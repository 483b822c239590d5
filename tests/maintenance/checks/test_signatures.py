"""Who has signed a record, and the chain that proves it."""

from io import BytesIO, StringIO
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.db import connection

from maintenance.base.append_only import remove_guards
from maintenance.base.errors import Conflict
from maintenance.checks.attaching import attach
from maintenance.checks.confirming import awaiting_confirmation, confirm, decline
from maintenance.checks.models import Due, NamedPerformer, Signature
from maintenance.checks.omissions import is_senior, omissions_of
from maintenance.checks.signers import signers_of
from maintenance.norms.problems import Invalid
from maintenance.planning.models import Countersignature, Message
from maintenance.planning.review import countersign
from maintenance.planning.signature_faults import signature_faults, signatures_rewritten_since
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.files import image_bytes
from tests.support.ledger import amend, void


@pytest.fixture
def senior(make_user, district):
    return make_user("mechanic", district, login="senior", name="Старшов С. С.", position="ШНС")


@pytest.fixture
def joint(point, mechanic, senior):
    return record(mechanic, point, 1, "2025-03-03", performed_by=["mechanic", "senior"], journal_entry="7")


def signers(row):
    return [(one.person["name"].split()[0], one.meaning, one.standing) for one in signers_of([row])[row.pk]]


def lacks(row):
    return [omission.value for omission in omissions_of([row]).get(row.pk, ())]


def told(person):
    run_jobs()
    return [
        one.subject.partition(":")[0]
        for one in Message.objects.filter(recipient=person, kind="signing").order_by("pk")
    ]


def test_saving_signs_for_the_typist_alone(point, mechanic, senior):
    row = record(mechanic, point, 1, "2025-03-03", performed_by=["mechanic", "senior", "Чужой Ч. Ч."])
    assert signers(row) == [
        ("Примеров", "performed", "signed"),
        ("Старшов", "performed", "unconfirmed"),
        ("Чужой", "performed", "outside"),
    ]
    assert list(awaiting_confirmation(senior)) == [row] and not awaiting_confirmation(mechanic)


def test_a_colleagues_name_typed_as_text_is_not_their_signature(point, mechanic, senior):
    row = record(mechanic, point, 5, "2025-03-03", performed_by=[senior.name])
    assert signers(row) == [("Старшов", "performed", "outside"), ("Примеров", "entered", "signed")]
    with pytest.raises(PermissionDenied):
        confirm(by=senior, records=[row])


def test_a_confirmation_is_bound_to_the_hash_and_saved_once(joint, senior, supervisor):
    dues = list(Due.objects.values())
    [first], [again] = confirm(by=senior, records=[joint]), confirm(by=senior, records=[joint], id=uuid4())
    countersign(by=supervisor, records=[joint])
    assert (first.is_new, again.is_new, again.uuid) == (True, False, first.uuid)
    assert first.body["record_hash"] == joint.hash
    assert signers(joint)[1:] == [("Старшов", "performed", "signed"), ("Образцов", "countersigned", "signed")]
    assert not awaiting_confirmation(senior) and list(Due.objects.values()) == dues


def test_nobody_signs_for_someone_else(joint, point, mechanic, senior, supervisor, root):
    alone = record(mechanic, point, 5, "2025-03-03")
    for person, records in ((supervisor, [joint]), (root, [joint]), (senior, [joint, alone])):
        with pytest.raises(PermissionDenied):
            confirm(by=person, records=records)
    assert not Signature.objects.exists()


def test_a_login_that_changed_hands_signs_for_its_first_holder(joint, senior, make_user, district):
    senior.login = "starshov"
    senior.save()
    with pytest.raises(PermissionDenied):
        confirm(by=make_user("mechanic", district, login="senior"), records=[joint])
    confirm(by=senior, records=[joint])
    assert signers(joint)[1] == ("Старшов", "performed", "signed")


def test_a_record_of_format_1_waits_for_nobody_and_can_be_confirmed(joint, senior):
    NamedPerformer.objects.all().delete()
    assert not awaiting_confirmation(senior) and signers(joint)[1][2] == "unconfirmed"
    assert confirm(by=senior, records=[joint])[0].is_new


def test_an_id_serves_one_signature(joint, point, mechanic, senior):
    other, id_ = record(mechanic, point, 5, "2025-03-03", performed_by=["senior"]), uuid4()
    confirm(by=senior, records=[joint], id=id_)
    with pytest.raises(Conflict):
        confirm(by=senior, records=[other], id=id_)
    decline(by=senior, records=[joint], reason="ошибся записью")
    # A late resend does not undo what was said since.
    assert not confirm(by=senior, records=[joint], id=id_)[0].is_new and signers(joint)[1][2] == "declined"


def test_an_amendment_needs_its_own_signatures_and_tells_the_signers(
    joint, point, mechanic, senior, supervisor
):
    confirm(by=senior, records=[joint])
    countersign(by=supervisor, records=[joint])
    amended = amend(mechanic, joint, point, performed_by=["mechanic", "senior"])
    assert [standing for _name, _meaning, standing in signers(amended)] == ["signed", "unconfirmed"]
    assert list(awaiting_confirmation(senior)) == [amended]
    assert len(told(supervisor)) == len(told(senior)) == 1 and not told(mechanic)


def test_voiding_tells_the_countersigner_unless_they_did_it(point, mechanic, supervisor):
    rows = [record(mechanic, point, 5, f"2025-03-0{day}") for day in "123"]
    countersign(by=supervisor, records=rows[:2])
    void(supervisor, rows[0])
    void(mechanic, rows[2])
    assert not told(supervisor)
    void(mechanic, rows[1])
    assert told(supervisor) == ["Изменились записи, которые вы подписали или вернули"]


@pytest.mark.parametrize("replace", [lambda by, row, point: void(by, row), amend])
def test_a_replaced_record_is_not_signed(joint, point, mechanic, senior, replace):
    other = record(mechanic, point, 5, "2025-03-03", performed_by=["senior"])
    replace(mechanic, joint, point)
    with pytest.raises(Conflict, match="Ничего не"):
        confirm(by=senior, records=[other, joint])
    assert not Signature.objects.exists() and list(awaiting_confirmation(senior)) == [other]


def test_declining_needs_a_reason_and_tells_the_supervisor_once(joint, mechanic, senior, supervisor):
    with pytest.raises(Invalid):
        decline(by=senior, records=[joint], reason=" ")
    with pytest.raises(Conflict):
        decline(by=mechanic, records=[joint], reason="не я")
    for _twice in range(2):
        decline(by=senior, records=[joint], reason="Был в отпуске")
    assert told(supervisor) == told(mechanic) == ["Старшов С. С. отрицает участие в работе"]
    assert not awaiting_confirmation(senior) and lacks(joint) == ["no_senior"]
    confirm(by=senior, records=[joint])
    assert signers(joint)[1][2] == "signed" and not lacks(joint)
    assert told(supervisor)[1:] == ["Старшов С. С. отзывает отказ и подтверждает работу"]


@pytest.mark.parametrize(
    ("crew", "is_short"),
    [
        ([], True),
        (["senior"], True),
        (["mechanic", "Чужой Ч. Ч."], True),
        (["mechanic", "ШНС Чужой Ч. Ч."], False),
        (["mechanic", "senior"], False),
        (["mechanic", "supervisor"], False),
    ],
)
def test_card_1_takes_a_senior_and_a_second_person(point, mechanic, senior, supervisor, crew, is_short):
    row = record(mechanic, point, 1, "2025-03-03", performed_by=crew)
    assert lacks(row) == ["no_senior"] * is_short + ["no_journal_entry"]


def test_positions_as_people_write_them():
    seniors = [
        "Старший электромеханик СЦБ",
        "ст. эл.мех.",
        "шнс",
        "ШЧУ",
        "Начальник производственного участка",
    ]
    assert all(map(is_senior, seniors))
    assert not any(map(is_senior, ["ШН", "электромеханик", "Старшов С. С.", "старший инженер", ""]))


def test_an_oscillogram_may_come_later_and_follows_an_amendment(point, mechanic):
    ride = record(mechanic, point, 2, "2025-03-03", {"processed_on": "2025-03-04"})
    assert lacks(ride) == ["no_oscillogram"]
    attach(by=mechanic, subject=ride, files=[(uuid4(), "запись.png", BytesIO(image_bytes()))])
    assert lacks(amend(mechanic, ride, point, {"processed_on": "2025-03-05"})) == []


def test_a_paper_row_lacks_nothing_and_waits_for_nobody(point, supervisor, senior):
    row = record(supervisor, point, 5, "2020-03-03", copied=True, performed_by=["senior"])
    assert not lacks(row) and not awaiting_confirmation(senior)
    assert signers(row) == [("senior", "performed", "on_paper"), ("Образцов", "entered", "signed")]


def sql(statement):
    return lambda: connection.cursor().execute(statement)


TAMPERING = {
    "hash does not follow": sql("UPDATE checks_signature SET text = replace(text, 'Старшов', 'Иной')"),
    "in meaning": lambda: Signature.objects.filter(number=1).update(meaning="declined"),
    "the record's hash": sql("UPDATE checks_entry SET hash = 'x' WHERE card = 1"),
    "were removed": sql("DELETE FROM checks_signature WHERE number = 1"),
    "was removed": sql("DELETE FROM checks_signature WHERE number = 2"),
    "added, altered or removed": lambda: Countersignature.objects.update(signature={"name": "Иной"}),
}


@pytest.mark.parametrize("fault", TAMPERING)
def test_verify_finds_a_changed_signature(joint, senior, supervisor, fault):
    confirm(by=senior, records=[joint])
    countersign(by=supervisor, records=[joint])
    assert not list(signature_faults())
    remove_guards()
    TAMPERING[fault]()
    assert fault in "\n".join(signature_faults())


def test_verify_finds_the_last_confirmation_gone(joint, senior):
    [signature] = confirm(by=senior, records=[joint])
    heads = [(joint.point_id, signature.number, signature.hash)]
    assert not list(signatures_rewritten_since(heads))
    remove_guards()
    sql("DELETE FROM checks_signature")()
    printed = StringIO()
    with pytest.raises(CommandError):
        call_command("verify", stdout=printed)
    assert f"The signature {signature.uuid} was removed." in printed.getvalue()
    assert list(signatures_rewritten_since(heads))
