//! The lines of a table, less its comments and empty rows.

use super::Delimiter;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// From 1, as an editor counts.
    pub number: usize,
    pub text: &'a str,
}

/// Lines are found again for each pass, because a list of them can be larger than the file.
pub(super) struct Lines<'a> {
    text: &'a str,
    /// How many lines at the top are ignored.
    skipped: usize,
    /// What Excel's first line `sep=;` says.
    declared: Option<Delimiter>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, skip_lines: usize) -> Self {
        let first = text.lines().next().unwrap_or_default().trim_matches(['"', ' ']);
        let declared = first
            .split_at_checked(4)
            .filter(|(key, _)| key.eq_ignore_ascii_case("sep="))
            .and_then(|(_, rest)| Delimiter::written(rest.get(..1).unwrap_or(" ")));
        Self { text, skipped: skip_lines.max(declared.is_some().into()), declared }
    }

    pub fn declared_delimiter(&self) -> Option<Delimiter> {
        self.declared
    }

    fn all(&self) -> impl Iterator<Item = Line<'a>> + Clone + use<'a> {
        (1..).zip(self.text.lines()).skip(self.skipped).map(|(number, text)| Line { number, text })
    }

    /// The lines that hold cells, without the comments at their ends.
    pub fn content(&self) -> impl Iterator<Item = Line<'a>> + Clone + use<'a> {
        self.all()
            .filter(|line| !is_empty(line.text) && !is_comment(line.text))
            .map(|line| Line { text: without_comment(line.text), ..line })
    }

    /// What [`Self::content`] leaves out. Empty lines after the last row are not worth a note.
    pub fn notes(&self, last_row: usize) -> Vec<String> {
        let empty = self.all().filter(|line| line.number < last_row && is_empty(line.text));
        let comments =
            self.all().filter(|line| is_comment(line.text) || without_comment(line.text) != line.text);
        let top = (1..=self.skipped).take_while(|number| *number < last_row);
        [
            skipped("the top of the file", top),
            skipped("comments", comments.map(|line| line.number)),
            skipped("empty rows", empty.map(|line| line.number)),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

fn skipped(what: &str, mut numbers: impl Iterator<Item = usize>) -> Option<String> {
    let listed: Vec<String> = numbers.by_ref().take(5).map(|number| number.to_string()).collect();
    let more = match numbers.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let noun = if listed.len() == 1 { "line" } else { "lines" };
    (!listed.is_empty()).then(|| format!("skipped {what} ({noun} {}{more})", listed.join(", ")))
}

/// A spreadsheet writes an empty row as its separators.
fn is_empty(text: &str) -> bool {
    text.chars().all(|letter| letter.is_whitespace() || letter == ',' || letter == ';')
}

fn is_comment(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('%') || (text.starts_with('#') && !is_spreadsheet_error(text))
}

/// `#N/A`, `#DIV/0!` and their translations are cells that went wrong, not comments.
fn is_spreadsheet_error(text: &str) -> bool {
    let cell = text.split(|c: char| c.is_whitespace() || ",;|".contains(c)).next().unwrap_or_default();
    ["#N/A", "#NV", "#N/D", "#N/B"].contains(&cell)
        || (cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase))
}

/// A comment after the cells is set off by a space and has words, unlike `5 %` or `Sample #2`.
fn without_comment(text: &str) -> &str {
    let Some((cells, rest)) = text.find(['#', '%']).map(|start| text.split_at(start)) else { return text };
    let follows_number =
        cells.trim_end().trim_end_matches([',', ';']).ends_with(|c: char| c.is_ascii_digit());
    let has_words =
        rest.starts_with("# ") || rest.trim_start_matches(['#', '%', ' ']).starts_with(char::is_alphabetic);
    let is_quoted = cells.matches('"').count() % 2 == 1;
    let is_set_off = cells.ends_with(char::is_whitespace);
    if follows_number && is_set_off && has_words && !is_quoted && is_comment(rest) { cells } else { text }
}
