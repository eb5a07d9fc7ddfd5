//! `lcdfs models`.

use crate::model::{MODELS, Model};

pub fn list() -> String {
    let row = |model: &Model| {
        let sizes: Vec<String> = model.sizes.iter().map(ToString::to_string).collect();
        let unit = if model.family.capabilities().is_graphic { "dots" } else { "characters" };
        let module = model
            .part
            .map_or("any compatible".into(), |(maker, number)| format!("{maker} {number}"));
        [model.name.into(), module, model.controller.into(), format!("{} {unit}", sizes.join(", "))]
    };
    let heading = ["MODEL", "MODULE", "CONTROLLER", "GLASS"].map(String::from);
    super::table(&[heading].into_iter().chain(MODELS.iter().map(row)).collect::<Vec<_>>())
}
