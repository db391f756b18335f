//! A job's `trace.csv`, read back.

use csv::StringRecord;

use crate::report::figures::envelope;

pub(super) struct Trace {
    headings: StringRecord,
    /// The sequence's letter is the first cell, and n the second. The exact sequence's rows come first.
    rows: Vec<StringRecord>,
}

impl Trace {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let mut reader = csv::Reader::from_reader(bytes);
        let headings = reader.headers().ok()?.clone();
        Some(Self { headings, rows: reader.into_records().collect::<Result<_, _>>().ok()? })
    }

    fn number(&self, row: &StringRecord, column: &str) -> Option<f64> {
        row.get(self.headings.iter().position(|heading| heading == column)?)?.parse().ok()
    }

    pub fn last(&self, sequence: &str, column: &str) -> Option<f64> {
        self.number(self.rows.iter().rfind(|row| row.get(0) == Some(sequence))?, column)
    }

    /// The largest of `columns` against n, for the inexact sequence if there is one.
    pub fn envelope(&self, columns: &[&str]) -> Vec<[f64; 2]> {
        let sequence = self.rows.last().and_then(|row| row.get(0));
        let point = |row: &StringRecord| {
            let largest = columns.iter().filter_map(|column| self.number(row, column)).reduce(f64::max)?;
            Some([self.number(row, "n")?, largest])
        };
        envelope(self.rows.iter().filter(|row| row.get(0) == sequence).filter_map(point))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_envelope_is_of_the_last_sequence_and_both_parities() {
        let text = "sequence,n,a,b\ny,0,9,9\ny,1,9,8\nx,0,1,4\nx,1,2,\nx,8,0,0.25\nx,9,0.5,0\n";
        let trace = Trace::parse(text.as_bytes()).unwrap();
        assert_eq!(trace.envelope(&["a", "b"]), [[0.0, 4.0], [8.0, 0.5]]);
        assert_eq!(
            [trace.last("y", "b"), trace.last("x", "a"), trace.last("x", "c")],
            [Some(8.0), Some(0.5), None]
        );
    }
}
