//! On a terminal, the glass is drawn dot by dot, and the mouse is a finger.

use std::env;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::Result;
use crossterm::event::{
    self, DisableMouseCapture, EnableMouseCapture, Event, KeyCode, KeyModifiers, MouseButton,
    MouseEvent, MouseEventKind,
};
use crossterm::style::{Color, Print, ResetColor, SetBackgroundColor, SetForegroundColor};
use crossterm::terminal::{
    self, Clear, ClearType, DisableLineWrap, EnableLineWrap, EnterAlternateScreen,
    LeaveAlternateScreen,
};
use crossterm::{cursor, execute, queue};

use crate::cli::mosaic::Mosaic;
use crate::config::DisplayConfig;
use crate::daemon::Daemon;
use crate::daemon::simulation::SimulatedDisplay;
use crate::files::Access;
use crate::files::node::{EventFile, Node, RootFile};
use crate::hal::lines::Level;
use crate::model::{Colours, Rgb};
use crate::screen::bitmap::Bitmap;

const REFRESH: Duration = Duration::from_millis(30);
/// The column and row of the glass's top left corner.
const ORIGIN: (u16, u16) = (0, 1);
/// Rows for the title above the glass, and the hints and the news below it.
const CAPTIONS: usize = 4;

/// All that is drawn. Nothing is sent to the terminal while this stays the same.
#[derive(PartialEq)]
struct View {
    pixels: Bitmap,
    is_lit: bool,
    room: (usize, usize),
    page: String,
    news: String,
}

pub fn show(
    daemon: &Daemon,
    module: &SimulatedDisplay,
    display: &DisplayConfig,
    hints: &[String],
) -> Result<()> {
    // Not through the mount: a process that waits on its own mount cannot be killed.
    let files = &daemon.files[0];
    let touches = files
        .update(|files| {
            files.open(Node::Root(RootFile::Events(EventFile::Touch)), Access::Read, Instant::now())
        })
        .ok();
    let _terminal = TakenOver::new(touches.is_some())?;
    let model = display.module.model;
    let part = model.product.map_or(model.controller.into(), |product| product.to_string());
    let title =
        |page: &str| format!("{part}, simulated at its pins. Page: {page}. Press q to quit.");

    let mut news = String::from("Buttons: ↑, ↓, Enter, Escape. Knob: ←, →.");
    if touches.is_some() {
        news += " Click or drag on the glass to touch it.";
    }
    let (mut drawn, mut last_error) = (None, String::new());
    loop {
        if let Some(outcome) = daemon.has_ended() {
            return outcome;
        }
        while let Some(event) = touches
            .and_then(|handle| files.update(|files| files.read(handle, 0, 64, Instant::now())).ok())
        {
            news = format!("touch: {}", String::from_utf8_lossy(&event).trim_end());
        }
        let error = files.lock().last_error().to_owned();
        if error != last_error {
            (news, last_error) = (error.clone(), error);
        }
        let (columns, rows) = terminal::size()?;
        let view = View {
            pixels: module.probe.visible_frame().render(display.module.rom),
            is_lit: module
                .backlight
                .is_none_or(|line| module.probe.circuit.lock().level(line) == Some(Level::High)),
            room: (columns.into(), usize::from(rows).saturating_sub(CAPTIONS)),
            page: files.lock().display().page().name.to_string(),
            news: news.clone(),
        };
        if drawn.as_ref() != Some(&view) {
            draw(&view, display.module.colours(), &title(&view.page), hints)?;
        }
        let view = drawn.insert(view);
        match event::poll(REFRESH)?.then(event::read).transpose()? {
            Some(Event::Key(key)) => match (key.code, key.modifiers) {
                (KeyCode::Char('q'), _) | (KeyCode::Char('c' | 'd'), KeyModifiers::CONTROL) => {
                    return Ok(());
                }
                (KeyCode::Left, _) => turn(module, -1),
                (KeyCode::Right, _) => turn(module, 1),
                (code, _) => {
                    if let Some((_, name)) = super::KEYS.iter().find(|(key, _)| *key == code) {
                        files.update(|files| files.press(name, Instant::now()));
                        news = format!("button: {name}");
                    }
                }
            },
            Some(Event::Mouse(mouse)) => match mouse.kind {
                MouseEventKind::ScrollUp => turn(module, -1),
                MouseEventKind::ScrollDown => turn(module, 1),
                _ => touch(module, view, mouse),
            },
            _ => {}
        }
    }
}

fn turn(module: &SimulatedDisplay, detents: i32) {
    if let Some(knob) = &module.knob {
        knob.turn(detents);
    }
}

fn touch(module: &SimulatedDisplay, view: &View, mouse: MouseEvent) {
    let Some(panel) = &module.panel else { return };
    let (across, down) = Mosaic::fitting(&view.pixels, view.room).cell();
    // The middle of the character's first dot, as a share of the glass.
    let share = |cell: u16, origin: u16, pixels: usize, all: usize| {
        ((f64::from(cell) - f64::from(origin)) * pixels as f64 + 0.5) / all as f64
    };
    let at = [
        share(mouse.column, ORIGIN.0, across, view.pixels.width()),
        share(mouse.row, ORIGIN.1, down, view.pixels.height()),
    ];
    match mouse.kind {
        MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left)
            if at.iter().all(|share| (0.0..1.0).contains(share)) =>
        {
            panel.press(at)
        }
        MouseEventKind::Up(MouseButton::Left) => panel.lift(),
        _ => {}
    }
}

fn draw(view: &View, colours: Colours, title: &str, hints: &[String]) -> io::Result<()> {
    let mut out = Vec::new();
    let caption =
        |out: &mut Vec<u8>, text: &str| queue!(out, Print(text), Clear(ClearType::UntilNewLine));
    queue!(out, cursor::MoveTo(0, 0))?;
    caption(&mut out, title)?;

    let rows = Mosaic::fitting(&view.pixels, view.room).rows(&view.pixels);
    for row in rows.iter().take(view.room.1) {
        queue!(out, cursor::MoveToNextLine(1))?;
        queue!(
            out,
            SetBackgroundColor(colour(colours.background, view.is_lit)),
            SetForegroundColor(colour(colours.pixel, view.is_lit))
        )?;
        queue!(out, Print(row), ResetColor, Clear(ClearType::UntilNewLine))?;
    }
    let is_cropped = rows.len() > view.room.1 || rows[0].chars().count() > view.room.0;
    let news =
        if is_cropped { "Make the terminal larger to see all of the glass." } else { &view.news };
    let lead = ["In another terminal:", ""]
        .into_iter()
        .zip(hints)
        .map(|(lead, hint)| format!("{lead:21} {hint}"));
    for line in lead.chain([news.into()]) {
        queue!(out, cursor::MoveToNextLine(1))?;
        caption(&mut out, &line)?;
    }
    queue!(out, Clear(ClearType::FromCursorDown))?;
    io::stdout().write_all(&out)?;
    io::stdout().flush()
}

fn colour(lit: Rgb, is_lit: bool) -> Color {
    let [r, g, b] = lit.map(|part| if is_lit { part } else { part / 5 * 2 });
    if env::var("COLORTERM").is_ok_and(|depth| depth == "truecolor" || depth == "24bit") {
        return Color::Rgb { r, g, b };
    }
    // The nearest in xterm's cube, whose levels are 0, 95, 135, 175, 215 and 255.
    let level = |part: u8| if part < 48 { 0 } else { (part.max(95) - 35) / 40 };
    Color::AnsiValue(16 + 36 * level(r) + 6 * level(g) + level(b))
}

/// The terminal is given back when this is dropped.
struct TakenOver;

impl TakenOver {
    fn new(wants_mouse: bool) -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        let taken = Self;
        execute!(io::stdout(), EnterAlternateScreen, DisableLineWrap, cursor::Hide)?;
        // Without it, the hints can be selected and copied.
        if wants_mouse {
            execute!(io::stdout(), EnableMouseCapture)?;
        }
        Ok(taken)
    }
}

impl Drop for TakenOver {
    fn drop(&mut self) {
        let _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            cursor::Show,
            EnableLineWrap,
            LeaveAlternateScreen
        );
        let _ = terminal::disable_raw_mode();
    }
}
