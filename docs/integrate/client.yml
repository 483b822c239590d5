# Settings for openapi-python-client. It knows no type of file but this one, and would skip the others.
content_type_overrides:
  application/pdf: application/octet-stream
  application/zip: application/octet-stream
  application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: application/octet-stream
  application/x-ndjson: text/plain
  image/jpeg: application/octet-stream
  image/png: application/octet-stream
  image/webp: application/octet-stream
# By default it tidies the code with ruff, which need not be installed.
post_hooks: []
