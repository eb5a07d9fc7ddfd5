//! Which files a display has, and what reading each gives.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::health::Part;
use super::node::Node;
use crate::screen::text::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub write: bool,
}

impl Files {
    /// None if this display has no such file.
    pub fn access(&self, node: Node) -> Option<Access> {
        let screen = self.screen();
        let is_graphic = screen.font().is_some();
        let exists = match node {
            Node::Line(row) | Node::Bar(row) => row < screen.content.rows(),
            Node::Fb | Node::Image | Node::Font => is_graphic,
            Node::Glyphs | Node::Cursor => !is_graphic,
            Node::Glyph(character) => {
                screen.glyphs().contains_key(&character)
                    || self.open.values().any(|file| file.node == node && file.writer.is_some())
            }
            Node::Backlight => self.setup.has_backlight,
            Node::Touch | Node::TouchRaw | Node::Calibration => self.setup.has_touch,
            Node::Buttons => self.setup.has_buttons,
            _ => true,
        };
        let write = match node {
            Node::Root | Node::Png | Node::TouchRaw | Node::Buttons | Node::Status => false,
            Node::Touch => self.setup.finger.is_some(),
            _ => true,
        };
        exists.then_some(Access { write })
    }

    /// For a file that this display lacks.
    pub(super) fn why_missing(&self, node: Node) -> String {
        let rows = self.screen().content.rows();
        match node {
            Node::Line(_) | Node::Bar(_) if self.screen().font().is_some() => {
                format!("this display has only {rows} rows in its font; choose a smaller `font`")
            }
            Node::Line(_) | Node::Bar(_) => format!("this display has only {rows} row(s)"),
            Node::Fb | Node::Image | Node::Font => "only a graphic display has this file".into(),
            Node::Backlight | Node::Buttons => {
                format!("this display's configuration has no `{}`", node.name())
            }
            Node::Touch | Node::TouchRaw | Node::Calibration => {
                "this display's configuration has no `touch`".into()
            }
            _ => "only a character display has this file".into(),
        }
    }

    pub fn list(&self, folder: Node) -> Vec<Node> {
        if folder == Node::Glyphs {
            return self.screen().glyphs().keys().copied().map(Node::Glyph).collect();
        }
        let rows = 0..self.screen().content.rows();
        let single = Node::SINGLE
            .into_iter()
            .map(|(node, _)| node)
            .filter(|&node| node != Node::Root && self.access(node).is_some());
        rows.clone().map(Node::Line).chain(rows.map(Node::Bar)).chain(single).collect()
    }

    /// Empty for a folder, for `image`, and for a file of events.
    pub fn contents(&self, node: Node, now: Instant) -> Result<Vec<u8>, Errno> {
        let (screen, content) = (self.screen(), &self.screen().content);
        let line = match node {
            Node::Fb => return Ok(content.frame_at(now).bytes().into()),
            Node::Png => return screen.png(now).map_err(|_| Errno::EIO),
            Node::Text => return Ok(content.text().into()),
            Node::Glyph(character) => {
                return Ok(screen
                    .glyphs()
                    .get(&character)
                    .map(ToString::to_string)
                    .unwrap_or_default()
                    .into());
            }
            Node::Line(row) => Some(content.line(row)),
            Node::Bar(row) => content.bar(row).map(|bar| bar.written.clone()),
            Node::Big => content.big().map(String::from),
            Node::Alert => screen.alert_text(now).map(|text| text.trim_end_matches('\n').into()),
            Node::Backlight => Some(screen.backlight.percent().to_string()),
            Node::Power => Some(if screen.power { "on" } else { "off" }.into()),
            Node::Cursor => Some(screen.cursor.name().into()),
            Node::Font => screen.font().map(|font| font.name.into()),
            Node::Calibration => Some(self.journal.state().calibration.to_string()),
            Node::Status => Some(self.status()),
            _ => None,
        };
        Ok(line.map(|line| line + "\n").unwrap_or_default().into())
    }

    fn status(&self) -> String {
        let (screen, health, setup) = (self.screen(), &self.health, &self.setup);
        let (columns, rows) = screen.content.geometry().grid();
        let state = |is_faulty| if is_faulty { "fault" } else { "ok" };
        let yes = |is_so| if is_so { "yes" } else { "no" };

        let mut lines = vec![
            format!("model={}", screen.module.model.name),
            format!("columns={columns}"),
            format!("rows={rows}"),
        ];
        if screen.font().is_some() {
            let dots = screen.content.dots();
            lines.push(format!("width={}\nheight={}", dots.width(), dots.height()));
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
            yes(setup.is_simulated),
            state(health.has_faults())
        ));
        let parts = [
            (Part::Display, true),
            (Part::Touch, setup.has_touch),
            (Part::Buttons, setup.has_buttons),
        ];
        lines.extend(
            parts
                .iter()
                .filter(|(_, exists)| *exists)
                .map(|&(part, _)| format!("{part}={}", state(health.is_faulty(part)))),
        );
        lines.push(format!("frames={}\nheals={}", health.frames, health.heals));
        lines.extend(setup.reads.then(|| format!("damaged_bytes={}", health.damaged_bytes)));
        lines.push(format!("config_file={}", printable(&setup.config_file)));
        lines.push(format!("config_digest={}", setup.config_digest));
        lines.push(format!("last_error={}", health.last_error));
        lines.join("\n")
    }
}
