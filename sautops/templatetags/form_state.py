"""What a form carries besides its fields. Built in, so no template needs to load it."""

from django import forms, template

from sautops.ui.display import fragment
from sautops.ui.form_versions import VERSION
from sautops.ui.forms import confirmed_in
from sautops.ui.save_once import CONFIRMED, FORM_ID, form_id_for

register = template.Library()


@register.simple_tag(takes_context=True)
def form_state(context: template.RequestContext) -> str:
    """Stands beside `{% csrf_token %}`: the form's id, and the version of the page's `form`."""
    values = {FORM_ID: form_id_for(context.request), VERSION: getattr(context.get("form"), "version", "")}
    return fragment("ui/hidden_fields.html", values=values)


@register.simple_tag
def answers_given(form: forms.BaseForm) -> str:
    """The doubts that are confirmed already, so that a second question does not bring back the first."""
    tokens = " ".join(sorted(confirmed_in(form)))
    return fragment("ui/hidden_fields.html", values={CONFIRMED: tokens})
