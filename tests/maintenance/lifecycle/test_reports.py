from datetime import timedelta
from itertools import product
from uuid import uuid4

import pytest

from maintenance.lifecycle.candidates import candidates
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.patterns import suspect_locomotives, suspect_points
from maintenance.lifecycle.reports import enter_report, investigate, likely_points
from maintenance.norms import onboard
from maintenance.norms.problems import Invalid
from tests.support.lifecycle import REPORT
from tests.support.transfers import transfer


@pytest.fixture
def report(mechanic, district):
    def report(locomotive="ВЛ10-0412", point=None, days_ago=1, **changes):
        stated = REPORT | {"locomotive": locomotive, "day": district.today() - timedelta(days_ago)} | changes
        return enter_report(by=mechanic, id=uuid4(), district=district, point=point, **stated)[0]

    return report


def suspects():
    reports = CrewReport.objects.all()
    return [row["point"] for row in suspect_points(reports)], [
        row["points"] for row in suspect_locomotives(reports)
    ]


def test_a_report_is_not_tied_to_a_point_that_was_transferred_meanwhile(report, point, root, other_district):
    untied = report()
    transfer(root, point.station, other_district)
    for tie in (lambda: report(point=point), lambda: investigate(by=root, report=untied, point=point)):
        with pytest.raises(Invalid, match="point"):
            tie()


def test_a_report_needs_a_place(report):
    with pytest.raises(Invalid) as refusal:
        report(signal="")
    assert list(refusal.value.problems) == ["signal"]


def test_different_locomotives_put_a_point_on_the_board(report, point, supervisor, client):
    report("ВЛ10-0412", point)
    report("вл 10 № 412", point)
    report("ВЛ11-7", point, days_ago=92)
    assert suspects() == ([], [])
    other = report("ЭП2К-100", point)
    client.force_login(supervisor)
    assert f"/reports/?point={point.pk}" in client.get("/board/").text
    investigate(by=supervisor, report=other, point=point, cause="onboard")
    assert suspects() == ([], [])


def test_different_points_point_at_the_locomotive(report, make_point, supervisor):
    report(point=make_point())
    second = report(point=make_point(name="Ч"))
    assert suspects() == ([], [2])
    investigate(by=supervisor, report=second, point=second.point, cause="trackside")
    assert suspects() == ([], [])


def test_an_investigation_opens_one_defect_on_its_point(report, point, supervisor):
    made = report()
    with pytest.raises(Invalid):
        investigate(by=supervisor, report=made, point=None, cause="trackside")
    for _ in range(2):
        investigate(by=supervisor, report=made, point=point, cause="trackside", opens_defect=True)
    assert REPORT["description"] in point.defects.get().description


def test_points_are_suggested_by_kilometre_or_by_name(report, make_point):
    far, near, _beyond = (
        make_point(name=name, km=km) for name, km in (("Вх.Н", "11.5"), ("Ч", "10.2"), ("М", "30"))
    )
    assert likely_points(report(km="10")) == [near, far]
    assert likely_points(report(signal="Озёрная, вх н")) == [far]


def test_more_reports_than_the_neighbours_are_a_ground_for_renewal(report, make_point, engineer):
    worst, other = make_point("uncoded"), make_point("unswitched")
    for point in (worst, worst, other):
        report(point=point)
    assert [point for point in candidates(engineer) if point.has_reports] == [worst]


def test_each_case_of_the_manuals_has_one_answer_in_each_edition():
    for signal, situation in product(onboard.SIGNALS, onboard.SITUATIONS):
        editions = sorted(e for case in onboard.look_up("2009", signal, situation) for e in case.editions)
        assert editions in ([], ["2009", "2013"]), (signal, situation)


def test_where_the_editions_differ_both_are_shown_with_the_chosen_one_first(client, reader):
    client.force_login(reader)
    page = client.get(
        "/reports/onboard/", {"edition": "2013", "signal": "red_yellow", "situation": "pass_moving"}
    )
    assert [case.buttons for _editions, case in page.context["cases"]] == [("ОС + К20",), ("К20",)]
    assert "не модель торможения" in page.text


def test_the_page_and_rest_lead_to_the_likely_points(report, make_point, supervisor, client, api):
    make_point(name="Вх.Н")
    meant = make_point(name="Вх.Ч")
    told = report(signal="ст. Озерная, входной Ч")
    client.force_login(supervisor)
    page = client.get(f"/reports/{told.uuid}/")
    assert f'<a href="/points/{meant.pk}/">Озёрная, Вх.Ч</a>' in page.text
    assert page.context["form"].fields["point"].queryset[0] == meant
    assert api(supervisor).get(f"/api/v1/reports/{told.uuid}/").json()["likely_points"] == [meant.pk]
    assert likely_points(report(signal="у переезда", description="Сбой у входного Ч по Озёрной")) == [meant]
    assert likely_points(report(signal="у переезда", description="Нет сигнала на входе")) == []
