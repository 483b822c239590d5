import re
import subprocess
from datetime import date

import pytest
import zxingcpp
from PIL import Image, ImageDraw

from maintenance.registry.models import Point
from passports.labels import labels_pdf
from tests.support.documents import pdf_pages, poppler
from tests.support.lifecycle import PROJECT

ORIGIN = "https://saut.example"


def printed(pdf, folder):
    subprocess.run(["pdftoppm", "-r", "150", "-gray", "-", folder / "page"], input=pdf, check=True)
    return [Image.open(file) for file in sorted(folder.glob("page*"))]


def scanned(pages):
    return sorted(code.text for page in pages for code in zxingcpp.read_barcodes(page))


@pytest.mark.slow
def test_each_point_in_service_has_a_label_that_scans(station, make_point, tmp_path):
    *in_service, retired = [make_point(name=f"Ч{number}") for number in range(12)]
    Point.objects.filter(pk=retired.pk).update(retired_on=date(2025, 1, 1))
    make_point("continuous", name="Ч99", **PROJECT)
    pdf = labels_pdf(station, ORIGIN)
    assert scanned(printed(pdf, tmp_path)) == sorted(f"{ORIGIN}/p/{point.uuid}/" for point in in_service)
    assert [page.count("Озёрная Ч") for page in pdf_pages(pdf)] == [10, 1]


def test_a_stained_label_still_scans(station, point, tmp_path):
    [page] = printed(labels_pdf(station, ORIGIN), tmp_path)
    corner = zxingcpp.read_barcode(page).position.top_left
    ImageDraw.Draw(page).rectangle((corner.x + 70, corner.y + 70, corner.x + 170, corner.y + 170), fill=0)
    assert scanned([page]) == [f"{ORIGIN}/p/{point.uuid}/"]


def test_the_longest_name_is_printed_whole_and_as_text(station, make_point):
    name = "<b>Ч1</b>" + "Ш" * 91
    make_point(name=name)
    assert name in "".join(pdf_pages(labels_pdf(station, ORIGIN))[0].split())


def test_no_word_is_broken_and_each_stays_on_its_label(station, make_point):
    station.name = "Железнодорожная-Сортировочная-Московская"
    names = ["ЖШЖШ", "Вых.ЧМ2", "Предвходная Н-1", "Вых.НМ2/НМ4(неправильное)"]
    for name in names:
        make_point(name=name)
    boxes = poppler("pdftotext", "-bbox", "-", "-", pdf=labels_pdf(station, ORIGIN)).decode()
    # By each word, where it ends: in millimetres from the left edge of its label.
    ends = {
        word: (float(right) * 25.4 / 72 - 10) % 94
        for right, word in re.findall(r'xMax="(\S+)" yMax="\S+">(.*?)</word>', boxes)
    }
    for word in [*" ".join(names).split(), "Железнодорожная-", "Сортировочная-"]:
        assert 49 < ends[word] < 92, word


def test_a_station_without_points_says_so(station):
    assert "нет действующих точек" in pdf_pages(labels_pdf(station, ORIGIN))[0]
