import re
import shlex
import subprocess

from project import COMMAND, HANG, ROOT


def test_its_commands_give_what_it_says(tmp_path):
    page, printed = (ROOT / "docs/walkthrough.md").read_text(), ""
    command = f'promoter-sprt() {{ {shlex.join(COMMAND)} "$@"; }}\n'
    for script, prose in re.findall(r"```sh\n(.*?)```(.*?)(?=\n## |\Z)", page, re.S):
        printed = subprocess.check_output(
            ["bash", "-ec", command + script], cwd=tmp_path, text=True, timeout=HANG
        )
        for number in re.findall(r"`(\d[^`]*)`", prose):
            assert number in printed
        for path in re.findall(r"`(\S*results/\S+)`", prose):
            assert (tmp_path / path).exists()
    assert "myc: doubling the rate of closed → open helps most." in printed
    assert "1 with none: on_fibroblast is missing" in printed
