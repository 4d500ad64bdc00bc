//! Figures as Markdown, padded so that they read well in a terminal too.

use std::fmt;

/// A table under a heading. Its first column is text and the rest are figures.
pub struct Table {
    heading: String,
    /// The header, then the body.
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table that has only its header so far.
    pub fn new(heading: &str, header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut table = Self { heading: heading.into(), rows: Vec::new() };
        table.push(header);
        table
    }

    /// Adds a row, which has a cell for each column.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(row.into_iter().map(Into::into).collect());
    }
}

/// A table with no body prints as nothing.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [header, _, ..] = &self.rows[..] else { return Ok(()) };
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).fold(3, usize::max)
        };
        let widths: Vec<usize> = (0..header.len()).map(width).collect();
        let mut rule: Vec<String> =
            widths.iter().map(|&width| "-".repeat(width - 1) + ":").collect();
        rule[0] = "-".repeat(widths[0]);

        writeln!(f, "### {}\n", self.heading)?;
        for row in [header, &rule].into_iter().chain(&self.rows[1..]) {
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                match column {
                    0 => write!(f, "| {cell:<width$} ")?,
                    _ => write!(f, "| {cell:>width$} ")?,
                }
            }
            writeln!(f, "|")?;
        }
        writeln!(f)
    }
}

/// A figure to about three digits, with its thousands marked.
pub fn figure(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ if value.is_finite() => grouped(value.round() as usize),
        _ => "–".into(),
    }
}

/// A count with its thousands marked.
pub fn grouped(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
