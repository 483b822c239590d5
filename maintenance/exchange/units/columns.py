"""The table of generators and instruments."""

from typing import Any

from maintenance.exchange import cells
from maintenance.exchange.columns import DATE, EXTERNAL_ID, Column, TableKind, column
from maintenance.norms.spec import family_of
from maintenance.norms.words import phrase


def model(cell: Any) -> str:
    """An instrument's name may be Latin, and stays as it was typed."""
    found = cells.model(cell).removeprefix("ПУТЕВОЙ ").removeprefix("ГЕНЕРАТОР ")
    return found if family_of(found) else cells.text(cell)


WHERE = phrase("Only compared with the register: this file puts no unit on a point.")

# No column is `required`: a table is told by such columns, and a register of points has a model and a number.
UNITS = TableKind(
    "units",
    "Приборы",
    [
        column(
            "model",
            "Тип прибора|Тип|Модель|Прибор|Тип генератора|Генератор|Наименование прибора",
            model,
            phrase(
                "Needed. A model that begins with ГПУ, ГПП or ГП is a generator; any other, an indicator."
            ),
        ),
        column(
            "serial",
            "Зав. №|Заводской №|Заводской номер|Зав. номер",
            cells.serial,
            phrase("Needed. Text: leading zeros are kept."),
        ),
        Column(
            "made_on",
            ("Дата изготовления", "Дата выпуска", "Год выпуска", "Год изготовления"),
            DATE,
            phrase("A date; or a year or a month, which stands for its first day."),
            takes_year=True,
        ),
        column(
            "checked_on",
            "Дата проверки в РТУ|Проверка в РТУ|Дата последней проверки|Последняя проверка|Дата проверки",
            DATE,
            phrase("The last bench check that it passed."),
        ),
        column("at_station", "Станция", cells.name, WHERE),
        column("at_point", "Точка|Точка САУТ", cells.name, WHERE),
        EXTERNAL_ID,
    ],
    carried=(),
    naming=("model", "serial"),
)
