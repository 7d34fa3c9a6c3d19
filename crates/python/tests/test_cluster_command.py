import json
import os
import signal
import subprocess

from support import COMMAND, contents, fill, photos, run_command


def test_by_default_it_starts_a_cluster_on_loopback(tmp_path, photo):
    # `loopback/sitecustomize.py` makes any other address an error.
    source = fill(tmp_path / "source", {"a.jpg": photo, "notes": b"text"})
    run = run_command("compress", source, tmp_path / "packed", "-m", "fast", "--json")
    size = len(contents(tmp_path / "packed")["a.jpg.jpak"])
    assert json.loads(run.stdout) == {
        "input": f"{source}/a.jpg",
        "output": f"{tmp_path}/packed/a.jpg.jpak",
        "input_bytes": len(photo),
        "output_bytes": size,
        "method": "fast",
    }
    summary = f"1 converted ({len(photo):,} to {size:,} bytes), 0 already done, 1 skipped, 0 failed"
    assert (run.returncode, run.stderr.splitlines()[-1]) == (0, summary)


def test_a_failure_is_named_and_sets_the_status(cluster, tmp_path, photo, archive):
    fill(tmp_path, {"good.jpak": archive, "cut.jpak": archive[:-1]})
    run = run_command("decompress", tmp_path, "--scheduler", cluster.address, "-q")
    (line,) = run.stderr.splitlines()
    assert line.startswith(f"jpak-cluster: {tmp_path}/cut.jpak: the archive is cut short")
    assert (run.returncode, contents(tmp_path)["good"]) == (1, photo)


def test_a_name_cannot_drive_the_terminal(cluster, tmp_path):
    fill(tmp_path, {"a\x1b[2J\n\u202e.jpak": b"text"})
    run = run_command("decompress", tmp_path, "--scheduler", cluster.address, "-q")
    (line,) = run.stderr.splitlines()
    assert rf"{tmp_path}/a\x1b[2J\n\u202e.jpak: " in line


def test_ctrl_c_ends_the_run_and_the_next_one_finishes(cluster, tmp_path):
    deep = tmp_path.joinpath(*["long" * 50] * 4)
    source, packed = fill(deep / "source", photos(60)), deep / "packed"
    arguments = ["compress", source, packed, "-m", "dict"]
    # Its JSON is more than a pipe holds, so the run cannot end before the signal.
    command = [COMMAND, *arguments, "--workers", "1", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

    def as_in_a_terminal():
        os.setsid()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, text=True, preexec_fn=as_in_a_terminal, **pipes) as run:
        run.stdout.readline()
        os.killpg(run.pid, signal.SIGINT)
        said = run.communicate()[1]
    assert run.returncode == 130 and "interrupted" in said and "KeyboardInterrupt" not in said
    assert run_command(*arguments, "--scheduler", cluster.address).returncode == 0
    assert contents(packed).keys() == {f"{name}.jpak" for name in photos(60)}


def test_mistakes_get_a_line_and_no_traceback(tmp_path):
    run = run_command("compress", tmp_path / "missing")
    (line,) = run.stderr.splitlines()
    assert run.returncode == 1 and "missing" in line
    assert run_command("compress", tmp_path, "--workers", "0").returncode == 2
