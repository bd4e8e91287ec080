"""docs/native.md quotes a real rule, and shows what its script really prints."""

import inspect
import re

from rulecurve.engine.simulate.rules.licences import Licences
from tests.support.needs import ROOT


def blocks(languages):
    guide = (ROOT / "docs" / "native.md").read_text(encoding="utf-8")
    return re.findall(f"```(?:{languages})\n(.*?)```", guide, re.DOTALL)


def without_comments_and_spacing(text):
    return " ".join(re.sub(";.*", "", text).split())


def test_the_line_is_in_the_rules():
    [line] = blocks("py")
    assert line in inspect.getsource(Licences.allowed)


def test_the_script_prints_all_that_is_shown(capsys):
    [script] = blocks("python")
    exec(script, {})
    printed = without_comments_and_spacing(capsys.readouterr().out)
    shown = blocks("text|llvm|asm")
    assert len(shown) == 5
    for block in shown:
        assert without_comments_and_spacing(block) in printed
