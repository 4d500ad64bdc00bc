//! The tables and fenced blocks of a Markdown page.

use std::path::Path;

pub enum Block {
    Fenced { language: String, text: String },
    Row(Row),
}

/// The cells of a row of a table, each with its heading.
pub struct Row(Vec<(String, String)>);

impl Row {
    pub fn has_column(&self, heading: &str) -> bool {
        self.0.iter().any(|(own, _)| own == heading)
    }

    /// The cells that are code, without their backticks.
    pub fn code_cells(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|(heading, cell)| {
            Some((&**heading, cell.strip_prefix('`')?.strip_suffix('`')?))
        })
    }

    pub fn code(&self, heading: &str) -> Option<&str> {
        self.code_cells().find(|(own, _)| *own == heading).map(|(_, code)| code)
    }
}

pub fn read(name: &str) -> Vec<Block> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(name);
    let page = std::fs::read_to_string(path).unwrap();
    let (mut lines, mut blocks) = (page.lines().peekable(), Vec::new());
    while let Some(line) = lines.next() {
        if let Some(language) = line.strip_prefix("```") {
            let text: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
            blocks.push(Block::Fenced { language: language.to_owned(), text: text.join("\n") });
        } else if line.starts_with('|') {
            let headings = cells(line);
            for row in std::iter::from_fn(|| lines.next_if(|line| line.starts_with('|'))).skip(1) {
                let cells = cells(row);
                assert_eq!(cells.len(), headings.len(), "{row}");
                blocks.push(Block::Row(Row(headings.iter().cloned().zip(cells).collect())));
            }
        }
    }
    blocks
}

fn cells(line: &str) -> Vec<String> {
    let line = line.replace("\\|", "\0");
    line[1..line.len() - 1].split('|').map(|cell| cell.trim().replace('\0', "|")).collect()
}
