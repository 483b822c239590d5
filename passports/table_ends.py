"""WeasyPrint keeps a table's height when it moves rows to the next page along with the note that follows.

The table's left rule would then dangle below the rows. No CSS mends that, so the laid-out boxes are changed.
"""

from typing import Any

from weasyprint import HTML
from weasyprint.formatting_structure.boxes import BlockBox, TableBox


class MendedHTML(HTML):
    def render(self, *arguments: Any, **options: Any) -> Any:
        document = super().render(*arguments, **options)
        for page in document.pages:
            _end_tables_at_last_row(page._page_box)
        return document


def _end_tables_at_last_row(box: Any) -> None:
    for child in box.children:
        if isinstance(child, TableBox) and child.children:
            bottom = max(group.position_y + group.height for group in child.children)
            child.height = min(child.height, bottom - child.content_box_y())
        elif isinstance(child, BlockBox):
            _end_tables_at_last_row(child)
