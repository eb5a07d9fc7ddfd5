//! Assigns the menu's actions to whatever buttons a display has, even if it has only one.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::input::Phase;

/// How long a button must be held for a long press.
const LONG_PRESS: Duration = Duration::from_millis(700);

/// What a button can do in the menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MenuAction {
    Up,
    Down,
    Choose,
    Back,
}

/// The input devices that a display offers to the menu.
#[derive(Clone, Copy)]
pub struct MenuInputs<'a> {
    /// The names of the buttons, and of the knob's two directions.
    pub buttons: &'a [&'a str],
    pub has_touch: bool,
}

impl MenuInputs<'_> {
    fn has_any_button(self, names: &[&str]) -> bool {
        self.buttons.iter().any(|button| names.contains(button))
    }

    /// Returns what a short press of this button does. That depends on which others there are.
    fn action_for(self, button: &str) -> Option<MenuAction> {
        let is_only_button = self.buttons.len() == 1;
        if button == "back" && (!is_only_button || self.has_touch) {
            return Some(MenuAction::Back);
        }
        let has_up_or_down = self.has_any_button(&["up", "previous", "down", "next"]);
        if is_only_button || !(has_up_or_down || self.has_any_button(&["left", "right"])) {
            // Nothing else moves the selection, so this button must.
            return Some(MenuAction::Down);
        }
        match button {
            "up" | "previous" => Some(MenuAction::Up),
            "down" | "next" => Some(MenuAction::Down),
            "left" if !has_up_or_down => Some(MenuAction::Up),
            "right" if !has_up_or_down => Some(MenuAction::Down),
            "left" => Some(MenuAction::Back),
            "ok" | "select" | "right" => Some(MenuAction::Choose),
            // A button of any other name stands in for a missing `ok`.
            _ if !self.has_any_button(&["ok"]) => Some(MenuAction::Choose),
            _ => None,
        }
    }
}

/// Turns button events into menu actions, and tells short presses from long ones.
pub struct ButtonControls {
    /// The action of a short press, by the button's name.
    actions: BTreeMap<String, MenuAction>,
    /// Whether a long press of any button chooses. It does if no short press chooses.
    long_press_chooses: bool,
    held: Option<HeldButton>,
}

/// A button that is down, in a press that may still turn out to be short or long.
struct HeldButton {
    name: String,
    since: Instant,
}

impl ButtonControls {
    pub fn new(inputs: MenuInputs) -> Self {
        let mut actions = BTreeMap::new();
        for &button in inputs.buttons {
            if let Some(action) = inputs.action_for(button) {
                actions.insert(button.to_owned(), action);
            }
        }
        let long_press_chooses = actions.values().all(|&action| action != MenuAction::Choose);
        Self { actions, long_press_chooses, held: None }
    }

    /// Whether the buttons move the selection only up or only down. The list must then wrap, or an
    /// item that was passed could not be reached again.
    pub fn has_one_direction(&self) -> bool {
        let has = |wanted| self.actions.values().any(|&action| action == wanted);
        has(MenuAction::Up) != has(MenuAction::Down)
    }

    /// Returns the action for a button event, if it has one. A button acts when it goes down,
    /// unless long presses are in use: then a short press acts when the button comes up.
    pub fn handle_button(&mut self, name: &str, phase: Phase, now: Instant) -> Option<MenuAction> {
        let action = *self.actions.get(name)?;
        if phase != Phase::Down {
            self.held.take_if(|held| held.name == name)?;
            Some(action)
        } else if self.long_press_chooses {
            self.held = Some(HeldButton { name: name.into(), since: now });
            None
        } else {
            Some(action)
        }
    }

    /// Returns when the press that is being held becomes a long press.
    pub fn long_press_deadline(&self) -> Option<Instant> {
        self.held.as_ref().map(|held| held.since + LONG_PRESS)
    }

    /// Returns the action of a long press, once, if a button has now been held for long enough.
    pub fn take_long_press(&mut self, now: Instant) -> Option<MenuAction> {
        if now < self.long_press_deadline()? {
            return None;
        }
        self.held = None;
        Some(MenuAction::Choose)
    }
}
