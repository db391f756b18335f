//! Tables of numbers in text, as spreadsheets, R, MATLAB, NumPy and pandas write them.
//!
//! Where a file has several meanings each is read, and all but the plainest carry a doubt. Only
//! the expected size or the user's [`Options`] choose between them.

mod cell;
mod layout;
mod lines;
mod options;
mod values;

use cell::Delimiter;
use layout::Layout;
use lines::{Line, Lines};
pub(super) use options::Options;

use super::reading::{Reading, Readings};
use crate::diagnostic::Result;

/// The delimiter is chosen from this many lines.
const SAMPLE_LINES: usize = 50;

const COMMA: Delimiter = Delimiter::Character(',');

pub(super) fn parse(text: &str, mut options: Options) -> Readings {
    let lines = Lines::new(text, options.skip_lines);
    options.delimiter = options.delimiter.or(lines.declared_delimiter());
    let delimiter = options.delimiter.unwrap_or_else(|| detect_delimiter(&lines, options));
    let (plainest, others) = read(&lines, delimiter, options);
    let is_open = delimiter == COMMA && options.leaves_commas_open() && !has_comma_header(&lines);
    let Some(mut doubt) = is_open.then(|| values::comma_doubt(&lines)).flatten() else {
        return Readings { plainest, others };
    };
    // The commas may be decimal marks in a table that has one column, or spaces between its cells.
    let (first, rest) = read(&lines, Delimiter::Spaces, options);
    let mut rivals: Vec<Reading> = first.into_iter().chain(rest).collect();
    if let Err(error) = &plainest
        && others.is_empty()
    {
        // `1,5 2,5` can be read in no other way, but `1,5` above `2` may be a table with a gap.
        if !rivals.is_empty() && has_spaced_cells(&lines) {
            return Readings { plainest: Ok(rivals.remove(0)), others: rivals };
        }
        doubt.error =
            error.clone().help("correct the line; or, if commas are decimal marks, add decimal = \",\"");
    }
    rivals.iter_mut().for_each(|rival| rival.doubts.insert(0, doubt.clone()));
    rivals.extend(others);
    Readings { plainest, others: rivals }
}

/// The plainest reading with one delimiter, and the others that succeed.
fn read(lines: &Lines<'_>, delimiter: Delimiter, options: Options) -> (Result<Reading>, Vec<Reading>) {
    let mut readings = layout::layouts(lines, delimiter, options)
        .into_iter()
        .map(|layout: Result<Layout>| values::read(lines, layout?, delimiter, options));
    let plainest = readings.next().unwrap_or_else(|| Err(layout::no_numbers()));
    (plainest, readings.flatten().collect())
}

/// A comma may be a decimal mark and spaces may be padding, so those two come last.
fn detect_delimiter(lines: &Lines<'_>, options: Options) -> Delimiter {
    let sample: Vec<Line<'_>> = lines.content().take(SAMPLE_LINES).collect();
    let is_used = |delimiter: Delimiter| {
        let is_split = |line: &&Line<'_>| {
            let mut cells = delimiter.split(line.text.trim());
            let is_padding = cells.next().is_some_and(|first| first.text.ends_with(','));
            let may_be_decimal = delimiter == COMMA
                && options.decimal == Some(',')
                && !line.text.contains("\",")
                && !line.text.contains(",\"");
            cells.next().is_some() && !is_padding && !may_be_decimal
        };
        // A title may hold any character, so the rows decide.
        let rows = sample.iter().filter(|line| is_split(line) && !layout::is_heading(**line, delimiter));
        sample.last().is_some_and(|line| is_split(&line)) || 2 * rows.count() >= sample.len()
    };
    [';', '\t', ',']
        .map(Delimiter::Character)
        .into_iter()
        .find(|delimiter| is_used(*delimiter))
        .unwrap_or(Delimiter::Spaces)
}

/// A header such as `x,y` shows that commas separate cells. `Length, cm` does not.
fn has_comma_header(lines: &Lines<'_>) -> bool {
    let headings = lines.content().take(SAMPLE_LINES).take_while(|line| layout::is_heading(*line, COMMA));
    headings.last().is_some_and(|line| COMMA.split(line.text).nth(1).is_some() && !line.text.contains(", "))
}

fn has_spaced_cells(lines: &Lines<'_>) -> bool {
    lines.content().last().is_some_and(|line| Delimiter::Spaces.split(line.text).nth(1).is_some())
}
