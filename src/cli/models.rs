//! `lcdfs models`.

use anyhow::Result;

use crate::config::Config;
use crate::model::{BOARDS, MODELS, Model, PanelSize};

/// Returns a table with a heading, a line for each model, and then a line for each board.
pub fn list() -> Result<String> {
    let mut rows = vec![["MODEL", "MODULE", "CONTROLLER", "SIZES"].map(String::from)];
    for model in &MODELS {
        let module = model.product.map_or("any compatible".into(), |product| product.to_string());
        rows.push(row(model.name, &module, model, model.sizes));
    }
    for board in BOARDS {
        let module = Config::parse(board.name, board.example.as_bytes())?.displays[0].module;
        rows.push(row(board.name, board.title(), module.model, &[module.size]));
    }
    Ok(super::output::table(&rows))
}

fn row(name: &str, module: &str, model: &Model, sizes: &[PanelSize]) -> [String; 4] {
    let sizes: Vec<String> = sizes.iter().map(ToString::to_string).collect();
    let unit = if model.family.capabilities().is_graphic { "pixels" } else { "characters" };
    [name.into(), module.into(), model.controller.into(), format!("{} {unit}", sizes.join(", "))]
}
