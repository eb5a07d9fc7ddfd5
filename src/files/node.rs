//! The files that a display has, and their names.

use unicode_normalization::UnicodeNormalization;

use crate::display::focus::EventTarget;
use crate::display::page_id::PageId;
use crate::display::state::State;
use crate::screen::text::takes_a_cell;

/// A file or folder in a display's mount. Whether a given display has it is up to [`super::Files`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Folder(Folder),
    Root(RootFile),
    /// A file of one page. The content files of `main` also appear in the root folder.
    Page(PageId, PageFile),
    /// The file in `glyphs/` that holds the user's shape for this character.
    Glyph(char),
}

/// A folder in a display's mount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folder {
    Root,
    Glyphs,
    Pages,
    /// The folder of one page, under `pages/`.
    Page(PageId),
}

/// A file in the root folder that belongs to the display as a whole, and not to a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RootFile {
    Png,
    Alert,
    Backlight,
    Power,
    Calibration,
    Status,
    Page,
    Events(EventFile),
}

/// A file that each page has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageFile {
    /// The `lineN` of a row. Rows count from 0 here, and from 1 in names.
    Line(usize),
    Bar(usize),
    Text,
    Fb,
    Image,
    Big,
    Cursor,
    Font,
    Priority,
    Order,
    Seconds,
    Expires,
    Lease,
    Events(EventFile),
}

/// A file whose reads wait for the next touch or press.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventFile {
    Touch,
    TouchRaw,
    Buttons,
}

impl RootFile {
    /// Every file with its name. Inode numbers follow from this order.
    pub const ALL: [(Self, &str); 10] = [
        (Self::Page, "page"),
        (Self::Png, "screen.png"),
        (Self::Alert, "alert"),
        (Self::Backlight, "backlight"),
        (Self::Power, "power"),
        (Self::Calibration, "calibration"),
        (Self::Status, "status"),
        (Self::Events(EventFile::Touch), "touch"),
        (Self::Events(EventFile::TouchRaw), "touch_raw"),
        (Self::Events(EventFile::Buttons), "buttons"),
    ];
}

impl PageFile {
    /// Every file with its name, except `lineN` and `barN`, of which each row has one.
    pub const SINGLE: [(Self, &str); 14] = [
        (Self::Text, "text"),
        (Self::Fb, "fb"),
        (Self::Image, "image"),
        (Self::Big, "big"),
        (Self::Cursor, "cursor"),
        (Self::Font, "font"),
        (Self::Priority, "priority"),
        (Self::Order, "order"),
        (Self::Seconds, "seconds"),
        (Self::Expires, "expires"),
        (Self::Lease, "lease"),
        (Self::Events(EventFile::Touch), "touch"),
        (Self::Events(EventFile::TouchRaw), "touch_raw"),
        (Self::Events(EventFile::Buttons), "buttons"),
    ];

    /// The extensions with which `image` can also be opened, since some programs go by the name.
    const EXTENSIONS: [&str; 11] =
        ["png", "jpg", "jpeg", "gif", "bmp", "pbm", "pgm", "ppm", "pnm", "webp", "xbm"];

    pub fn name(self) -> String {
        match self {
            Self::Line(row) => format!("line{}", row + 1),
            Self::Bar(row) => format!("bar{}", row + 1),
            single => name_in(&Self::SINGLE, single).into(),
        }
    }

    /// Whether the file holds or styles content. Those files of `main` are also in the root folder.
    pub fn is_content(self) -> bool {
        use PageFile::*;
        match self {
            Line(_) | Bar(_) | Text | Fb | Image | Big | Cursor | Font => true,
            Priority | Order | Seconds | Expires | Lease | Events(_) => false,
        }
    }

    fn named(name: &str) -> Option<Self> {
        if let Some(extension) = name.strip_prefix("image.") {
            let is_known =
                Self::EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
            return is_known.then_some(Self::Image);
        }
        let row = |prefix| name.strip_prefix(prefix)?.parse::<usize>().ok()?.checked_sub(1);
        let row_file = row("line").map(Self::Line).or(row("bar").map(Self::Bar));
        // The comparison rejects other spellings of a number, such as `line01`.
        find_in(&Self::SINGLE, name).or(row_file.filter(|file| file.name() == name))
    }
}

fn name_in<T: PartialEq>(table: &[(T, &'static str)], wanted: T) -> &'static str {
    table.iter().find(|(file, _)| *file == wanted).map_or("", |(_, name)| name)
}

fn find_in<T: Copy>(table: &[(T, &str)], wanted: &str) -> Option<T> {
    table.iter().find(|(_, name)| *name == wanted).map(|&(file, _)| file)
}

impl Folder {
    pub fn parent(self) -> Self {
        match self {
            Self::Root | Self::Glyphs | Self::Pages => Self::Root,
            Self::Page(_) => Self::Pages,
        }
    }

    /// What a name in this folder would mean, whether or not the display has that file.
    pub fn child(self, name: &str, state: &State) -> Option<Node> {
        match self {
            Self::Root if name == "glyphs" => Some(Node::Folder(Self::Glyphs)),
            Self::Root if name == "pages" => Some(Node::Folder(Self::Pages)),
            Self::Root => {
                let content = PageFile::named(name).filter(|file| file.is_content());
                let of_main = content.map(|file| Node::Page(PageId::MAIN, file));
                find_in(&RootFile::ALL, name).map(Node::Root).or(of_main)
            }
            Self::Pages => state.page_named(name).map(|page| Node::Folder(Self::Page(page))),
            Self::Page(page) => PageFile::named(name).map(|file| Node::Page(page, file)),
            Self::Glyphs => glyph_named(name).map(Node::Glyph),
        }
    }
}

impl Node {
    /// The name in its folder. It is empty for the folder of a page that has been removed.
    pub fn name(self, state: &State) -> String {
        match self {
            Self::Folder(Folder::Root) => ".".into(),
            Self::Folder(Folder::Glyphs) => "glyphs".into(),
            Self::Folder(Folder::Pages) => "pages".into(),
            Self::Folder(Folder::Page(page)) => {
                state.page(page).map(|page| page.name.to_string()).unwrap_or_default()
            }
            Self::Root(file) => name_in(&RootFile::ALL, file).into(),
            Self::Page(_, file) => file.name(),
            Self::Glyph(character) if "/.".contains(character) || character.is_whitespace() => {
                format!("U+{:04X}", u32::from(character))
            }
            Self::Glyph(character) => character.into(),
        }
    }

    /// Whether it is this file of any page.
    pub fn is(self, wanted: PageFile) -> bool {
        matches!(self, Self::Page(_, file) if file == wanted)
    }

    /// Whether all the lines that are written make one value. In other files the last line counts.
    pub(super) fn takes_many_lines(self) -> bool {
        matches!(self, Self::Root(RootFile::Alert) | Self::Glyph(_))
    }

    /// If this is an event file, whose events it gets and of which kind.
    pub fn events(self) -> Option<(EventTarget, EventFile)> {
        match self {
            Self::Root(RootFile::Events(file)) => Some((EventTarget::Root, file)),
            Self::Page(page, PageFile::Events(file)) => Some((EventTarget::Page(page), file)),
            Self::Folder(_) | Self::Root(_) | Self::Page(..) | Self::Glyph(_) => None,
        }
    }

    /// The page that this belongs to. For what belongs to the display as a whole, that is `main`.
    pub fn page(self) -> PageId {
        match self {
            Self::Page(page, _) | Self::Folder(Folder::Page(page)) => page,
            Self::Folder(_) | Self::Root(_) | Self::Glyph(_) => PageId::MAIN,
        }
    }
}

/// The character that a name in `glyphs/` stands for.
fn glyph_named(name: &str) -> Option<char> {
    let character = match name.strip_prefix("U+").or(name.strip_prefix("u+")) {
        Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
        // Text is composed and loses its variation selectors, so a name must be treated alike.
        None => {
            let composed = || name.nfc().filter(|&c| takes_a_cell(c)).collect::<String>().parse();
            name.parse().or_else(|_| composed()).ok()?
        }
    };
    takes_a_cell(character).then_some(character)
}
