"""Jobs that are forked from one server behave as processes of their own."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from project import HANG, allow_ctrl_c
from promoter_sprt.pipeline.launch import Launcher, Request

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the server runs only on Linux")


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(Launcher()) as opened:
        yield opened


def request(name, code, **variables):
    Path(name).write_text(code)
    return Request(name, name, variables)


def is_alive(pid):
    status = Path(f"/proc/{pid}/status")
    try:
        return "zombie" not in status.read_text()
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + HANG
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_each_job_has_its_own_process_variables_and_exit_status(launcher):
    assert launcher.run(request("a.py", "import os; os.mark = os.environ['OWN']", OWN="1"))
    code = "import os; assert not hasattr(os, 'mark') and 'OWN' not in os.environ"
    assert launcher.run(request("b.py", code))
    for code, status in [("exit(3)", 3), ("1 / 0", 1), ("import os; os.kill(os.getpid(), 9)", -9)]:
        with pytest.raises(subprocess.CalledProcessError) as failure:
            launcher.run(request("c.py", code))
        assert failure.value.returncode == status


def test_jobs_run_side_by_side(launcher):
    code = (
        "import os, time\nopen('{}', 'w').close()\nwhile not os.path.exists('{}'): time.sleep(.01)"
    )
    requests = [request(f"{a}.py", code.format(a, b)) for a, b in ("ab", "ba")]
    with ThreadPoolExecutor() as pool:
        assert all(pool.map(launcher.run, requests, timeout=HANG))


def test_a_library_is_loaded_ahead_only_for_a_script_that_imports_it(launcher):
    code = "import sys\nassert ('promoter_sprt.errors' in sys.modules) == {}\n"
    assert launcher.run(request("a.py", code.format(False) + "assert 'numba' not in sys.modules"))
    assert launcher.run(request("b.py", code.format(True) + "import promoter_sprt.files"))


def test_a_server_that_cannot_start_leaves_the_job_to_snakemake(launcher, monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    assert not launcher.run(request("a.py", "pass"))
    assert not launcher.run(request("a.py", "pass"))


@pytest.mark.parametrize(
    ("send", "stop"),
    [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGINT)],
    ids=["kill", "ctrl-c"],
)
def test_a_job_and_its_server_end_with_the_run(tmp_path, monkeypatch, send, stop):
    monkeypatch.chdir(tmp_path)
    job = request(
        "a.py", "import os, time; print(os.getpid(), os.getppid(), flush=True); time.sleep(1e4)"
    )
    code = f"from promoter_sprt.pipeline.launch import *; Launcher().run({job!r})"
    options = {"stdout": subprocess.PIPE, "start_new_session": True, "preexec_fn": allow_ctrl_c}
    with subprocess.Popen([sys.executable, "-c", code], **options) as run:
        pids = run.stdout.readline().split()
        assert len(pids) == 2
        send(run.pid, stop)
        wait_for(lambda: not any(is_alive(int(pid)) for pid in pids))


def test_our_jobs_are_forked_unless_they_need_a_shell(finished):
    script = finished.folder / "workflow/scripts/verify.py"
    script.write_text(script.read_text() + "import sys; print('Started as', sys.orig_argv)\n")
    assert "pipeline.server" in finished.run()
    snakefile = finished.folder / "Snakefile"
    snakefile.write_text(snakefile.read_text() + '\nshell.prefix("true; ")\n')
    output = finished.run("--forcerun", "verify")
    assert "Started as" in output
    assert "pipeline.server" not in output
