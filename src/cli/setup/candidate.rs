//! The configurations that setup tries, each an example with a few keys changed.

use anyhow::Result;

use crate::config::Config;
use crate::model::{Family, Model, Module, PanelSize};
use crate::wiring::{BACKPACK_BOARDS, I2cAddress};

/// The column at which the examples' comments start.
const COMMENT_COLUMN: usize = 30;

/// The text of a configuration with one display. It keeps its example's comments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub text: String,
    /// Candidates of one group differ only in a character module's size, or a graphic one's
    /// rotation.
    group: String,
}

impl Candidate {
    pub fn new(example: &str) -> Self {
        Self { text: example.into(), group: String::new() }
    }

    pub fn config(&self) -> Result<Config> {
        Ok(Config::parse("the new configuration", self.text.as_bytes())?)
    }

    /// Whether the other is what to try next if this one was nearly right.
    pub fn is_near(&self, other: &Self) -> bool {
        self.group == other.group
    }

    /// Sets a key. Its line is used if the example has one, even one that is commented out.
    pub fn with(mut self, key: &str, value: &str) -> Self {
        let mut lines = Vec::from_iter(self.text.lines().map(String::from));
        let assignment = format!("{key} = {value}");
        let find = |start: String| lines.iter().position(|line| line.starts_with(&start));
        match find(format!("{key} = ")).or_else(|| find(format!("# {key} = "))) {
            Some(index)
                if lines[index].split("  #").next().map(str::trim_end) == Some(&assignment) => {}
            Some(index) => {
                lines[index] = match lines[index].split_once("  #") {
                    Some((_, comment)) => {
                        format!("{assignment:0$}  #{comment}", COMMENT_COLUMN - 2)
                    }
                    None => assignment,
                };
            }
            None => {
                let after_the_model =
                    find("model = ".into()).map_or(lines.len(), |index| index + 1);
                lines.insert(after_the_model, assignment);
            }
        }
        self.text = lines.join("\n") + "\n";
        self
    }

    /// Comments these keys out.
    pub fn without(mut self, keys: &[&str]) -> Self {
        let comment_out = |line: &str| {
            let is_unwanted = keys.iter().any(|key| line.starts_with(&format!("{key} = ")));
            format!("{}{line}\n", if is_unwanted { "# " } else { "" })
        };
        self.text = self.text.lines().map(comment_out).collect();
        self
    }

    /// Sets the size, if the model has several, and a font that suits it.
    fn sized(self, model: &'static Model, size: PanelSize) -> Self {
        if model.sizes.len() == 1 {
            return self;
        }
        let sized = self.with("size", &format!("\"{size}\""));
        if Module::from(model).is_graphic() && size.height <= 32 {
            sized.with("font", "\"5x8\"")
        } else {
            sized
        }
    }

    fn in_group(self, group: String) -> Self {
        Self { group, ..self }
    }
}

/// Returns these candidates as they are, and then each of them upside down.
fn either_way_up(candidates: Vec<Candidate>) -> Vec<Candidate> {
    let upright =
        Vec::from_iter(candidates.into_iter().map(|it| Candidate { group: it.text.clone(), ..it }));
    let turn = |it: &Candidate| {
        let is_turned = it.text.contains("\nrotate = 180");
        if is_turned { it.clone().without(&["rotate"]) } else { it.clone().with("rotate", "180") }
    };
    let turned = Vec::from_iter(upright.iter().map(turn));
    [upright, turned].concat()
}

/// Returns the candidates for a module whose wiring is known: those sizes of it, either way up.
pub fn of_sizes(base: &Candidate, module: &Module, sizes: &[PanelSize]) -> Vec<Candidate> {
    let sized = Vec::from_iter(sizes.iter().map(|&size| base.clone().sized(module.model, size)));
    if !module.is_graphic() {
        return sized;
    }
    let mut candidates = either_way_up(sized.clone());
    // These two chips have four columns to spare, and makers differ on which.
    if matches!(module.model.family, Family::Sh1106 | Family::Ssd1305) {
        for column in ["0", "2", "4"] {
            let moved = sized.iter().map(|it| it.clone().with("first_column", column));
            candidates.extend(either_way_up(moved.collect()));
        }
    }
    candidates
}

/// Returns the candidates for an OLED on I2C, the likeliest first. Without `model`, it may be any.
pub fn oleds(at: &I2cAddress, model: Option<&'static Model>) -> Vec<Candidate> {
    let base = |model: &'static Model| {
        Candidate::new(model.example).without(&["spi", "dc"]).with("i2c", &i2c_value(at, ""))
    };
    if let Some(model) = model {
        return of_sizes(&base(model), &model.into(), model.sizes);
    }
    let mut common = Vec::new();
    let mut all = Vec::new();
    // An SSD1309 or an SSD1315 works as an SSD1306.
    for (name, common_sizes) in [("ssd1306", 2), ("sh1106", 1), ("ssd1305", 0)] {
        let Some(model) = Model::find(name) else { continue };
        common
            .extend(model.sizes[..common_sizes].iter().map(|&size| base(model).sized(model, size)));
        all.extend(of_sizes(&base(model), &model.into(), model.sizes));
    }
    let mut candidates = either_way_up(common);
    all.retain(|candidate| !candidates.contains(candidate));
    candidates.extend(all);
    candidates
}

/// Returns the candidates for a character module behind a backpack, the likeliest first.
pub fn backpacks(at: &I2cAddress, model: &'static Model) -> Vec<Candidate> {
    let mut common = Vec::new();
    let mut rare = Vec::new();
    for board in &BACKPACK_BOARDS {
        if !board.expander.addresses().iter().any(|range| range.contains(&at.address)) {
            continue;
        }
        let value = i2c_value(at, &format!(", board = \"{}\"", board.name));
        let base = Candidate::new(model.example).without(&["rs", "e", "data"]).with("i2c", &value);
        for &size in model.sizes {
            // A backpack has no pin for a second E.
            if (Module { size, ..model.into() }).enable_count() == 1 {
                let is_common = matches!((size.width, size.height), (16, 2) | (20, 4));
                let list = if is_common { &mut common } else { &mut rare };
                list.push(base.clone().sized(model, size).in_group(board.name.into()));
            }
        }
    }
    [common, rare].concat()
}

fn i2c_value(at: &I2cAddress, more_keys: &str) -> String {
    format!("{{ device = \"{}\", address = {:#04x}{more_keys} }}", at.device.display(), at.address)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{I2cSupport, MODELS};

    #[test]
    fn a_key_takes_the_place_of_its_line_and_keeps_the_comment() {
        let example = "model = 'x'\nrs = 25\n# rotate = 90                 # clockwise\n";
        let changed =
            Candidate::new(example).with("rotate", "180").with("size", "1").without(&["rs"]);
        assert_eq!(
            changed.text,
            "model = 'x'\nsize = 1\n# rs = 25\nrotate = 180                  # clockwise\n"
        );
    }

    #[test]
    fn every_candidate_is_a_valid_configuration() {
        let at = I2cAddress { device: "/dev/i2c-7".into(), address: 0x20 };
        let mut candidates = oleds(&at, None);
        for model in &MODELS {
            match model.family.capabilities().i2c {
                Some(I2cSupport::Native { .. }) => candidates.extend(oleds(&at, Some(model))),
                Some(I2cSupport::Backpack) => candidates.extend(backpacks(&at, model)),
                None => {}
            }
        }
        for candidate in candidates {
            let config = candidate.config().unwrap();
            assert_eq!(config.displays[0].connections.interface.i2c(), Some(&at));
        }
    }
}
