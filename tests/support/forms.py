"""A page's forms as a browser would send them."""

from html.parser import HTMLParser


class Form(dict):
    """{name: [values]}. `ticks` holds the checkboxes and radio buttons that are not checked."""

    def __init__(self, action):
        super().__init__()
        self.action, self.ticks, self.options = action, {}, {}

    def having(self, changes=(), **more):
        """The data to post. None clears a checkbox."""
        data = self | dict(changes) | more
        return {name: value for name, value in data.items() if value is not None}

    def confirming(self, changes=(), **more):
        return self.having(changes, confirmed=self.get("confirmed", []) + self.ticks["confirmed"], **more)


class FormReader(HTMLParser):
    def __init__(self, address):
        super().__init__()
        self.address, self.forms, self.form, self.open = address, [], None, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name = given.get("name")
        if tag == "form" and given.get("method") == "post":
            self.form = Form(given.get("action") or self.address)
            self.forms.append(self.form)
        elif self.form is None or "disabled" in given:
            return
        elif tag == "input" and name and given.get("type") != "file":
            is_tick = given.get("type") in ("checkbox", "radio")
            values = self.form.ticks if is_tick and "checked" not in given else self.form
            values.setdefault(name, []).append(given.get("value", "on" if is_tick else ""))
        elif tag in ("select", "textarea"):
            self.open = (tag, name)
            self.form[name] = [""] if tag == "textarea" else []
        elif tag == "option" and self.open:
            self.form.options.setdefault(self.open[1], []).append(given["value"])
            if "selected" in given or not self.form[self.open[1]]:
                self.form[self.open[1]] = [given["value"]]

    def handle_data(self, text):
        if self.open and self.open[0] == "textarea":
            self.form[self.open[1]] = [text.removeprefix("\n")]

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = None
        elif tag in ("select", "textarea"):
            self.open = None


def forms_on(response):
    reader = FormReader(response.wsgi_request.get_full_path())
    reader.feed(response.text)
    return reader.forms


def form_on(response, action=None):
    """The form that posts to `action`, or to the page's own address."""
    action = action or response.wsgi_request.get_full_path()
    return next(form for form in forms_on(response) if form.action == action)
