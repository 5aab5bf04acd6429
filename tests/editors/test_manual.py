"""The manual and the extension's manifest each list what the server has."""

import json
import re
from pathlib import Path

from quantale.lsp.capabilities import Command
from quantale.lsp.settings import Settings, read_settings

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/server.md").read_text(encoding="utf-8")


def documented_settings():
    rows = re.findall(r"^\| `([\w.]+)` \| `([^`]+)` \|", MANUAL, re.MULTILINE)
    return {name: json.loads(default) for name, default in rows}


def test_the_manual_has_every_command():
    assert re.findall(r"^\| `(quantale\.\w+)` \|", MANUAL, re.MULTILINE) == list(Command)


def test_the_manual_has_every_setting_with_its_default():
    assert read_settings(documented_settings()) == (Settings(), [])
    assert len(documented_settings()) == len(Settings.__slots__)


def test_the_extension_offers_the_same_settings():
    manifest = json.loads((ROOT / "editors/vscode/package.json").read_text(encoding="utf-8"))
    offered = {
        name.removeprefix("quantale."): setting["default"]
        for name, setting in manifest["contributes"]["configuration"]["properties"].items()
        if name not in ("quantale.server.path", "quantale.trace.server")
    }
    assert offered == documented_settings()
