//! What `peerprice example` prints.

use market::scenario::Example;

use crate::report::table::Table;

pub(crate) fn printout() -> String {
    let rows = Example::ALL.iter().map(|example| [example.name().to_owned(), example.about()]);
    format!(
        "{}\n\nSave one with: peerprice example paper > paper.toml\n",
        Table::new(["example", "about"], rows)
    )
}
