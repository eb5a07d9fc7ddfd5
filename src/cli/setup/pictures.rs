//! Shows the test picture with one candidate after another, until the owner sees it right.

use std::collections::VecDeque;

use anyhow::{Result, bail};

use super::Setup;
use super::candidate::Candidate;
use super::dialogue::DefaultAnswer;
use crate::cli::doctor::{Examination, rom_signature, symptom_table, test_screen};
use crate::config::DisplayConfig;
use crate::model::{Rom, TestPicture};
use crate::screen::rotation::Rotation;
use crate::wiring::Interface;

/// What the owner says of a picture.
#[derive(Clone, Copy)]
enum Verdict {
    Right,
    Wrong,
    /// It is upside down, or it has the right letters but not the right size.
    Near,
    /// The owner has seen enough.
    GiveUp,
}

impl Setup<'_> {
    /// Returns the candidate that is right. If there is none, it says what to check.
    pub(super) fn try_candidates(
        &mut self,
        candidates: Vec<Candidate>,
    ) -> Result<Option<Candidate>> {
        let Some(likeliest) = candidates.first() else { return Ok(None) };
        let module = likeliest.config()?.displays[0].module;
        let mut queue = VecDeque::from(candidates);
        while let Some(candidate) = queue.pop_front() {
            let config = candidate.config()?;
            let display = &config.displays[0];
            if !self.dialogue.assumes_yes {
                self.dialogue.say(&describe_picture(display))?;
            }
            let examination = Examination::run(&config, self.platform);
            self.report_new_problems(&examination)?;
            if !examination.holds_a_test_panel() {
                let question =
                    "The display cannot be tested. Write its configuration all the same?";
                if self.dialogue.confirm(question, DefaultAnswer::No)? {
                    return Ok(Some(candidate));
                }
                bail!("the display cannot be tested, and the configuration has not been changed");
            }
            let outcome = self.judge(candidate.clone(), display, &mut queue);
            examination.darken();
            if let Some(right) = outcome? {
                return Ok(Some(right));
            }
        }
        let symptoms = symptom_table(&module);
        self.dialogue
            .say(&format!("No setting has fitted. Check the wires and the power.\n\n{symptoms}"))?;
        Ok(None)
    }

    /// Asks about the picture that shows. Returns the candidate if it is right, and otherwise puts
    /// the likeliest of the others at the front of the queue.
    fn judge(
        &mut self,
        candidate: Candidate,
        display: &DisplayConfig,
        queue: &mut VecDeque<Candidate>,
    ) -> Result<Option<Candidate>> {
        if self.dialogue.assumes_yes {
            return Ok(Some(candidate));
        }
        let (near, meaning) = if display.module.is_graphic() {
            ("upside-down", "u if it is upside down")
        } else {
            ("size", "s if the letters are right but not the size")
        };
        let question = format!("Do you see just that? Answer {meaning}, or q to give up. [y/N] ");
        let verdicts = [Verdict::Right, Verdict::Wrong, Verdict::Near, Verdict::GiveUp];
        let answer = self.dialogue.choose(&question, &["yes", "no", near, "quit"])?;
        match answer.map_or(Verdict::Wrong, |index| verdicts[index]) {
            Verdict::Right if has_unknown_rom(display) => {
                return self.ask_for_rom(candidate).map(Some);
            }
            Verdict::Right => return Ok(Some(candidate)),
            Verdict::Wrong => {}
            Verdict::Near => queue.make_contiguous().sort_by_key(|other| !candidate.is_near(other)),
            Verdict::GiveUp => queue.clear(),
        }
        Ok(None)
    }

    /// Prints the problems that `doctor` would, each only once.
    fn report_new_problems(&mut self, examination: &Examination) -> Result<()> {
        for problem in &examination.problems {
            if !self.reported_problems.contains(problem) {
                self.reported_problems.push(problem.clone());
                self.dialogue.say(&format!("PROBLEM  {problem}"))?;
            }
        }
        Ok(())
    }

    /// Finds a character module's ROM from the character that follows ABDH.
    fn ask_for_rom(&mut self, candidate: Candidate) -> Result<Candidate> {
        let roms = [Rom::Japanese, Rom::European, Rom::Cyrillic, Rom::SitronixEuropean];
        let choices =
            (1..).zip(roms).map(|(number, rom)| format!("{number} for {}", rom_signature(rom)));
        let question = format!(
            "Which character follows ABDH? Answer {}. [1] ",
            Vec::from_iter(choices).join(", ")
        );
        let index = self.dialogue.choose(&question, &["1", "2", "3", "4"])?.unwrap_or(0);
        Ok(candidate.with("rom", &format!("\"{}\"", roms[index].name())))
    }
}

/// Whether it is a character module that is not one maker's product, and so may have any ROM.
fn has_unknown_rom(display: &DisplayConfig) -> bool {
    !display.module.is_graphic() && display.module.model.product.is_none()
}

/// Says which settings are being tried, and what the right picture looks like. It uses words, since
/// a console may have no characters to draw with.
fn describe_picture(display: &DisplayConfig) -> String {
    let module = &display.module;
    let mut settings = format!("{} {}", module.model.name, module.size);
    if let Interface::Backpack(_, board) = display.connections.interface {
        settings += &format!(" with the backpack {}", board.name);
    }
    if let Some(column) = module.first_column {
        settings += &format!(" from column {column}");
    }
    if display.rotation == Rotation::Half {
        settings += ", turned round";
    }
    let picture = match module.capabilities().test_picture {
        TestPicture::Letters => {
            let rows = test_screen(display).content.text().replace('\n', "\n    ");
            let remark = if has_unknown_rom(display) {
                "\nThe character after ABDH may be another."
            } else {
                ""
            };
            format!(
                "these rows, which fill the whole display:\n\n    {}\n{remark}",
                rows.trim_end()
            )
        }
        TestPicture::Diagonals => "a thin border along all four edges, unbroken diagonals,\n\
            a small chequered patch, and large upright numbers that count from 1 on the left."
            .into(),
        TestPicture::SizeLabel => format!(
            "a thin border along all four edges, a finely chequered\n\
             patch on the left, and the text {}, upright and with no rows missing.",
            module.size
        ),
    };
    format!("Trying {settings}.\nThe right picture has {picture}")
}
