import shutil
import zipfile
from datetime import date, timedelta

import pytest
import time_machine
from django.utils import timezone

from maintenance.base import jobs
from maintenance.base.errors import Conflict
from maintenance.base.models import Job
from maintenance.checks.register import retire_point
from maintenance.norms.problems import Invalid
from passports import bulk, pdf_cache
from passports.file_names import unused_path
from passports.housekeeping import keep_house
from passports.models import Bundle
from passports.printing import printed
from passports.span import Span
from tests.support.background import run_jobs
from tests.support.documents import pdf_pages
from tests.support.examples import record
from tests.support.lifecycle import PROJECT
from tests.support.printouts import ORIGIN, passport_pdf, put_in_cabinet

pytestmark = pytest.mark.slow


def order(by, **wish):
    return bulk.ask_for_bundle(by=by, district=by.district, origin=ORIGIN, **wish)[0]


def files_of(bundle):
    with zipfile.ZipFile(bulk.zip_path(bundle)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_zip_outlives_a_dead_worker_without_printing_anything_twice(
    make_point, engineer, laid_out, monkeypatch
):
    for name in ("Ч10", "Ч2/А"):
        make_point(name=name)
    retire_point(by=engineer, point=make_point(name="Ч3"), retired_on=date(2025, 5, 6), reason="Разобран")
    bundle = order(engineer)

    def die_at_the_second(passport, origin):
        if laid_out:
            raise SystemExit
        return printed(passport, origin)

    with monkeypatch.context() as dying, pytest.raises(SystemExit):
        dying.setattr(bulk, "printed", die_at_the_second)
        run_jobs()
    bundle.refresh_from_db()
    assert (bundle.state, bundle.done, bundle.total) == ("printing", 1, 2)

    shutil.rmtree(pdf_cache.folder())
    with time_machine.travel(timezone.now() + jobs.LEASE):
        run_jobs()
    files = files_of(bundle)
    assert laid_out == ["Ч2/А", "Ч10"]
    assert list(files) == ["Озёрная/Ч2_А.pdf", "Озёрная/Ч10.pdf"]
    assert "Ч2/А" in pdf_pages(files["Озёрная/Ч2_А.pdf"])[0]


def test_zip_gives_way_between_slices_reuses_the_cache_and_is_pruned(point, reader, laid_out, monkeypatch):
    monkeypatch.setattr(bulk, "SLICE_SECONDS", 0)
    pdf, bundle = passport_pdf(point), order(reader)
    other = jobs.queue("maintenance.base.jobs.prune_finished")
    jobs.run(bundle.job_id)
    # A slice that is run twice starts no second chain.
    bulk.print_slice(bundle.pk, 1)
    waiting = Job.objects.filter(finished_at=None, pk__gte=bundle.job_id).order_by("pk")
    assert list(waiting) == [other, Bundle.objects.get().job]
    run_jobs()
    assert (list(files_of(bundle).values()), len(laid_out)) == ([pdf], 1)

    for days, is_kept in ((13, True), (15, False)):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            keep_house()
        assert Bundle.objects.exists() == bulk.zip_path(bundle).exists() == is_kept


def test_zip_of_the_outdated_leaves_out_current_cabinets(make_point, mechanic):
    current, outdated, placed_meanwhile = (make_point(name=name) for name in ("Ч1", "Ч2", "Ч3"))
    for point in (current, outdated):
        put_in_cabinet(mechanic, point)
    record(mechanic, outdated, 5, "2025-03-04")
    bundle = order(mechanic, only_outdated=True)
    assert bundle.total == 2
    put_in_cabinet(mechanic, placed_meanwhile)
    run_jobs()
    bundle.refresh_from_db()
    assert (list(files_of(bundle)), bundle.done, bundle.total) == (["Озёрная/Ч2.pdf"], 1, 1)
    put_in_cabinet(mechanic, outdated)
    with pytest.raises(Invalid, match="only_outdated"):
        order(mechanic, only_outdated=True)


def test_zip_that_cannot_be_written_fails_and_may_be_ordered_again(point, reader, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    (tmp_path / "passports").write_text("a file where the folder should be")
    bundle = order(reader)
    Job.objects.update(most_attempts=1)
    run_jobs()
    assert Bundle.objects.get().state == "failed"
    assert order(reader) != bundle


def test_same_order_starts_nothing_and_one_person_cannot_fill_the_queue(point, reader):
    assert order(reader) == order(reader)
    for day in range(1, bulk.MOST_UNFINISHED):
        order(reader, span=Span(date(2025, 1, day)))
    with pytest.raises(Conflict):
        order(reader, station=point.station)


def test_names_unpack_anywhere_and_never_collide():
    taken = set()
    names = [("..", "../Ч:1"), ("Ёлкино", "Ч/1"), ("ЁЛКИНО", "ч?1"), ("aux", "Вх.Н."), ("А", "я" * 100)]
    assert [unused_path(*name, taken) for name in names] == [
        "_/_Ч_1.pdf",
        "Ёлкино/Ч_1.pdf",
        "ЁЛКИНО/ч_1 (2).pdf",
        "_aux/Вх.Н.pdf",
        f"А/{'я' * 50}.pdf",
    ]


def test_a_project_gets_no_passport_in_a_zip(mechanic, make_point):
    make_point("continuous", name="Ч99", **PROJECT)
    with pytest.raises(Invalid):
        bulk.ask_for_bundle(by=mechanic, district=mechanic.district, origin=ORIGIN)
    in_service = make_point()
    bundle, _ = bulk.ask_for_bundle(by=mechanic, district=mechanic.district, origin=ORIGIN)
    assert [item.point for item in bundle.items.all()] == [in_service]
