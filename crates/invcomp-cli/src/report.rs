//! Each result in plain words and as JSON.

use invcomp::{
    AdditiveInverse, Error, Inverse, Matrix, Nearest, Reason, Rejection, Scalar, Verify,
};
use serde_json::{Value, json};

use crate::output::aligned;

/// The keys that every verdict has, null where they do not apply.
const KEYS: [&str; 12] = [
    "verdict",
    "n",
    "m",
    "k",
    "rank",
    "residual",
    "condition",
    "error_estimate",
    "method",
    "backend",
    "verify",
    "reason",
];

/// A family's factors are shown in words up to this many entries.
const SHOWN_ENTRIES: usize = 200;

#[derive(Clone)]
pub(crate) struct Summary {
    /// Its first line is the verdict.
    pub(crate) text: String,
    pub(crate) json: Value,
}

impl Summary {
    fn verdict(text: String, fields: Value) -> Self {
        let mut json: serde_json::Map<_, _> =
            KEYS.into_iter().map(|key| (key.into(), Value::Null)).collect();
        json.extend(fields.as_object().cloned().unwrap_or_default());
        Self { text, json: json.into() }
    }

    /// 0 for a compound, 1 for inconclusive and 2 for a firm "no".
    pub(crate) fn standing(&self) -> usize {
        ["inconclusive", "not_compound"]
            .iter()
            .position(|&verdict| self.json["verdict"] == verdict)
            .map_or(0, |at| at + 1)
    }

    /// For a list of shapes.
    pub(crate) fn one_line(&self) -> String {
        let [n, m, k] = ["n", "m", "k"].map(|key| self.json[key].as_u64().unwrap_or(0));
        let verdict = match self.json["verdict"].as_str().filter(|_| self.standing() == 0) {
            Some(verdict) => {
                let (residual, check) = (
                    self.json["residual"].as_f64().unwrap_or(0.0),
                    self.json["verify"].as_str().unwrap_or_default(),
                );
                let generic = if n == m && k + 1 == n && verdict == "unique" {
                    "; for k = n − 1, so is any invertible M, up to sign"
                } else {
                    ""
                };
                format!("A compound ({verdict}, residual {residual:.1e}, {check} check){generic}.")
            }
            None => self.text.replace('\n', " "),
        };
        format!("n = {n}, m = {m}, k = {k}: {verdict}")
    }
}

/// An array of rows. A complex entry is the pair [re, im].
pub(crate) fn rows<T: Scalar>(a: &Matrix<T>) -> Value {
    let entry =
        |z: invcomp::Complex64| if T::IS_COMPLEX { json!([z.re, z.im]) } else { json!(z.re) };
    (0..a.nrows())
        .map(|i| (0..a.ncols()).map(|j| entry(a[(i, j)].widen())).collect::<Value>())
        .collect()
}

fn check(verify: Verify) -> &'static str {
    if verify == Verify::Full { "full check" } else { "sampled check: evidence, not proof" }
}

pub(crate) fn inverse<T: Scalar>(found: &Inverse<Matrix<T>>) -> Summary {
    let (report, family) = (found.report(), found.family());
    let (n, m, k, rank) = (report.n, report.m, report.k, report.rank);
    let mut text = match found {
        Inverse::Zero { .. } => format!(
            "Zero: M is the compound of any {n}×{m} matrix of rank below {k}, such as this one."
        ),
        Inverse::Family { .. } => {
            format!(
                "A family: M is the compound of the {n}×{m} matrices U·T·Vᵀ with det T = 1, \
             all of rank {k}. This one has T = I."
            )
        }
        _ if k == 1 || (!T::IS_COMPLEX && k % 2 == 1) => {
            format!("Unique: A is {n}×{m}, of rank {rank}.")
        }
        _ if k == 2 || !T::IS_COMPLEX => {
            format!("Unique up to sign: A is {n}×{m}, of rank {rank}.")
        }
        _ => format!("Unique up to a factor c with c^{k} = 1: A is {n}×{m}, of rank {rank}."),
    };
    text += &format!("\n  residual        {:.1e} ({})", report.residual, check(report.verify));
    text += &format!(
        "\n  condition       {:.1e}\n  error estimate  {:.1e}",
        report.condition, report.error_estimate
    );
    text += &format!(
        "\n  method          {}{}, on {}",
        report.method,
        if report.refined { " and least squares" } else { "" },
        report.backend
    );
    if report.error_estimate >= 0.1 {
        text +=
            "\nWarning: M hardly determines A. This matrix fits, but may be far from the true one.";
    }
    let mut fields = json!({
        "verdict": found.verdict(), "n": n, "m": m, "k": k, "rank": rank, "residual": report.residual,
        "condition": report.condition, "error_estimate": report.error_estimate,
        "method": report.method.to_string(),        "backend": report.backend, "verify": report.verify.to_string(), "refined": report.refined,
        "singular_values": report.singular_values,
    });
    if let Some(family) = family {
        (fields["u"], fields["v"]) = (rows(family.u()), rows(family.v()));
        text += &match (n + m) * k {
            ..=SHOWN_ENTRIES => format!(
                "\nU =\n{}\nV =\n{}",
                aligned(family.u().view()),
                aligned(family.v().view())
            ),
            _ => "\n--json gives U and V.".into(),
        };
    }
    Summary::verdict(text, fields)
}

/// `None` if the error is not a verdict.
pub(crate) fn no(error: &Error) -> Option<Summary> {
    let no @ &Rejection { n, m, k, reason, residual, tolerance, method, backend, verify, .. } =
        error.rejection()?;
    let (verdict, headline) = if matches!(error, Error::NotCompound(_)) {
        ("not_compound", "Not a compound")
    } else {
        ("inconclusive", "Inconclusive")
    };
    let loosen = format!("--tol {:.0e}", 10f64.powf((1.1 * residual).log10().ceil()));
    // Only the inverse of the additive compound has no method.
    let (additive, near) = (method == invcomp::Method::Auto, residual < 0.09);
    let advice = match reason {
        Reason::ComplexOnly => "Add --complex to get it.".into(),
        Reason::OtherOrder(order) => format!("Add --order {order}."),
        Reason::Unresolved if verify == Verify::Sampled => {
            format!("--verify full decides it, and {loosen} accepts it.")
        }
        Reason::Unresolved => "Try --method pivot.".into(),
        _ if additive => format!(
            "If M is rounded or measured, allow for that with {}.",
            if near { &loosen } else { "--tol" }
        ),
        _ if near => format!(
            "If M is rounded or measured, allow for that with {loosen}, \
             or get the best fit from `invcomp nearest`."
        ),
        _ => "--tol sets the tolerance, and `invcomp nearest` gives the best fit.".into(),
    };
    let fields = json!({
        "verdict": verdict, "n": n, "m": m, "k": k, "residual": residual,
        "method": (!additive).then(|| method.to_string()),
        "backend": (!additive).then_some(backend), "verify": verify.to_string(), "reason": reason.name(),
        "tolerance": tolerance, "message": format!("{no}. {advice}"),
    });
    Some(Summary::verdict(format!("{headline}: {no}, by a {verify} check.\n{advice}"), fields))
}

pub(crate) fn no_shape(nrows: usize, ncols: usize) -> Summary {
    let message = format!("no compound with k > 1 is {nrows}×{ncols}");
    Summary::verdict(
        format!("Not a compound: {message}."),
        json!({ "verdict": "not_compound", "reason": "shape", "message": message }),
    )
}

pub(crate) fn additive<T: Scalar>(found: &AdditiveInverse<Matrix<T>>, k: usize) -> Summary {
    let (n, residual) = (found.matrix.nrows(), found.residual);
    let (verdict, text) = match found.unique {
        true => ("unique", format!("Unique: A is {n}×{n}.")),
        false => (
            "family",
            format!(
                "A family: M is the additive compound of any {n}×{n} matrix with the trace of this one."
            ),
        ),
    };
    let fields = json!({ "verdict": verdict, "n": n, "m": n, "k": k, "residual": residual, "verify": "full" });
    Summary::verdict(format!("{text}\n  residual        {residual:.1e} (full check)"), fields)
}

pub(crate) fn nearest<T: Scalar>(fit: &Nearest<Matrix<T>>, k: usize, backend: &str) -> Summary {
    let Nearest { matrix, distance, residual, iterations, stop, .. } = fit;
    let (n, m) = (matrix.nrows(), matrix.ncols());
    Summary {
        text: format!(
            "Best fit: A is {n}×{m}.\n  distance    {distance:.3e}\n  residual    {residual:.3e}\n  \
             iterations  {iterations}\n  stopped     {stop}"
        ),
        json: json!({
            "n": n, "m": m, "k": k, "distance": distance, "residual": residual, "iterations": iterations,
            "stop": stop.name(), "message": stop.to_string(), "backend": backend,
        }),
    }
}
