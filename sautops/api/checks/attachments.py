from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.urls import reverse
from django_filters import CharFilter, ChoiceFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.base.attachments import EXTENSIONS
from maintenance.base.models import Attachment
from maintenance.checks.attaching import attach, attachments_of
from maintenance.exchange.transfer.late_entries import LostStations
from maintenance.norms.problems import Invalid
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    NOT_YOURS,
    Endpoint,
    Json,
    RequestSerializer,
    client_id,
    describe,
    describe_list,
)
from sautops.api.checks.outbox import FromOutbox
from sautops.listing import Column, Filters, Listing
from sautops.ui.lookup import ATTACHMENT_SUBJECTS, attachment_or_404, attachment_subject
from sautops.web.checks.attachments import file_response


class AttachmentFilters(Filters):
    subject_type = ChoiceFilter(choices=[(name, name) for name in ATTACHMENT_SUBJECTS])
    subject_id = CharFilter(max_length=64, method="of_subject")

    def of_subject(self, rows: QuerySet[Attachment], name: str, id_: str) -> QuerySet[Attachment]:
        """An amendment has the files of the entries that it replaces."""
        found = (attachment_subject(self.user, type_, id_) for type_ in ("record", "event"))
        entry = next(filter(None, found), None)
        return rows.filter(pk__in=attachments_of(entry)) if entry else rows.filter(subject_id=id_)


ATTACHMENTS = Listing(
    name="attachments",
    title="",
    rows=lambda user: Attachment.objects.visible_to(user).standing(),
    filters=AttachmentFilters,
    columns=[Column("added", "", "added_at", sort=["pk"])],
    sort="added",
    empty="",
)


@extend_schema_field(OpenApiTypes.BINARY)
class File(serializers.FileField):
    pass


class NewAttachment(RequestSerializer):
    id = client_id()
    subject_type = serializers.ChoiceField(list(ATTACHMENT_SUBJECTS))
    subject_id = serializers.CharField()
    file = File(help_text="JPEG, PNG, WebP or PDF, up to 20 MB.")


class AttachmentData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    subject_type = serializers.CharField()
    subject_id = serializers.CharField()
    name = serializers.CharField()
    media_type = serializers.CharField()
    size = serializers.IntegerField()
    sha256 = serializers.CharField()
    added_at = serializers.DateTimeField()
    content = serializers.CharField(help_text="The path of the file itself.")

    def content_of(self, attachment: Attachment) -> str:
        return reverse("api:attachment-content", args=[attachment.uuid])


class Attachments(FromOutbox):
    parser_classes = [MultiPartParser]

    def is_late(self, data: Json, lost: LostStations) -> bool:
        """A photo follows the person's own entry."""
        subject = attachment_subject(self.user, data["subject_type"], data["subject_id"])
        return subject is not None and lost.take_files_of(subject)

    @describe_list("List attachments", ATTACHMENTS, AttachmentData, name="list_attachments")
    def get(self, request: Request) -> Response:
        return self.page_of(ATTACHMENTS, AttachmentData)

    @describe(
        "Attach a photo or a PDF", {201: AttachmentData, 200: AttachmentData}, NewAttachment, name="attach"
    )
    def post(self, request: Request) -> Response:
        data = self.read_new(NewAttachment)
        subject = attachment_subject(self.user, data["subject_type"], data["subject_id"])
        if subject is None:
            raise Invalid({"subject_id": NOT_YOURS})
        file = data["file"]
        [attachment] = attach(by=self.user, subject=subject, files=[(data["id"], file.name, file)])
        return Response(AttachmentData(attachment).data, 201 if attachment.is_new else 200)


class AttachmentContent(Endpoint):
    @describe(
        "Download an attachment",
        {(200, media_type): OpenApiTypes.BINARY for media_type in EXTENSIONS},
        name="download_attachment",
    )
    def get(self, request: Request, uuid: UUID) -> HttpResponseBase:
        return file_response(attachment_or_404(self.user, uuid))
