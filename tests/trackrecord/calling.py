"""Calling the command in this process, and text that tries to be more than text."""

import json

from click.testing import CliRunner

from trackrecord.cli import main

HOSTILE = "=1+1</script><img src=x onerror=alert(1)>{{7*7}}\x1b[2J\x9b\r\n'\";--"
HOSTILE_NAME = "@<img src=x onerror=alert(2)>\x1b[31m'\""


def call(*arguments, input=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=input)


def answer(*arguments):
    """The rows that `sql` or `query` gives as JSON."""
    result = call(*arguments, "--format", "json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def refusal(*arguments):
    result = call(*arguments)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    assert "Traceback" not in result.stderr
    return result.stderr


def is_harmless(text):
    """Nothing in it can steer a terminal."""
    return text.replace("\n", "").isprintable()
