"""A point that was uncoded until 2015, and is coded since."""

from datetime import date

from maintenance.checks.register import revise_point
from maintenance.norms.spec_input import SPEC_FIELDS
from tests.support.examples import EXAMPLES


def refitted(make_point, by):
    point, coded = make_point("uncoded"), EXAMPLES["coded_two"]["point"]
    changes = {field: coded[field] for field in SPEC_FIELDS if field in coded} | {"groups": []}
    changes["lengths"] = dict.fromkeys(EXAMPLES["uncoded"]["point"]["lengths"]) | coded["lengths"]
    revise_point(by=by, point=point, effective_on=date(2015, 6, 1), basis="Проект 5", changes=changes)
    return point
