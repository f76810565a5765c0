"""The fenced blocks of the manual's pages, for the tests that run them and the script that draws from them.

After its language, a fence may say ``file=NAME`` (the reader saves the block), ``append=NAME`` (the reader
adds it to that file) or ``output`` (part of what the last example printed).
"""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
FENCED = re.compile(r"^```(\w*)(?: (\w+)(?:=(\S+))?)?\n(.*?)^```", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    language: str
    use: str
    file: str
    text: str

    def save(self):
        with Path(self.file).open({"file": "w", "append": "a"}[self.use], encoding="utf-8") as file:
            file.write(self.text)

    @property
    def commands(self):
        return [shlex.split(line, comments=True) for line in self.text.replace("\\\n", " ").splitlines()]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks_of(page):
    return [Block(*parts) for parts in FENCED.findall(text_of(page))]
