"""Advice is pasted into a POSIX shell, which is run here, and into PowerShell, whose documented rules are modelled."""

import ast
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import hts
from hts.questions import command_line

SINGLE, DOUBLE = "'‘’‚‛", '"“”„'
STRING = (
    f"[{SINGLE}]((?:[^{SINGLE}]|[{SINGLE}]{{2}})*)[{SINGLE}]|[{DOUBLE}]((?:[^{DOUBLE}$`]|[{DOUBLE}]{{2}})*)[{DOUBLE}]"
)
BARE = f"[^\\s{SINGLE}{DOUBLE}`,;(){{}}|&<>@#$]"


def as_powershell_reads(line):
    """By about_Parsing and about_Quoting_Rules. Anything that it would expand or obey fails."""

    def unquoted(string):
        text, quotes = (string[1], SINGLE) if string[1] is not None else (string[2], DOUBLE)
        return re.sub(f"[{quotes}]([{quotes}])", r"\1", text)

    # A word that starts with a quote ends with that string. One that starts bare takes in the strings that follow.
    word = re.compile(f"{STRING}|{BARE}(?:{BARE}|{STRING})*")
    assert not word.sub("", line).strip(), line
    return [re.sub(STRING, unquoted, each[0]) for each in word.finditer(line)]


@pytest.fixture(scope="module")
def arguments():
    rng, awkward = random.Random(0), "ab 1é病'‘’\"“”$`\\!*?~#&|;,<>(){}[]@%=-"
    labels = ["Pine Women's and Children's", 'St Mary’s $1 "Annex"', "A&E", "Cat 1 (red)", "$HOME", "''"]
    labels += ["".join(rng.choices(awkward, k=rng.randint(1, 8))) for _ in range(500)]
    return ["--rename", "2025-03-30 14:00+01:00", "*", "a/b*c", "Year,Month", "", *(f"site={each}" for each in labels)]


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_a_posix_shell_passes_on_what_was_meant(arguments, tmp_path):
    (tmp_path / "a file for stars to match").touch()
    script = f"printf '%s\\n' {command_line(*arguments)}"
    said = subprocess.run(["sh"], input=script, capture_output=True, encoding="utf-8", cwd=tmp_path, check=True)
    assert said.stdout.splitlines() == arguments


def test_powershell_passes_on_what_was_meant(arguments):
    assert as_powershell_reads(command_line(*arguments)) == arguments
    assert as_powershell_reads("'Women'\"'\"'s'") == ["Women", "'", "s"]


def test_no_message_puts_its_own_quotes_about_a_flags_value():
    by_hand = []
    for path in Path(hts.__file__).parent.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for text in ast.walk(ast.parse(source)) if "--" in source else ():
            if isinstance(text, ast.JoinedStr):
                said = "".join(part.value if isinstance(part, ast.Constant) else "\0" for part in text.values)
                if re.search("(?:[Pp]ass|with|[Uu]se|[Aa]dd|[Tt]ry) --[a-z-]+ ['\"][^'\"]*\0", said):
                    by_hand.append(f"{path.name}:{text.lineno}")
    assert not by_hand
