from urllib.parse import unquote
from uuid import uuid4

from maintenance.checks.attaching import attach
from sautops.web.checks.attachments import file_response
from tests.support.files import upload


def test_a_name_loses_its_direction_controls_also_if_it_was_stored_with_them(point, mechanic):
    [file] = attach(by=mechanic, subject=point, files=[(uuid4(), "акт\u202efdp\u2067.png", upload())])
    assert file.name.startswith("актfdp.")
    file.name = "акт\u202egpj.png"
    response = file_response(file)
    response.file_to_stream.close()
    assert unquote(response["Content-Disposition"]).endswith("''актgpj.png")
