"""What every REST route is made of: the view, the body's fields and its description in the schema."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any, ClassVar, TypeVar, cast
from uuid import uuid4

import django_filters
from django.db import transaction
from django.db.models import Model
from django.http import HttpRequest, HttpResponseBase
from django.urls import Resolver404, resolve
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import (
    OpenApiParameter,
    OpenApiResponse,
    extend_schema,
    extend_schema_field,
    inline_serializer,
)
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.fields import empty
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import noting
from maintenance.norms import typed
from maintenance.norms.problems import Invalid, Problems
from sautops.api.unknown_parameters import name_unknown, names_read_by, reads
from sautops.api.versions import etag_of, require_match
from sautops.listing import Listing, rest_page
from sautops.listing.filters import LARGEST_ID, DayFilter
from sautops.ui.form_versions import Subject, lock

Row = TypeVar("Row", bound=Model)
Json = dict[str, Any]

CAUSES = {"type": "object", "additionalProperties": {"type": "array", "items": {"type": "string"}}}
DETAIL = {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]}
ORDINATE_HELP = "A number, or as sent an ordinate such as `127+350` or `125 км 4 ПК`."
REFUSALS = {
    400: OpenApiResponse(CAUSES, "Invalid input, by field or sheet key."),
    401: OpenApiResponse(DETAIL, "No token, or an unknown or expired one."),
    403: OpenApiResponse(DETAIL, "The role may not do this, or the token is read-only."),
    404: OpenApiResponse(DETAIL, "No such object in the caller's districts."),
    (414, "text/html"): OpenApiResponse(OpenApiTypes.STR, "The HTTP server finds the address too long."),
    429: OpenApiResponse(DETAIL, "Too many requests. Wait for `Retry-After` seconds."),
    503: OpenApiResponse(
        DETAIL,
        "The database is busy or away, the disk is full, or the printer's queue is. Send the request again.",
    ),
}
WRITE_REFUSALS = {
    409: OpenApiResponse(CAUSES, "Contradicts what is stored."),
    413: OpenApiResponse(DETAIL, "The body is too large."),
    415: OpenApiResponse(DETAIL, "The body is of another type."),
}
PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}
# For a list that has no limit of its own.
MOST_IN_A_LIST = 10_000
NOT_YOURS = _("Nothing of yours has this id or code.")


class Endpoint(APIView):
    # Checked before the body is read, so that a role that may not write gets 403 whatever it sends.
    role_to_write = Role.MECHANIC
    # Set where a POST only asks a question, which a read-only token may do too.
    stores_nothing = False
    # Set on the view that reads one object: what to lock for it, as `form_versions.edits` takes it. Reads at
    # that address and under it then give an `ETag`, and writes there take `If-Match`.
    subject: ClassVar[Subject | None] = None

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with noting() as self.doubts, ExitStack() as self._until_answered:
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        header = request.headers.get("If-Match")
        if header and request.method not in SAFE_METHODS and (owner := self._owner()):
            # Read first, so that a slow client holds no lock.
            request.data  # noqa: B018
            self._until_answered.enter_context(transaction.atomic())
            lock(cast(Subject, type(owner).subject), owner.kwargs)
            require_match(header, {tag for view in {owner, self} for tag in view.versions()})

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Response:
        if response.status_code in (200, 201) and isinstance(getattr(response, "data", None), dict):
            if request.method in ("GET", "PATCH") and self._owner():
                response["ETag"] = self.version_of(response.data)
            if self.doubts and request.method not in SAFE_METHODS:
                noted = [doubt.as_json() for doubt in self.doubts]
                response.data["warnings"] = [*response.data.get("warnings", ()), *noted]
        if request.method in ("GET", "HEAD") and (read := getattr(self, "get", None)):
            name_unknown(request, response, names_read_by(read))
        return super().finalize_response(request, response, *args, **kwargs)

    def version_of(self, data: Json) -> str:
        """The `ETag` of what `get` answers."""
        return etag_of(data)

    def versions(self) -> set[str]:
        """The tags that `If-Match` may hold now. A view with no `get` of its own may override this."""
        read = getattr(self, "get", None)
        return {self.version_of(read(self.request, **self.kwargs).data)} if read else set()

    def _owner(self) -> "Endpoint | None":
        """The view with a `subject` that stands at this address, or nearest above it."""
        if type(self).subject:
            return self
        address = self.request.path_info
        while self.kwargs and (address := address.rstrip("/").rpartition("/")[0]):
            with suppress(Resolver404):
                match = resolve(f"{address}/")
                if getattr(view := getattr(match.func, "cls", None), "subject", None):
                    return cast(Any, view)(request=self.request, kwargs=match.kwargs)
        return None

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if request.method not in SAFE_METHODS:
            if getattr(request.auth, "read_only", False) and not self.stores_nothing:
                raise PermissionDenied(_("This token is read-only."))
            require(self.user, self.role_to_write)

    def read(self, body: type["RequestSerializer"]) -> Json:
        serializer = body(data=self.request.data, context={"user": self.user})
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def read_new(self, body: type["RequestSerializer"]) -> Json:
        """With an `id` of our own, if the client made none."""
        return {"id": uuid4(), **self.read(body)}

    def page_of(
        self, listing: Listing, as_json: "type[ResponseSerializer] | Callable[[Any], Json]"
    ) -> Response:
        """`as_json` is the rows' serializer, or a function of one row."""
        require(self.user, listing.least_role)
        rows, following = rest_page(listing, self.request)
        if isinstance(as_json, type) and issubclass(as_json, ResponseSerializer):
            return page_response(as_json, rows, following)
        results = list(map(cast(Callable[[Any], Json], as_json), rows))
        return Response({"results": results, "next": following})


class ResponseSerializer(serializers.Serializer[Any]):
    """Describes an answer in the schema."""


class RequestSerializer(ResponseSerializer):
    """A request's body. A key that it does not know is refused, and null stands for "not given"."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            if problems := typed.unknown_keys(data, self.fields) or self._too_long(data):
                raise serializers.ValidationError({key: [str(cause)] for key, cause in problems.items()})
            keep = {name for name, field in self.fields.items() if field.required or field.allow_null}
            data = {key: value for key, value in data.items() if value is not None or key in keep}
        return super().to_internal_value(data)

    def _too_long(self, data: Mapping[str, Any]) -> Problems:
        """Before any item is read: the framework would look each one up, and only then count them."""
        problems = Problems()
        for name, field in self.fields.items():
            given = data.getlist(name) if isinstance(data, MultiValueDict) else data.get(name)
            if isinstance(field, serializers.ListField) and isinstance(given, list):
                with problems.at(name):
                    typed.read_list(given, field.max_length or getattr(field, "most", MOST_IN_A_LIST))
        return problems


class Text(serializers.CharField):
    """Optional text. The write function checks its length."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"required": False, "allow_blank": True, **options})


class ClearableText(Text):
    # Null clears it, as an empty text does.

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"allow_null": True, **options})

    def run_validation(self, data: Any = empty) -> Any:
        return super().run_validation("" if data is None else data)


class ExternalId(ClearableText):
    def __init__(self) -> None:
        super().__init__(help_text="Its id in the railway's own systems.")


class Id(serializers.UUIDField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(data if isinstance(data, str) else "")


def client_id() -> Id:
    """The optional id of a new object. `Endpoint.read_new` makes one if it is not given."""
    return Id(required=False, help_text="Made by the client: the same request sent again saves once.")


@extend_schema_field({"type": "string", "example": "14:30"})
class LocalTime(serializers.TimeField):
    """A time of day in the district's own time zone."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str) and not set(data) <= set("0123456789:."):
            self.fail("invalid", format="hh:mm[:ss]")
        return super().to_internal_value(data)


@extend_schema_field({"type": "array", "items": {"type": "string"}})
class Texts(serializers.ListField):
    """A list of texts; one text alone is a list of one."""

    child = serializers.CharField(allow_blank=True)

    def __init__(self, *, most: int = MOST_IN_A_LIST, **options: Any) -> None:
        """`most` is the write function's own limit. Unlike `max_length`, it stays out of the schema."""
        super().__init__(**options)
        self.most = most

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value([data] if isinstance(data, str) else data)


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "number"}]})
class Number(serializers.Field[Any, Any, Any, Any]):
    """A decimal as a string or a number. The norms read it."""

    def to_internal_value(self, data: Any) -> Any:
        return data


def visible(model: type[Row], user: User, key: str, value: object, by: str = "pk") -> Row:
    """The row that a body names. A stranger's row is refused in the same words as one that does not exist."""
    text = str(value) if isinstance(value, str | int) and not isinstance(value, bool) else ""
    is_id = text.isascii() and text.isdigit() and len(text) < 20 and int(text) <= LARGEST_ID
    usable = is_id if by == "pk" else not typed.UNPRINTABLE.search(text)
    rows = cast(Any, model).objects.visible_to(user)
    row = rows.filter(**{by: text}).first() if usable else None
    if row is None:
        raise Invalid({key: NOT_YOURS})
    return cast(Row, row)


@extend_schema_field(OpenApiTypes.INT)
class Reference(serializers.Field[Any, Any, Any, Any]):
    """The id of a row that the caller may see."""

    lookup = "pk"

    def __init__(self, model: type[Model], **options: Any) -> None:
        super().__init__(**options)
        self.model = model

    def to_internal_value(self, data: Any) -> Model:
        try:
            return visible(self.model, self.context["user"], "id", data, self.lookup)
        except Invalid as error:
            raise serializers.ValidationError(str(error.problems["id"])) from None


@extend_schema_field(OpenApiTypes.STR)
class CodeReference(Reference):
    lookup = "code"


def describe(
    summary: str, answers: Mapping[Any, Any], body: Any = None, *, name: str, **options: Any
) -> Callable[..., Any]:
    """A route in the schema, with the refusals that any route may give. `name` is its operation id."""
    responses = {**REFUSALS, **(WRITE_REFUSALS if body else {}), **answers}
    in_schema = extend_schema(
        summary=summary, operation_id=name, request=body, responses=responses, **options
    )
    query = [one.name for one in options.get("parameters", ()) if one.location == OpenApiParameter.QUERY]
    return lambda handler: in_schema(reads(*query)(handler))


def describe_list(
    summary: str, listing: Listing, row: type[ResponseSerializer], *, name: str
) -> Callable[..., Any]:
    paging = [
        OpenApiParameter("cursor", str, description="As in `next`."),
        OpenApiParameter("limit", int, description="Rows in a page: 100 unless given, 1000 at most."),
    ]
    return describe(summary, {200: _page_serializer(row)}, name=name, parameters=filters_of(listing) + paging)


def filters_of(listing: Listing) -> list[OpenApiParameter]:
    parameters = [OpenApiParameter("sort", str, enum=list(listing.sorts()))]
    for name, filter_ in listing.filters.base_filters.items():
        is_fixed = isinstance(filter_, django_filters.ChoiceFilter) and "choices" in filter_.extra
        choices = [str(value) for value, _label in filter_.extra["choices"]] if is_fixed else None
        kind = OpenApiTypes.DATE if isinstance(filter_, DayFilter) else OpenApiTypes.STR
        parameters.append(OpenApiParameter(name, kind, enum=choices))
    return parameters


def page_response(row: type[ResponseSerializer], rows: Iterable[object], following: str | None) -> Response:
    return Response(_page_serializer(row).to_representation({"results": rows, "next": following}))


@cache
def _page_serializer(row: type[ResponseSerializer]) -> serializers.Serializer[Any]:
    fields = {"results": row(many=True), "next": serializers.CharField(allow_null=True)}
    return inline_serializer(f"{row.__name__}Page", fields)
