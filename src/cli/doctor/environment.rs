//! Describes the program, the machine and the configuration, for a bug report.

use std::env::consts::ARCH;

use crate::config::Config;
use crate::hal::system::SystemInfo;
use crate::screen::text::printable;

/// Returns the lines that name the program, the board, the kernel and the operating system.
pub fn describe_machine(system: &SystemInfo) -> String {
    let or_unknown = |fact: Option<String>| fact.unwrap_or("unknown".into());
    printable_lines(&[
        format!("lcdfs    {} for {ARCH}", env!("CARGO_PKG_VERSION")),
        format!("board    {}", or_unknown(system.board_model())),
        format!("kernel   {}", or_unknown(system.kernel_release())),
        format!("system   {}", or_unknown(system.os_name())),
    ])
}

/// Returns the configuration's path and text. Its lines are numbered, as messages refer to them.
pub fn describe_config(config: &Config) -> String {
    let mut lines = vec![format!("config   {}", config.file.display())];
    for (number, line) in (1..).zip(config.text.lines()) {
        lines.push(format!("{number:6} | {line}"));
    }
    printable_lines(&lines) + "\n"
}

fn printable_lines(lines: &[String]) -> String {
    let mut text = String::new();
    for line in lines {
        text += printable(line).trim_end();
        text += "\n";
    }
    text
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::daemon::tests::config;

    #[test]
    fn it_names_the_board_the_kernel_and_the_system() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("sys/firmware/devicetree/base/model", "Raspberry Pi 4 Model B Rev 1.4\0"),
            ("proc/sys/kernel/osrelease", "6.12.25+rpt-rpi-v8\n"),
            ("etc/os-release", "NAME=Debian\nPRETTY_NAME=\"Debian GNU/Linux 12\"\n"),
        ];
        for (path, content) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        let text = describe_machine(&SystemInfo { root: Some(root.path().into()) });
        assert_eq!(
            text.lines().skip(1).take(3).collect::<Vec<_>>(),
            [
                "board    Raspberry Pi 4 Model B Rev 1.4",
                "kernel   6.12.25+rpt-rpi-v8",
                "system   Debian GNU/Linux 12",
            ]
        );
    }

    #[test]
    fn what_is_not_known_is_said_so_and_the_configuration_cannot_control_the_terminal() {
        let text = describe_machine(&SystemInfo { root: None });
        assert!(text.contains("board    unknown\n"), "{text}");
        let text = describe_config(&config("i2c = {} # \u{9b}2J"));
        assert!(text.contains("     3 | i2c = {} # \\u{9b}2J\n"), "{text}");
    }
}
