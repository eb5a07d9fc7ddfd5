//! `lcdfs models`.

use crate::model::MODELS;

/// Returns the table of models, with a heading and then a line for each.
pub fn list() -> String {
    let mut rows = vec![["MODEL", "MODULE", "CONTROLLER", "SIZES"].map(String::from)];
    for model in &MODELS {
        let sizes: Vec<String> = model.sizes.iter().map(ToString::to_string).collect();
        let unit = if model.family.capabilities().is_graphic { "pixels" } else { "characters" };
        rows.push([
            model.name.into(),
            model.product.map_or("any compatible".into(), |product| product.to_string()),
            model.controller.into(),
            format!("{} {unit}", sizes.join(", ")),
        ]);
    }
    super::output::table(&rows)
}
