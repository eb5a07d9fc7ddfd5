//! The manuals and the shell completions keep up with the program.

use std::{env, fs};

use clap::CommandFactory;
use clap_complete::{Generator, Shell};
use lcdfs::cli::Cli;
use lcdfs::files::node::{PageFile, RootFile};

use crate::support::Lcd;

fn page(path: &str) -> String {
    fs::read_to_string(path).unwrap()
}

/// For a file that is made by a test and committed.
pub fn assert_current(path: &str, made: &[u8]) {
    if env::var_os("UPDATE").is_some() {
        fs::write(path, made).unwrap();
    }
    assert!(fs::read(path).unwrap() == made, "{path} is out of date; run `UPDATE=1 cargo test`");
}

#[test]
fn every_key_command_and_file_is_described() {
    let commands: Vec<String> = Cli::command()
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
        .map(|command| command.get_name().into())
        .collect();
    let files = RootFile::ALL
        .map(|(_, name)| name)
        .into_iter()
        .chain(PageFile::SINGLE.map(|(_, name)| name));
    let files = files.chain(["glyphs", "pages"]).map(String::from).collect();
    let topics = [
        (
            lcdfs::config::KEYS.map(String::from).to_vec(),
            ["docs/configuration.md", "debian/man/lcdfs.toml.5"],
        ),
        (commands, ["docs/configuration.md", "debian/man/lcdfs.1"]),
        (files, ["docs/files.md", "debian/man/lcdfs.1"]),
    ];
    for (names, paths) in topics {
        for (path, text) in paths.map(|path| (path, page(path))) {
            let words: Vec<&str> =
                text.split(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).collect();
            names
                .iter()
                .for_each(|name| assert!(words.contains(&name.as_str()), "{path} lacks {name}"));
        }
    }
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
