//! `peerprice example`.

use market::scenario::Example;
use serde_json::json;

use super::console::{print, print_json};
use crate::Result;

#[derive(clap::Args)]
pub(super) struct ExampleArgs {
    /// The example to print [default: list them all]
    name: Option<String>,
    /// Print one JSON document in place of the text
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: &ExampleArgs) -> Result<()> {
    let describe = |example: &Example| {
        let (name, about) = (example.name(), example.about());
        json!({ "name": name, "about": about, "text": example.text() })
    };
    match (args.name.as_deref().map(Example::find).transpose()?, args.json) {
        (Some(example), false) => print(&example.text()),
        (Some(example), true) => print_json(&describe(&example)),
        (None, false) => print(&list()),
        (None, true) => print_json(
            &json!({ "examples": Example::ALL.iter().map(describe).collect::<Vec<_>>() }),
        ),
    }
}

fn list() -> String {
    let line = |example: &Example| format!("{:16}{}\n", example.name(), example.about());
    let lines = String::from_iter(Example::ALL.iter().map(line));
    format!("{lines}\nSave one with: peerprice example paper > paper.toml\n")
}
