//! `bench/Sudoku`. Like the spec, it builds a set of integers for each row, column and box.

use serde::Deserialize;

use super::Validate;

/// A filled board.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sudoku {
    pub(crate) rows: Vec<Vec<i64>>,
}

impl Validate for Sudoku {
    #[inline]
    fn is_valid(&self) -> bool {
        let rows = &self.rows;
        let has_the_digits = |row: &Vec<i64>| {
            set_of_nine(row.iter().map(Some))
                .is_some_and(|set| set.iter().all(|digit| (1..=9).contains(digit)))
        };
        let column = |c: usize| rows.iter().map(move |row| row.get(c));
        let cells_of_box =
            |b: usize| (0..9).map(move |i| rows.get(b / 3 * 3 + i / 3)?.get(b % 3 * 3 + i % 3));

        rows.iter().all(has_the_digits)
            && (0..9).all(|c| set_of_nine(column(c)).is_some())
            && (0..9).all(|b| set_of_nine(cells_of_box(b)).is_some())
    }
}

/// The set of the cells' values, if no cell is missing and there are exactly nine values.
#[inline]
fn set_of_nine<'a>(cells: impl Iterator<Item = Option<&'a i64>>) -> Option<[i64; 9]> {
    let mut set = [0; 9];
    let mut len = 0;
    // A bit for each member's low six bits, which spares most values the search.
    let mut filter = 0_u64;
    for cell in cells {
        let cell = *cell?;
        let bit = 1 << (cell & 63);
        if filter & bit == 0 || !set[..len].contains(&cell) {
            filter |= bit;
            *set.get_mut(len)? = cell;
            len += 1;
        }
    }
    (len == set.len()).then_some(set)
}
