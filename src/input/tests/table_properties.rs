//! Random tables, saved in random ways.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::tables::{Rows, plain, rows};
use crate::input::Shape;
use crate::input::array::Wanted;

const SEPARATORS: [&str; 5] = [",", ";", "\t", " ", ", "];

fn grid(columns: std::ops::Range<usize>) -> impl Strategy<Value = Rows> {
    let entry = prop_oneof![(-1..4).prop_map(f64::from), (-9999..9999).prop_map(|n| f64::from(n) / 100.0)];
    columns
        .prop_flat_map(move |width| prop::collection::vec(prop::collection::vec(entry.clone(), width), 1..5))
}

fn written(grid: &Rows) -> Vec<Vec<String>> {
    grid.iter().map(|row| row.iter().map(f64::to_string).collect()).collect()
}

fn joined(cells: &[Vec<String>], separator: &str) -> String {
    cells.iter().map(|row| row.join(separator) + "\n").collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// With its size a saved table is read; without, it is read the same or refused.
    #[test]
    fn a_saved_table_is_never_misread(grid in grid(1..5), separator in 0..5usize, flags: [bool; 4]) {
        let [has_title, has_header, has_labels, has_commas] = flags;
        let mut cells = written(&grid);
        if has_commas && !SEPARATORS[separator].contains(',') {
            cells.iter_mut().flatten().for_each(|cell| *cell = cell.replace('.', ","));
        }
        if has_labels {
            cells.iter_mut().for_each(|row| row.insert(0, "name".into()));
        }
        if has_header {
            cells.insert(0, (0..cells[0].len()).map(|column| format!("V{column}")).collect());
        }
        let text = format!("{}{}", if has_title { "Title\n" } else { "" }, joined(&cells, SEPARATORS[separator]));
        let shape = Shape::matrix(grid.len(), grid[0].len());
        // In `name 1,5` the label may be `name 1`.
        let keys = if has_labels && has_commas && SEPARATORS[separator] == " " { "decimal = ','" } else { "" };
        prop_assert_eq!(rows(&text, keys, Wanted::Exactly(shape)).concat(), grid.concat(), "{:?}", text);
        if let Ok((found, _)) = plain(&text) {
            prop_assert_eq!(found.concat(), grid.concat(), "{:?}", text);
        }
    }

    #[test]
    fn one_bad_cell_is_always_noticed(grid in grid(2..5), separator in 0..5usize, at: (usize, usize), bad in 0..4usize) {
        let mut cells = written(&grid);
        cells[at.0 % grid.len()][at.1 % grid[0].len()] = ["abc", "NA", "1.O", "\"\""][bad].into();
        // An empty corner is how R and pandas start a header.
        prop_assume!(cells[0][0] != "\"\"");
        let text = joined(&cells, SEPARATORS[separator]);
        prop_assert!(plain(&text).is_err(), "{:?}", text);
    }

    #[test]
    fn any_text_is_refused_or_gives_numbers(text in "(sep=|[-0-2.,;\t \n\n\"'#%aeé\u{a0}−]){0,24}") {
        if let Ok((rows, _)) = plain(&text) {
            prop_assert!(!rows.is_empty() && rows.concat().iter().all(|entry| entry.is_finite()));
        }
    }
}
