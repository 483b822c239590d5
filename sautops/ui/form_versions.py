"""A form that edits carries what it showed, so that it cannot overwrite what it never saw."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple, cast

from django import forms
from django.core import signing
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.utils import translation
from django.utils.translation import gettext as _

from maintenance.norms.words import show

VERSION = "form_version"
SALT = "what a form showed"

View = Callable[..., HttpResponseBase]
# A model, whose row the address names by `pk`, `id` or `uuid`; or a function of the address's arguments.
Subject = type[Model] | Callable[..., QuerySet[Any]]


def lock(subject: Subject, arguments: Mapping[str, Any]) -> None:
    """Holds the subject's rows until the transaction ends. SQLite holds its one write lock already."""
    if isinstance(subject, type):
        named = {key: value for key, value in arguments.items() if key in ("pk", "id", "uuid")}
        assert named, "The address names no row."
        rows = cast(Any, subject)._default_manager.filter(**named)
    else:
        rows = subject(**arguments)
    list(rows.order_by("pk").select_for_update(no_key=True, of=["self"]).values_list("pk"))


def edits(subject: Subject) -> Callable[[View], View]:
    """A POST reads, compares and writes under the subject's lock. A refused one keeps none of its writes."""

    def decorate(view: View) -> View:
        _request, *names = signature(view).parameters

        @wraps(view)
        def locked(request: HttpRequest, *in_order: Any, **arguments: Any) -> HttpResponseBase:
            arguments |= dict(zip(names, in_order, strict=False))
            if request.method != "POST":
                return view(request, **arguments)
            with transaction.atomic():
                lock(subject, arguments)
                response = view(request, **arguments)
                if response.status_code >= 400:
                    transaction.set_rollback(True)
                return response

        return locked

    return decorate


class Shown(NamedTuple):
    label: str
    # To compare by, and to show. Both are blank for an empty field.
    value: str = ""
    words: str = ""


@dataclass(frozen=True)
class Change:
    label: str
    old: str
    new: str
    # What this person put into the same field, if they touched it.
    typed: str | None = None


def carry_version(
    form: forms.BaseForm, facts: Mapping[Any, object] | None = None, *, ignore: Collection[str] = ()
) -> None:
    """Call it once the form has its fields and choices, and before `is_valid`.

    The version is the fields' initial values, and `facts`: {label: value} of any other stored data that the
    form rests on. `ignore` names the fields whose initial value is only a default, such as the present time.
    """
    fields = [field for field in form if field.name not in ignore and _holds_a_value(field)]
    now = {field.name: _shown(field, field.field.prepare_value(field.initial)) for field in fields}
    stated = {str(label): "" if fact is None else show(fact) for label, fact in (facts or {}).items()}
    version = {"fields": now, "facts": stated, "language": translation.get_language()}
    vars(form)["version"] = signing.dumps(version, salt=SALT, compress=True)
    # A page that was opened before forms had versions sends none.
    if not form.data.get(VERSION):
        return
    try:
        sent = signing.loads(form.data[VERSION], salt=SALT)
    except signing.BadSignature:
        form.add_error(
            None, _("This page was out of date, so nothing was saved. Check it and send it again.")
        )
        return
    then = {name: Shown(*shown) for name, shown in sent["fields"].items() if name not in ignore}
    merged = QueryDict(mutable=True)
    merged.update(form.data)
    changes = [
        *_merge(form, then, now, merged, by_label=sent["language"] == version["language"]),
        *changes_between(sent["facts"], stated),
    ]
    if changes:
        form.data = merged
        refuse_as_stale(form, changes)


def refuse_as_stale(form: forms.BaseForm, changes: list[Change]) -> None:
    vars(form)["changed_meanwhile"] = changes
    cause = _(
        "Nothing was saved: these data changed while the form was open. "
        "What you typed is kept. Check it and send the form again."
    )
    form.add_error(None, cause)


def changes_between(old: Mapping[str, str], new: Mapping[str, str]) -> list[Change]:
    pairs = (Change(label, old.get(label, ""), new.get(label, "")) for label in {**new, **old})
    return [change for change in pairs if change.old != change.new]


def _merge(
    form: forms.BaseForm, then: dict[str, Shown], now: dict[str, Shown], merged: QueryDict, *, by_label: bool
) -> Iterator[Change]:
    """Yields what changed, and puts the stored values into the fields that the person left alone."""
    was_named = _earlier_names(then, now) if by_label else {name: name for name in now if name in then}
    for name, stored in now.items():
        field, old_name = form[name], was_named.get(name)
        old = then[old_name] if old_name else Shown(stored.label)
        raw = old_name and field.field.widget.value_from_datadict(form.data, {}, form.add_prefix(old_name))
        typed = _shown(field, raw)
        is_touched = typed.value != old.value
        if not is_touched:
            _put(merged, field, field.field.prepare_value(field.initial))
        elif old_name != name:
            _put(merged, field, raw)
        if stored.value not in (old.value, typed.value):
            yield Change(stored.label, old.words, stored.words, typed.words if is_touched else None)
        elif is_touched and old_name != name:
            yield Change(stored.label, "", _("The field has moved."), typed.words)
    for name in (name for name in then if name not in was_named.values()):
        old, text = then[name], str(form.data.get(form.add_prefix(name), "")).strip()
        if text or old.value:
            words = {"yes": _("Yes"), "on": _("Yes"), "no": _("No")}.get(text, text)
            words = old.words if text == old.value else words
            yield Change(old.label, old.words, _("The field is gone."), words)


def _earlier_names(then: dict[str, Shown], now: dict[str, Shown]) -> dict[str, str]:
    """A field that is named by its place in a list may stand for another thing now. Its label tells."""
    same = {name: name for name in now if name in then and then[name].label == now[name].label}
    labels = Counter(shown.label for shown in then.values())
    moved = {old.label: name for name, old in then.items() if name not in same and labels[old.label] == 1}
    found = {name: moved.pop(now[name].label, None) for name in now if name not in same}
    return same | {name: old for name, old in found.items() if old}


def _holds_a_value(field: forms.BoundField) -> bool:
    return not field.is_hidden and not isinstance(field.field.widget, forms.FileInput | forms.PasswordInput)


def _put(data: QueryDict, field: forms.BoundField, raw: Any) -> None:
    data.pop(field.html_name, None)
    if raw is not None and raw is not False:
        data.setlist(field.html_name, list(map(_plain, raw if isinstance(raw, list | tuple) else [raw])))


def _shown(bound: forms.BoundField, raw: Any) -> Shown:
    field, label = bound.field, str(bound.label)
    if isinstance(field, forms.BooleanField):
        return Shown(label, "on", _("Yes")) if field.to_python(raw) else Shown(label, "", _("No"))
    if isinstance(field, forms.ChoiceField):
        keys = sorted(filter(None, map(_plain, raw if isinstance(raw, list | tuple) else [raw])))
        return Shown(label, "\n".join(keys), "; ".join(_choice_label(field, key) for key in keys))
    try:
        value = field.to_python(raw)
    except forms.ValidationError:
        value = raw
    return Shown(label, _plain(value), show(value) if isinstance(value, date | Decimal) else _plain(value))


def _choice_label(field: forms.ChoiceField, key: str) -> str:
    if isinstance(field, forms.ModelChoiceField):
        try:
            return str(field.label_from_instance(forms.ModelChoiceField.to_python(field, key)))
        except forms.ValidationError:
            return key
    choices: Any = field.choices
    for value, label in choices:
        for one, text in label if isinstance(label, list | tuple) else [(value, label)]:
            if str(one) == key:
                return str(text)
    return key


def _plain(value: object) -> str:
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, list | tuple):
        return "\n".join(map(_plain, value))
    return "" if value is None else str(value).replace("\r\n", "\n")
