import pytest

from passports import printing


@pytest.fixture
def laid_out(monkeypatch, settings, tmp_path):
    """The names of the points whose passports WeasyPrint lays out, with an empty cache."""
    settings.DATA_DIR = tmp_path
    names, render = [], printing.render_pdf

    def noting(template, context, **options):
        pdf = render(template, context, **options)
        names.append(context["point"].name)
        return pdf

    monkeypatch.setattr(printing, "render_pdf", noting)
    return names
