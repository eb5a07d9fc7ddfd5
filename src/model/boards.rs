//! The ready-made HATs and cases. Each is just a commented configuration in `config/boards`.

/// A product that has a display wired to the computer's header.
#[derive(Debug)]
pub struct Board {
    /// The name of its file, without `.toml`.
    pub name: &'static str,
    /// The file's text. The first line is a comment with the product's name.
    pub example: &'static str,
}

/// Every board, by name. `build.rs` writes the list.
pub static BOARDS: &[Board] = include!(concat!(env!("OUT_DIR"), "/boards.rs"));

impl Board {
    /// Finds a board by its name, in upper or lower case.
    pub fn find(name: &str) -> Option<&'static Self> {
        BOARDS.iter().find(|board| board.name.eq_ignore_ascii_case(name.trim()))
    }

    /// Returns the product's name.
    pub fn title(&self) -> &'static str {
        self.example.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}
