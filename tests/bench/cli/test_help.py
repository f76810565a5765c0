import re
import shlex
from importlib.metadata import version

import pytest
import typer

from coldguide.bench.cli.app import app, main


def commands(group, path=()):
    for name, command in group.commands.items():
        yield from commands(command, (*path, name)) if hasattr(command, "commands") else [(*path, name)]


ROOT = typer.main.get_command(app)


@pytest.mark.parametrize("path", [(), *commands(ROOT)], ids=" ".join)
def test_each_help_has_an_example_that_parses(cli, path):
    text = cli(*path, "--help").out
    if path:
        examples = [" ".join(each.split()) for each in re.findall(r"(?s)Example: (.*?)\n\n", text)]
    else:
        examples = re.findall(r"(?m)^ +(coldguide .*)", text)
    assert examples
    for example in examples:
        program, *words = shlex.split(re.sub(r"(?<=\w)- ", "-", example))
        assert (program, *words[: len(path)]) == ("coldguide", *path)
        command = ROOT
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        command.make_context("coldguide", words)


def test_the_version(cli):
    assert cli("--version").out == f"coldguide {version('coldguide')}\n"


@pytest.mark.parametrize(("typed", "offered"), [("rep", {"replay", "report"}), ("report --o", {"--out"})])
def test_the_shell_completes_commands_and_options(cli, capsys, monkeypatch, typed, offered):
    monkeypatch.setenv("_COLDGUIDE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"coldguide {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    with pytest.raises(SystemExit):
        cli()
    assert set(capsys.readouterr().out.split()) == offered


def test_a_fault_of_our_own_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr("coldguide.bench.actions.examples.copy_examples", lambda _: 1 / 0)
    assert main(["init", "bench"]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert "unexpected ZeroDivisionError" in line
