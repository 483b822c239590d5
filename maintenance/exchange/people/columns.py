"""The tables of people and of crews."""

from maintenance.accounts.models import Role
from maintenance.exchange import cells
from maintenance.exchange.columns import EXTERNAL_ID, TableKind, column, named_values
from maintenance.norms.words import phrase

ROLE_NAMES = {
    Role.READER.value: "наблюдатель",
    Role.MECHANIC.value: "электромеханик",
    Role.SUPERVISOR.value: "старший электромеханик",
    Role.ENGINEER.value: "инженер",
    Role.ADMIN.value: "администратор",
}
ROLE = named_values(ROLE_NAMES, {"ШН": Role.MECHANIC.value, "ШНС": Role.SUPERVISOR.value})
# Not `required`: a table is told by such columns, and a register of points may name crews too.
CREW = column("crew", "Бригада|Наименование бригады", cells.text, phrase("A new crew is created."))
SERVED_HELP = phrase("The stations that the crew serves, with commas between.")

PEOPLE = TableKind(
    "people",
    "Работники",
    [
        column(
            "person",
            "Фамилия и инициалы|ФИО|Ф. И. О.|Фамилия, имя, отчество|Фамилия И. О.|Сотрудник|Работник",
            cells.text,
            phrase("Needed for a new person."),
        ),
        column(
            "login",
            "Логин|Имя пользователя|Учётная запись",
            cells.text,
            phrase("It tells whose row this is. Passwords are set on the person's page."),
            True,
        ),
        column("position", "Должность", cells.text),
        column(
            "role",
            "Роль",
            ROLE,
            phrase("Needed for a new person. A file never changes the role of an existing one."),
        ),
        CREW,
        column("email", "Эл. почта|Электронная почта|Почта|E-mail", cells.text),
        column("stations", "Станции бригады", cells.names, SERVED_HELP),
        EXTERNAL_ID,
    ],
    carried=(),
    naming=("login",),
)

CREWS = TableKind(
    "crews",
    "Бригады",
    [
        CREW,
        column("stations", "Станции|Станция|Обслуживаемые станции|Станции бригады", cells.names, SERVED_HELP),
    ],
    carried=("crew",),
    naming=(),
)
