//! Rows of text in aligned columns.

use comfy_table::{CellAlignment, Table, presets};

/// A line for each row, with the columns in `to_the_right` aligned as numbers are.
pub(crate) fn aligned(rows: Vec<Vec<String>>, to_the_right: &[usize]) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).add_rows(rows);
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
        if to_the_right.contains(&column.index) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.lines().map(|line| line.trim_end().to_owned() + "\n").collect()
}
