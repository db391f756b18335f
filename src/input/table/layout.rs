//! Finds the titles, the header and the row labels of a table.

use super::cell::{Cell, count_from};
use super::values::bad_cell;
use super::{Delimiter, Line, Lines, Options};
use crate::diagnostic::{Error, Result};
use crate::input::number::{self, excerpt};
use crate::input::reading::{Doubt, SettledBy};

/// The most lines of text above the numbers that are skipped unasked.
const MAX_HEADINGS: usize = 3;

/// What programs and people call a column of row numbers, in lower case.
const INDEX_NAMES: &[&str] = &["i", "id", "idx", "index", "n", "no", "nr", "row", "unnamed: 0"];

/// A first row that counts up from one of these may name years.
const YEARS: std::ops::Range<usize> = 1800..2200;

/// Where the numbers are.
#[derive(Clone)]
pub(super) struct Layout {
    /// How many of the lines with cells come before the numbers.
    pub headings: usize,
    pub has_labels: bool,
    pub notes: Vec<String>,
    pub doubts: Vec<Doubt>,
}

/// One answer to a question about the layout, and the doubt that goes with it.
type Choice = (bool, Option<Doubt>);

pub(super) fn no_numbers() -> Error {
    Error::new("the file has no numbers").help("write one row of numbers on each line")
}

/// Whether a line is all names, or a sentence with more words than numbers.
pub(super) fn is_heading(line: Line<'_>, delimiter: Delimiter) -> bool {
    let cells = delimiter.split(line.text).filter(|cell| !cell.text.is_empty());
    let words = cells.clone().filter(|cell| cell.is_word()).count();
    2 * words > cells.count()
}

/// Whether the first line is like `Table 1` or `3x3 matrix`, and is not as wide as the next.
fn starts_with_numbered_title(lines: &Lines<'_>, delimiter: Delimiter) -> bool {
    let mut content = lines.content();
    let (Some(first), Some(next)) = (content.next(), content.next()) else { return false };
    let is_long_word = |word: &str| word.chars().nth(3).is_some() && !number::is_missing(word);
    let cells = delimiter.split(first.text);
    first.text.split(|letter: char| !letter.is_alphabetic()).any(is_long_word)
        && cells.clone().filter(|cell| !cell.is_word()).count() == 1
        && cells.clone().all(|cell| !cell.is_number() || cell.index().is_some())
        && !cells.clone().any(|cell| number::is_missing(cell.text) || cell.text.starts_with('#'))
        && cells.count() != delimiter.split(next.text).count()
}

/// The layouts that the file may have, the plainest first.
pub(super) fn layouts(lines: &Lines<'_>, delimiter: Delimiter, options: Options) -> Vec<Result<Layout>> {
    let titles = usize::from(starts_with_numbered_title(lines, delimiter));
    let below_title = lines.content().skip(titles).take_while(|line| is_heading(*line, delimiter));
    let headings: Vec<Line<'_>> =
        lines.content().take(titles).chain(below_title).take(MAX_HEADINGS + 1).collect();
    let Some(table) = Table::new(lines, delimiter, options, headings.clone(), false) else {
        return headings.last().map(|line| Err(first_bad_cell(*line, delimiter))).into_iter().collect();
    };
    if headings.len() > MAX_HEADINGS {
        return vec![Err(first_bad_cell(headings[MAX_HEADINGS], delimiter))];
    }
    let below = Table::new(lines, delimiter, options, [&headings[..], &[table.first]].concat(), true);
    let choices = match (options.header, &below) {
        (Some(true), _) => vec![(headings.is_empty(), None)],
        (None, Some(below)) if !table.has_full_header() => below.header_of_numbers(table.first),
        _ => vec![(false, None)],
    };
    let mut layouts = Vec::new();
    for (is_header, header_doubt) in choices {
        let Some(table) = (if is_header { below.as_ref() } else { Some(&table) }) else { continue };
        for (has_labels, label_doubt) in table.labels() {
            layouts.push(table.layout(has_labels, header_doubt.iter().cloned().chain(label_doubt).collect()));
        }
    }
    layouts
}

/// The error for a line that is taken as a row of numbers after all.
fn first_bad_cell(line: Line<'_>, delimiter: Delimiter) -> Error {
    let found = delimiter.split(line.text).enumerate().find(|(_, cell)| !cell.is_number());
    found.map_or_else(no_numbers, |(index, cell)| bad_cell(cell, line, index, true))
}

/// A table whose numbers are taken to start at the line `first`.
struct Table<'a> {
    lines: &'a Lines<'a>,
    delimiter: Delimiter,
    options: Options,
    headings: Vec<Line<'a>>,
    /// The last heading is a header although it is not made of names.
    has_header_of_numbers: bool,
    first: Line<'a>,
    /// The number of cells in `first`.
    width: usize,
}

impl<'a> Table<'a> {
    fn new(
        lines: &'a Lines<'a>,
        delimiter: Delimiter,
        options: Options,
        headings: Vec<Line<'a>>,
        has_header_of_numbers: bool,
    ) -> Option<Self> {
        let first = lines.content().nth(headings.len())?;
        let width = delimiter.split(first.text).count();
        Some(Self { lines, delimiter, options, headings, has_header_of_numbers, first, width })
    }

    fn cells(&self, line: Line<'a>) -> impl Iterator<Item = Cell<'a>> + Clone + use<'a> {
        self.delimiter.split(line.text)
    }

    fn rows(&self) -> impl Iterator<Item = Line<'a>> + Clone + use<'a> {
        self.lines.content().skip(self.headings.len())
    }

    fn first_column(&self) -> impl Iterator<Item = Cell<'a>> + Clone + use<'a> {
        let delimiter = self.delimiter;
        self.rows().filter_map(move |line| delimiter.split(line.text).next())
    }

    fn first_column_is_text(&self) -> bool {
        !self.first_column().any(|cell| cell.is_number() || cell.text.is_empty())
            && self.first_column().any(Cell::is_word)
    }

    fn has_only_names(&self, line: Line<'a>) -> bool {
        self.cells(line).all(|cell| cell.text.is_empty() || cell.is_word())
    }

    /// The last heading, if it could name `width` columns.
    fn header(&self, width: usize) -> Option<Line<'a>> {
        let is_declared = self.has_header_of_numbers || self.options.header == Some(true);
        let last = self.headings.last().copied();
        last.filter(|line| self.cells(*line).count() == width && (is_declared || self.has_only_names(*line)))
    }

    fn has_full_header(&self) -> bool {
        self.width > 1 && self.header(self.width).is_some()
    }

    /// Whether `line`, just above this table and not made of names, is a header all the same.
    fn header_of_numbers(&self, line: Line<'a>) -> Vec<Choice> {
        let corner = self.cells(line).next().filter(|cell| cell.text.is_empty() || cell.is_word());
        let names = self.cells(line).skip(corner.is_some().into());
        let is_last_quoted = self.cells(self.first).last().is_some_and(|cell| cell.is_quoted);
        let is_from_r = !is_last_quoted && names.clone().all(|cell| cell.is_quoted && cell.index().is_some());
        let is_from_pandas = count_from(0, names.clone());
        let has_index = count_from(0, self.first_column()) || self.first_column_is_text();
        let doubt = |error: Error| Some(Doubt { error, settled_by: SettledBy::WholeShape });
        let has_empty_corner = match (corner, self.delimiter) {
            (Some(corner), _) => corner.text.is_empty(),
            (None, Delimiter::Spaces) => {
                line.text.starts_with(' ') && names.clone().count() + 1 == self.width
            }
            (None, _) => false,
        };
        let has_odd_names =
            names.clone().any(|cell| !number::is_missing(cell.text)) && !names.clone().any(Cell::is_number);
        let start = names.clone().next().and_then(Cell::index);
        let is_years = start.is_some_and(|year| YEARS.contains(&year) && count_from(year, names.clone()))
            && names.clone().count() > 1;
        let is_mirrored = names.clone().map(|cell| cell.text).eq(self.first_column().map(|cell| cell.text));
        if has_empty_corner && (is_from_r || (is_from_pandas && has_index) || (has_odd_names && is_mirrored))
        {
            return vec![(true, None)];
        }
        if corner.is_some_and(|cell| cell.text.is_empty()) {
            let error = first_bad_cell(line, self.delimiter);
            let could_be_header =
                is_from_pandas || is_years || count_from(1, names) || self.first_column_is_text();
            return [(false, None)]
                .into_iter()
                .chain(could_be_header.then(|| (true, doubt(error))))
                .collect();
        }
        // A column that starts with 0 is common. It is in doubt only if that is its one whole number.
        let is_ordinary_column = names.count() == 1
            && self
                .rows()
                .filter_map(|row| self.cells(row).last())
                .any(|cell| cell.text.parse::<i64>().is_ok());
        if !is_from_r && !is_years && (!is_from_pandas || is_ordinary_column) {
            return vec![(false, None)];
        }
        let error = Error::new(format!(
            "line {}: {} may be a header or a row of numbers",
            line.number,
            excerpt(line.text)
        ))
        .help("add header = true or header = false beside `file`");
        vec![(false, None), (true, doubt(error))]
    }

    /// Whether the first column names the rows.
    fn labels(&self) -> Vec<Choice> {
        if self.options.row_labels.is_some() || self.width < 2 {
            return vec![(self.options.row_labels.unwrap_or(false), None)];
        }
        let corner = self.header(self.width).and_then(|line| self.cells(line).next());
        let has_short_header = self.header(self.width - 1).is_some();
        let rows = self.rows().take(3).count();
        let doubt = |error: Error| Some(Doubt { error, settled_by: SettledBy::Columns });
        let has_empty_corner = corner.is_some_and(|cell| cell.text.is_empty());
        if self.first_column_is_text() {
            // One name before one row may be a slip in its first number.
            let is_certain = rows > 1 || has_empty_corner || has_short_header;
            return vec![(true, doubt(first_bad_cell(self.first, self.delimiter)).filter(|_| !is_certain))];
        }
        let has_fractions =
            self.first_column().any(|cell| cell.is_number() && cell.text.parse::<i64>().is_err());
        let is_set_apart = self.first_column().all(|cell| cell.is_quoted)
            && self.cells(self.first).skip(1).all(|cell| !cell.is_quoted);
        let counts = count_from(0, self.first_column()) || count_from(1, self.first_column());
        let is_marked =
            has_empty_corner || (has_short_header && (is_set_apart || self.has_header_of_numbers));
        if is_marked && !has_fractions {
            return vec![(true, None)];
        }
        let is_named_index = corner.is_some_and(|cell| {
            rows > 2 || (rows > 1 && INDEX_NAMES.contains(&cell.text.to_lowercase().as_str()))
        });
        if !(is_marked || (counts && (is_set_apart || is_named_index || (has_short_header && rows > 1)))) {
            return vec![(false, None)];
        }
        let error = Error::new(format!(
            "line {}, column 1: this column may be row labels or numbers",
            self.first.number
        ))
        .help("add row_labels = true or row_labels = false beside `file`");
        vec![(false, None), (true, doubt(error))]
    }

    /// Checks that no heading could be a damaged row of numbers, and notes what is skipped.
    fn layout(&self, has_labels: bool, mut doubts: Vec<Doubt>) -> Result<Layout> {
        let header = self.header(self.width).or_else(|| self.header(self.width - 1).filter(|_| has_labels));
        let titles = &self.headings[..self.headings.len() - usize::from(header.is_some())];
        if let Some(&last) = self.headings.last() {
            let count = self.cells(last).count();
            let has_empty_cells =
                matches!(self.delimiter, Delimiter::Character(mark) if last.text.ends_with(mark));
            if has_labels && count == 1 && has_empty_cells {
                return Err(number::refusal("", &format!("line {}, column 2", last.number)));
            }
            if header.is_some() && self.options.header == Some(false) {
                return Err(first_bad_cell(last, self.delimiter));
            }
            let is_sentence = self.delimiter == Delimiter::Spaces
                || (last.text.contains(", ") && !self.first.text.contains(", "));
            if header.is_none() {
                let mismatch = self.mismatch(last, count);
                if self.has_header_of_numbers || (self.options.header == Some(true) && self.width > 1) {
                    return Err(mismatch);
                } else if count > 1 && !is_sentence && self.has_only_names(last) {
                    doubts.push(Doubt { error: mismatch, settled_by: SettledBy::Columns });
                }
            }
        }
        for &title in titles {
            let is_as_wide = self.cells(title).count() == self.width;
            let has_numbers = !self.has_only_names(title);
            let is_inside = header.is_none() && has_labels;
            if has_numbers && (is_as_wide || is_inside) {
                return Err(first_bad_cell(title, self.delimiter));
            }
            // Two lines as wide as the numbers may be a header and a row that holds words.
            if let Some(header) =
                header.filter(|_| is_as_wide && (self.width == 1 || self.delimiter != Delimiter::Spaces))
            {
                doubts.push(Doubt {
                    error: first_bad_cell(header, self.delimiter),
                    settled_by: SettledBy::WholeShape,
                });
            }
        }
        let note = |what: &str, line: &Line<'_>| {
            format!("skipped the {what} {} (line {})", excerpt(line.text.trim()), line.number)
        };
        let mut notes: Vec<String> = titles.iter().map(|line| note("title", line)).collect();
        notes.extend(header.map(|line| note("header", &line)));
        notes.extend(has_labels.then(|| "skipped the row labels (column 1)".to_owned()));
        Ok(Layout { headings: self.headings.len(), has_labels, notes, doubts })
    }

    fn mismatch(&self, header: Line<'_>, count: usize) -> Error {
        Error::new(format!(
            "line {}: the header and line {} have different numbers of cells, {count} and {}",
            header.number, self.first.number, self.width
        ))
        .help(format!(
            "fill in the missing cells; or, if that line is a title, add skip_lines = {}",
            header.number
        ))
    }
}
