"""Puts templates, static files and compiled translations into the wheel, under `sautops/`."""

import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AssetsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path.insert(0, self.root)
        from scripts.i18n.catalogue import compile_catalogue

        compile_catalogue(Path(self.root))
        # An editable install reads them from the checkout.
        if version != "editable":
            build_data["force_include"] |= {name: f"sautops/{name}" for name in ("templates", "static")}
