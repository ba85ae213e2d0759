//! Patterns, descriptions and published sets, on simulated walkers in the published layouts.

use std::io::Write;
use std::path::Path;

use gaitprint::io::{Manifest, ManifestOptions, Role, Span};
use gaitprint::synth::Walker;
use gaitprint::{Code, Dataset, Error, GRAVITY, Result, Sample, Signal};
use tempfile::{TempDir, tempdir};

use crate::support::*;

fn samples(person: u64, walk: u64, rate_hz: f64) -> Vec<Sample> {
    let settings = settings(|s| (s.seconds, s.rate_hz, s.jitter) = (12.0, rate_hz, 0.0));
    Walker::new(person).recording(&settings, walk).unwrap().samples().collect()
}

fn cells(values: [f64; 3], unit: f64) -> String {
    values.map(|value| format!("{:.4}", value / unit)).join(",")
}

fn table(header: &str, samples: &[Sample], line: impl Fn(&Sample) -> String) -> String {
    samples.iter().fold(header.to_owned(), |text, sample| text + &line(sample) + "\n")
}

fn plain(person: u64, walk: u64) -> String {
    table("time_s,ax,ay,az\n", &samples(person, walk, 25.0), |s| {
        format!("{},{}", s.time_s, cells(s.acc, 1.0))
    })
}

fn folder(files: impl IntoIterator<Item = (String, String)>) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn empty_files(names: &str) -> TempDir {
    folder(names.split(' ').map(|name| (name.to_owned(), String::new())))
}

fn zipped(files: impl IntoIterator<Item = (String, impl AsRef<[u8]>)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each of `people` people, with each of `walks`.
fn each(people: u64, walks: &[u64]) -> Vec<(u64, u64)> {
    (1..=people).flat_map(|person| walks.iter().map(move |&walk| (person, walk))).collect()
}

fn open(path: impl AsRef<Path>, pattern: &str, keep: &[&str], enroll: &[&str]) -> Result<Dataset> {
    let mut options = ManifestOptions::default();
    options.pattern = Some(pattern.to_owned()).filter(|pattern| !pattern.is_empty());
    [options.keep, options.enroll] =
        [keep, enroll].map(|all| all.iter().map(|&one| one.to_owned()).collect());
    Dataset::load(&Manifest::open_with(path, &options)?)
}

fn ids(dataset: &Dataset, role: Role) -> Vec<&str> {
    dataset.entries().iter().filter(|entry| entry.role == role).map(|entry| &*entry.id).collect()
}

fn codes(dataset: &Dataset) -> Vec<Code> {
    dataset.diagnostics().iter().map(|diagnostic| diagnostic.code).collect()
}

fn first_signal(dataset: &Dataset) -> &Signal {
    dataset.entries()[0].walk.as_ref().unwrap().bouts().next().unwrap().1
}

#[test]
fn a_pattern_takes_people_and_labels_from_paths() {
    let files = each(2, &[7, 15]).into_iter().flat_map(|(person, trial)| {
        ["wlk", "jog"].map(|kind| {
            (
                format!("{kind}_{trial}/sub_{person}.csv"),
                plain(person, trial + u64::from(kind == "jog")),
            )
        })
    });
    let (data, pattern) = (folder(files), "{activity}_{trial}/sub_{subject}.csv");
    let dataset = open(&data, pattern, &["activity=WLK"], &["trial=015"]).unwrap();
    assert_eq!(ids(&dataset, Role::Gallery), ["wlk_15/sub_1.csv", "wlk_15/sub_2.csv"]);
    assert_eq!(ids(&dataset, Role::Probe), ["wlk_7/sub_1.csv", "wlk_7/sub_2.csv"]);
    assert_eq!(
        (&*dataset.entries()[0].subject, &*dataset.entries()[0].labels["trial"]),
        ("1", "7")
    );
    assert_eq!(codes(&dataset), []);

    let whole = open(&data, pattern, &[], &[]).unwrap();
    let later = whole.keep(&["activity=wlk"]).unwrap().enroll(&["trial=15"]).unwrap();
    assert_eq!(ids(&later, Role::Gallery), ids(&dataset, Role::Gallery));
    assert_eq!(
        codes(&open(&data, pattern, &["activity=wlk,sit"], &[]).unwrap()),
        [Code::UnusedValue]
    );
    for (keep, enroll) in [
        ("activity=sit", "trial=7"),
        ("pace=slow", "trial=7"),
        ("activity", "trial=7"),
        ("trial=7", "trial=15"),
    ] {
        assert!(
            matches!(open(&data, pattern, &[keep], &[enroll]), Err(Error::Invalid { .. })),
            "{keep}"
        );
    }
    assert_refused(open(&data, "{subject}.txt", &[], &[]), &["fits no path", "sub_"]);
    assert_refused(open(&data, "sub_{subject}.csv", &[], &[]), &["several folders"]);
    assert_refused(open(&data, "{activity}/*.csv", &[], &[]), &["{subject}"]);
}

#[test]
fn keep_and_enroll_choose_a_manifest_s_rows_before_sensors_are_joined() {
    let list = "subject,path,walk,sensor,day,role\na,1.csv,w,hip,1,probe\na,2.csv,w,foot,1,probe\n\
                a,3.csv,v,hip,2,gallery\nb,4.csv,w,hip,1,cohort\n";
    let files = (1..=4).map(|number| (format!("{number}.csv"), plain(1, number)));
    let data = folder(files.chain([("list.csv".to_owned(), list.to_owned())]));
    let dataset = open(data.path().join("list.csv"), "", &["sensor=hip"], &["day=1"]).unwrap();
    assert_eq!(dataset.sensors(), ["hip"]);
    assert_eq!(
        [Role::Gallery, Role::Probe, Role::Cohort].map(|role| ids(&dataset, role)),
        [["a/w"], ["a/v"], ["b/w"]]
    );
}

#[test]
fn a_pattern_pairs_gyroscopes_and_joins_sensors() {
    let files = ["hip", "foot"].into_iter().zip(1..).flat_map(|(place, walk)| {
        let gyro = table("time_s,gx,gy,gz\n", &samples(1, walk, 25.0), |s| {
            format!("{},{}", s.time_s, cells(s.gyro.unwrap(), 1.0))
        });
        [
            (format!("ann_lee_1/{place}-acc.csv"), plain(1, walk)),
            (format!("ann_lee_1/{place}-gyro.csv"), gyro),
        ]
    });
    let data = folder(files);
    for pattern in ["{subject}_{trial}/{sensor}-acc.csv", "{subject}_{trial}/{sensor}-{kind}.csv"] {
        let dataset = open(&data, pattern, &[], &[]).unwrap();
        assert_eq!((dataset.entries().len(), dataset.sensors()), (1, vec!["foot", "hip"]));
        assert!(first_signal(&dataset).gyro().is_some());
        assert_eq!(codes(&dataset), []);
    }
}

#[test]
fn subfolders_that_are_not_people_are_refused_with_a_pattern_that_fits() {
    for (names, pattern) in [
        ("t7/sub_1.csv t7/sub_2.csv t8/sub_1.csv t8/sub_2.csv", "{session}/sub_{subject}.csv"),
        ("x/a/p1.csv x/a/p2.csv x/b/p1.csv x/b/p2.csv", "*/{session}/p{subject}.csv"),
        ("day1/1.csv day1/2.csv day2/1.csv day2/2.csv", "{session}/{subject}.csv"),
        ("a1_w1/x_acc.txt a1_w2/y_acc.txt a2_w1/z_acc.txt", "{subject}_w{trial}/*_acc.txt"),
        (
            "ann-walk-1/Accelerometer.csv ann-walk-2/Accelerometer.csv bo-walk-1/Accelerometer.csv",
            "{subject}-walk-{trial}",
        ),
    ] {
        let (data, mut options) = (empty_files(names), ManifestOptions::default());
        assert_refused(Manifest::open(&data), &[&format!("'{pattern}'")]);
        options.pattern = Some(pattern.to_owned());
        assert_eq!(Manifest::open_with(&data, &options).unwrap().subjects().len(), 2, "{pattern}");
    }
    for (names, is_doubted) in [
        ("slow/ann.csv slow/bo.csv fast/ann.csv fast/bo.csv", true),
        ("ann_1/a.csv ann_2/b.csv bo_1/c.csv bo_2/d.csv", true),
        ("ann/walk1.csv ann/walk2.csv bo/walk1.csv bo/walk2.csv", false),
        ("ann/1.csv ann/2.csv bo/1.csv bo/2.csv", false),
        ("S01/slow.csv S01/fast.csv S02/slow.csv S02/fast.csv", false),
        ("SA01/a.csv SA02/b.csv SE01/c.csv SE02/d.csv", false),
    ] {
        let data =
            folder(names.split(' ').zip(0..).map(|(name, walk)| (name.to_owned(), plain(1, walk))));
        let found = codes(&Dataset::open(&data).unwrap());
        assert_eq!(found.contains(&Code::FoldersMayNotBePeople), is_doubted, "{names}");
    }
}

#[test]
fn walks_that_are_called_train_enrol() {
    let names = ["a/test.csv", "a/train1.csv", "a/train2.csv"].into_iter().zip(0..);
    let data = folder(names.map(|(name, walk)| (name.to_owned(), plain(1, walk))));
    let dataset = Dataset::open(&data).unwrap();
    assert_eq!(
        (ids(&dataset, Role::Probe), codes(&dataset)),
        (vec!["a/test.csv"], vec![Code::RolesByName])
    );
}

#[test]
fn a_user_s_description_gives_the_reading_the_protocol_and_the_credit() {
    let json = r#"{"folder": "raw", "pattern": "p{subject}-{day}.txt", "people": 3, "span": "several-days",
        "read": {"columns": "ax ay az _", "rate": 25, "acc_unit": "g", "where": "4=walk"},
        "enroll": {"day": 2}, "credit": "Simulated", "bibtex": ["@misc{mine,", "}"]}"#;
    let files = each(2, &[1, 2]).into_iter().map(|(person, day)| {
        let rows =
            table("", &samples(person, day, 25.0), |s| format!("{},walk", cells(s.acc, GRAVITY)));
        (format!("raw/p{person}-{day}.txt"), rows + &"0,0,1,sit\n".repeat(500))
    });
    let data = folder(files.chain([("mine.json".to_owned(), json.to_owned())]));
    let path = data.path().join("mine.json");
    let dataset = Dataset::open(&path).unwrap();
    let provenance = dataset.provenance().unwrap();
    assert_eq!(
        (&*provenance.name, provenance.is_published, provenance.span),
        ("mine", false, Some(Span::SeveralDays))
    );
    assert_eq!(
        (ids(&dataset, Role::Gallery), codes(&dataset)),
        (vec!["p1-2.txt", "p2-2.txt"], vec![Code::MissingPeople])
    );
    assert_close(&[first_signal(&dataset).seconds()], &[12.0], 0.5);
    assert_eq!(open(&path, "", &[], &["day=1"]).unwrap().provenance().unwrap().span, None);

    for (right, wrong, word) in [
        ("\"rate\"", "\"rat\"", "rat"),
        ("\"people\"", "\"peple\"", "peple"),
        ("\"g\"", "\"{unit}\"", "unit"),
        ("\"credit\"", "\"halves\": true, \"credit\"", "halves"),
        ("{day}", "{day", "line 1"),
    ] {
        std::fs::write(&path, json.replace(right, wrong)).unwrap();
        assert_refused(Dataset::open(&path), &["mine.json", word]);
    }
}

fn ou_isir() -> Vec<(String, String)> {
    let files = each(3, &[0, 1]).into_iter().map(|(person, walk)| {
        let line =
            |s: &Sample| format!("{},{}", cells(s.gyro.unwrap(), 1.0), cells(s.acc, GRAVITY));
        let text = table("LineWidth:,6\nLength:,1200\n", &samples(person, walk, 100.0), line);
        (
            format!("OU/AutomaticExtractionData_IMUZCenter/T0_ID00{person}_Center_seq{walk}.csv"),
            text,
        )
    });
    files.collect()
}

#[test]
fn ou_isir_is_recognised_from_above_and_in_a_zip_in_a_zip() {
    let (data, packed) = (folder(ou_isir()), tempdir().unwrap());
    let archive = packed.path().join("download.zip");
    std::fs::write(&archive, zipped([("data/inner.zip".to_owned(), zipped(ou_isir()))])).unwrap();
    let expected = samples(1, 0, 100.0)[9];
    for path in [data.path(), &archive, packed.path()] {
        let dataset = Dataset::open(path).unwrap();
        let provenance = dataset.provenance().unwrap();
        assert_eq!(
            (&*provenance.name, provenance.people, provenance.is_published),
            ("ou-isir", 3, true)
        );
        assert_eq!(
            (ids(&dataset, Role::Probe).len(), codes(&dataset)),
            (3, vec![Code::MissingPeople])
        );
        assert_close(&first_signal(&dataset).acc()[9], &expected.acc, 1e-3);
        assert_close(&first_signal(&dataset).gyro().unwrap()[9], &expected.gyro.unwrap(), 1e-3);
    }
    // An archive and its unpacked copy are one set.
    std::fs::copy(&archive, data.path().join("download.zip")).unwrap();
    assert_eq!(Dataset::open(&data).unwrap().entries().len(), 6);
}

#[test]
fn the_iu_set_has_four_sensors_and_is_halved() {
    let files = (1..=2).map(|person| {
        let header =
            "activity,time_s,lw_x,lw_y,lw_z,lh_x,lh_y,lh_z,la_x,la_y,la_z,ra_x,ra_y,ra_z\n";
        let places = [0, 1, 2, 3].map(|place| samples(person, place, 100.0));
        let rows = (0..1200).map(|at| {
            let all = places.each_ref().map(|place| cells(place[at].acc, GRAVITY)).join(",");
            format!("{},{},{all}\n", if at < 1000 { 1 } else { 4 }, places[0][at].time_s)
        });
        (
            format!("raw_accelerometry_data/id0{person}ab.csv"),
            header.to_owned() + &rows.collect::<String>(),
        )
    });
    let data = folder(files);
    let dataset = Dataset::open(&data).unwrap();
    assert_eq!(dataset.provenance().unwrap().span, Some(Span::OneWalk));
    assert_eq!(
        (dataset.sensors(), ids(&dataset, Role::Probe).len()),
        (vec!["la", "lh", "lw", "ra"], 2)
    );
    assert!(dataset.provenance().unwrap().bibtex.contains("goldberger2000"));
    let hip = open(&data, "", &["sensor=lh"], &[]).unwrap();
    assert_close(&first_signal(&hip).acc()[9], &samples(1, 1, 100.0)[9].acc, 1e-3);
    assert_close(&[first_signal(&hip).seconds()], &[5.0], 0.1);
}

#[test]
fn whugait_s_windows_enrol_together_and_probe_apart() {
    let files = [("train", 0), ("test", 1)].into_iter().flat_map(|(part, walk)| {
        let windows = each(2, &[0, 1, 2]).into_iter();
        let windows: Vec<_> = windows
            .map(|(person, at)| {
                (person, samples(person, walk, 50.0)[128 * at as usize..][..128].to_vec())
            })
            .collect();
        let people = windows.iter().map(|(person, _)| format!("{person}\n")).collect();
        let axes = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
            .into_iter()
            .enumerate()
            .map(move |(axis, name)| {
                let value =
                    |s: &Sample| format!(" {:e}", [s.acc, s.gyro.unwrap()].as_flattened()[axis]);
                let lines = windows
                    .iter()
                    .map(|(_, window)| window.iter().map(value).collect::<String>() + "\r\n");
                (format!("Dataset #3/{part}/Inertial Signals/{part}_{name}.txt"), lines.collect())
            });
        axes.chain([(format!("Dataset #3/{part}/y_{part}.txt"), people)])
    });
    let data = folder(files);
    let dataset = Dataset::open(&data).unwrap();
    assert_eq!((ids(&dataset, Role::Gallery).len(), ids(&dataset, Role::Probe).len()), (2, 6));
    assert_close(&first_signal(&dataset).acc()[9], &samples(1, 1, 50.0)[9].acc, 1e-6);
    assert_eq!(run("patches", &dataset).rank(1), Some(1.0));
    assert_eq!(dataset.provenance().unwrap().people_published, Some(118));
    let open_as = |name: &str, rate_hz| {
        let [usual, renamed] = ["Dataset #3", name].map(|name| data.path().join(name));
        let mut options = ManifestOptions::default();
        options.read.rate_hz = rate_hz;
        std::fs::rename(&usual, &renamed).unwrap();
        let opened = Manifest::open_with(&data, &options);
        std::fs::rename(renamed, usual).unwrap();
        opened.map(|manifest| manifest.provenance().map(|set| (set.people_published, set.span)))
    };
    assert_refused(open_as("Dataset #1", None), &["set 1 is two steps stretched", "`rate`"]);
    assert_refused(open_as("whu", None), &["only sets 3 and 4", "Dataset #3"]);
    for (name, rate_hz) in [("Dataset #2", Some(116.0)), ("dataset_4", None)] {
        assert_eq!(open_as(name, rate_hz).unwrap(), Some((Some(20), Some(Span::SeveralDays))));
    }
    std::fs::write(data.path().join("Dataset #3/test/y_test.txt"), "1\n2\n").unwrap();
    assert_refused(Dataset::open(&data), &["test_acc_x.txt", "expected 2 windows"]);
}

#[test]
fn numbered_files_are_not_taken_for_a_published_set() {
    assert!(Dataset::open(fixture("walkers")).unwrap().provenance().is_none());
    assert!(Manifest::open(empty_files("1.csv 2.csv id1.csv id2.csv")).is_err());
}

#[test]
#[ignore = "needs the recordings in GAITPRINT_DATA"]
fn the_real_downloads_are_recognised() {
    let published = Path::new(&std::env::var_os("GAITPRINT_DATA").unwrap()).join("published");
    for (name, people, gallery, probes) in [
        ("hoang", 38, 38, 113),
        ("idnet", 3, 3, 4),
        ("mcgill", 10, 10, 8),
        ("motionsense", 24, 24, 48),
        ("santos", 25, 250, 249),
        ("sisfall", 19, 19, 18),
        ("uci-walking", 22, 22, 22),
        ("wisdm", 46, 46, 46),
    ] {
        let dataset = Dataset::open(published.join(name)).unwrap();
        let provenance = dataset.provenance().unwrap();
        let counts = [Role::Gallery, Role::Probe].map(|role| ids(&dataset, role).len());
        assert_eq!(
            (&*provenance.name, provenance.people, counts),
            (name, people, [gallery, probes])
        );
        assert!(!codes(&dataset).contains(&Code::SharedSamples), "{name}");
        assert_eq!(codes(&dataset).contains(&Code::LeftOut), ["idnet", "sisfall"].contains(&name));
    }
    let right_leg = open(published.join("santos"), "", &["leg=R"], &[]).unwrap();
    assert_eq!(right_leg.entries().len(), 249);
}

#[test]
fn an_export_opens_zipped_or_not_and_its_later_walks_probe() {
    let name = |(person, walk)| format!("{person}-{walk}.csv");
    let walks = each(3, &[0, 1]);
    let rows: String =
        walks.iter().map(|&walk| format!("{},{},gallery\n", walk.0, name(walk))).collect();
    let mut files = Vec::from_iter(walks.iter().map(|&walk| (name(walk), plain(walk.0, walk.1))));
    files.push(("manifest.csv".to_owned(), format!("subject,path,role\n{rows}")));
    let (unpacked, archives) = (folder(files.clone()), tempdir().unwrap());
    let paths = ["", "walks/"].map(|prefix| {
        let path = archives.path().join(format!("{}.zip", prefix.len()));
        let members = files.iter().map(|(name, text)| (format!("{prefix}{name}"), text));
        std::fs::write(&path, zipped(members)).unwrap();
        path
    });
    for path in [&paths[0], &paths[1], unpacked.path()] {
        let dataset = Dataset::open(path).unwrap();
        assert_eq!(ids(&dataset, Role::Gallery).len(), 6);
        let run = gaitprint::eval::run(&named("patches"), &dataset, &Default::default()).unwrap();
        let probes = Vec::from_iter(run.probes().iter().map(|probe| &*probe.id));
        assert_eq!((probes, run.rank(1)), (vec!["1-1.csv", "2-1.csv", "3-1.csv"], Some(1.0)));
        let mut windowing = gaitprint::Windowing::default();
        windowing.window_seconds = Some(5.0);
        assert_eq!(ids(&dataset.cut(&windowing).unwrap(), Role::Probe).len(), 6);
    }
}
