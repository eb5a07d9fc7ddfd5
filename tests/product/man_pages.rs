//! Generates the man pages from the manual, so that each command, key and file is described once.
//!
//! They are committed so that building the package needs no other tool.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::manuals::{assert_current, page};

/// Converts the Markdown that the manual uses into the macros of man(7).
#[derive(Default)]
struct Converter {
    roff: String,
    /// The headings of the current table's columns.
    headings: Vec<String>,
    /// The cells of the current row that have ended.
    cells: Vec<String>,
    /// Where the current cell starts in `roff`.
    cell_start: usize,
    is_in_code_block: bool,
}

impl Converter {
    fn convert(markdown: &str) -> String {
        let mut converter = Self::default();
        for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
            converter.take(event);
        }
        converter.start_line();
        converter.roff
    }

    fn take(&mut self, event: Event) {
        match event {
            Event::Start(Tag::Heading { .. }) => {
                self.request(".SH");
                self.roff.pop();
                self.roff.push(' ');
            }
            Event::End(TagEnd::Heading(_)) => {
                let start = self.roff.rfind(".SH ").unwrap();
                let heading = self.roff.split_off(start).to_uppercase();
                self.roff += &heading;
            }
            Event::Start(Tag::Paragraph) => self.request(".PP"),
            Event::Start(Tag::Item) => self.request(r".IP \(bu 2"),
            Event::Start(Tag::CodeBlock(_)) => {
                self.request(".IP\n.EX");
                self.is_in_code_block = true;
            }
            Event::End(TagEnd::CodeBlock) => {
                self.request(".EE");
                self.is_in_code_block = false;
            }
            Event::Start(Tag::Strong) => self.roff += r"\fB",
            Event::End(TagEnd::Strong) => self.roff += r"\fR",
            Event::Code(code) => self.roff += &format!(r"\fB{}\fR", escape(&code, true)),
            Event::Text(text) => self.roff += &escape(&text, self.is_in_code_block),
            Event::SoftBreak => self.roff.push(' '),
            Event::Start(Tag::TableCell) => self.cell_start = self.roff.len(),
            Event::End(TagEnd::TableCell) => self.cells.push(self.roff.split_off(self.cell_start)),
            Event::End(TagEnd::TableHead) => self.headings = std::mem::take(&mut self.cells),
            Event::End(TagEnd::TableRow) => self.end_row(),
            // A link keeps only its text.
            _ => {}
        }
    }

    /// Writes a row as a tagged paragraph: its first cell, its last, and then any between them.
    fn end_row(&mut self) {
        let cells = std::mem::take(&mut self.cells);
        let last = cells.len() - 1;
        self.request(".TP");
        self.roff += &format!("{}\n{}\n", cells[0], cells[last]);
        for (heading, cell) in self.headings.iter().zip(&cells).take(last).skip(1) {
            if !cell.is_empty() {
                self.roff += &format!(".br\n{heading}: {cell}\n");
            }
        }
    }

    /// Writes a macro on a line of its own.
    fn request(&mut self, text: &str) {
        self.start_line();
        self.roff += &format!("{text}\n");
    }

    fn start_line(&mut self) {
        if !self.roff.is_empty() && !self.roff.ends_with('\n') {
            self.roff.push('\n');
        }
    }
}

/// Protects text from roff. Code keeps its hyphens and quotes as ASCII, so that it can be pasted.
fn escape(text: &str, is_code: bool) -> String {
    let mut escaped = text.replace('\\', r"\e");
    if is_code {
        escaped = escaped.replace('-', r"\-").replace('\'', r"\(aq");
    }
    if escaped.starts_with(['.', '\'']) {
        escaped.insert_str(0, r"\&");
    }
    escaped.replace("\n.", "\n\\&.")
}

/// Returns the section of a page that has this heading, with the heading.
fn section(path: &str, heading: &str) -> String {
    let text = page(path);
    let (_, rest) = text.split_once(&format!("\n## {heading}\n")).unwrap();
    format!("\n## {heading}\n{}", rest.split("\n## ").next().unwrap())
}

/// Makes a man page whose description is `markdown`, less its title.
fn assert_man_page(name: &str, number: u8, summary: &str, markdown: &str, see_also: &str) {
    let changelog = page("debian/changelog");
    let signature = changelog.lines().find(|line| line.starts_with(" -- ")).unwrap();
    let date = jiff::fmt::rfc2822::parse(signature.split_once(">  ").unwrap().1).unwrap().date();
    let body = markdown.split_once('\n').unwrap().1;
    let ending = format!("`{see_also}`, and the whole manual in `/usr/share/doc/lcdfs/docs`.");
    let roff = Converter::convert(&format!("## Description\n{body}\n## See also\n{ending}"));
    let text = format!(
        ".\\\" `UPDATE=1 cargo test` generates this file from the pages in docs/.\n\
         .TH {} {number} {date} lcdfs\n.nh\n.ad l\n.SH NAME\n{name} \\- {summary}\n{roff}",
        name.to_uppercase()
    );
    assert_current(&format!("debian/man/{name}.{number}"), text.as_bytes());
}

#[test]
fn the_man_pages_are_current() {
    let commands = page("docs/commands.md")
        + &section("docs/programs.md", "The dashboard's options")
        + &section("docs/files.md", "The files of a display")
        + &section("docs/pages.md", "The files of a page");
    let summary = "LCD and OLED displays as folders of plain files";
    assert_man_page("lcdfs", 1, summary, &commands, "lcdfs.toml(5)");

    let summary = "the displays that lcdfs drives";
    assert_man_page("lcdfs.toml", 5, summary, &page("docs/configuration.md"), "lcdfs(1)");
}
