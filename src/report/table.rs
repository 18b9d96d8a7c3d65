//! A report's table, built column by column.

/// The cell of a row that has no value in some column.
const GAP: &str = "-";
/// The result files have the rest.
pub(crate) const MAX_ROWS: usize = 300;

pub(super) struct TextColumn {
    pub heading: String,
    pub cells: Vec<String>,
}

impl TextColumn {
    /// Numbers line up on the right, and are never cut.
    pub fn is_numeric(&self) -> bool {
        let is_part = |c: char| c.is_ascii_digit() || "-.,%e() ".contains(c);
        self.cells.iter().all(|cell| cell.replace(" to ", "").chars().all(is_part))
    }
}

/// While it is being built, it holds a `T` for each row.
pub(crate) struct Table<T = ()> {
    pub(super) title: &'static str,
    /// How to read it, for the page.
    pub(super) caption: String,
    pub(super) rows: Vec<T>,
    /// How many rows there are, with those that no report shows.
    pub(super) length: usize,
    pub(super) columns: Vec<TextColumn>,
    /// How many of the columns a terminal shows.
    pub(super) printed: usize,
}

impl<T> Table<T> {
    pub fn of(title: &'static str, rows: impl IntoIterator<Item = T>) -> Self {
        let mut all = rows.into_iter();
        let rows = Vec::from_iter(all.by_ref().take(MAX_ROWS));
        let length = rows.len() + all.count();
        Self { title, caption: String::new(), rows, length, columns: Vec::new(), printed: 0 }
    }

    /// Says that these are only the first of so many rows.
    pub fn out_of(self, length: usize) -> Self {
        Self { length, ..self }
    }

    /// Adds a column, unless no row has a value in it.
    pub fn add_column<C: Into<Option<String>>>(
        &mut self,
        heading: impl Into<String>,
        cell: impl Fn(&T) -> C,
    ) {
        let cells = Vec::from_iter(self.rows.iter().map(|row| cell(row).into()));
        if cells.iter().any(Option::is_some) {
            let cells = cells.into_iter().map(|cell| cell.unwrap_or(GAP.into())).collect();
            self.columns.push(TextColumn { heading: heading.into(), cells });
        }
    }

    pub fn column<C: Into<Option<String>>>(
        mut self,
        heading: impl Into<String>,
        cell: impl Fn(&T) -> C,
    ) -> Self {
        self.add_column(heading, cell);
        self
    }

    /// Has a terminal show the columns so far. The page shows all.
    pub fn printed(self) -> Self {
        Self { printed: self.columns.len(), ..self }
    }

    pub fn captioned(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    pub fn finish(self) -> Table {
        let Self { title, caption, rows, length, columns, printed } = self;
        Table { title, caption, rows: vec![(); rows.len()], length, columns, printed }
    }
}
