"""The GIL, Ctrl-C, forks, a bare install, and the code of the manual."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from conftest import EXAMPLES, ROOT


def python(code, folder=None):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "panicked" not in done.stderr, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "call",
    [
        "gaitprint.stages.dtw_matrix(numpy.ones((4000, 400)))",
        "gaitprint.evaluate(dataset, 'zhang', probe_seconds=numpy.linspace(5, 10, 10_000))",
    ],
)
def test_another_thread_runs_and_ctrl_c_ends_the_work(call):
    # The timer can fire only if the GIL is free. Afterwards, the process must fall idle.
    python(f"""
import signal, threading, time, numpy, gaitprint
signal.signal(signal.SIGINT, signal.default_int_handler)
dataset = gaitprint.Dataset.simulated(4)
threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
try:
    {call}
    raise SystemExit("the call ran to its end")
except KeyboardInterrupt:
    pass
for _ in range(100):
    before = time.process_time()
    time.sleep(0.2)
    if time.process_time() - before < 0.005:
        break
else:
    raise SystemExit("the work goes on")
assert gaitprint.evaluate(dataset, "sun").summary[0]["failed"] == 0
""")


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_process_works():
    python("""
import multiprocessing, gaitprint
def rank1(_):
    return gaitprint.evaluate(gaitprint.Dataset.simulated(3), "zhang").summary[0]["rank1"]
expected = rank1(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.map(rank1, [0]) == [expected]
""")


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_child_that_is_forked_during_a_calibration_uses_the_gallery():
    python("""
import os, signal, threading, gaitprint
inside, forked, parent = threading.Event(), threading.Event(), os.getpid()
class Waiting(gaitprint.Method):
    def template(self, signal):
        return signal.magnitude.std()
    def compare(self, enrolled, probe):
        if os.getpid() == parent:
            inside.set()
            forked.wait()
        return -abs(enrolled - probe)
people, gallery = gaitprint.Dataset.simulated(5), gaitprint.Gallery(Waiting())
for entry in list(people)[:16:4]:
    gallery.enroll(entry.subject, entry.walk)
calibrating = threading.Thread(target=gallery.calibrate)
calibrating.start()
inside.wait()
if not (child := os.fork()):
    signal.alarm(60)
    found = gallery.identify(people[1].walk)
    gallery.enroll("new", people[16].walk)
    os._exit(found["decision"] != "uncalibrated" or len(gallery.people) != 5)
forked.set()
calibrating.join()
assert os.waitpid(child, 0)[1] == 0 and gallery.calibration["false_accepts"] == 0.01
""")


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_what_does_not_fit_in_memory_is_an_error():
    said = python("""
import resource, numpy, gaitprint
resource.setrlimit(resource.RLIMIT_AS, (4_096_000_000,) * 2)
for work in (
    lambda: gaitprint.stages.dtw_matrix(numpy.ones((30_000, 3))),
    lambda: gaitprint.stages.to_length([1.0, 2.0], 10**9),
    lambda: gaitprint.Dataset.simulated(100_000),
    lambda: gaitprint.Dataset.simulated(-1),
):
    try:
        work()
    except (gaitprint.Error, MemoryError):
        print("refused")
""")
    assert said.count("refused") == 4


def test_numpy_is_the_only_need():
    python("""
import sys
sys.modules.update(sklearn=None, pandas=None, scipy=None)
from gaitprint import *
dataset = Dataset.simulated(3)
model = GaitClassifier("zhang").fit([entry.walk for entry in dataset], dataset.subjects)
assert model.predict([dataset[5].walk]) == dataset.subjects[5]
assert "<svg" in evaluate(dataset, "sun").to_html()
""")


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


WALK_THROUGHS = {"compare": "spread", "recognise": "trusted", "wearers": "newcomer"}
OTHER_PAGES = [
    str(page.relative_to(ROOT))
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if blocks(page, "python") and page.stem not in WALK_THROUGHS
]


@pytest.mark.parametrize("page", OTHER_PAGES)
def test_the_manual_runs(page, tmp_path):
    shutil.copytree(ROOT / "fixtures" / "walkers", tmp_path / "people")
    (tmp_path / "people" / "simulated-1").rename(tmp_path / "people" / "ann")
    (tmp_path / "people" / "manifest.csv").unlink()
    assert python(blocks(page, "python"), tmp_path)


@pytest.mark.parametrize(("page", "words"), WALK_THROUGHS.items())
def test_the_walk_throughs_run(page, words, tmp_path):
    setup = re.findall(
        r"^(?:simulate|printf|cp|mkdir|mv) .*\n", blocks(f"docs/{page}.md", "sh"), re.M
    )
    path = {"PATH": f"{EXAMPLES}:{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", "".join(setup)], cwd=tmp_path, env=path, check=True)
    assert words in python(blocks(f"docs/{page}.md", "python"), tmp_path)
