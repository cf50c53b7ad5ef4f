//! The table of texts in `data/texts.cases`, which explains its own format.

use invcomp_io::{Options, parse};
use invcomp_traits::{Complex64, Matrix};

use crate::{OPTIONS, entries};

pub(crate) struct Case {
    name: &'static str,
    expected: &'static str,
    pub(crate) text: &'static str,
}

pub(crate) fn cases() -> impl Iterator<Item = Case> {
    include_str!("../data/texts.cases").split("\n=== ").skip(1).map(|case| {
        let (heading, text) = case.split_once('\n').unwrap();
        let (name, expected) = heading.split_once(" => ").unwrap();
        Case { name, expected, text }
    })
}

fn matrix(rows: &str) -> Matrix<Complex64> {
    let rows = match rows {
        "A" => "2 -1 0; 4 3 5; 7 1 -6",
        "Z" => "1+2i 0-0.5i; -3 0+1i",
        rows => rows,
    };
    let rows: Vec<Vec<&str>> = rows.split("; ").map(|row| row.split(' ').collect()).collect();
    Matrix::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j].parse().unwrap())
}

fn with_gaps(z: Complex64) -> Option<Complex64> {
    (!z.is_nan()).then_some(z)
}

impl Case {
    fn options(&self) -> Options {
        let flag = |name| Some(self.name.split_once(name)?.1.split(' ').next()?.to_string());
        let mut options = Options { variable: flag("--var "), ..OPTIONS };
        options.gaps = flag("--missing -k ").map(|k| k.parse().unwrap());
        options.labels.header = flag("--header ").map(|count| count.parse().unwrap());
        options.labels.columns = flag("--row-labels ").map(|count| count.parse().unwrap());
        options
    }

    fn check(&self, text: &str) -> Result<(), String> {
        let (rows, note) = self.expected.split_once(" ~ ").unwrap_or((self.expected, ""));
        match (parse(text.as_bytes(), &self.options()), rows.strip_prefix("refused: ")) {
            (Err(error), Some(cause)) if error.to_string().contains(cause) => Ok(()),
            (Ok(loaded), None)
                if entries(&loaded).map(with_gaps) == matrix(rows).map(with_gaps)
                    && loaded.notes.concat().contains(note) =>
            {
                Ok(())
            }
            (Ok(loaded), _) => Err(format!(
                "{}: read {:?}, {:?}",
                self.name,
                entries(&loaded).map(|z| z.re),
                loaded.notes
            )),
            (Err(error), _) => Err(format!("{}: {error}", self.name)),
        }
    }
}

#[test]
fn each_text_is_read_or_refused_however_it_was_pasted() {
    let pastes: [fn(&str) -> String; 4] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n"),
        |text| text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n"),
        |text| format!("{text}\n\n"),
    ];
    let failures: Vec<String> = cases()
        .filter_map(|case| pastes.iter().find_map(|paste| case.check(&paste(case.text)).err()))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(cases().count() > 150);
}
