//! A web page that needs no other file and no network. All text that it is given stays text.

use std::fmt::Write;

use super::Label;
use super::label::escaped;

pub(crate) struct Page {
    title: String,
    body: String,
}

/// How a cell stands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Good,
    Bad,
    Open,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    text: String,
    key: Option<f64>,
    link: Option<String>,
    tone: Option<Tone>,
}

impl<T: AsRef<str>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.as_ref().to_owned(), ..Self::default() }
    }
}

impl Cell {
    /// Sorts as this number. A text that is a number does so by itself.
    pub fn sorted_as(self, key: f64) -> Self {
        Self { key: Some(key), ..self }
    }

    /// Links to a file, by its path from the page with `/` between the parts.
    pub fn linked_to(self, path: &str) -> Self {
        let encoded = |byte: u8| match byte {
            _ if byte.is_ascii_alphanumeric() || b"-_./".contains(&byte) => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        Self { link: Some(path.trim_start_matches('/').bytes().map(encoded).collect()), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn toned(self, tone: Tone) -> Self {
        Self { tone: Some(tone), ..self }
    }

    fn html(&self) -> String {
        let key = self.key.filter(|key| !key.is_nan()).map(|key| key.clamp(f64::MIN, f64::MAX));
        let key = key.map(|key| format!(r#" data-key="{key:e}""#)).unwrap_or_default();
        let class = match self.tone {
            Some(Tone::Good) => r#" class="good""#,
            Some(Tone::Bad) => r#" class="bad""#,
            Some(Tone::Open) => r#" class="open""#,
            None => "",
        };
        let text = escaped(&self.text);
        let content = self.link.as_ref().map(|link| format!(r#"<a href="./{link}">{text}</a>"#));
        format!("<td{key}{class}>{}</td>", content.unwrap_or(text))
    }
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self { title: escaped(title), body: String::new() }
    }

    fn element(&mut self, opening: &str, content: &str, closing: &str) {
        let _ = writeln!(self.body, "{opening}{content}{closing}");
    }

    pub fn heading(&mut self, text: &str) {
        self.element("<h2>", &escaped(text), "</h2>");
    }

    pub fn paragraph(&mut self, text: impl Into<Label>) {
        self.element("<p>", &text.into().html(), "</p>");
    }

    /// A paragraph that must not be missed.
    pub fn warning(&mut self, text: &str) {
        self.element(r#"<p class="warning">"#, &escaped(text), "</p>");
    }

    /// `svg` comes from a chart. Figures that follow each other stand side by side where there is room.
    pub fn figure(&mut self, svg: &str, caption: impl Into<Label>) {
        let caption = format!("<figcaption>{}</figcaption></figure>", caption.into().html());
        self.element("<figure>", svg, &caption);
    }

    /// A click on a heading sorts the rows by its column.
    pub fn table<H: Into<Label>>(
        &mut self,
        headings: impl IntoIterator<Item = H>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) {
        let heading = |text: H| format!("<th><button>{}</button></th>", text.into().html());
        let head: String = headings.into_iter().map(heading).collect();
        let row =
            |cells: Vec<Cell>| format!("<tr>{}</tr>\n", cells.iter().map(Cell::html).collect::<String>());
        self.element(
            &format!("<div class=\"table\"><table><thead><tr>{head}</tr></thead><tbody>\n"),
            &rows.into_iter().map(row).collect::<String>(),
            "</tbody></table></div>",
        );
    }

    pub fn html(&self) -> String {
        let Self { title, body } = self;
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
             <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}\
             <script>\n{}</script>\n</body>\n</html>\n",
            include_str!("page.css"),
            include_str!("sort.js")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_stays_a_path_below_the_page() {
        for (path, link) in [("javascript:a\"b", "./javascript%3Aa%22b"), ("//host/é", "./host/%C3%A9")] {
            assert_eq!(
                Cell::from("<").linked_to(path).html(),
                format!("<td><a href=\"{link}\">&lt;</a></td>")
            );
        }
    }
}
