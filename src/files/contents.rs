//! What reading each file gives.

use std::fmt::Display;
use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::health::Component;
use super::node::{Node, PageFile, RootFile};
use crate::display::page::Page;
use crate::screen::text::printable;

impl Files {
    /// What a file holds. A folder, `image`, `lease` and the event files hold nothing.
    pub fn contents(&self, node: Node, now: Instant) -> Result<Vec<u8>, Errno> {
        let state = self.state();
        Ok(match node {
            Node::Page(page, file) => page_file(state.page(page).ok_or(Errno::ENOENT)?, file, now),
            Node::Glyph(character) => match state.glyphs.get(&character) {
                Some(glyph) => glyph.to_string().into(),
                None => Vec::new(),
            },
            Node::Root(RootFile::Png) => self.display.png(now).map_err(|_| Errno::EIO)?,
            Node::Root(RootFile::Alert) => {
                let alert = self.display.alert(now);
                alert.map(|text| line(text.trim_end_matches('\n'))).unwrap_or_default()
            }
            Node::Root(RootFile::Backlight) => line(state.backlight.percent()),
            Node::Root(RootFile::Power) => line(if state.power { "on" } else { "off" }),
            Node::Root(RootFile::Calibration) => line(state.calibration),
            Node::Root(RootFile::Page) => line(&self.display.page().name),
            Node::Root(RootFile::Status) => self.status().into(),
            Node::Root(RootFile::Events(_)) | Node::Folder(_) => Vec::new(),
        })
    }

    /// The text of `status`. Scripts read these keys, so none may ever change.
    fn status(&self) -> String {
        let Self { health, config, .. } = self;
        let screen = &self.state().main().screen;
        let ok_or_fault = |is_faulty| if is_faulty { "fault" } else { "ok" };
        let yes_or_no = |is_so| if is_so { "yes" } else { "no" };
        let mut status = String::new();
        let mut add = |key: &str, value: &dyn Display| status += &format!("{key}={value}\n");

        add("model", &screen.module.model.name);
        add("columns", &screen.content.columns());
        add("rows", &screen.content.rows());
        if screen.module.is_graphic() {
            add("width", &screen.size().width);
            add("height", &screen.size().height);
            add("rotate", &screen.rotation.degrees());
            add("negative", &yes_or_no(screen.module.negative));
        } else {
            add("rom", &screen.module.rom.name());
        }
        add("scroll_speed", &screen.content.scroll_speed);
        add("simulated", &yes_or_no(config.is_simulated));
        add("state", &ok_or_fault(health.has_faults()));
        for (component, exists) in [
            (Component::Display, true),
            (Component::Touch, config.has_touch),
            (Component::Buttons, !config.buttons.is_empty()),
            (Component::Knob, config.has_knob),
        ] {
            if exists {
                add(&component.to_string(), &ok_or_fault(health.is_faulty(component)));
            }
        }
        if !config.buttons.is_empty() {
            add("button_names", &config.buttons.join(","));
        }
        add("frames", &health.frames);
        add("heals", &health.heals);
        if config.reads_module {
            add("damaged_bytes", &health.damaged_bytes);
        }
        add("config_file", &printable(&config.config_file));
        add("config_digest", &config.config_digest);
        add("last_error", &health.last_error);
        status
    }
}

/// What one of a page's files holds.
fn page_file(page: &Page, file: PageFile, now: Instant) -> Vec<u8> {
    let content = &page.screen.content;
    match file {
        PageFile::Fb => content.pixels_at(now).bytes().into(),
        PageFile::Text => content.text().into(),
        PageFile::Line(row) => line(content.line(row)),
        PageFile::Bar(row) => content.bar(row).map(|bar| line(&bar.written)).unwrap_or_default(),
        PageFile::Big => content.big().map(line).unwrap_or_default(),
        PageFile::Cursor => line(page.screen.cursor.name()),
        PageFile::Font => page.screen.font().map(|font| line(font.name)).unwrap_or_default(),
        PageFile::Priority => line(page.priority.number()),
        PageFile::Order => line(page.order.number()),
        PageFile::Seconds => line(page.seconds.as_secs_f64()),
        PageFile::Expires => match page.expires {
            Some(lifetime) => line(lifetime.as_secs_f64()),
            None => line("never"),
        },
        PageFile::Image | PageFile::Lease | PageFile::Events(_) => Vec::new(),
    }
}

/// A value, followed by a newline.
fn line(value: impl Display) -> Vec<u8> {
    format!("{value}\n").into()
}
