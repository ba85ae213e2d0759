//! The manual's commands run, and those of its three walk-throughs do what the text says.

use std::path::Path;
use std::process::Command;

use crate::desk::{Desk, examples};

/// The page's fenced blocks, each after the words that open it.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Runs the page's blocks of shell, and gives what they print. Cargo is what runs this test.
fn follow(page: &str, desk: &Desk) -> String {
    let shell = blocks(page).filter(|&(kind, _)| kind == "sh").flat_map(|(_, text)| text.lines());
    let lines = shell.filter(|line| !line.starts_with("cargo "));
    let output = Command::new("sh")
        .args(["-exc", &Vec::from_iter(lines).join("\n")])
        .env("PATH", format!("{}:{}", examples().display(), std::env::var("PATH").unwrap()))
        .current_dir(desk.0.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn methods_are_compared() {
    let desk = Desk::new();
    let printed = follow(include_str!("../../docs/compare.md"), &desk);
    assert!(printed.contains("Of 8 results, 6 were kept"), "{printed}");
    assert!(desk.read("results/table.tex").contains("minirocket"));
    assert!(desk.read("why.html").contains("<svg"));
}

#[test]
fn an_owner_is_recognised() {
    let printed = follow(include_str!("../../docs/recognise.md"), &Desk::new());
    let in_order =
        ["\naccept:", "\nunknown", r#""state":"trusted""#, r#""state":"locked""#, "\nadded:"];
    let places = in_order.map(|words| printed.find(words));
    assert!(places[0].is_some() && places.is_sorted(), "{printed}");
}

#[test]
fn a_study_is_checked() {
    let desk = Desk::new();
    follow(include_str!("../../docs/wearers.md"), &desk);
    let findings: serde_json::Value = serde_json::from_str(&desk.read("findings.json")).unwrap();
    let doubted = findings["visits"].as_array().unwrap().iter();
    let doubted = doubted.filter(|pair| pair["verdict"] == "different");
    assert_eq!(Vec::from_iter(doubted.map(|pair| &pair["subject"])), ["simulated-1"]);
    assert_eq!(
        findings["duplicates"][0]["subjects"],
        serde_json::json!(["newcomer", "simulated-2"])
    );
}

/// A block of data names its file, which the commands must then take.
#[test]
fn every_other_block_is_run_here_or_by_its_language_s_tests() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for path in docs.chain([root.join("README.md")]) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let (page, desk) = (std::fs::read_to_string(&path).unwrap(), with_the_manual_s_files());
        for (kind, text) in blocks(&page) {
            match kind.split_once(' ').unwrap_or((kind, "")) {
                ("sh" | "python" | "text", "") => (),
                ("rust", "") => assert!(include_str!("../../src/lib.rs").contains(name), "{name}"),
                ("js", "") => assert_eq!(name, "phone.md"),
                ("csv" | "json", file) if !file.is_empty() => {
                    desk.write(file, text);
                    let data = if file == "settings.json" { "people --config " } else { "" };
                    desk.run(&format!("evaluate {data}{file} --pipeline derawi-dtw"));
                }
                _ => panic!("no test runs the {kind:?} block of {name}"),
            }
        }
        if !["compare.md", "recognise.md", "wearers.md"].contains(&name) {
            follow(&page, &desk);
        }
    }
}

/// The folder `people`, `walk.csv`, and a `table.csv` of several people.
fn with_the_manual_s_files() -> Desk {
    let desk = Desk::new();
    let mut table = String::new();
    std::fs::create_dir(desk.0.path().join("people")).unwrap();
    for (number, name) in (1..).zip(["ann", "bo", "cy"]) {
        let walk = desk.read(&format!("simulated-{number}/1.csv"));
        let (header, rows) = walk.split_once('\n').unwrap();
        table.extend((number == 1).then(|| format!("user,activity,{header}\n")));
        table.extend(rows.lines().map(|row| format!("{name},Walking,{row}\n")));
        desk.write("walk.csv", &walk);
        let [from, to] = [format!("simulated-{number}"), format!("people/{name}")];
        std::fs::rename(desk.0.path().join(from), desk.0.path().join(to)).unwrap();
    }
    desk.write("table.csv", &table);
    desk
}
