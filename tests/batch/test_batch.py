import base64
import json
import pickle
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from linework.batch import child, cluster, plan
from linework.batch.inputs import pack_inputs
from linework.batch.job import perform
from linework.cli import batch

OUT = "-o 'out/{name}-{view}.svg'"


def drawn(shell, line):
    shell(f"draw {line} -o single.svg")
    return Path("single.svg").read_bytes()


def test_every_model_in_every_view_as_draw_would_draw_it(shell):
    options = "--hidden --section x=1 --paper A5"
    summary = shell(f"batch scenes/cubes.toml cone.toml --views iso,left {options} --jobs 2 {OUT}")
    assert (summary, shell.err) == ("4 drawn, 0 up to date, 0 failed\n", "")
    assert shell.files("out") == {
        f"{Path(model).stem}-{view}.svg": drawn(shell, f"{model} --view {view} {options}")
        for model in ("scenes/cubes.toml", "cone.toml")
        for view in ("iso", "left")
    }


def test_without_views_a_scene_keeps_its_own_camera(shell):
    shell("batch scenes/orbit.toml -o 'out/{name}.svg'")
    assert shell.files("out") == {"orbit.svg": drawn(shell, "scenes/orbit.toml")}


def test_a_bad_model_and_one_that_crashes_are_reported_and_the_rest_go_on(shell, monkeypatch):
    crashing = """
import os
from linework.batch import child
perform = child.perform
child.perform = lambda job: os._exit(70) if job.model.stem == "bomb" else perform(job)
child.serve()
"""
    monkeypatch.setattr(child, "COMMAND", [sys.executable, "-c", crashing])
    shutil.copy("cube.toml", "bomb.toml")
    Path("torn.obj").write_text("v 0 0 0\nf 1 2 3\n")
    summary = shell(f"batch cube.toml bomb.toml torn.obj lost.stl cone.toml --jobs 1 {OUT}", 1)
    assert summary == "2 drawn, 0 up to date, 3 failed\n"
    assert list(shell.files("out")) == ["cone-iso.svg", "cube-iso.svg"]
    bomb, lost, torn = sorted(shell.err.splitlines())
    assert "bomb.toml: the process that drew it crashed (status 70)" in bomb
    assert "lost.stl: there is no such file" in lost
    assert "torn.obj, line 2" in torn


def test_a_second_run_draws_only_what_has_changed(shell, monkeypatch):
    def in_this_process(jobs, **where):
        yield from ((job, perform(job)) for job in jobs)

    monkeypatch.setattr(cluster, "run", in_this_process)
    line = f"batch cube.toml sheet_over_cube.toml --views iso,top {OUT}"

    def redrawn(options=""):
        return int(shell(f"{line} {options}").split()[0])

    assert (redrawn(), redrawn()) == (4, 0)
    assert shell.out == "0 drawn, 4 up to date, 0 failed\n"
    Path("cube.toml").touch()
    assert redrawn("--jobs 3 --backend cpu") == 0
    Path("sheet.obj").write_text(Path("sheet.obj").read_text().replace("10", "12"))
    assert redrawn() == 2
    Path("out/cube-top.svg").write_text("edited")
    Path("out/cube-iso.svg").unlink()
    assert (redrawn(), redrawn("--force"), redrawn("--hidden")) == (2, 4, 4)


@pytest.mark.parametrize(
    ("models", "names"),
    [
        ("a/nut.stl b/bolt.step.gz", "nut bolt"),
        ("v1/old/part.stl v1/new/part.stl", "old-part new-part"),
        ("part.stl sub/part.stl", "part sub-part"),
        ("part.stl part.step", "part-stl part-step"),
        ("part.stl PART.STL", "part-stl~2 PART-STL"),
        ("a/b.stl c/b.stl a-b.stl", "a-b-stl c-b a-b-stl~2"),
        ("...stl {view}.stl", "_.._ {view}"),
    ],
)
def test_models_of_one_name_get_names_of_their_own(models, names):
    paths = list(map(Path, models.split()))
    assert plan.distinct_names(paths) == names.split()
    assert plan.distinct_names(paths[::-1]) == names.split()[::-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("cone.toml -o out.svg", "add {name}"),
        ("--views iso,top -o '{name}.svg'", "add {view}"),
        ("-o '{model}.svg'", "no field {model}"),
        ("-o '{name}.jpg'", ".svg"),
        ("cone.toml -o '{name}/../a.svg'", "written twice"),
        (f"--views iso,fornt {OUT}", "did you mean 'front'"),
        (f"--views iso --from 1,2,3 {OUT}", "only one"),
        (f"--section w=0 {OUT}", "y=0"),
        (f"--units furlong {OUT}", "no unit"),
        (f"--jobs 2 --scheduler tcp://127.0.0.1:1 {OUT}", "not allowed with"),
    ],
)
def test_bad_usage(shell, options, message):
    assert message in shell.refuses(f"batch cube.toml {options}")


def test_without_dask_the_message_says_how_to_get_it(shell, monkeypatch):
    monkeypatch.setattr(batch, "find_spec", lambda name: None)
    assert "pip install 'linework[batch]'" in shell.refuses(f"batch cube.toml {OUT}")


def test_a_scheduler_that_does_not_answer(shell, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert address in shell.refuses(f"batch cube.toml --scheduler {address} {OUT}")


def test_a_local_batch_stays_on_loopback(shell):
    watched = """
import os, sys
from linework.cli.main import main

def refuse_other_hosts(event, arguments):
    if event in ("socket.connect", "socket.bind") and arguments[1][0] != "127.0.0.1":
        os._exit(3)

sys.addaudithook(refuse_other_hosts)
sys.exit(main(["batch", "cube.toml", "-o", "a.svg"]))
"""
    assert subprocess.run([sys.executable, "-c", watched]).returncode == 0


def test_a_job_carries_all_the_files_that_its_model_needs(shell):
    """A scene, through an include and an absolute path, to a glTF's buffer and an OBJ's colours."""
    for folder in "home/parts", "home/far":
        Path(folder).mkdir(parents=True)
    shell("convert cube.toml -o cube.gltf")
    document = json.loads(Path("cube.gltf").read_text())
    embedded = document["buffers"][0]["uri"].partition(",")[2]
    Path("home/parts/a b.bin").write_bytes(base64.b64decode(embedded))
    document["buffers"][0]["uri"] = "a%20b.bin"
    Path("home/parts/cube.gltf").write_text(json.dumps(document))
    Path("home/far/s.obj").write_text("mtllib s.mtl\nusemtl m\n" + Path("sheet.obj").read_text())
    Path("home/far/s.mtl").write_text("newmtl m\nKd 1 0 0\n")
    Path("home/far/private.txt").write_text("not for the cluster")
    Path("home/parts/base.toml").write_text('[[body]]\nname = "CUBE"\nfile = "cube.gltf"\n')
    far = Path("home/far/s.obj").resolve().as_posix()
    Path("home/all.toml").write_text(f'include = "parts/base.toml"\n[[body]]\nfile = "{far}"\n')

    (job,) = plan.jobs_of(["home/all.toml"], ["a.json"], None, {}, {})
    here, sent = perform(job), pickle.dumps(cluster._with_inputs(job))
    shutil.rmtree("home")
    assert perform(pickle.loads(sent)) == here
    assert b"#ff0000" in here.files["a.json"]
    assert b"not for the cluster" not in sent


def test_a_reference_out_of_its_folder_is_not_sent(shell):
    Path("inner").mkdir()
    Path("inner/a.obj").write_text("mtllib ../cube.toml\n")
    assert len(pack_inputs(Path("inner/a.obj"), {})) == 1
    assert len(pack_inputs(Path("inner/a.obj"), {"allow_outside": True})) == 2


def test_a_step_file_takes_the_parts_that_it_names(corpus):
    inputs = pack_inputs(corpus / "formats/step/external_refs/FOOT.stp", {})
    names = [Path(place).name for place in inputs]
    assert sorted(names) == ["FOOT.stp", "FOOT_BACK_000.stp", "FOOT_FRONT_000.stp"]


def start_dask(shell, line):
    """On loopback, and in a folder of its own."""
    Path("elsewhere").mkdir(exist_ok=True)
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return shell.start(f"{line} {local}", "dask", cwd="elsewhere", **silent)


def start_scheduler(shell):
    process, file = start_dask(shell, "scheduler --port 0 --scheduler-file ../at"), Path("at")
    shell.wait_until(lambda: file.exists() and file.read_text().endswith("\n}"))
    return process, json.loads(file.read_text())["address"]


def test_a_scheduler_that_is_lost_is_one_message(shell):
    scheduler, address = start_scheduler(shell)
    command = shell.start(f"batch cube.toml --scheduler {address} {OUT}")
    assert "no workers yet" in command.stderr.readline()
    scheduler.kill()
    (message,) = command.stderr
    assert (command.wait(), f"{address} was lost" in message) == (2, True)


def test_killing_one_of_two_workers_loses_no_drawing(shell):
    _, address = start_scheduler(shell)
    worker = f"worker {address} --no-nanny --nthreads 1 --local-directory ."
    doomed, survivor = (start_dask(shell, worker) for _ in range(2))
    with cluster._client(address, 1) as client:
        client.wait_for_workers(2, timeout=120)

    models = ["cube", "cone", "torus", "spheres", "mirrored", "sheet_over_cube"]
    names = " ".join(f"{model}.toml" for model in models)
    command = shell.start(f"batch {names} --views iso,top --scheduler {address} {OUT}")
    shell.wait_until(psutil.Process(doomed.pid).children)  # it has begun a job
    doomed.kill()

    assert command.communicate(timeout=120) == ("12 drawn, 0 up to date, 0 failed\n", "")
    assert shell.files("out") == {
        f"{model}-{view}.svg": drawn(shell, f"{model}.toml --view {view}")
        for model in models
        for view in ("iso", "top")
    }
    assert psutil.Process(survivor.pid).children() == []
    assert not list(Path("elsewhere").rglob("*.svg"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_ends_the_processes_and_leaves_only_whole_files(shell):
    for number in range(200):
        shutil.copy("spheres.toml", f"many{number}.toml")
    names = " ".join(f"many{number}.toml" for number in range(200))
    command = shell.start(f"batch {names} --jobs 2 -o 'out/{{name}}.json'")
    shell.wait_until(lambda: any(Path("out").glob("many*")))
    children = psutil.Process(command.pid).children()
    command.send_signal(signal.SIGINT)
    assert command.communicate(timeout=120) == ("", "linework: interrupted\n")
    assert (command.returncode, len(children)) == (130, 2)
    assert not any(process.is_running() for process in children)
    assert all(name[0] != "." and json.loads(text) for name, text in shell.files("out").items())


def test_a_pattern_that_the_shell_left_stands_for_its_files(shell):
    assert shell("batch 'cubes_t*.toml' -o 'out/{name}.svg' --jobs 1").startswith("2 drawn")
    assert list(shell.files("out")) == ["cubes_touching.svg", "cubes_twice.svg"]
