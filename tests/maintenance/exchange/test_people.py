import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command

from maintenance.accounts.models import Crew, User
from maintenance.accounts.people import change_person, set_password
from maintenance.accounts.structure import create_crew, rename_crew
from maintenance.base.errors import Blocked
from maintenance.exchange.models import ImportRun
from maintenance.exchange.people.trail import account_of
from maintenance.exchange.people.undo import set_crew
from tests.support.import_runs import causes, counts, imported, undo, undo_of

HEAD = "ФИО;Логин;Должность;Роль;Бригада;Эл. почта;Станции бригады"
ONE = "Новиков Н. Н.;novikov;ШН;электромеханик;Бригада 1;n@example.org;Озерная"
TWO = "Старшов С. С.;starshov;ШНС;ШНС;бригада 1"


@pytest.fixture
def send(root, district, station, table):
    return lambda *rows, head=HEAD, **options: imported(
        root, district, "people", table(head, *rows), **options
    )


def novikov():
    return User.objects.get(login="novikov")


def by_hand(root, **changes):
    change_person(by=root, person=novikov(), account=account_of(novikov(), **changes))


def test_row_that_names_a_service_account_is_refused_at_its_login(send, make_user, district):
    make_user("reader", district, login="novikov", is_service=True)
    [fault] = send(ONE, dry_run=True).report["faults"]
    assert (fault["heading"], fault["value"]) == ("Логин", "novikov")


def test_file_makes_people_crews_and_their_stations_once(send, station, district):
    assert counts(send(ONE, TWO, dry_run=True)) == (3, 1, 0)
    assert not Crew.objects.exists()
    assert counts(send(ONE, TWO, TWO)) == (3, 1, 1)
    station.refresh_from_db()
    person = novikov()
    assert (person.role, person.district, person.email) == ("mechanic", district, "n@example.org")
    assert person.crew == station.crew == User.objects.get(role="supervisor").crew == Crew.objects.get()
    assert not person.has_usable_password()
    assert counts(send(ONE, TWO)) == (0, 0, 3)


def test_crews_may_have_a_sheet_of_their_own(root, district, station, workbook):
    book = workbook(Люди=[HEAD, TWO], Бригады=["Бригада;Станция", "Бригада 2;Озёрная", "Запасная;"])
    assert counts(imported(root, district, "people", book)) == (4, 1, 0)
    assert Crew.objects.get(stations=station).name == "Бригада 2"


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("Иной И. И.;inoy;;", "D"),
        (";inoy;;ШН", "A"),
        ("Иной И. И.;ino y;;ШН", "B"),
        ("Иной И. И.;STRANGER;;ШН", "B"),
        ("Иной И. И.;inoy;;ШН;;не почта", "F"),
        ("Иной И. И.;inoy;;ШН;Вторая;;Нигде", "G"),
        ("Иной И. И.;inoy;;ШН;Вторая;;Озёрная", "G"),
        ("Иной И. И.;inoy;;ШН;;;Озёрная", "E"),
        ("Иной И. И.;Novikov;;", "A"),
    ],
)
def test_fault_names_its_cell_and_saves_nobody(send, stranger, row, column):
    faults = send(ONE, row, TWO).report["faults"]
    assert [(fault["row"], fault["column"]) for fault in faults] == [(3, column)]
    assert not User.objects.filter(login="novikov").exists()
    assert not Crew.objects.exists()


def test_only_the_districts_administrator_imports_people(engineer, stranger, district, table):
    for user in (engineer, stranger):
        with pytest.raises(PermissionDenied):
            imported(user, district, "people", table(HEAD, TWO))


def test_report_on_people_is_hidden_from_others(send, client, engineer):
    run = send(ONE)
    client.force_login(engineer)
    assert client.get(f"/imports/{run.uuid}/").status_code == 404


def test_latest_file_wins_but_never_over_a_hand(send, root, station, district):
    send(ONE)
    assert counts(send(ONE.replace(";ШН;", ";ШЦМ;").replace("Бригада 1", "Бригада 2"))) == (1, 2, 0)
    by_hand(root, position="ШНС", email="", login="nnovikov")
    set_crew(root, station, own := create_crew(by=root, district=district, name="Своя"))
    rename_crew(by=root, crew=Crew.objects.get(name="Бригада 2"), name="Южная")
    run = send(ONE.replace("Бригада 1", "Бригада 2"))
    assert (counts(run), len(run.report["warnings"])) == ((0, 0, 2), 3)
    person = User.objects.get(login="nnovikov")
    assert (person.position, person.email, person.crew.name) == ("ШНС", "", "Южная")
    assert own.stations.get() == station


def test_file_neither_changes_a_role_nor_reopens_an_account(send, root):
    send(ONE)
    assert "роль остаётся прежней" in causes(send(ONE.replace("электромеханик", "администратор")), "warnings")
    by_hand(root, is_active=False)
    assert "закрыта" in causes(send(ONE), "warnings")
    assert (novikov().role, novikov().is_active) == ("mechanic", False)


def test_password_is_neither_set_nor_kept_in_the_report(send):
    run = send("Новиков Н. Н.;novikov;ШН;Тайна-12345", head="ФИО;Логин;Роль;Пароль")
    assert "Пароли из файла не читаются" in causes(run, "warnings")
    left_out = send(
        "Новиков Н. Н.;novikov;ШН;Тайна-12345", head="ФИО;Логин;Роль;Пароль", mapping={"Пароль": "-"}
    )
    assert "Тайна" not in f"{run.report}{left_out.report}"
    assert not novikov().has_usable_password()


def test_undo_restores_and_the_same_file_imports_again(send, root, station, mechanic):
    rows = (ONE, "Примеров П. П.;mechanic;;;Бригада 1;p@example.org")
    undo(send(*rows), root)
    mechanic.refresh_from_db()
    station.refresh_from_db()
    assert (mechanic.crew, mechanic.email, station.crew, Crew.objects.count()) == (None, "", None, 0)
    assert not User.objects.filter(login="novikov").exists()
    again = send(*rows)
    assert (counts(again), again.report["warnings"]) == ((2, 2, 0), [])


def test_undo_waits_for_a_later_import_and_for_an_account_in_use(send, root):
    first, second = send(ONE), send(ONE.replace(";ШН;", ";ШЦМ;"))
    assert [dependent.subject for dependent in undo_of(first).dependents()] == [second]
    undo(second, root)
    assert (novikov().position, undo_of(first).dependents()) == ("ШН", [])
    set_password(by=root, person=novikov(), password="длинный-пароль-41")
    with pytest.raises(Blocked, match="Новиков"):
        undo(first, root)


def test_undo_names_a_crew_that_was_given_someone_else(send, root, mechanic):
    run = send(ONE)
    change_person(by=root, person=mechanic, account=account_of(mechanic, crew=Crew.objects.get()))
    assert [dependent.subject for dependent in undo_of(run).dependents()] == [Crew.objects.get()]


def test_command_leaves_a_run_that_can_be_undone(district, station, root, table):
    for options in (["--dry-run"], []):
        call_command("import", "people", table(HEAD, ONE), "--district", district.code, *options)
    run = ImportRun.objects.get()
    assert (run.state, counts(run), run.made_by.role) == ("imported", (2, 1, 0), "engineer")
    undo(run, root)
    assert not Crew.objects.exists()


def test_register_that_names_crews_is_still_a_register(engineer, district, table):
    head = "Станция;Точка;Бригада;Система;Назначение;Генератор;Зав. №;a-d"
    run = imported(engineer, district, "points", table(head, "Новая;Н;Первая;САУТ-Ц;входная;ГПШ-31/27;7;20"))
    assert counts(run) == (1, 0, 0)
