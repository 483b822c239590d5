from datetime import date
from uuid import uuid4

import pytest
from django.core.management import call_command

from maintenance.base.attachments import path_of
from maintenance.base.models import Attachment
from maintenance.checks.attaching import attachments_of
from maintenance.exchange.scans import archive
from maintenance.exchange.scans.matching import Matcher
from maintenance.lifecycle.withdrawing import withdraw
from maintenance.registry.models import Point, Station
from tests.support.files import image_bytes
from tests.support.import_runs import causes, counts, imported, pdf, undo, zipped


@pytest.fixture
def points(district, station):
    other = Station.objects.create(district=district, name="Озёрная-2")
    names = [(station, name) for name in ("Вх.Н", "Ч1", "Ч12", "1", "Ч12 (2)")] + [(other, "Ч1")]
    made = [Point.objects.create(district=district, station=at, name=name) for at, name in names]
    return {point.full_name: point for point in made}


@pytest.fixture
def send(supervisor, district, points, tmp_path):
    def send(content, name="сканы.zip", **options):
        (tmp_path / name).write_bytes(content)
        return imported(supervisor, district, "scans", tmp_path / name, **options)

    return send


def test_name_tells_the_point_or_none_but_never_a_wrong_one(district, points):
    wanted = {
        "Озёрная/Вх.Н.pdf": ["Озёрная, Вх.Н"],
        "Озёрная/Вх.Н/стр 1.jpg": ["Озёрная, Вх.Н"],
        "Озёрная/Вх.Н/1.jpg": ["Озёрная, Вх.Н"],
        "Озёрная Вх.Н (2).pdf": ["Озёрная, Вх.Н"],
        "Озерная_ВхН.pdf": ["Озёрная, Вх.Н"],
        "Архив/ст. Озёрная/Паспорта/точка Bx.H 2009.PDF": ["Озёрная, Вх.Н"],
        "Озёрная/Озёрная Ч1 стр 2.jpg": ["Озёрная, Ч1"],
        "Озёрная/Ч12.pdf": ["Озёрная, Ч12"],
        "Озёрная 2/Ч1.pdf": ["Озёрная-2, Ч1"],
        "Озёрная/Ч1/Ч12.pdf": ["Озёрная, Ч1", "Озёрная, Ч12"],
        "Озёрная/Ч12 (2).pdf": ["Озёрная, Ч12", "Озёрная, Ч12 (2)"],
        "Озёрная/Ч1 (2).pdf": ["Озёрная, Ч1"],
        "Озёрная/Ч1-2.pdf": [],
        "Озёрная/Ч13.pdf": [],
        "Озёрная/Вх.НД.pdf": [],
        "Озёрная/Ч3/1.jpg": [],
        "Новая Озёрная/Ч1.pdf": [],
        "Ч1.pdf": [],
    }
    matcher = Matcher(district)
    assert {name: [point.full_name for point in matcher.candidates(name)] for name in wanted} == wanted


def test_point_in_service_is_preferred_to_a_retired_one_of_its_name(district, station, points):
    Point.objects.filter(name="Вх.Н").update(retired_on=date(2020, 1, 1))
    later = Point.objects.create(district=district, station=station, name="Вх.Н")
    assert Matcher(district).candidates("Озёрная/Вх.Н.pdf") == [later]
    Point.objects.filter(pk=later.pk).update(withdrawn=True)
    assert Matcher(district).candidates("Озёрная/Вх.Н.pdf") == [points["Озёрная, Вх.Н"]]


def test_scans_are_attached_once_and_service_files_are_named(send, points):
    more = {"Озёрная/Вх.Н/стр 1.jpg": image_bytes("PNG"), "Озёрная/Thumbs.db": "x", "__MACOSX/._Ч1.pdf": "x"}
    content = zipped("Озёрная/Вх.Н.pdf", **more, **{"Озёрная Вх.Н (2).pdf": pdf("Озёрная/Вх.Н.pdf")})
    assert (counts(send(content, dry_run=True)), Attachment.objects.count()) == ((2, 0, 1), 0)
    assert [note["heading"] for note in send(content).report["notes"]] == list(more)[1:]
    first, second = attachments_of(points["Озёрная, Вх.Н"])
    assert (first.name, second.name, first.size) == ("Вх.Н.pdf", "стр 1.png", len(pdf("Озёрная/Вх.Н.pdf")))
    assert path_of(first.sha256).read_bytes() == pdf("Озёрная/Вх.Н.pdf")
    assert counts(send(content)) == (0, 0, 3)


@pytest.mark.parametrize("encoding", ["cp866", "utf-8"])
def test_names_with_no_mark_of_their_encoding_are_read(send, encoding):
    raw = "Озёрная\\Ч1.pdf".encode(encoding)
    content = zipped(**{"x" * len(raw): pdf(1)}).replace(b"x" * len(raw), raw)
    assert send(content).report["lines"][0]["detail"] == "Озёрная, Ч1"


def test_unmatched_or_bad_file_stops_all_until_it_is_assigned_or_left_out(send, points):
    more = {"Озёрная/Ч12.pdf": "не скан", "Озёрная/1.zip": zipped("a.pdf")}
    content = zipped("Озёрная/Ч1.pdf", "разное/скан.pdf", **more)
    assert {fault["heading"] for fault in send(content).report["faults"]} == {"разное/скан.pdf", *more}
    assert "нет точки" in causes(send(content, mapping={"разное": "Нигде, Н"}))
    assert not Attachment.objects.exists()
    run = send(content, mapping={"разное": "Озерная/Вх.Н", **dict.fromkeys(more, "-")})
    assert (counts(run), len(run.report["notes"])) == ((2, 0, 0), 2)
    assert attachments_of(points["Озёрная, Вх.Н"]).get().name == "скан.pdf"


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("MOST_FILES", 1, "Файлов больше"),
        ("MOST_CONTENTS_BYTES", 60, "Файлов больше"),
        ("MOST_MEGABYTES", 0, "занимают больше"),
        ("MOST_FOLDERS_DEEP", 0, "вложенность"),
    ],
)
def test_upload_beyond_a_limit_is_refused_with_nothing_unpacked(send, monkeypatch, limit, value, cause):
    content = zipped("Озёрная/Ч1.pdf", "Озёрная/Ч12.pdf")
    monkeypatch.setattr(archive, limit, value)
    monkeypatch.delattr("zipfile.ZipFile.open")
    assert cause in causes(send(content))


def test_damaged_empty_and_oversized_uploads_are_refused(send):
    assert "повреждён" in causes(send(zipped("Озёрная/Ч1.pdf")[:-30]))
    assert "нет сканов" in causes(send(zipped("Thumbs.db")))
    assert "20 МБ" in causes(send(zipped(**{"Озёрная/Ч1.pdf": bytes(21 * 2**20)})))


def test_undone_scan_imports_again_but_one_taken_off_by_hand_stays_off(send, supervisor):
    undo(send(pdf(1), "Озёрная Ч1.pdf"), supervisor)
    assert not Attachment.objects.standing().exists()
    assert counts(send(pdf(1), "Озёрная Ч1.pdf")) == (1, 0, 0)
    withdraw(by=supervisor, id=uuid4(), subject=Attachment.objects.standing().get(), reason="Не та точка")
    assert "снят вручную" in causes(send(pdf(1), "Озёрная Ч1.pdf"), "warnings")
    assert not Attachment.objects.standing().exists()


def test_command_takes_a_folder(district, points, tmp_path):
    (folder := tmp_path / "Озёрная").mkdir()
    (folder / "Ч12.pdf").write_bytes(pdf(1))
    call_command("import", "scans", folder, "--district", district.code)
    assert attachments_of(points["Озёрная, Ч12"]).count() == 1
