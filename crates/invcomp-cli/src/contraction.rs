//! The subcommands `log-norm` and `contraction`.

use invcomp::fields::Record;
use invcomp::{Complex64, Error, MatRef, Matrix, Norm, Scalar};
use invcomp_io::{Array, Loaded, Numbers, Pages, format_number, with_store};
use serde_json::json;

use crate::args::{ContractionArgs, LogNormArgs};
use crate::backend::Number;
use crate::failure::{Failure, Result, shown};
use crate::json;
use crate::output::{Destination, print, tell};
use crate::progress::during;

/// The keys that the object always has.
const KEYS: [&str; 9] =
    ["verdict", "k", "norm", "rate", "lower_bound", "worst", "weights", "transform", "message"];

pub(crate) fn log_norm(&LogNormArgs { ref input, k, norm, json }: &LogNormArgs) -> Result {
    let solver = input.solver(());
    let value = with_store!(input.read(false)?, a => during("computing", || solver.log_norm(&a.view(), k, norm)))?;
    if json {
        return print(&json!({ "k": k, "norm": norm.to_string(), "value": value }));
    }
    let verdict = match value < 0.0 {
        true => format!("It is negative, so ẋ = A·x is {k}-contracting."),
        false => format!(
            "It is not negative, so this norm does not show that ẋ = A·x is {k}-contracting."
        ),
    };
    print(&format!("μ_{norm}(A^[{k}]) = {}\n{verdict}", format_number(value)))
}

/// A file of one Jacobian, or of several.
struct Source {
    name: String,
    array: Array,
    pages: Option<Pages>,
}

pub(crate) fn run(args: &ContractionArgs) -> Result {
    let input = &args.of_one.input;
    let destination = Destination::new(args.output.as_deref())?;
    let mut sources = Vec::new();
    for path in [&input.file].into_iter().chain(&args.more) {
        let Loaded { contents, pages, .. } =
            input.load_any(path, input.var.clone(), Numbers::Rounded, true)?;
        sources.push(Source {
            name: shown(path),
            array: contents.into_floats().expect("all numbers were rounded"),
            pages,
        });
    }
    let ports = args.ports.each();
    let is_network = !args.slopes.is_empty();
    if ports.iter().any(|(file, var, _)| (file.is_some() || var.is_some()) != is_network) {
        return Err(Failure::Usage("a network needs all of --b, --c and --slopes".into()));
    } else if !args.slopes.len().is_multiple_of(2) {
        return Err(Failure::Usage("--slopes takes pairs of numbers, such as 0,1".into()));
    } else if is_network && sources[0].pages.is_some() {
        return Err(Failure::Usage(format!(
            "{}: a network has one A, not several",
            sources[0].name
        )));
    }
    for (file, var, option) in ports.into_iter().filter(|_| is_network) {
        let path = file.as_ref().unwrap_or(&input.file);
        let contents = input.beside(option).load(path, var.clone(), Numbers::Rounded)?;
        let array = contents.into_floats().expect("all numbers were rounded");
        sources.push(Source { name: shown(path), array, pages: None });
    }
    // Singles are widened, which changes no number.
    match sources.iter().any(|source| source.array.precision().complex) {
        true => certify::<Complex64>(args, &sources, destination),
        false => certify::<f64>(args, &sources, destination),
    }
}

fn certify<T: Number>(
    args: &ContractionArgs,
    sources: &[Source],
    destination: Destination<'_>,
) -> Result {
    let LogNormArgs { ref input, k, norm, json } = args.of_one;
    let solver = input.solver(f64::backend(None)?);
    let mut jacobians = Vec::new();
    let mut places = Vec::new();
    for source @ Source { array, pages, .. } in sources {
        let count = pages.map_or(1, |pages| pages.count);
        let [nrows, ncols] = array.shape().map(|len| len as f64);
        solver.check_size(nrows * ncols * size_of::<T>() as f64 + 64.0 * count as f64)?;
        for page in 0..count {
            jacobians.push(with_store!(array, all => {
                let own = pages.map_or_else(|| all.view().to_matrix(), |pages| pages.get(all.view(), page));
                own.map(|x| T::narrow(x.widen()))
            }));
            places.push((source, page));
        }
    }
    let name = |at: usize| match places[at] {
        (Source { name, pages: None, .. }, _) => name.clone(),
        (Source { name, .. }, page) => format!("{name}, matrix {}", page + 1),
    };
    let slopes = Vec::from_iter(args.slopes.as_chunks().0.iter().map(|&[low, high]| (low, high)));
    let search = || match &jacobians[..] {
        [a, b, c] if !slopes.is_empty() => solver.network_contraction(a, b, c, &slopes, k, norm),
        all => solver.contraction(all, k, norm),
    };
    let found = match during("searching", search) {
        Err(Error::InBatch { index, cause, .. }) => {
            return Err(Failure::Usage(format!("{}: {cause}", name(index))));
        }
        found => found?,
    };
    if destination.0.is_some() || !json {
        let weights = found.weights.as_deref().unwrap_or_default();
        match found.transform.as_ref().map(Matrix::view) {
            Some(p) => destination.write("P", p)?,
            None => destination.write(
                "w",
                MatRef::column_major(weights, weights.len(), 1).map_err(Error::from)?,
            )?,
        }
    }
    let printed = if json {
        let mut object = json::object::<T>(&KEYS, found.fields());
        [object["k"], object["norm"]] = [k.into(), norm.to_string().into()];
        print(&object)
    } else {
        let bounded = match norm {
            Norm::Two => format!("μ_2((P⁻¹·J·P)^[{k}]), for this P"),
            _ => format!("μ_{norm}(W·J^[{k}]·W⁻¹), for W = diag(these weights)"),
        };
        let last = match &found.multipliers {
            Some(all) => format!(
                "multipliers  {}",
                Vec::from_iter(all.iter().map(|&x| format_number(x))).join(", ")
            ),
            None if slopes.is_empty() => format!("worst        {}", name(found.worst)),
            None => "All corners were listed.".into(),
        };
        tell(&format!(
            "{}: {}.\nThe rate bounds every {bounded}.\n  rate         {}\n  lower bound  {}\n  {last}",
            if found.is_contracting() { "Contracting" } else { "Not shown" },
            found.message,
            format_number(found.rate),
            format_number(found.lower_bound),
        ));
        Ok(())
    };
    if found.is_contracting() { printed } else { Err(Failure::No) }
}
