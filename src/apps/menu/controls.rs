//! What the buttons do, however few there are.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::input::Phase;

const LONG_PRESS: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Up,
    Down,
    Choose,
    Back,
}

pub struct Controls {
    /// What a short press of each does.
    actions: BTreeMap<String, Action>,
    /// If none of them chooses, a long press of any does.
    holding_chooses: bool,
    held: Option<(String, Instant)>,
}

impl Controls {
    pub fn new(names: &[&str], has_touch: bool) -> Self {
        let has_any = |wanted: &[&str]| names.iter().any(|name| wanted.contains(name));
        let (can_move, has_ok) = (has_any(&["up", "previous", "down", "next"]), has_any(&["ok"]));
        let action = |name| match name {
            "back" if names.len() > 1 || has_touch => Some(Action::Back),
            _ if names.len() == 1 => Some(Action::Down),
            "up" | "previous" => Some(Action::Up),
            "down" | "next" => Some(Action::Down),
            "ok" if can_move => Some(Action::Choose),
            // A button of any other name fills in for what is missing.
            _ if !can_move => Some(Action::Down),
            _ if !has_ok => Some(Action::Choose),
            _ => None,
        };
        let actions: BTreeMap<String, Action> =
            names.iter().filter_map(|&name| Some((name.into(), action(name)?))).collect();
        let holding_chooses = actions.values().all(|&action| action != Action::Choose);
        Self { actions, holding_chooses, held: None }
    }

    /// The list must then go round, or an item that was passed could not be reached again.
    pub fn has_one_direction(&self) -> bool {
        let has = |wanted| self.actions.values().any(|&action| action == wanted);
        has(Action::Up) != has(Action::Down)
    }

    pub fn button(&mut self, name: &str, phase: Phase, now: Instant) -> Option<Action> {
        let action = *self.actions.get(name)?;
        match (phase, self.holding_chooses) {
            (Phase::Down, false) => Some(action),
            (Phase::Down, true) => {
                self.held = Some((name.into(), now));
                None
            }
            _ => self.held.take_if(|(held, _)| held == name).map(|_| action),
        }
    }

    /// When a press becomes a long one.
    pub fn due(&self) -> Option<Instant> {
        self.held.as_ref().map(|&(_, since)| since + LONG_PRESS)
    }

    pub fn tick(&mut self, now: Instant) -> Option<Action> {
        self.held.take_if(|&mut (_, since)| now >= since + LONG_PRESS).map(|_| Action::Choose)
    }
}
