//! What a parser makes of one write.

use crate::display::change::Change;
use crate::files::values::FileCommand;
use crate::screen::text::escape::EscapeParser;

/// The result of parsing one write, or of closing the file.
#[derive(Default)]
pub struct WriteOutput {
    /// The change that the whole lines or frames in the write make.
    pub complete: Option<Change>,
    /// The change that what follows them makes, if the writer stops there.
    pub partial: Option<Change>,
    /// Whether the write contained a newline.
    pub ends_a_line: bool,
    /// The commands of the whole lines, to be carried out at once.
    pub commands: Vec<FileCommand>,
    /// Why the write may not show as it was meant, although it is accepted.
    pub warning: Option<&'static str>,
}

impl WriteOutput {
    pub(super) fn warn_if_undecodable(&mut self, parser: &mut EscapeParser) {
        if parser.take_undecodable() {
            self.warning = Some(
                "text that is not UTF-8 shows as `?`; name its encoding with `legacy_encoding` in \
                 the configuration",
            );
        }
    }
}
