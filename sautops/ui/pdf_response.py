from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from passports.pdf import FORM_LANGUAGE


def pdf_response(pdf: bytes, title: str) -> HttpResponse:
    """A document that opens in the browser, and is saved under a name made of its title."""
    name = slugify(title.replace(".", " "), allow_unicode=True)
    disposition = content_disposition_header(as_attachment=False, filename=f"{name}.pdf")
    headers = {"Content-Disposition": disposition, "Content-Language": FORM_LANGUAGE}
    return HttpResponse(pdf, content_type="application/pdf", headers=headers)
