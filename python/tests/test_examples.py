"""Results equal the Rust examples', to the last digit."""

import json
import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gaitprint
from gaitprint import stages

DATA = Path(os.environ.get("GAITPRINT_DATA", "absent")) / "data"


def untimed(summary):
    return [{**run, "seconds": None} for run in summary]


@pytest.mark.filterwarnings("ignore::gaitprint.GaitWarning")
@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        (
            "--pipeline sun+zhang --protocol all-pairs",
            dict(pipelines="sun+zhang", protocol="all-pairs"),
        ),
        (
            "--pipeline zhang --probe-seconds 3,5",
            dict(pipelines=["zhang"], probe_seconds=np.array([3, 5])),
        ),
        (
            "--pipeline patches --protocol halves --windows 4 --most-walking-seconds 12",
            dict(pipelines="patches", protocol="halves", windows=4, most_walking_seconds=12),
        ),
        (
            "--pipeline derawi-dtw --config c.json",
            dict(pipelines="derawi-dtw", config={"derawi-dtw": {"band": np.int64(3)}}),
        ),
    ],
)
def test_evaluate(example, walkers, tmp_path, flags, options):
    (tmp_path / "c.json").write_text('{"derawi-dtw": {"band": 3}}')
    example("evaluate", walkers / "manifest.csv", *flags.split(), "--json", "j", "--scores", "s")
    result = gaitprint.evaluate(walkers / "manifest.csv", **options)
    assert untimed(result.summary) == untimed(json.loads((tmp_path / "j").read_text())["pipelines"])
    result.save(scores=tmp_path / "ours")
    assert (tmp_path / "ours").read_text() == (tmp_path / "s").read_text()


@pytest.mark.filterwarnings("ignore::gaitprint.GaitWarning")
@pytest.mark.skipif(not DATA.is_dir(), reason="GAITPRINT_DATA names no recordings")
def test_evaluate_on_real_recordings(example, tmp_path):
    manifest = DATA / "zou-pace.csv"
    example("evaluate", manifest, "--pipeline", "derawi-cdm,sun", "--json", "j")
    expected = untimed(json.loads((tmp_path / "j").read_text())["pipelines"])
    for data, root in [(manifest, None), (pd.read_csv(manifest), DATA)]:
        assert untimed(gaitprint.evaluate(data, "derawi-cdm,sun", root=root).summary) == expected


@pytest.mark.filterwarnings("ignore::gaitprint.GaitWarning")
def test_one_table_of_people(example, walkers, tmp_path):
    people = [pd.read_csv(walkers / f"simulated-{n}" / "1.csv").assign(who=n) for n in (1, 2, 3)]
    pd.concat(people).to_csv(table := tmp_path / "table.csv", index=False)
    flags = "--subject-column who --protocol halves --pipeline sun --json j"
    example("evaluate", table, *flags.split())
    expected = untimed(json.loads((tmp_path / "j").read_text())["pipelines"])
    for data in (table, pd.concat(people)):
        result = gaitprint.evaluate(data, "sun", subject_column="who", protocol="halves")
        assert untimed(result.summary) == expected
    halves = gaitprint.Dataset(table, subject_column="who", halves=True)
    assert halves.export(tmp_path / "out") == len(gaitprint.Dataset(tmp_path / "out/manifest.csv"))


def test_a_gallery_s_mistakes_are_named(walkers, tmp_path):
    gallery, walk = gaitprint.Gallery(), walkers / "simulated-1" / "1.csv"
    gallery.enroll("ann", walk)
    with pytest.warns(gaitprint.GaitWarning, match="in the gallery already"):
        gallery.enroll("ann", walk)
    with pytest.raises(gaitprint.Error, match='already as "ann"'):
        gallery.enroll("bob", walk)
    gallery.save(path := tmp_path / "gallery")
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(gaitprint.DamagedGallery):
        gaitprint.Gallery.open(path)


def test_shards_join(walkers, tmp_path):
    paths = [tmp_path / f"{index}.csv" for index in (1, 2)]
    for index, path in enumerate(paths, 1):
        gaitprint.evaluate(walkers, "sun", shard=f"{index}/2").save(scores=path)
    assert gaitprint.report(*paths).summary == untimed(gaitprint.evaluate(walkers, "sun").summary)


def test_read_and_stages(example, walkers, tmp_path):
    path = walkers / "simulated-1" / "1.csv"
    facts = json.loads(example("inspect", path, "--json", "--export", "clean.csv"))
    recording = gaitprint.read(path)
    ours = np.column_stack(
        [recording.time, recording.acc, recording.gyro, stages.attitude(recording)]
    )
    assert (ours == np.loadtxt(tmp_path / "clean.csv", delimiter=",", skiprows=1)).all()
    assert (recording.rate_hz, stages.walking(recording).tolist()) == (
        facts["rate_hz"],
        facts["walking"],
    )
    part = gaitprint.read(path, start=2, end=4, gyro_unit="rad/s")
    assert (part.acc == recording.acc[(recording.time > 1.9999) & (recording.time < 4.0001)]).all()


@pytest.mark.filterwarnings("ignore::gaitprint.GaitWarning")
def test_galleries(example, walkers, tmp_path):
    probe = walkers / "simulated-2" / "2.csv"
    example("gallery", "enroll", "theirs", "--manifest", walkers / "manifest.csv")
    ours = gaitprint.Gallery()
    ours.add(walkers / "manifest.csv")
    expected = json.loads(example("gallery", "identify", "theirs", probe, "--json"))
    for gallery in (
        ours,
        gaitprint.Gallery.open(tmp_path / "theirs"),
        pickle.loads(pickle.dumps(ours)),
    ):
        assert gallery.identify(probe) == gallery.identify(gaitprint.read(probe)) == expected

    for entry in list(gaitprint.Dataset.simulated(16))[16::4]:
        ours.enroll(entry.subject, entry.walk, cohort=True)
    assert ours.calibrate(0.05)["false_accepts"] == 0.05
    ours.save(tmp_path / "ours")
    verdict = ours.verify("simulated-2", probe)
    assert verdict == json.loads(
        example("gallery", "verify", "ours", "simulated-2", probe, "--json")
    )
    assert verdict["decision"] == "accept"
    timeline = json.loads(example("gallery", "timeline", "ours", probe, "--json"))
    assert timeline["spans"][0]["subject"] == "simulated-2"
    assert ours.timeline(probe, report=tmp_path / "days.html") == timeline
    assert "<svg" in (tmp_path / "days.html").read_text()
    ours.remove("simulated-2")
    assert "simulated-2" not in [person["subject"] for person in ours.people]
