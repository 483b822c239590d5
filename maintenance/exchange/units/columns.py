"""The table of generators and instruments."""

import re
from datetime import date
from typing import Any

from django.utils import timezone

from maintenance.exchange import cells
from maintenance.exchange.columns import DATE, TableKind, column
from maintenance.norms import typed
from maintenance.norms.spec import family_of
from maintenance.norms.words import phrase

YEAR_OR_MONTH = re.compile(r"(?:(0?[1-9]|1[0-2])[./])?((?:19|20)\d\d)(?: ?г(?:ода?)?\.?)?")


def model(cell: Any) -> str:
    """An instrument's name may be Latin, and stays as it was typed."""
    return found if family_of(found := cells.model(cell)) else cells.text(cell)


def day_of_manufacture(cell: Any) -> date:
    """A plate often gives only the year, or the month. Its first day never overstates the life left."""
    if not isinstance(cell, dict) and (found := YEAR_OR_MONTH.fullmatch(cells.text(cell))):
        return typed.read_date(date(int(found[2]), int(found[1] or 1), 1))
    return cells.Dates(timezone.localdate(), None)(cell)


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
        column(
            "made_on",
            "Дата изготовления|Дата выпуска|Год выпуска|Год изготовления",
            day_of_manufacture,
            phrase("A date; or a year or a month, which stands for its first day."),
        ),
        column(
            "checked_on",
            "Дата проверки в РТУ|Проверка в РТУ|Дата последней проверки|Последняя проверка|Дата проверки",
            DATE,
            phrase("The last bench check that it passed."),
        ),
        column("at_station", "Станция", cells.name, WHERE),
        column("at_point", "Точка|Точка САУТ", cells.name, WHERE),
    ],
    carried=(),
    naming=("model", "serial"),
)
