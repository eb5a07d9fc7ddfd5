//! Lays facts out in rows, for a glass of any size.

use crate::apps::page::Drawing;
use crate::screen::fonts::FONTS;
use crate::screen::geometry::Geometry;
use crate::screen::text::text_of;

/// Ways to say one thing, the longest first. Each character takes one cell.
#[derive(Clone, Debug, Default)]
pub struct Fact(Vec<String>);

impl Fact {
    pub fn of(forms: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(forms.into_iter().map(Into::into).collect())
    }

    pub fn within(&self, columns: usize) -> Option<&str> {
        self.0.iter().map(String::as_str).find(|form| width(form) <= columns)
    }

    pub fn shortest(&self) -> &str {
        self.0.last().map_or("", String::as_str)
    }

    pub fn cut_to(&self, columns: usize) -> String {
        self.within(columns).unwrap_or(self.shortest()).chars().take(columns).collect()
    }
}

#[derive(Clone, Debug)]
pub enum Row {
    /// Tabs share out the free space.
    Text(String),
    /// Longer than the row, on a character display.
    Scrolling(String),
    /// The bar has the room between the two.
    Bar { left: String, share: f64, right: String },
    /// Shares, the oldest first. It takes the height that the other rows leave.
    Plot(Vec<f64>),
}

#[derive(Default)]
pub struct Sheet {
    pub title: Option<String>,
    /// Rows that belong together.
    pub blocks: Vec<Vec<Row>>,
}

impl Sheet {
    pub fn add(&mut self, block: Vec<Row>) {
        self.blocks.push(block);
    }

    pub fn add_each(&mut self, rows: Vec<Row>) {
        self.blocks.extend(rows.into_iter().map(|row| vec![row]));
    }

    /// As many screenfuls as it takes; at least one.
    fn parts(&self, rows: usize) -> Vec<Vec<Row>> {
        let (mut parts, mut part) = (Vec::new(), Vec::new());
        for block in self.blocks.iter().flat_map(|block| block.chunks(rows)) {
            if part.len() + block.len() > rows {
                parts.push(std::mem::take(&mut part));
            }
            part.extend_from_slice(block);
        }
        parts.push(part);
        parts
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Density {
    Roomy,
    Tight,
}

pub struct Glass {
    pub geometry: Geometry,
    pub has_a_title: bool,
}

impl Glass {
    /// A graphic glass gets the largest font that leaves it 20 columns and 6 rows, or a small one.
    pub fn new(mut geometry: Geometry) -> Self {
        let mut has_a_title = false;
        if let Geometry::Pixels { width, height, font } = &mut geometry {
            let [tiny, small, medium @ .., _, _] = &FONTS;
            let mut fitting = medium.iter().rev().filter(|font| {
                *width >= 20 * font.width && *height >= 6 * font.height + font.height / 3
            });
            *font = fitting.next().unwrap_or(if *width >= 48 { small } else { tiny });
            has_a_title = *height >= 6 * font.height + font.height / 3;
        }
        Self { geometry, has_a_title }
    }

    pub fn is_graphic(&self) -> bool {
        matches!(self.geometry, Geometry::Pixels { .. })
    }

    pub fn columns(&self) -> usize {
        self.geometry.columns().max(1)
    }

    pub fn fits(&self, text: &str) -> bool {
        width(text) <= self.columns()
    }

    /// A name from the system, made fit to be part of a fact.
    pub fn plain(&self, name: &str) -> String {
        text_of(&self.geometry.plain_cells(name))
    }

    /// The roomy sheet, unless the tight one has fewer parts.
    pub fn draw(&self, sheet: impl Fn(Density) -> Sheet) -> Vec<Drawing> {
        let [roomy, tight] = [Density::Roomy, Density::Tight].map(sheet);
        let [roomy_parts, tight_parts] =
            [&roomy, &tight].map(|sheet| sheet.parts(self.body_rows()));
        let parts = if tight_parts.len() < roomy_parts.len() { tight_parts } else { roomy_parts };
        parts.iter().map(|rows| self.paint(roomy.title.as_deref(), rows)).collect()
    }

    /// None on a glass with no room for one.
    pub fn title(&self, left: Fact, right: Option<Fact>) -> Option<String> {
        let right = right.map_or(String::new(), |right| format!("\t{}", right.shortest()));
        let left = left.cut_to(self.columns().saturating_sub(width(&right)));
        self.has_a_title.then(|| left + &right)
    }

    pub fn flow(&self, facts: impl IntoIterator<Item = Fact>, density: Density) -> Vec<Row> {
        self.flow_in_blocks(facts, density).concat()
    }

    /// As many to a row as fit. One that is too long for a row is a block of several, or scrolls.
    pub fn flow_in_blocks(
        &self,
        facts: impl IntoIterator<Item = Fact>,
        density: Density,
    ) -> Vec<Vec<Row>> {
        let (columns, mut blocks) = (self.columns(), Vec::new());
        let mut row: Vec<Fact> = Vec::new();
        for fact in facts {
            row.push(fact);
            if row.len() > 1 && side_by_side(&row, columns, density).is_none() {
                let next = row.split_off(row.len() - 1);
                blocks.push(self.block(&std::mem::replace(&mut row, next), density));
            }
        }
        blocks.extend((!row.is_empty()).then(|| self.block(&row, density)));
        blocks
    }

    fn block(&self, facts: &[Fact], density: Density) -> Vec<Row> {
        let text = match facts {
            [alone] => alone.within(self.columns()).map(String::from),
            _ => side_by_side(facts, self.columns(), density),
        };
        if let Some(text) = text {
            return vec![Row::Text(text)];
        }
        let text = facts[0].shortest();
        let rows = broken_up(text, self.columns());
        let is_neat = rows.len() <= self.body_rows()
            && rows.iter().rev().skip(1).all(|row| row.ends_with(BREAKS));
        if is_neat || self.is_graphic() {
            rows.into_iter().map(Row::Text).collect()
        } else {
            vec![Row::Scrolling(text.into())]
        }
    }
}

pub fn width(text: &str) -> usize {
    text.chars().count()
}

/// Roomy facts keep their long forms, and two spaces between them.
fn side_by_side(facts: &[Fact], columns: usize, density: Density) -> Option<String> {
    let long =
        Vec::from_iter(facts.iter().map(|fact| fact.within(columns).unwrap_or(fact.shortest())));
    let short = Vec::from_iter(facts.iter().map(Fact::shortest));
    let ways = match density {
        Density::Roomy => vec![(long, 2)],
        Density::Tight => vec![(long, 2), (short, 1)],
    };
    let (forms, _) = ways.into_iter().find(|(forms, gap)| {
        forms.iter().map(|form| width(form) + gap).sum::<usize>() <= columns + gap
    })?;
    Some(Vec::from_iter(forms.iter().map(|form| form.replace('\t', " "))).join("\t"))
}

/// A long name or address is best broken after one of these.
const BREAKS: [char; 4] = ['.', ':', '-', ' '];

fn broken_up(text: &str, columns: usize) -> Vec<String> {
    let (mut rows, cells) = (Vec::new(), Vec::from_iter(text.chars()));
    let mut rest = &cells[..];
    while rest.len() > columns {
        let mark = rest[..columns].iter().rposition(|cell| BREAKS.contains(cell));
        let (row, after) = rest.split_at(mark.map_or(columns, |mark| mark + 1));
        rows.push(String::from_iter(row));
        rest = after;
    }
    rows.push(String::from_iter(rest));
    rows
}
