//! Texts that are long enough to be read in bulk. They must be read as the short ones are.

use invcomp_io::parse;
use invcomp_traits::{Complex64, Matrix};

use crate::{OPTIONS, entries, refuses};

fn entry(i: usize, j: usize) -> f64 {
    ((i * 31 + j * 17) % 1001) as f64 / 8.0 - 60.0
}

fn lines([nrows, ncols]: [usize; 2], label: fn(usize) -> String, between: &str) -> Vec<String> {
    let cells = |i| (0..ncols).map(|j| entry(i, j).to_string()).collect::<Vec<_>>();
    (0..nrows).map(|i| label(i) + &cells(i).join(between)).collect()
}

#[track_caller]
fn reads(text: &str, [nrows, ncols]: [usize; 2]) {
    let expected = Matrix::from_fn(nrows, ncols, |i, j| Complex64::from(entry(i, j)));
    assert!(entries(&parse(text.as_bytes(), &OPTIONS).unwrap()) == expected);
}

#[test]
fn every_shape_and_delimiter() {
    for shape in [[150, 150], [20_000, 1], [1, 20_000]] {
        for between in [",", ", ", " ", "\t"] {
            reads(&lines(shape, |_| String::new(), between).join("\r\n"), shape);
        }
    }
    let shape = [5000, 3];
    reads(&format!(",0,1,2\n{}", lines(shape, |i| format!("{i},"), ",").join("\n")), shape);
    reads(&format!("name a b c\n{}", lines(shape, |i| format!("row{i} "), " ").join("\n")), shape);
    reads(
        &format!("Out[1]//MatrixForm= {}", lines(shape, |_| String::new(), " ").join("\n")),
        shape,
    );
}

#[test]
fn a_fault_far_down_is_found() {
    let faults = [
        ("1,2", "ragged"),
        ("1,2,3,4", "ragged"),
        ("1,,3", "empty"),
        ("sqrt(2),2,3", "not a number"),
        ("1,000,3", "--decimal"),
    ];
    for (fault, cause) in faults {
        let mut lines = lines([5000, 3], |_| String::new(), ",");
        lines[4000] = fault.into();
        refuses(lines.join("\n"), "line 4001");
        refuses(lines.join("\n"), cause);
    }
}

#[test]
fn the_size_limit_holds_for_text_that_is_quoted_cut_off_or_printed() {
    let shape = [300, 400];
    let quoted = lines(shape, |_| "\"".into(), "\",\"").join("\"\n") + "\"";
    reads(&quoted, shape);
    let column = lines([100_000, 1], |_| String::new(), "").join("\n");
    refuses(column.clone() + "\n1.5e", "line 100001");
    refuses(format!("[{column}]"), "size limit");
}
