//! `summary.tex`: the summary as a table to `\input` in a paper.

use super::columns::{self, Column};
use super::summary::{Row, Summary};

/// A longer table has to break across pages.
const ROWS_ON_A_PAGE: usize = 40;
/// TeX refuses a line or a box that is much longer, and no page has room for one.
const MAX_CELL: usize = 200;

pub(super) fn table(summary: &Summary) -> String {
    let columns = columns::columns(summary);
    let is_long = summary.rows.len() > ROWS_ON_A_PAGE;
    let (environment, needs) =
        if is_long { ("longtable", "\\usepackage{longtable}") } else { ("tabular", "no package") };
    let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
    let mut text =
        format!("% {}, {}. It needs {needs}.\n", escaped(&summary.name), columns::counts(summary.tally));
    text += &format!("% {}\n", columns::legend(&columns));
    text += &format!(
        "\\begin{{{environment}}}{{{}}}\n\\hline\n",
        columns.iter().map(alignment).collect::<String>()
    );
    text += &line(columns.iter().map(|column| heading(*column, summary)).collect());
    text += if is_long { "\\hline\n\\endhead\n" } else { "\\hline\n" };
    for row in &summary.rows {
        text += &line(columns.iter().map(|column| cell(*column, summary, row)).collect());
    }
    text + &format!("\\hline\n\\end{{{environment}}}\n")
}

fn alignment(column: &Column) -> char {
    if matches!(
        column,
        Column::Job | Column::K | Column::Witness | Column::Sharp | Column::Error | Column::Residual
    ) {
        'r'
    } else {
        'l'
    }
}

fn heading(column: Column, summary: &Summary) -> String {
    match column {
        Column::K | Column::F => format!("${}$", column.heading(summary)),
        _ => escaped(column.heading(summary)),
    }
}

fn cell(column: Column, summary: &Summary, row: &Row) -> String {
    let text = column.text(summary, row);
    match (column, &row.bound_in_latex, text.split_once('e')) {
        (Column::Bound, Some(bound), _) => format!("${}$", bound.strip_prefix("= ").unwrap_or(bound)),
        (Column::Error | Column::Residual, _, Some((digits, "0"))) => format!("${digits}$"),
        (Column::Error | Column::Residual, _, Some((digits, power))) => {
            format!("${digits} \\cdot 10^{{{power}}}$")
        }
        _ => escaped(&text),
    }
}

/// Text that prints as itself under any LaTeX engine, with no package. A character that the
/// standard fonts lack is given by its number.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    let mut characters = text.chars().take(MAX_CELL).peekable();
    while let Some(character) = characters.next() {
        match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => out.extend(['\\', character]),
            '\\' => out += "\\textbackslash{}",
            '^' => out += "\\textasciicircum{}",
            '~' => out += "\\textasciitilde{}",
            '<' | '>' | '|' => out += &format!("${character}$"),
            '"' => out += "\\texttt{\\char34}",
            // These would join the next character in a ligature.
            '-' | '\'' | '`' | '!' | '?' | ','
                if characters.peek().is_some_and(|next| "-'`,".contains(*next)) =>
            {
                out += &format!("{character}\\kern0pt");
            }
            ' '..='~' => out.push(character),
            'À'..='ÿ' if !"ÐðÞþ".contains(character) => out.push(character),
            _ => {
                out += &symbol(character)
                    .map_or_else(|| format!("[U+{:04X}]", u32::from(character)), |name| format!("${name}$"))
            }
        }
    }
    if text.chars().count() > MAX_CELL { out + "\\ldots" } else { out }
}

fn symbol(character: char) -> Option<&'static str> {
    const SIGNS: &str = "αβγδεζηθικλμνξπρστυφχψω≥≤−·²³√∞ℓ";
    const NAMES: &str = "\\alpha \\beta \\gamma \\delta \\varepsilon \\zeta \\eta \\theta \\iota \\kappa \\lambda \\mu \
                         \\nu \\xi \\pi \\rho \\sigma \\tau \\upsilon \\varphi \\chi \\psi \\omega \\geq \\leq - \\cdot \
                         ^2 ^3 \\surd \\infty \\ell";
    NAMES.split(' ').nth(SIGNS.chars().position(|sign| sign == character)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        for (text, latex) in [
            ("<b>x</b>", "$<$b$>$x$<$/b$>$"),
            ("\\input{x} & 5% #_$", "\\textbackslash{}input\\{x\\} \\& 5\\% \\#\\_\\$"),
            ("n^2~--", "n\\textasciicircum{}2\\textasciitilde{}-\\kern0pt-"),
            ("é α ω ≥ ℓ²\n中", "é $\\alpha$ $\\omega$ $\\geq$ $\\ell$$^2$[U+000A][U+4E2D]"),
        ] {
            assert_eq!(escaped(text), latex);
        }
        assert_eq!(escaped(&"a".repeat(100_000)), "a".repeat(MAX_CELL) + "\\ldots");
    }
}
