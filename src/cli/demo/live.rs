//! The demo on a terminal, which draws the panel pixel by pixel and takes the mouse for a finger.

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
use crate::coords::Grid;
use crate::daemon::Daemon;
use crate::daemon::simulation::SimulatedDisplay;
use crate::files::Access;
use crate::files::node::{EventFile, Node, RootFile};
use crate::hal::lines::Level;
use crate::model::{Colours, Rgb};
use crate::screen::bitmap::Bitmap;

/// The keys that press the demo's buttons, with the buttons' names.
pub const BUTTON_KEYS: [(KeyCode, &str); 4] =
    [(KeyCode::Up, "up"), (KeyCode::Down, "down"), (KeyCode::Enter, "ok"), (KeyCode::Esc, "back")];

const REFRESH_INTERVAL: Duration = Duration::from_millis(30);
/// The terminal's rows above the panel, which hold the title.
const ROWS_ABOVE: usize = 1;
/// The terminal's rows below the panel, which hold two example commands and the status line.
const ROWS_BELOW: usize = 3;

/// All that changes on the terminal. Nothing is redrawn while this stays the same.
#[derive(PartialEq)]
struct DemoView {
    pixels: Bitmap,
    is_backlight_on: bool,
    /// The part of the terminal that the panel may fill.
    room: Grid,
    /// The name of the page that shows.
    page: String,
    /// The last line, which has the latest event or error.
    status: String,
}

/// Draws the simulated module and passes keys and clicks to it, until the user or the daemon quits.
pub fn show(
    daemon: &Daemon,
    simulated: &SimulatedDisplay,
    display: &DisplayConfig,
    commands: &[String],
) -> Result<()> {
    // The files are used directly, because a process that waits on its own mount cannot be killed.
    let files = &daemon.files[0];
    let touches = files
        .update(|files| {
            files.open(Node::Root(RootFile::Events(EventFile::Touch)), Access::Read, Instant::now())
        })
        .ok();
    let _terminal = RawTerminal::enter()?;
    let model = display.module.model;
    let product = model.product.map_or(model.controller.into(), |product| product.to_string());

    let mut status = String::from("Buttons: ↑, ↓, Enter, Escape. Knob: ←, →.");
    // Unless the mouse is captured, the example commands can be selected and copied.
    if touches.is_some() {
        execute!(io::stdout(), EnableMouseCapture)?;
        status += " Click or drag on the display to touch it.";
    }
    let mut drawn = None;
    let mut last_error = String::new();
    loop {
        if let Some(outcome) = daemon.has_ended() {
            return outcome;
        }
        while let Some(event) = touches
            .and_then(|handle| files.update(|files| files.read(handle, 0, 64, Instant::now())).ok())
        {
            status = format!("touch: {}", String::from_utf8_lossy(&event).trim_end());
        }
        let error = files.lock().last_error().to_owned();
        if error != last_error {
            status = error.clone();
            last_error = error;
        }
        let (columns, rows) = terminal::size()?;
        let view = DemoView {
            pixels: simulated.probe.visible_frame().render(display.module.rom),
            is_backlight_on: simulated
                .backlight
                .is_none_or(|line| simulated.probe.circuit.lock().level(line) == Some(Level::High)),
            room: Grid {
                columns: columns.into(),
                rows: usize::from(rows).saturating_sub(ROWS_ABOVE + ROWS_BELOW),
            },
            page: files.lock().display().page().name.to_string(),
            status: status.clone(),
        };
        if drawn.as_ref() != Some(&view) {
            let title =
                format!("{product}, simulated at its pins. Page: {}. Press q to quit.", view.page);
            draw(&view, display.module.colours(), &title, commands)?;
        }
        let view = drawn.insert(view);
        if !event::poll(REFRESH_INTERVAL)? {
            continue;
        }
        match event::read()? {
            Event::Key(key) => match (key.code, key.modifiers) {
                (KeyCode::Char('q'), _) | (KeyCode::Char('c' | 'd'), KeyModifiers::CONTROL) => {
                    return Ok(());
                }
                (KeyCode::Left, _) => turn_knob(simulated, -1),
                (KeyCode::Right, _) => turn_knob(simulated, 1),
                (code, _) => {
                    if let Some((_, name)) = BUTTON_KEYS.iter().find(|(key, _)| *key == code) {
                        files.update(|files| files.press(name, Instant::now()));
                        status = format!("button: {name}");
                    }
                }
            },
            Event::Mouse(mouse) => match mouse.kind {
                MouseEventKind::ScrollUp => turn_knob(simulated, -1),
                MouseEventKind::ScrollDown => turn_knob(simulated, 1),
                _ => move_finger(simulated, view, mouse),
            },
            _ => {}
        }
    }
}

fn turn_knob(simulated: &SimulatedDisplay, detents: i32) {
    if let Some(knob) = &simulated.knob {
        knob.turn(detents);
    }
}

/// Makes the simulated finger follow the mouse's left button.
fn move_finger(simulated: &SimulatedDisplay, view: &DemoView, mouse: MouseEvent) {
    let Some(touch_panel) = &simulated.panel else { return };
    let block = Mosaic::best_fit(&view.pixels, view.room).block_size();
    // The finger goes to the middle of the top left pixel of the character under the mouse.
    let x = f64::from(mouse.column) * block.width as f64 + 0.5;
    let y = (f64::from(mouse.row) - ROWS_ABOVE as f64) * block.height as f64 + 0.5;
    let at = [x / view.pixels.width() as f64, y / view.pixels.height() as f64];
    let is_on_the_panel = at.iter().all(|fraction| (0.0..1.0).contains(fraction));
    match mouse.kind {
        MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left)
            if is_on_the_panel =>
        {
            touch_panel.press(at)
        }
        MouseEventKind::Up(MouseButton::Left) => touch_panel.lift(),
        _ => {}
    }
}

/// Redraws the whole terminal in one write.
fn draw(view: &DemoView, colours: Colours, title: &str, commands: &[String]) -> io::Result<()> {
    let mut out = Vec::new();
    queue!(out, cursor::MoveTo(0, 0), Print(title), Clear(ClearType::UntilNewLine))?;

    let colour = |rgb: Rgb| {
        terminal_colour(if view.is_backlight_on { rgb } else { rgb.map(|part| part / 5 * 2) })
    };
    let rows = Mosaic::best_fit(&view.pixels, view.room).rows(&view.pixels);
    for row in rows.iter().take(view.room.rows) {
        queue!(out, cursor::MoveToNextLine(1))?;
        queue!(out, SetBackgroundColor(colour(colours.background)))?;
        queue!(out, SetForegroundColor(colour(colours.pixel)))?;
        queue!(out, Print(row), ResetColor, Clear(ClearType::UntilNewLine))?;
    }

    let mut captions = Vec::new();
    for (label, command) in ["In another terminal:", ""].into_iter().zip(commands) {
        captions.push(format!("{label:21} {command}"));
    }
    let is_cropped = rows.len() > view.room.rows || rows[0].chars().count() > view.room.columns;
    if is_cropped {
        captions.push("Make the terminal larger to see all of the display.".into());
    } else {
        captions.push(view.status.clone());
    }
    for caption in captions {
        queue!(out, cursor::MoveToNextLine(1), Print(caption), Clear(ClearType::UntilNewLine))?;
    }
    queue!(out, Clear(ClearType::FromCursorDown))?;
    io::stdout().write_all(&out)?;
    io::stdout().flush()
}

/// Returns the nearest colour that the terminal can show.
fn terminal_colour([r, g, b]: Rgb) -> Color {
    if env::var("COLORTERM").is_ok_and(|depth| depth == "truecolor" || depth == "24bit") {
        return Color::Rgb { r, g, b };
    }
    // The levels of xterm's colour cube are 0, 95, 135, 175, 215 and 255.
    let level = |part: u8| if part < 48 { 0 } else { (part.max(95) - 35) / 40 };
    Color::AnsiValue(16 + 36 * level(r) + 6 * level(g) + level(b))
}

/// Keeps the terminal in raw mode and on its alternate screen, and restores it when dropped.
struct RawTerminal;

impl RawTerminal {
    fn enter() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        // The guard is made first, so that it restores the terminal if the next step fails.
        let guard = Self;
        execute!(io::stdout(), EnterAlternateScreen, DisableLineWrap, cursor::Hide)?;
        Ok(guard)
    }
}

impl Drop for RawTerminal {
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
