//! What reading each file gives.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::health::Component;
use super::node::{Node, PageFile, RootFile};
use crate::coords::Grid;
use crate::display::page::Page;
use crate::screen::text::printable;

impl Files {
    /// Empty for a folder, for `image`, and for a file of events.
    pub fn contents(&self, node: Node, now: Instant) -> Result<Vec<u8>, Errno> {
        let state = self.state();
        let line = match node {
            Node::Page(page, file) => {
                return Ok(of_a_page(state.page(page).ok_or(Errno::ENOENT)?, file, now));
            }
            Node::Glyph(character) => {
                return Ok(state
                    .glyphs
                    .get(&character)
                    .map(ToString::to_string)
                    .unwrap_or_default()
                    .into());
            }
            Node::Root(RootFile::Png) => return self.display.png(now).map_err(|_| Errno::EIO),
            Node::Root(RootFile::Alert) => {
                self.display.alert(now).map(|text| text.trim_end_matches('\n').into())
            }
            Node::Root(RootFile::Backlight) => Some(state.backlight.percent().to_string()),
            Node::Root(RootFile::Power) => Some(if state.power { "on" } else { "off" }.into()),
            Node::Root(RootFile::Calibration) => Some(state.calibration.to_string()),
            Node::Root(RootFile::Page) => Some(self.display.page().name.to_string()),
            Node::Root(RootFile::Status) => Some(self.status()),
            Node::Root(RootFile::Events(_)) | Node::Folder(_) => None,
        };
        Ok(with_a_newline(line))
    }

    fn status(&self) -> String {
        let (screen, health, config) = (&self.state().main().screen, &self.health, &self.config);
        let Grid { columns, rows } = screen.content.geometry().grid();
        let state = |is_faulty| if is_faulty { "fault" } else { "ok" };
        let yes = |is_so| if is_so { "yes" } else { "no" };

        let mut lines = vec![
            format!("model={}", screen.module.model.name),
            format!("columns={columns}"),
            format!("rows={rows}"),
        ];
        if screen.font().is_some() {
            let pixels = screen.content.pixels();
            lines.push(format!("width={}\nheight={}", pixels.width(), pixels.height()));
            lines.push(format!(
                "rotate={}\nnegative={}",
                screen.rotation.degrees(),
                yes(screen.module.negative)
            ));
        } else {
            lines.push(format!("rom={}", screen.module.rom.name()));
        }
        lines.push(format!(
            "simulated={}\nstate={}",
            yes(config.is_simulated),
            state(health.has_faults())
        ));
        let parts = [
            (Component::Display, true),
            (Component::Touch, config.has_touch),
            (Component::Buttons, !config.buttons.is_empty()),
            (Component::Knob, config.has_knob),
        ];
        lines.extend(
            parts
                .iter()
                .filter(|(_, exists)| *exists)
                .map(|&(part, _)| format!("{part}={}", state(health.is_faulty(part)))),
        );
        if !config.buttons.is_empty() {
            lines.push(format!("button_names={}", config.buttons.join(",")));
        }
        lines.push(format!("frames={}\nheals={}", health.frames, health.heals));
        lines
            .extend(config.reads_module.then(|| format!("damaged_bytes={}", health.damaged_bytes)));
        lines.push(format!("config_file={}", printable(&config.config_file)));
        lines.push(format!("config_digest={}", config.config_digest));
        lines.push(format!("last_error={}", health.last_error));
        lines.join("\n")
    }
}

fn of_a_page(page: &Page, file: PageFile, now: Instant) -> Vec<u8> {
    let (screen, content) = (&page.screen, &page.screen.content);
    with_a_newline(match file {
        PageFile::Fb => return content.pixels_at(now).bytes().into(),
        PageFile::Text => return content.text().into(),
        PageFile::Line(row) => Some(content.line(row)),
        PageFile::Bar(row) => content.bar(row).map(|bar| bar.written.clone()),
        PageFile::Big => content.big().map(String::from),
        PageFile::Cursor => Some(screen.cursor.name().into()),
        PageFile::Font => screen.font().map(|font| font.name.into()),
        PageFile::Priority => Some(page.priority.number().to_string()),
        PageFile::Order => Some(page.order.number().to_string()),
        PageFile::Seconds => Some(page.seconds.as_secs_f64().to_string()),
        PageFile::Expires => {
            Some(page.expires.map_or("never".into(), |time| time.as_secs_f64().to_string()))
        }
        PageFile::Image | PageFile::Lease | PageFile::Events(_) => None,
    })
}

fn with_a_newline(line: Option<String>) -> Vec<u8> {
    line.map(|line| line + "\n").unwrap_or_default().into()
}
