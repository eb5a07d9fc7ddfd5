//! The manuals and the shell completions keep up with the program.

use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::CommandFactory;
use clap_complete::{Generator, Shell};
use lcdfs::cli::Cli;
use lcdfs::files::node::{PageFile, RootFile};
use lcdfs::model::{BOARDS, MODELS};
use lcdfs::wiring::BACKPACK_BOARDS;
use pulldown_cmark::{Event, Parser, Tag};

use crate::support::Lcd;

pub fn page(path: &str) -> String {
    fs::read_to_string(path).unwrap()
}

/// Compares a committed file with what a test has made of it. With `UPDATE=1`, it rewrites the
/// file.
pub fn assert_current(path: &str, made: &[u8]) {
    if env::var_os("UPDATE").is_some() {
        fs::write(path, made).unwrap();
    }
    assert!(fs::read(path).unwrap() == made, "{path} is out of date; run `UPDATE=1 cargo test`");
}

/// Returns the code in the first column of every table on these pages.
fn row_names(paths: &[&str]) -> Vec<String> {
    let mut names = Vec::new();
    for text in paths.iter().map(|path| page(path)) {
        let first_cells =
            text.lines().filter_map(|line| line.strip_prefix("| ")?.split('|').next());
        names.extend(
            first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(String::from),
        );
    }
    names
}

/// Requires a table row for each name. A mention in a sentence, or in another row, is not enough.
fn assert_have_rows<'a>(names: impl IntoIterator<Item = &'a str>, paths: &[&str]) {
    let rows = row_names(paths);
    for name in names {
        assert!(rows.iter().any(|row| row == name), "{name} has no row in {paths:?}");
    }
}

#[test]
fn every_key_has_a_row() {
    assert_have_rows(lcdfs::config::KEYS, &["docs/configuration.md"]);
}

#[test]
fn every_file_has_a_row() {
    assert_have_rows(RootFile::ALL.map(|(_, name)| name), &["docs/files.md"]);
    assert_have_rows(["line1", "bar1", "glyphs/C", "pages/"], &["docs/files.md"]);
    assert_have_rows(PageFile::SINGLE.map(|(_, name)| name), &["docs/files.md", "docs/pages.md"]);
}

#[test]
fn every_key_of_the_status_has_a_row() {
    for model in ["wh2004l-ct", "agm12864a"] {
        let status = Lcd::new(model, "buttons = { ok = 2 }").sh("cat status");
        let keys = status.lines().map(|line| line.split_once('=').unwrap().0);
        assert_have_rows(keys, &["docs/files.md"]);
    }
}

#[test]
fn every_command_and_option_has_a_row() {
    let rows = row_names(&["docs/commands.md", "docs/programs.md"]);
    for command in Cli::command().get_subcommands().filter(|command| !command.is_hide_set()) {
        let name = command.get_name();
        let synopsis = rows.iter().find(|row| row.split(' ').take(2).eq(["lcdfs", name]));
        let synopsis = synopsis.unwrap_or_else(|| panic!("lcdfs {name} has no row"));
        for option in command.get_arguments().filter_map(clap::Arg::get_long) {
            let option = format!("--{option}");
            let has_own_row = rows.iter().any(|row| row.split(' ').next() == Some(&option));
            assert!(synopsis.contains(&option) || has_own_row, "lcdfs {name} {option} has no row");
        }
    }
}

#[test]
fn every_board_backpack_and_controller_is_listed() {
    assert_have_rows(BOARDS.iter().map(|board| board.name), &["docs/boards.md"]);
    assert_have_rows(BACKPACK_BOARDS.iter().map(|board| board.name), &["docs/wiring.md"]);
    for model in &MODELS {
        assert!(page("README.md").contains(model.controller), "the README lacks {}", model.name);
    }
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    let in_docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let mut paths = Vec::from_iter(in_docs.filter(|path| path.is_file()));
    paths.extend(["README.md", "CONTRIBUTING.md"].map(PathBuf::from));
    for path in paths {
        for event in Parser::new(&fs::read_to_string(&path).unwrap()) {
            let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event
            else {
                continue;
            };
            let (file, anchor) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let exists = target.exists() && (anchor.is_empty() || has_anchor(&target, anchor));
            assert!(exists, "{} has a broken link to {dest_url}", path.display());
        }
    }
}

/// Whether a page has a heading from which GitHub makes this anchor.
fn has_anchor(path: &Path, anchor: &str) -> bool {
    let text = fs::read_to_string(path).unwrap();
    text.lines().filter(|line| line.starts_with('#')).any(|line| {
        let mut name = line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        name.retain(|c| c.is_alphanumeric() || c == '-');
        name == anchor
    })
}

/// They are committed because a cross-built program cannot be run to make them.
#[test]
fn the_completions_are_current() {
    let visible = Cli::command()
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
        .cloned()
        .collect::<Vec<_>>();
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        let (mut script, path) =
            (Vec::new(), format!("debian/completions/{}", shell.file_name("lcdfs")));
        let mut command = clap::Command::new("lcdfs")
            .version("")
            .disable_help_subcommand(true)
            .subcommands(&visible);
        clap_complete::generate(shell, &mut command, "lcdfs", &mut script);
        assert_current(&path, &script);
    }
}

#[test]
fn the_readmes_pictures_are_current() {
    let scenes = [
        (
            "wh2004l-ct",
            r"printf '\tПривет, world\t\n' > line1; printf 'Kraków\t-3°C\n' > line2; echo 'Net ▁▂▅▂▁▅█' > line3; echo CPU 42% > bar4",
        ),
        ("wdg0151", r"echo 20:46 > big"),
    ];
    for (model, script) in scenes {
        let lcd = Lcd::new(model, "");
        lcd.sh(&format!("{script}; cp screen.png .."));
        assert_current(
            &format!("docs/pictures/{model}.png"),
            &std::fs::read(lcd.path().join("screen.png")).unwrap(),
        );
    }
}
