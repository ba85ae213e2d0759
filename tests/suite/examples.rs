//! The examples' flags, output fields and exit codes, on which users' scripts rely.

use std::process::Stdio;

use gaitprint::synth::Walker;
use serde_json::Value;

use crate::desk::Desk;
use crate::support::*;

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[track_caller]
fn assert_fields(object: &Value, fields: &str) {
    assert!(
        fields.split(' ').all(|field| object.get(field).is_some()),
        "{object} lacks one of {fields}"
    );
}

#[test]
fn without_arguments_they_run_on_walkers_that_they_call_simulated() {
    let desk = Desk::new();
    let (table, errors) = desk.exits(0, "evaluate");
    assert!(
        ["simulated", "thang", "sun", "derawi", "sondrol", "zhang", "patches"]
            .iter()
            .all(|word| table.contains(word))
            && errors.is_empty()
    );
    assert!(desk.run("activity --classifier svm").contains("simulated"));
    assert!(desk.run("custom_pipeline").contains("rhythm"));
    assert!(include_str!("../../examples/custom_pipeline.rs").lines().count() < 80);
}

#[test]
#[cfg(feature = "plots")]
fn stages_draws_each_step() {
    let desk = Desk::new();
    desk.run("stages simulated-1/1.csv --report steps.html");
    assert_eq!(desk.read("steps.html").matches("<svg").count(), 7);
    assert!(include_str!("../../examples/stages.rs").lines().count() < 60);
}

#[test]
fn evaluate_and_report_agree_through_shards() {
    let desk = Desk::new();
    desk.write("config.json", r#"{"derawi-dtw": {"band": 10}}"#);
    let evaluate =
        "evaluate manifest.csv --pipeline derawi-dtw,patches --root . --config config.json";
    desk.run(&format!("{evaluate} --threads 1 --scores s.csv --json s.json"));
    assert!(desk.read("s.csv").starts_with("pipeline,probe,probe_subject,gallery_subject,score"));
    desk.run(&format!("{evaluate} --shard 1/2 --scores 1.csv"));
    desk.run(&format!("{evaluate} --shard 2/2 --scores 2.csv"));
    desk.run("report 1.csv 2.csv --json joined.json --scores joined.csv --table table.csv");
    assert_eq!(desk.read("joined.csv"), desk.read("s.csv"));
    let (whole, joined) = (json(&desk.read("s.json")), json(&desk.read("joined.json")));
    assert_fields(&whole["pipelines"][1], "name rank1 eer eer_cohort probes failed seconds");
    assert_eq!(
        (&whole["pipelines"][1]["rank1"], &whole["pipelines"][0]["eer"]),
        (&Value::from(1.0), &joined["pipelines"][0]["eer"])
    );
    assert!(desk.exits(1, "report 1.csv").1.contains("missing"));
    assert_eq!(desk.run("evaluate . --pipeline all").matches("\n  sondrol-combined ").count(), 3);
}

#[cfg(feature = "plots")]
#[test]
fn pages_and_plots_are_written() {
    let desk = Desk::new();
    desk.run("evaluate manifest.csv --pipeline sun --report e.html --plots plots --scores s.csv");
    desk.run("report s.csv --report r.html");
    desk.run("inspect simulated-1/1.csv --report i.html");
    assert!(
        ["e.html", "r.html", "i.html", "plots/det.svg"]
            .iter()
            .all(|name| desk.read(name).contains("<svg"))
    );
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_earlier_output() {
    let desk = Desk::new();
    let evaluate = "evaluate manifest.csv --pipeline sun,derawi-dtw,sondrol-x";
    let lines = [
        format!("{evaluate} --scores out"),
        format!("{evaluate} --json out"),
        "inspect simulated-1/1.csv --export out".to_owned(),
    ];
    for line in lines {
        desk.write("out", "earlier");
        let files = || std::fs::read_dir(desk.0.path()).unwrap().count();
        let before = files();
        // With its signal ignored, a limit on file size is a full disk.
        let mut shell = desk.limited("trap '' XFSZ; ulimit -f 1", &line);
        let errors = String::from_utf8(shell.output().unwrap().stderr).unwrap();
        assert!(errors.contains("error: out: File too large"), "{line}: {errors}");
        assert_eq!((desk.read("out").as_str(), files()), ("earlier", before));
    }
}

#[cfg(unix)]
#[test]
fn outputs_go_through_links_and_to_standard_output() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (desk, evaluate) = (Desk::new(), "evaluate manifest.csv --pipeline sun");
    let [link, file, log] = ["link", "file", "log"].map(|name| desk.0.path().join(name));
    symlink("file", &link).unwrap();
    desk.run(&format!("{evaluate} --json link"));
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    desk.run(&format!("{evaluate} --scores link"));
    assert!(link.is_symlink() && desk.read("file").starts_with("pipeline,"));
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);

    let line = format!("{evaluate} --scores /dev/stdout --json /dev/null");
    desk.command(&line).stdout(std::fs::File::create(log).unwrap()).status().unwrap();
    for out in [desk.run(&line), desk.read("log")] {
        assert!(out.starts_with(&desk.read("file")) && out.contains("rank-1"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_list_of_pairs_is_measured_in_300_megabytes() {
    let desk = Desk::new();
    let pairs = (0..30_000).map(|at| {
        let (other, score) = ((at + 1) % 30_000, if at % 4 == 0 { 0 } else { 2 });
        format!("mine,{at},p{at},p{at},{score}\nmine,{at},p{at},p{other},1\n")
    });
    let header = "pipeline,probe,probe_subject,gallery_subject,score\n";
    desk.write("pairs.csv", &(header.to_owned() + &pairs.collect::<String>()));
    let page = if cfg!(feature = "plots") { " --report page.html" } else { "" };
    let mut report = desk.limited("ulimit -d 300000", &format!("report pairs.csv --json j{page}"));
    assert!(report.env("RAYON_NUM_THREADS", "2").output().unwrap().status.success());
    assert_eq!(json(&desk.read("j"))["pipelines"][0]["rank1"], 0.75);
}

#[test]
fn an_error_is_one_message_and_exit_1() {
    let desk = Desk::new();
    desk.write("bad.csv", "subject,file\nann,a.csv\n");
    desk.write("untimed.csv", &format!("ax,ay,az\n{}", "0.1,0.2,9.8\n".repeat(100)));
    desk.write("bad.json", r#"{"sun": {"rate_hz": 0}}"#);
    desk.write("alone.csv", "subject,path\nann,simulated-1/1.csv\nann,simulated-1/2.csv\n");
    let cases = [
        ("evaluate absent.csv", "absent.csv"),
        ("evaluate bad.csv", "path"),
        ("evaluate --pipeline derawi", "derawi-cdm"),
        ("evaluate --config bad.json", "rate_hz"),
        ("evaluate --shard 3/2", "shard"),
        ("evaluate --threads 0", "threads"),
        ("evaluate alone.csv --pipeline zhang", "cohort"),
        ("evaluate manifest.csv --scores manifest.csv", "replace"),
        ("evaluate --json absent/out.json", "absent"),
        ("report bad.csv", "score"),
        ("inspect bad.json", "bad.json"),
        ("inspect untimed.csv", "add --rate (in a manifest"),
        ("activity manifest.csv", "activity"),
        ("gallery list manifest.csv", "not a gallery"),
        ("gallery verify absent ann simulated-1/1.csv", "absent"),
        ("live absent", "absent"),
        ("custom_pipeline absent", "absent"),
    ];
    for (line, cause) in cases {
        let (out, errors) = desk.exits(1, line);
        assert!(
            out.is_empty() && errors.starts_with("error: ") && errors.contains(cause),
            "{line}: {errors}"
        );
    }
}

#[test]
fn inspect_and_activity_have_their_fields() {
    let desk = Desk::new();
    let flags = "--start 1 --end 9 --rate 50 --time-unit s --acc-unit m/s2 --gyro-unit rad/s";
    let found =
        json(&desk.run(&format!("inspect simulated-1/1.csv --json --export clean.csv {flags}")));
    assert_fields(
        &found,
        "recorded_seconds rate_hz gravity mean_acceleration mean_spin walking stride_seconds \
         warnings",
    );
    assert!(desk.read("clean.csv").starts_with("time,ax,ay,az,gx,gy,gz,qw,qx,qy,qz\n"));
    for example in ["inspect", "live", "gallery enroll", "gallery identify", "gallery verify"] {
        let help = desk.run(&format!("{example} --help"));
        assert!(
            "--start --end --gyro-path --columns --rate --time-unit --acc-unit --gyro-unit"
                .split(' ')
                .all(|flag| help.contains(flag))
        );
    }
    desk.run("activity --classifier all --json a.json");
    let classifiers = &json(&desk.read("a.json"))["classifiers"];
    assert_eq!(
        (classifiers.as_array().unwrap().len(), classifiers[0]["name"].as_str()),
        (7, Some("svm"))
    );
    assert_fields(&classifiers[6], "name personal global");
}

#[test]
fn a_gallery_goes_from_enrolment_to_live_decisions() {
    let desk = Desk::new();
    desk.run("gallery enroll g --manifest manifest.csv --pipeline patches");
    let found = json(&desk.run("gallery identify g simulated-2/2.csv --json"));
    assert_eq!(
        (found["decision"].as_str(), &found["subject"], found["ranking"][0]["subject"].as_str()),
        (Some("uncalibrated"), &Value::Null, Some("simulated-2"))
    );
    assert_fields(&found["ranking"][0], "subject score");
    assert_eq!(
        json(&desk.exits(2, "gallery verify g simulated-2 simulated-2/2.csv --json").0)["decision"],
        "uncalibrated"
    );

    let cohort = (10..22).map(|person| {
        desk.write(
            &format!("c{person}.csv"),
            &csv(&Walker::new(person).recording(&Default::default(), 0).unwrap()),
        );
        format!("c{person},c{person}.csv\n")
    });
    desk.write("cohort.csv", &format!("subject,path\n{}", cohort.collect::<String>()));
    assert!(
        desk.run("gallery calibrate g --false-accepts 0.02 --manifest cohort.csv")
            .starts_with("Calibrated for an FPIR and an FMR of 2%.")
    );
    assert_eq!(
        json(&desk.run("gallery identify g simulated-2/2.csv --json"))["subject"],
        "simulated-2"
    );
    assert_eq!(json(&desk.run("gallery identify g c10.csv --json"))["decision"], "unknown");
    let accepted = json(&desk.run("gallery verify g simulated-2 simulated-2/2.csv --json"));
    assert!(accepted["decision"] == "accept" && accepted["score"].is_f64());
    assert!(
        desk.exits(2, "gallery verify g simulated-1 simulated-2/2.csv").0.starts_with("reject")
    );

    let samples = std::fs::File::open(desk.0.path().join("simulated-2/2.csv")).unwrap();
    let lines = String::from_utf8(
        desk.command("live g").stdin(Stdio::from(samples)).output().unwrap().stdout,
    )
    .unwrap();
    let (first, last) = (json(lines.lines().next().unwrap()), json(lines.lines().last().unwrap()));
    assert_eq!(
        (first["decision"].as_str(), last["subject"].as_str()),
        (Some("not walking"), Some("simulated-2"))
    );
    let offline = json(&desk.run(&format!(
        "gallery identify g simulated-2/2.csv --json --start {} --end {}",
        last["start"], last["end"]
    )));
    assert_close(&[get(&last["score"])], &[get(&offline["ranking"][0]["score"])], 1e-6);

    desk.run("gallery remove g simulated-3");
    desk.run("gallery enroll g zed simulated-3/1.csv simulated-3/2.csv");
    let list = desk.run("gallery list g");
    assert!(list.contains("zed") && !list.contains("simulated-3") && list.contains("FMR of 2%"));
}

#[test]
fn easy_mistakes_with_a_gallery_are_named_and_change_nothing() {
    let desk = Desk::new();
    desk.run("gallery enroll g ann simulated-1/1.csv");
    let files = || {
        let folders = ["", "simulated-1"]
            .map(|folder| desk.0.path().join(folder).read_dir().unwrap().count());
        (folders, std::fs::read(desk.0.path().join("g")).unwrap())
    };
    let before = files();
    for (command, words) in [
        ("gallery enroll g simulated-2/1.csv simulated-2/2.csv", "was the name left out"),
        ("gallery enroll g bo simulated-1/1.csv", r#"already as "ann""#),
        ("gallery verify g bo absent.csv", r#"someone in the gallery, found "bo""#),
        ("gallery enroll simulated-1/2.csv ann simulated-1/1.csv", "not a gallery"),
    ] {
        let message = desk.exits(1, command).1;
        assert!(message.contains(words) && !message.contains("absent.csv"), "{message}");
    }
    let (output, warning) = desk.exits(0, "gallery enroll g ann simulated-1/1.csv");
    assert!(output.starts_with("Walks added: 0") && warning.contains("in the gallery already"));
    assert!(files() == before);
}

#[cfg(unix)]
#[test]
fn a_process_that_is_stopped_while_saving_leaves_the_old_gallery() {
    let desk = Desk::new();
    desk.run("gallery enroll g ann simulated-1/1.csv");
    let before = std::fs::read(desk.0.path().join("g")).unwrap();
    let enroll = desk.command("gallery enroll g bo simulated-2/1.csv");
    // A limit on file size kills the process in mid-write; with that signal ignored, it is a full disk.
    let limits = [8, before.len() / 512 + 8].map(|blocks| format!("ulimit -f {blocks}"));
    for setup in limits.iter().flat_map(|limit| [limit.clone(), format!("trap '' XFSZ; {limit}")]) {
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &format!("ulimit -c 0; {setup}; exec \"$0\" \"$@\"")])
            .arg(enroll.get_program())
            .args(enroll.get_args());
        assert!(!shell.current_dir(desk.0.path()).output().unwrap().status.success());
        assert!(desk.run("gallery list g").contains("People enrolled: 1."));
        assert!(std::fs::read(desk.0.path().join("g")).unwrap() == before, "{setup}");
    }
    desk.run("gallery enroll g bo simulated-2/1.csv");
}

#[test]
fn a_table_of_many_people_is_evaluated_by_halves() {
    let (desk, mut table) = (Desk::new(), "user,time,ax,ay,az\n".to_owned());
    for person in 0..2 {
        for ([x, y, z], row) in signal(person, 0, 12.0).acc().iter().zip(0..) {
            table += &format!("{person},{},{x},{y},{z}\n", f64::from(row) / 50.0);
        }
    }
    std::fs::write(desk.0.path().join("table.csv"), table).unwrap();
    let line = "evaluate table.csv --subject-column user --pipeline derawi-manhattan";
    assert!(desk.exits(1, line).1.contains("add --protocol halves"));
    assert!(desk.run(&format!("{line} --protocol halves")).contains("flatter"));
}

#[test]
fn another_program_may_read_a_gallery_while_it_is_added_to() {
    let desk = Desk::new();
    desk.run("gallery enroll g ann simulated-1/1.csv");
    let database = rusqlite::Connection::open(desk.0.path().join("g")).unwrap();
    let count = |database: &rusqlite::Connection| {
        database.query_row("SELECT count(*) FROM walks", [], |row| row.get::<_, i64>(0)).unwrap()
    };
    database.execute_batch("BEGIN").unwrap();
    assert_eq!(count(&database), 1);
    // This reader holds SQLite's shared lock, so the addition must wait for it.
    let mut enroll = desk.command("gallery enroll g bo simulated-2/1.csv");
    let mut writer = enroll.stdout(Stdio::null()).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    assert_eq!((writer.try_wait().unwrap(), count(&database)), (None, 1));
    database.execute_batch("COMMIT").unwrap();
    assert!(writer.wait().unwrap().success());
    assert_eq!(count(&database), 2);
    assert!(desk.run("gallery list g").contains("People enrolled: 2."));
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_of_scores_with_an_endless_line_is_refused_in_little_memory() {
    let desk = Desk::new();
    desk.write("s.csv", "pipeline,probe,probe_subject,gallery_subject,score\nmine,");
    let file = std::fs::File::options().write(true).open(desk.0.path().join("s.csv")).unwrap();
    file.set_len(3 << 30).unwrap();
    let mut report = desk.limited("ulimit -d 300000", "report s.csv");
    let std::process::Output { status, stderr, .. } =
        report.env("RAYON_NUM_THREADS", "2").output().unwrap();
    assert_eq!(status.code(), Some(1), "{}", String::from_utf8_lossy(&stderr));
}
