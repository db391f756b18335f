//! Text for figures and pages: a user's words, which stay text, and our own notation.

use std::fmt::Write;

/// Text that is safe between the tags and in the attributes of XML and HTML.
pub(crate) fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\'' => out += "&#39;",
            '\n' => out.push(c),
            // XML has no way to write the first kinds, and the last would reorder the text around them.
            _ if c.is_control()
                || matches!(c, '\u{fffe}' | '\u{ffff}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') =>
            {
                out.extend(c.escape_default())
            }
            _ => out.push(c),
        }
    }
    out
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Base,
    Subscript,
    Superscript,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Span {
    text: String,
    level: Level,
    is_italic: bool,
}

/// A line of text. One made `from` a string is that string, whatever it holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Label(Vec<Span>);

impl<T: AsRef<str>> From<T> for Label {
    fn from(text: T) -> Self {
        Self::default().then(text)
    }
}

impl Label {
    /// Our own notation, never a user's text. Between dollar signs Latin letters are italic, and
    /// `_` or `^` lowers or raises one character or a group in braces: `"step $‖y_{n+1} − y_n‖$"`.
    pub fn math(source: &str) -> Self {
        let mut label = Self::default();
        let (mut is_math, mut level, mut is_group) = (false, Level::Base, false);
        for c in source.chars() {
            match c {
                '$' => is_math = !is_math,
                '_' if is_math => level = Level::Subscript,
                '^' if is_math => level = Level::Superscript,
                '{' if level != Level::Base => is_group = true,
                '}' if is_group => (level, is_group) = (Level::Base, false),
                _ => {
                    label.push(c, level, is_math && c.is_ascii_alphabetic());
                    level = if is_group { level } else { Level::Base };
                }
            }
        }
        label
    }

    /// Appends plain text.
    pub fn then(mut self, text: impl AsRef<str>) -> Self {
        text.as_ref().chars().for_each(|c| self.push(c, Level::Base, false));
        self
    }

    pub fn join(mut self, other: &Self) -> Self {
        self.0.extend_from_slice(&other.0);
        self
    }

    fn push(&mut self, c: char, level: Level, is_italic: bool) {
        match self.0.last_mut() {
            Some(span) if (span.level, span.is_italic) == (level, is_italic) => span.text.push(c),
            _ => self.0.push(Span { text: c.into(), level, is_italic }),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// About how wide it is in Helvetica, in units of the font's size. It errs on the wide side.
    pub(super) fn width(&self) -> f64 {
        self.0.iter().flat_map(|span| span.text.chars().map(|c| width_of(c, span.level))).sum()
    }

    /// Cut to a width, with an ellipsis if something is lost.
    pub(super) fn within(&self, width: f64) -> Self {
        if self.width() <= width {
            return self.clone();
        }
        let (mut cut, mut room) = (Self::default(), width - 1.0);
        for (span, c) in self.0.iter().flat_map(|span| span.text.chars().map(move |c| (span, c))) {
            room -= width_of(c, span.level);
            if room < 0.0 {
                break;
            }
            cut.push(c, span.level, span.is_italic);
        }
        cut.then("…")
    }

    /// The content of a `text` element. It shifts by `dy`, since not every converter knows `baseline-shift`.
    pub(super) fn svg(&self, size: f64) -> String {
        let (mut out, mut baseline) = (String::new(), 0.0);
        for span in &self.0 {
            let mut attributes = String::new();
            let wanted = match span.level {
                Level::Base => 0.0,
                Level::Subscript => (0.25 * size).round(),
                Level::Superscript => (-0.4 * size).round(),
            };
            if wanted != baseline {
                let _ = write!(attributes, r#" dy="{}""#, wanted - baseline);
                baseline = wanted;
            }
            if span.level != Level::Base {
                let _ = write!(attributes, r#" font-size="{}""#, SCRIPT_SIZE * size);
            }
            if span.is_italic {
                attributes += r#" font-style="italic""#;
            }
            let text = escaped(&span.text);
            out += &if attributes.is_empty() { text } else { format!("<tspan{attributes}>{text}</tspan>") };
        }
        out
    }

    pub(super) fn html(&self) -> String {
        let tagged = |span: &Span| {
            let text = escaped(&span.text);
            let text = if span.is_italic { format!("<i>{text}</i>") } else { text };
            match span.level {
                Level::Base => text,
                Level::Subscript => format!("<sub>{text}</sub>"),
                Level::Superscript => format!("<sup>{text}</sup>"),
            }
        };
        self.0.iter().map(tagged).collect()
    }
}

const SCRIPT_SIZE: f64 = 0.75;

fn width_of(c: char, level: Level) -> f64 {
    let width = match c {
        ' ' | ',' | '.' | ':' | ';' | '/' | 'f' | 'i' | 'j' | 'l' | 't' | 'I' | '[' | ']' | '|' => 0.29,
        '(' | ')' | '-' | 'r' => 0.34,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.95,
        'A'..='Z' | '&' => 0.74,
        _ if c.is_ascii() || "‖−×·αβλμκρε".contains(c) => 0.58,
        _ => 1.0,
    };
    if level == Level::Base { width } else { SCRIPT_SIZE * width }
}
