"""Training on other sets, varying, breaking down, fusing, and executors."""

import os
import signal
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import gaitprint
from gaitprint import Dataset, Method, Round, benchmark, evaluate

QUICK = "sondrol-x"


class Quantiles(Method):
    name = "mine"

    def template(self, signal):
        return np.quantile(signal.magnitude, [0.1, 0.5, 0.9])

    def compare(self, enrolled, probe):
        return -np.abs(enrolled - probe).sum()


def test_a_method_fuses_as_built_in_ones_do(dataset):
    ours = evaluate(dataset, ["sondrol-x+sondrol-y", Quantiles()])
    by_call = evaluate(dataset, gaitprint.fuse("sondrol-x", "sondrol-y"))
    assert (ours.scores("sondrol-x+sondrol-y").matrix == by_call.scores().matrix).all()

    result = evaluate(dataset, [Quantiles(), QUICK, f"mine+{QUICK}"])
    parts = [result.scores(name).matrix for name in ("mine", QUICK)]
    standard = [(m - m.mean(1, keepdims=True)) / m.std(1, keepdims=True) for m in parts]
    np.testing.assert_allclose(result.scores(f"mine+{QUICK}").matrix, np.mean(standard, 0))


def test_a_setting_is_varied_in_a_method_and_in_its_fusions(dataset):
    class Scaled(Quantiles):
        power = 1

        def template(self, signal):
            return super().template(signal) ** self.power

    def scores(method, **options):
        result = evaluate(dataset, [method, f"mine+{QUICK}"], **options)
        return [result.scores(run["name"]).matrix for run in result.summary]

    squared = Scaled()
    squared.power = 2
    varied = scores(Scaled(), vary={"mine.power": [1, 2]})
    np.testing.assert_array_equal(varied[::2], scores(Scaled()))
    np.testing.assert_array_equal(varied[1::2], scores(squared))
    assert len(scores(Scaled(), vary={f"{QUICK}.rate_hz": [40, 50]})) == 3
    with pytest.raises(gaitprint.Error, match="no attribute 'pwoer'"):
        scores(Scaled(), vary={"mine.pwoer": [2]})


def test_a_data_set_is_mapped_joined_and_labelled(tmp_path):
    everyone = Dataset.simulated(6)
    tested, others = everyone[:16], everyone[16:]
    halved = tested.map(lambda signal: signal.acc / 2, role="probe")
    assert (halved[1].walk[0].acc == tested[1].walk[0].acc / 2).all()
    assert (halved[0].walk[0].acc == tested[0].walk[0].acc).all()
    assert len(tested.join(others)) == 24

    class Learner(Quantiles):
        def fit_with_training(self, training, enrolled, cohort):
            assert training.keys() == set(others.subjects)
            return enrolled

    people = pd.DataFrame({"who": sorted(set(tested.subjects)), "sex": list("ffmm")})
    vary = {"enroll-seconds": [10, 20]}
    result = evaluate(tested, Learner(), train=others, people=people, by="sex", vary=vary)
    assert result.to_frame()["enroll-seconds"].tolist() == [10, 20]
    assert [group["probes"] for group in result.summary[0]["by_label"]] == [6, 6]
    reordered = people.rename(columns={"who": "subject"})[["sex", "subject"]]
    assert [entry.labels["sex"] for entry in tested.with_people(reordered)][::4] == list("ffmm")
    result.save(plots=tmp_path / "plots")
    assert "Enrolment (s)" in (tmp_path / "plots" / "rank1-by-enroll-seconds.svg").read_text()
    with pytest.raises(gaitprint.Error, match="training people"):
        evaluate(tested, Learner(), train=everyone)


def test_a_benchmark_takes_rounds(dataset, tmp_path):
    last_enrols = Round(enrolled=[3, 7, 11, 15], probes=[0, 4, 8, 12])
    expected = evaluate(dataset, Quantiles(), rounds=[last_enrols]).summary[0]
    for rounds in ([last_enrols], lambda data: [last_enrols]):
        found = benchmark(dataset, Quantiles(), tmp_path, rounds=rounds, fpir=None).to_frame()
        assert (found.probes[0], found.eer[0]) == (4, expected["eer"])


class Fatal(Quantiles):
    """It kills the first worker that runs it."""

    def __init__(self, marker):
        self.marker, self.parent = marker, os.getpid()

    def fit(self, enrolled, cohort):
        with open(self.marker, "a") as file:
            is_first = file.tell() == 0
            file.write(f"{os.getpid()}\n")
        if is_first and os.getpid() != self.parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return enrolled


@pytest.fixture(params=["dask", "processes"])
def executor(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, get_context("fork")) as pool:
            yield pool
        return
    import distributed

    workers = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**workers) as cluster, distributed.Client(cluster) as client:
        yield client.get_executor()


@pytest.mark.filterwarnings("ignore")
def test_an_executor_changes_no_digit_though_a_worker_is_killed(executor, walkers, tmp_path):
    assert gaitprint.wearers(walkers, executor=executor) == gaitprint.wearers(walkers)

    data, marker = [walkers, Dataset.simulated(6)], tmp_path / "fitted-by"
    benchmark(data, [Fatal(marker), QUICK], tmp_path / "spread", splits=2, executor=executor)
    killed, *later = marker.read_text().split()
    assert killed != str(os.getpid()) and killed not in later
    if not isinstance(executor, ProcessPoolExecutor):
        assert str(os.getpid()) not in later
    benchmark(data, [Quantiles(), QUICK], tmp_path / "here", splits=2)
    for name in ("results.csv", "table.tex"):
        assert (tmp_path / "spread" / name).read_text() == (tmp_path / "here" / name).read_text()
