"""Settings of REST framework and of its schema."""

REST_FRAMEWORK = {
    # The token comes first, so that a request without one gets 401 and not 403.
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "sautops.api.authentication.BearerAuthentication",
        "sautops.api.authentication.PageAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["sautops.api.protocol.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "sautops.api.protocol.OneFormatNegotiation",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "sautops.api.protocol.answer_refusal",
    "NON_FIELD_ERRORS_KEY": "body",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "sautops",
    "DESCRIPTION": (
        "Maintenance records and technical passports of trackside SAUT points. Dates are ISO. "
        "Decimals go out as strings, and come in as strings or numbers. "
        "A refusal maps each field or sheet key at fault to its causes."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": ["sautops.api.schema_hooks.add_shared_parts"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # The reference draws only the routes in view, so the main ones come first and the rest have a filter.
    "TAGS": [{"name": name} for name in ("records", "points", "due", "entries", "changes")],
    "SWAGGER_UI_SETTINGS": {"filter": True, "deepLinking": True, "validatorUrl": None},
}
