//! Finds out which display the owner has, and how it is connected.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::candidate::{self, Candidate};
use super::dialogue::DefaultAnswer;
use super::search::{self, OLED_ADDRESSES};
use super::{Setup, UNCHANGED};
use crate::bus::probe::{NATIVE_LCD_ADDRESS, NATIVE_LCD_ADVICE};
use crate::cli::arguments::Example;
use crate::cli::{check, models};
use crate::hal::buses::{self, BusKind};
use crate::model::{Board, I2cSupport, Model, Module};
use crate::wiring::{I2cAddress, Interface};

/// The I2C bus on a Pi's header.
const PI_I2C_DEVICE: &str = "/dev/i2c-1";

const CONTRAST_ADVICE: &str = "A character display shows nothing, or only blocks, until its contrast is right. If that\n\
    happens below, first turn its potentiometer slowly from end to end. On a backpack, that\n\
    is the small blue part with a screw slot.";

/// Whether a bus can be used now.
#[derive(PartialEq, Eq)]
enum BusState {
    /// It exists, or else nothing can be done about it here.
    AsItIs,
    AfterReboot,
}

impl Setup<'_> {
    /// Asks the first question. Returns `None` if the owner wants a search.
    pub(super) fn ask_for_name(&mut self) -> Result<Option<Example>> {
        self.dialogue
            .say(&format!("lcdfs knows these modules and boards:\n\n{}", models::list()?))?;
        loop {
            let question = "Type the name of yours, or just press Enter to search the I2C buses: ";
            let answer = self.dialogue.ask(question)?;
            if answer.is_empty() {
                return Ok(None);
            }
            match Example::find(&answer) {
                Ok(example) => return Ok(Some(example)),
                Err(message) => self.dialogue.say(&message)?,
            }
        }
    }

    /// Returns the configuration with which the display shows the right picture.
    pub(super) fn identify(&mut self, name: Option<Example>) -> Result<Candidate> {
        let found = match name {
            None => self.search(None)?,
            Some(Example::Board(board)) => self.try_board(board)?,
            Some(Example::Model(model)) => self.try_model(model)?,
        };
        found.with_context(|| format!("no display was found, {UNCHANGED}"))
    }

    fn try_board(&mut self, board: &Board) -> Result<Option<Candidate>> {
        // The comment at the top of its file says what to enable, and has its warning.
        let notes = board.example.lines().map_while(|line| line.strip_prefix('#'));
        self.dialogue.say(&Vec::from_iter(notes.map(str::trim_start)).join("\n"))?;
        let base = Candidate::new(board.example);
        let module = base.config()?.displays[0].module;
        let candidates = candidate::of_sizes(&base, &module, &[module.size]);
        self.try_known_wiring(
            candidates,
            "Is this board fitted, and may lcdfs drive it now?",
            DefaultAnswer::Yes,
        )
    }

    fn try_model(&mut self, model: &'static Model) -> Result<Option<Candidate>> {
        let module = Module::from(model);
        if !module.is_graphic() {
            self.dialogue.say(CONTRAST_ADVICE)?;
        }
        let mut base = Candidate::new(model.example);
        let has_i2c_example = base.config()?.displays[0].connections.interface.i2c().is_some();
        // With --yes there is nobody to look, so the example stands as it is.
        if self.dialogue.assumes_yes {
            return self.try_wiring_by_hand(vec![base]);
        }
        if module.capabilities().i2c.is_some() {
            let is_usually_on_i2c =
                has_i2c_example || (!module.is_graphic() && model.product.is_none());
            let default = if is_usually_on_i2c { DefaultAnswer::Yes } else { DefaultAnswer::No };
            if self
                .dialogue
                .confirm("Is it connected by I2C, with pins named SDA and SCL?", default)?
            {
                return self.search(Some(model));
            }
            if has_i2c_example {
                base = base.without(&["i2c"]).with("spi", r#"{ device = "/dev/spidev0.0" }"#);
                base = base.with("dc", "24").with("reset", "25");
            }
        }
        // Some sizes need more wires than the example has.
        let mut candidates = candidate::of_sizes(&base, &module, model.sizes);
        candidates.retain(|candidate| candidate.config().is_ok());
        self.try_wiring_by_hand(candidates)
    }

    fn try_wiring_by_hand(&mut self, candidates: Vec<Candidate>) -> Result<Option<Candidate>> {
        let config = candidates[0].config()?;
        let mut hazards =
            String::from("Connect the module as follows, and only while the power is off.");
        if matches!(config.displays[0].connections.interface, Interface::Parallel) {
            hazards +=
                "\nGround its R/W pin. A module on 5 V that is read destroys the board's pins.";
        }
        self.dialogue.say(&hazards)?;
        self.try_known_wiring(
            candidates,
            "Is it wired exactly like that, and may lcdfs drive it now?",
            DefaultAnswer::No,
        )
    }

    /// Shows the wiring that these candidates share, asks a question, and after a yes tries them.
    fn try_known_wiring(
        &mut self,
        mut candidates: Vec<Candidate>,
        question: &str,
        default: DefaultAnswer,
    ) -> Result<Option<Candidate>> {
        let config = candidates[0].config()?;
        self.dialogue.say(&check::report(&config, self.platform)?)?;
        ensure!(
            self.dialogue.confirm(question, default)?,
            "nothing has been driven, {UNCHANGED}; for other wiring, edit what `lcdfs example` prints"
        );
        let interface = &config.displays[0].connections.interface;
        let kind = if interface.i2c().is_some() { BusKind::I2c } else { BusKind::Spi };
        if let Some(device) = interface.device() {
            if self.offer_to_enable(kind, device)? == BusState::AfterReboot {
                let question =
                    "Write the configuration untested, so that it starts after the reboot?";
                let is_wanted = self.dialogue.confirm(question, DefaultAnswer::Yes)?;
                ensure!(
                    is_wanted,
                    "reboot and run setup again; the configuration has not been changed"
                );
                return Ok(Some(candidates.swap_remove(0)));
            }
        }
        self.free_the_display()?;
        self.try_candidates(candidates)
    }

    /// Searches the I2C buses for this model, or for any, and tries each chip that answers.
    fn search(&mut self, model: Option<&'static Model>) -> Result<Option<Candidate>> {
        let mut chips = self.find_chips()?;
        // An owner who has wired the module to another bus needs no advice about this one.
        if chips.is_empty() {
            let state = self.offer_to_enable(BusKind::I2c, Path::new(PI_I2C_DEVICE))?;
            ensure!(
                state == BusState::AsItIs,
                "reboot and run setup again; the configuration has not been changed"
            );
            chips = self.find_chips()?;
        }
        if chips.is_empty() {
            let buses = Vec::from_iter(
                search::buses(self.platform).iter().map(|bus| bus.display().to_string()),
            );
            ensure!(
                !buses.is_empty(),
                "there is no I2C bus, {UNCHANGED}; switch one on, and load the module i2c-dev"
            );
            bail!(
                "no display answers on {}, {UNCHANGED}; check its power, that SDA and SCL are not \
                 exchanged, and that any RES pin is high; for a module on SPI or GPIO, give its name",
                buses.join(" or ")
            );
        }
        for at in &chips {
            if let Some(found) = self.try_chip(at, model, chips.len())? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn find_chips(&self) -> Result<Vec<I2cAddress>> {
        search::find_chips(self.platform, &search::buses(self.platform))
    }

    /// Asks whether a chip may be written to, and then tries what it may be.
    fn try_chip(
        &mut self,
        at: &I2cAddress,
        model: Option<&'static Model>,
        chip_count: usize,
    ) -> Result<Option<Candidate>> {
        let is_oled_address = OLED_ADDRESSES.contains(&at.address);
        let is_oled = match model {
            Some(model) => model.family.capabilities().i2c != Some(I2cSupport::Backpack),
            None => is_oled_address,
        };
        if is_oled && !is_oled_address {
            return Ok(None);
        }
        let is_likely = is_oled || (chip_count == 1 && at.address != NATIVE_LCD_ADDRESS);
        let candidates = if is_oled {
            self.dialogue.say(&format!("A chip answers at {at}, which is an OLED's address."))?;
            candidate::oleds(at, model)
        } else {
            if model.is_none() {
                self.dialogue.say(CONTRAST_ADVICE)?;
            }
            self.dialogue.say(&format!(
                "A chip answers at {at}. It may be a character display's backpack.\n\
                 It may also switch a fan or a relay, which writing to it would do."
            ))?;
            if at.address == NATIVE_LCD_ADDRESS {
                self.dialogue.say(&format!("Note that {NATIVE_LCD_ADVICE}."))?;
            }
            candidate::backpacks(
                at,
                model.or(Model::find("hd44780")).context("there is no model hd44780")?,
            )
        };
        let default = if is_likely { DefaultAnswer::Yes } else { DefaultAnswer::No };
        if !self.dialogue.confirm(&format!("May lcdfs write to {:#04x}?", at.address), default)? {
            return Ok(None);
        }
        self.free_the_display()?;
        self.try_candidates(candidates)
    }

    /// Offers to switch a bus on, if this is a Pi that has it off.
    fn offer_to_enable(&mut self, kind: BusKind, device: &Path) -> Result<BusState> {
        let is_off = !self.host.system.exists(device)
            && buses::is_a_pi(&self.host.system, self.platform.gpio());
        let (true, Some(line)) = (is_off, buses::pi_config_line(device)) else {
            return Ok(BusState::AsItIs);
        };
        let name = kind.name();
        let question = format!("{name} is off. Switch it on, with `{line}` in config.txt?");
        if !self.dialogue.confirm(&question, DefaultAnswer::Yes)?
            || self.host.enable_pi_bus(device, line)?
        {
            return Ok(BusState::AsItIs);
        }
        self.dialogue.say(&format!("{name} needs a reboot before it works: `sudo reboot`."))?;
        Ok(BusState::AfterReboot)
    }
}
