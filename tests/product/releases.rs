//! Scripts that were written for a release print the same with this build.
//!
//! `tests/releases/scripts.txt` holds the scripts and describes their format.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::{BINARY, Home, output};

const FOLDER: &str = "tests/releases";
/// The exit status with which a script says that it cannot run on this machine.
const SKIPPED: i32 = 77;

/// One script of `scripts.txt`.
struct Script {
    title: String,
    source: String,
}

impl Script {
    fn all() -> Vec<Self> {
        let text = fs::read_to_string(format!("{FOLDER}/scripts.txt")).unwrap();
        sections(&text).map(|(title, source)| Self { title, source }).collect()
    }

    /// What follows the keyword on each of the script's lines that start with it.
    fn directives(&self, keyword: &'static str) -> impl Iterator<Item = &str> {
        self.source.lines().filter_map(move |line| line.strip_prefix(keyword)).map(str::trim)
    }

    /// Whether the release has the features that the script uses.
    fn is_for(&self, version: &str) -> bool {
        let numbers = |version: &str| -> Vec<u32> {
            version.split('.').map(|number| number.parse().unwrap()).collect()
        };
        self.directives("#since").all(|first| numbers(first) <= numbers(version))
    }

    /// The heading in `docs/upgrading.md` that says why this release printed something else.
    fn change_since(&self, version: &str) -> Option<&str> {
        self.directives("#changed").find_map(|rest| rest.strip_prefix(version)).map(str::trim)
    }

    /// Runs the script against a new daemon, and returns what it printed.
    ///
    /// Returns `None` if this machine lacks Python, or the script says that it cannot run here.
    fn run(&self, program: &Path) -> Option<String> {
        let model = self.directives("#model").next().unwrap_or("wh2004l-ct");
        let keys = "backlight = 18\nbuttons = { ok = 2, next = 3 }\nalert_seconds = 600";
        let home = Home::new(model, keys).with_program(program);
        let _daemon = home.run();
        let prelude = |name| fs::read_to_string(format!("{FOLDER}/{name}")).unwrap();
        let mut command = if self.directives("#python").next().is_some() {
            let mut command = home.command(&format!(
                "command -v python3 > /dev/null || exit {SKIPPED}; exec python3 -X utf8 -c \"$CODE\""
            ));
            command.env("CODE", prelude("prelude.py") + &self.source);
            command
        } else {
            home.command(&(prelude("prelude.sh") + &self.source))
        };
        let result = output(&mut command);
        if result.status.code() == Some(SKIPPED) {
            eprintln!("This machine cannot run the script \"{}\".", self.title);
            return None;
        }
        Some(String::from_utf8([result.stdout, result.stderr].concat()).unwrap().trim_end().into())
    }
}

/// The titles and texts of the parts of a file that start with `== TITLE`.
fn sections(text: &str) -> impl Iterator<Item = (String, String)> {
    text.split("\n== ").skip(1).map(|section| {
        let (title, body) = section.split_once('\n').unwrap();
        (title.into(), body.trim_end().into())
    })
}

/// What each release printed, by its version and then by the script's title.
fn recordings() -> BTreeMap<String, BTreeMap<String, String>> {
    let mut recordings = BTreeMap::new();
    for entry in fs::read_dir(FOLDER).unwrap() {
        let path = entry.unwrap().path();
        let version = path.file_stem().unwrap().to_str().unwrap();
        if version.starts_with(|first: char| first.is_ascii_digit()) {
            let text = fs::read_to_string(&path).unwrap();
            recordings.insert(version.into(), sections(&text).collect());
        }
    }
    recordings
}

#[test]
fn every_script_prints_what_each_release_printed() {
    let recordings = recordings();
    let upgrading = fs::read_to_string("docs/upgrading.md").unwrap();
    let mut failures = Vec::new();
    for script in Script::all() {
        let Some(printed) = script.run(Path::new(BINARY)) else { continue };
        let title = &script.title;
        let mut matches_a_release = false;
        for (version, recording) in &recordings {
            if !script.is_for(version) {
                continue;
            }
            let Some(recorded) = recording.get(title) else {
                failures.push(format!("\"{title}\" has not been recorded for {version}."));
                continue;
            };
            matches_a_release |= printed == *recorded;
            match script.change_since(version) {
                None if printed != *recorded => failures.push(format!(
                    "\"{title}\" printed\n{printed}\nbut {version} printed\n{recorded}"
                )),
                Some(_) if printed == *recorded => {
                    failures.push(format!("\"{title}\" has not changed since {version}."));
                }
                Some(heading) if !upgrading.contains(&format!("# {heading}\n")) => {
                    failures.push(format!("docs/upgrading.md has no heading \"{heading}\"."));
                }
                _ => {}
            }
        }
        if !matches_a_release {
            failures.push(format!("\"{title}\" matches no release. It printed\n{printed}"));
        }
    }
    assert!(failures.is_empty(), "\n{}\n", failures.join("\n\n"));
}

/// Writes the recording for the program that `tests/releases/record` has built.
#[test]
#[ignore = "tests/releases/record runs it"]
fn record() {
    let program = env::var("RELEASE_PROGRAM").unwrap();
    let commit = env::var("RELEASE_COMMIT").unwrap();
    let version =
        String::from_utf8(output(Command::new(&program).arg("--version")).stdout).unwrap();
    let version = version.trim_start_matches("lcdfs").trim();
    let mut recording = format!("What lcdfs {version} printed, at commit {commit}.\n");
    for script in Script::all() {
        if script.is_for(version) {
            let printed = script.run(Path::new(&program)).expect("every script must be recorded");
            recording += &format!("\n== {}\n{printed}\n", script.title);
        }
    }
    fs::write(format!("{FOLDER}/{version}.txt"), recording).unwrap();
}
