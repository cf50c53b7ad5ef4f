//! What the fuzz targets share. Each puts its format's mark before the bytes, so that they reach its reader.

use invcomp_io::{Decimal, Labels, Numbers, Options, parse};

const SIZE_LIMIT: u64 = 1 << 20;

/// Reads the bytes after this mark. The last byte chooses the options, so any sample file is a seed.
///
/// Any error is allowed. A panic is a finding, and so is a matrix that is empty or over the size limit.
pub fn read(mark: &[u8], bytes: &[u8]) {
    let Some((&choice, bytes)) = bytes.split_last() else { return };
    let choice = usize::from(choice);
    let names = [None, Some("A"), None, Some("c{2}"), Some("s(2).A"), Some("A(:,:,2)"), None, None];
    let counted = (choice >= 224).then_some(choice % 3);
    let options = Options {
        variable: names[choice % 8].map(String::from),
        numbers: [Numbers::Rounded, Numbers::Exact, Numbers::ExactButDecimals][choice / 8 % 3],
        decimal: [None, None, Some(Decimal::Comma), Some(Decimal::Point)][choice / 32 % 4],
        labels: Labels { header: counted, columns: counted.map(|_| choice / 4 % 3) },
        gaps: (choice % 5 == 0).then_some(choice % 3 + 1),
        pages: choice % 7 == 0,
        size_limit: SIZE_LIMIT,
    };
    if let Ok(loaded) = parse(&[mark, bytes].concat(), &options) {
        let [nrows, ncols] = loaded.contents.shape();
        assert!((1..=SIZE_LIMIT as usize / 4).contains(&(nrows * ncols)), "{nrows}×{ncols}");
    }
}
