//! An SVG chart of each engine's time as a multiple of the baseline's: a panel for each workload.

use std::fmt;

use halite_benches::engine::Engine;
use halite_benches::markdown::figure;

use crate::grid::{Column, Grid};

const MARGIN: f64 = 16.0;
const NAMES_WIDTH: f64 = 170.0;
const PANEL_WIDTH: f64 = 140.0;
/// The longest bar, which leaves room for its label.
const BAR_WIDTH: f64 = 80.0;
const HEADER_HEIGHT: f64 = 92.0;
const ROW_HEIGHT: f64 = 22.0;
/// The ratio at which bars start, since a logarithmic scale has no zero.
const ORIGIN: f64 = 0.3;

pub struct Chart<'a>(pub &'a Grid);

impl fmt::Display for Chart<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (columns, names) = (&self.0.columns, self.0.names());
        let width = panel_left(columns.len().max(3)) + MARGIN;
        let height = row_top(names.len()) + MARGIN;
        writeln!(
            f,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="system-ui, sans-serif" font-size="12" fill="#1f2328">
<title>Time from a prepared record to its verdict, as a multiple of hand-written Rust</title>
<rect width="{width}" height="{height}" rx="6" fill="#ffffff"/>
<text x="{MARGIN}" y="30" font-size="16" font-weight="bold">Time to validate a record, as a multiple of hand-written Rust</text>
<text x="{MARGIN}" y="50" fill="#59636e">Shorter is faster. The scale is logarithmic, and the dashed line marks 1 ×.</text>"##
        )?;
        for (row, name) in names.iter().enumerate() {
            text(f, MARGIN, row_top(row), is_jit(name), name)?;
        }
        let ratios = columns.iter().flat_map(|column| {
            names.iter().filter_map(|name| column.nanos_and_ratio(name)).map(|(_, ratio)| ratio)
        });
        let slowest = ratios.fold(10.0, f64::max);
        for (index, column) in columns.iter().enumerate() {
            panel(f, column, &names, panel_left(index), slowest)?;
        }
        writeln!(f, "</svg>")
    }
}

fn panel(
    f: &mut fmt::Formatter<'_>,
    column: &Column,
    names: &[&str],
    left: f64,
    slowest: f64,
) -> fmt::Result {
    let length = |ratio: f64| (BAR_WIDTH * (ratio / ORIGIN).log(slowest / ORIGIN)).max(1.0);
    let parity = left + length(1.0);
    text(f, left, HEADER_HEIGHT - ROW_HEIGHT, true, column.workload.name())?;
    for (row, name) in names.iter().enumerate() {
        let top = row_top(row);
        let Some((_, ratio)) = column.nanos_and_ratio(name) else {
            text(f, parity + 4.0, top, false, "not expressible")?;
            continue;
        };
        let (length, colour) = (length(ratio), if is_jit(name) { "#0969da" } else { "#afb8c1" });
        writeln!(
            f,
            r#"<rect x="{left}" y="{top}" width="{length:.1}" height="14" fill="{colour}"/>"#
        )?;
        let label = format!("{} ×", figure(ratio));
        text(f, parity.max(left + length) + 4.0, top, is_jit(name), &label)?;
    }
    let bottom = row_top(names.len()) - 4.0;
    writeln!(
        f,
        r##"<path d="M{parity:.1} {}V{bottom}" stroke="#59636e" stroke-dasharray="2 3"/>"##,
        HEADER_HEIGHT - 4.0
    )
}

/// `content` is one of this program's own names or figures, so it holds no markup.
fn text(f: &mut fmt::Formatter<'_>, left: f64, top: f64, bold: bool, content: &str) -> fmt::Result {
    let weight = if bold { r#" font-weight="bold""# } else { "" };
    writeln!(f, r#"<text x="{left:.1}" y="{}"{weight}>{content}</text>"#, top + 11.0)
}

fn is_jit(name: &str) -> bool {
    name == Engine::Jit.name()
}

fn panel_left(index: usize) -> f64 {
    MARGIN + NAMES_WIDTH + PANEL_WIDTH * index as f64
}

fn row_top(row: usize) -> f64 {
    HEADER_HEIGHT + ROW_HEIGHT * row as f64
}
