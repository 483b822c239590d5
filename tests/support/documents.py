"""Reads back what a document shows: a PDF through Poppler, a table from its HTML."""

import subprocess

import tinyhtml5


def poppler(*command, pdf=None):
    return subprocess.run(command, input=pdf, capture_output=True, check=True).stdout


def pdf_pages(pdf):
    """The selectable text of each page, with single spaces."""
    text = poppler("pdftotext", "-raw", "-", "-", pdf=pdf)
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


def text_of(element):
    return " ".join(" ".join(element.itertext()).split())


def html_tables(html):
    return list(tinyhtml5.parse(html, namespace_html_elements=False).iter("table"))


def body_rows(table, blank=False):
    """Each row as its cells' texts: the filled rows, or those left for the pen."""
    bodies = [body for body in table.iter("tbody") if (body.get("class") == "blank") == blank]
    return [[text_of(cell) for cell in row] for body in bodies for row in body]
