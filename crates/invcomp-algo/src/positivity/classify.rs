//! The sign class of an order, from as few minors as theory allows.
//!
//! | If | then the class of order k is that of |
//! |---|---|
//! | k is above the rank | any one minor |
//! | each lower order has one strict sign (Fekete) | the contiguous minors |
//! | A is totally nonnegative, but for its sign or the order of its rows | the contiguous minors and any nonzero one |
//! | two minors of opposite signs turn up on the way | those |
//! | none of these | all minors |

use dashu_int::IBig;
use invcomp_traits::{MatRef, Matrix, Rational, Scalar};

use super::contiguous::Contiguous;
use super::elimination::Elimination;
use super::enumeration::{Enumeration, Present};
use super::fragility::is_fragile;
use super::neville::is_totally_nonnegative;
use super::signs::{AllSigns, Sign, Signs, Strictness, Witnesses};
use crate::error::{Error, Result, require};
use crate::exact::fractions::Fractions;
use crate::exact::integers::Whole;
use crate::exact::rationals;
use crate::rejection::Minor;
use crate::settings::Settings;

/// Eliminations in a random order that look for a second sign among too many minors to go through.
const LAST_TRIES: usize = 8;

/// A real matrix whose signs are asked for.
pub struct Subject {
    entries: Matrix<Rational>,
    /// The bits of the floats that its entries may have been rounded to.
    digits: Option<usize>,
}

impl Subject {
    /// For numbers that were never rounded.
    pub fn exact(entries: Matrix<Rational>) -> Self {
        Self { entries, digits: None }
    }

    /// For numbers of which some may have been rounded to `T`.
    pub fn rounded_to<T: Scalar>(entries: Matrix<Rational>) -> Self {
        Self { entries, digits: Some(T::DIGITS as usize) }
    }

    /// For floats, which must be finite and real.
    pub fn of_floats<T: Scalar>(settings: &Settings, a: MatRef<'_, T>) -> Result<Self> {
        Ok(Self::rounded_to::<T>(rationals::of_floats(settings, a)?))
    }

    /// Rows and columns.
    pub fn shape(&self) -> [usize; 2] {
        self.entries.shape()
    }

    fn highest_order(&self) -> usize {
        self.entries.nrows().min(self.entries.ncols())
    }

    fn check_order(&self, k: usize) -> Result<()> {
        let [n, m] = self.shape();
        require((1..=self.highest_order()).contains(&k), || {
            format!("k must be from 1 to {} for a {n}×{m} matrix, not {k}", self.highest_order())
        })
    }
}

/// The signs of the minors of order k.
pub fn signs(settings: &Settings, a: &Subject, k: usize) -> Result<Signs> {
    a.check_order(k)?;
    Classifier::new(settings, a).classify(k)
}

/// The signs of every order.
pub fn all_signs(settings: &Settings, a: &Subject) -> Result<AllSigns> {
    let mut classifier = Classifier::new(settings, a);
    let mut orders = Vec::new();
    for k in 1..=a.highest_order() {
        orders.push(match classifier.classify(k) {
            Err(error) if !matches!(error, Error::TooLarge { .. }) => return Err(error),
            order => order,
        });
    }
    let all = |fits: fn(Sign) -> bool| {
        orders.iter().all(|order| order.as_ref().is_ok_and(|signs| fits(signs.sign)))
    };
    // An order of a totally nonnegative matrix is never refused.
    Ok(AllSigns {
        totally_positive: all(|sign| sign == Sign::Positive),
        totally_nonnegative: all(is_nonnegative),
        orders,
    })
}

fn is_nonnegative(sign: Sign) -> bool {
    matches!(sign, Sign::Positive | Sign::Nonnegative | Sign::Zero)
}

/// Whether the minors of all orders, or of those up to `order`, are positive.
pub fn is_totally_positive(
    settings: &Settings,
    a: &Subject,
    order: Option<usize>,
    strictness: Strictness,
) -> Result<bool> {
    let last = order.unwrap_or(usize::MAX).min(a.highest_order());
    let mut classifier = Classifier::new(settings, a);
    if strictness == Strictness::Strict {
        for k in 1..=last {
            if classifier.condense(k)?.sign() != Sign::Positive {
                return Ok(false);
            }
        }
        return Ok(true);
    } else if last == a.highest_order() {
        return is_totally_nonnegative(settings, &classifier.whole.0[0]);
    }
    let mut refusal = None;
    for k in 1..=last {
        match classifier.classify(k) {
            Ok(signs) if !is_nonnegative(signs.sign) => return Ok(false),
            Ok(_) => {}
            // A higher order may still say no.
            Err(error @ (Error::TooLarge { .. } | Error::OutOfMemory { .. })) => {
                refusal = refusal.or(Some(error))
            }
            Err(error) => return Err(error),
        }
    }
    refusal.map_or(Ok(true), Err)
}

/// Which signs occur in each part of C_k(A), when it is cut into at most `cells` stretches each way.
pub fn sign_pattern(
    settings: &Settings,
    a: &Subject,
    k: usize,
    cells: usize,
) -> Result<Matrix<Present>> {
    a.check_order(k)?;
    let whole = Fractions::real(&settings.order.arrange(a.entries.clone())).whole;
    Enumeration::new(settings, &whole, k)?.pattern(settings, cells.max(1))
}

/// Goes up through the orders of one matrix.
struct Classifier<'a> {
    settings: &'a Settings,
    subject: &'a Subject,
    /// A with each row times a positive number, which changes no sign.
    whole: Whole,
    contiguous: Contiguous,
    /// Whether the contiguous minors of each order before theirs have one strict sign.
    strict_so_far: bool,
    elimination: Elimination,
    regular: Option<bool>,
}

impl<'a> Classifier<'a> {
    fn new(settings: &'a Settings, subject: &'a Subject) -> Self {
        let whole = Fractions::real(&subject.entries).whole;
        Self {
            settings,
            subject,
            contiguous: Contiguous::new(&whole.0[0]),
            strict_so_far: true,
            elimination: Elimination::new(
                &whole.0[0],
                subject.shape().map(|len| (0..len).collect()),
            ),
            regular: None,
            whole,
        }
    }

    /// For a k no lower than the last one.
    fn classify(&mut self, k: usize) -> Result<Signs> {
        let witnesses = self.witnesses(k)?;
        let is_fragile = |minor: &&Minor| {
            let block = self.subject.entries.select(&minor.rows, &minor.cols);
            self.subject.digits.is_some_and(|digits| is_fragile(&block, digits))
        };
        let fragile =
            witnesses.each().map(|(_, minor)| minor).filter(is_fragile).cloned().collect();
        Ok(Signs { k, sign: witnesses.sign(), witnesses, fragile })
    }

    /// The table above, from the cheapest test on.
    fn witnesses(&mut self, k: usize) -> Result<Witnesses> {
        while self.strict_so_far && self.contiguous.order() < k {
            self.condense(self.contiguous.order() + 1)?;
        }
        if self.strict_so_far {
            return self.condense(k);
        }
        let mut witnesses = eliminate(self.settings, &mut self.elimination, k)?;
        if witnesses.sign() == Sign::Mixed || self.elimination.is_past_the_rank() {
            return Ok(witnesses);
        }
        let contiguous = self.condense(k)?;
        let is_regular = self.is_regular()?;
        if is_regular || !self.contiguous.assumes_nonnegativity {
            witnesses.extend(contiguous);
        }
        if !(is_regular || witnesses.sign() == Sign::Mixed) {
            self.go_through_all(k, &mut witnesses)?;
        }
        Ok(witnesses)
    }

    /// The witnesses among the contiguous minors of order k.
    fn condense(&mut self, k: usize) -> Result<Witnesses> {
        while self.contiguous.order() < k {
            self.strict_so_far &= self.contiguous.witnesses().sign().is_strict();
            self.contiguous.advance(self.settings)?;
            self.settings.report(
                "condensing",
                self.contiguous.order(),
                self.subject.highest_order(),
            )?;
        }
        Ok(self.contiguous.witnesses())
    }

    /// Whether ±A is totally nonnegative, with its rows in this order or the reverse.
    ///
    /// Its minors of one order then differ from those of a totally nonnegative matrix by one sign. And
    /// there, columns that depend on one another do so with all those between them, so that a minor
    /// vanishes only if a contiguous one does.
    fn is_regular(&mut self) -> Result<bool> {
        if let Some(known) = self.regular {
            return Ok(known);
        }
        let a = &self.whole.0[0];
        let sign = a.as_slice().iter().find(|x| !x.is_zero()).map_or(IBig::ONE, IBig::signum);
        let a = a.map(|x| x * &sign);
        let upside_down =
            || Matrix::from_fn(a.nrows(), a.ncols(), |i, j| a[(a.nrows() - 1 - i, j)].clone());
        let regular = is_totally_nonnegative(self.settings, &a)?
            || is_totally_nonnegative(self.settings, &upside_down())?;
        Ok(*self.regular.insert(regular))
    }

    fn go_through_all(&self, k: usize, witnesses: &mut Witnesses) -> Result<()> {
        let refusal = match Enumeration::new(self.settings, &self.whole, k) {
            Ok(all) => return all.complete(self.settings, witnesses),
            Err(refusal) => refusal,
        };
        let mut rng = fastrand::Rng::with_seed(self.settings.seed);
        for _ in 0..LAST_TRIES {
            let mut order = self.subject.shape().map(|len| (0..len).collect::<Vec<_>>());
            order.iter_mut().for_each(|indices| rng.shuffle(indices));
            let mut elimination = Elimination::new(&self.whole.0[0], order);
            witnesses.extend(eliminate(self.settings, &mut elimination, k)?);
            if witnesses.sign() == Sign::Mixed {
                return Ok(());
            }
        }
        Err(refusal)
    }
}

fn eliminate(settings: &Settings, elimination: &mut Elimination, k: usize) -> Result<Witnesses> {
    while elimination.order() < k {
        elimination.advance(settings)?;
        settings.report("eliminating", elimination.order(), k)?;
    }
    Ok(elimination.witnesses())
}
