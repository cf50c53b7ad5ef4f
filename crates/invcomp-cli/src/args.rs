//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use invcomp::{Method, Norm, Solver, Verify};
use invcomp_io::Array;

use crate::backend::Backend;
use crate::input::{Input, one_of};
use crate::progress;

/// Computes the k-th compound of a matrix, which holds all its k×k minors, and inverts it.
#[derive(Parser)]
#[command(
    name = "invcomp",
    version,
    arg_required_else_help = true,
    after_help = "\
Examples:
  invcomp compound A.csv -k 2 -o M.npy
  invcomp invert M.npy -k 2
  invcomp signs A.csv
  echo '[1 2 0; 0 1 3; 4 0 1]' | invcomp compound - -k 2 | invcomp invert - -k 2

Reads .npy, .npz, .mat, .xlsx, Matrix Market, Octave text, CSV and pasted text, also under gzip.

Exit status: 0 solved; 1 for a \"no\", or no answer; 2 bad usage, bad file, or over a limit."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// The k-th compound of A: all its k×k minors
    #[command(after_help = "Examples:
  invcomp compound A.csv -k 2
  invcomp compound A.csv -k 3 --exact --labels
  invcomp compound A.mat -k 5 -o M.npy --max-size 100GiB")]
    Compound(ForwardArgs),
    /// Every A whose k-th compound is M, or why there is none
    #[command(after_help = "Examples:
  invcomp invert M.csv -k 2
  invcomp invert M.csv -k 2 --exact
  invcomp invert data.mat --var M -k 3 --tol 1e-4 -o A.mat
  invcomp invert huge.npy -k 7 --verify sampled --json")]
    Invert(InvertArgs),
    /// The A whose k-th compound is nearest to M (a local minimum)
    #[command(after_help = "Examples:
  invcomp nearest measured.csv -k 2
  invcomp nearest M.npy -k 3 --start guess.npy -o A.npy
  invcomp nearest typed.csv -k 2 --missing --robust --plot residuals.svg
  invcomp nearest measured.csv -k 2 --sigma 0.001 --relative
  invcomp nearest line_matrix.csv -k 2 --up-to-sign

Exit status: 1 if --missing, --robust or --sigma is given and A is not determined.")]
    Nearest(NearestArgs),
    /// Independent vectors from the wedges of every k of them, in any order and with any factors
    #[command(after_help = "Examples:
  invcomp factor-wedges eigenvectors.npy -k 2
  invcomp factor-wedges measured.csv -k 3 --tol 1e-4 --json

Each column of the matrix is one wedge. Exit status: 1 if there are no such vectors.")]
    FactorWedges(FactorWedgesArgs),
    /// Whether M is a compound
    #[command(after_help = "Examples:
  invcomp check M.csv
  invcomp check M.csv -k 2 --tol 1e-4 --json")]
    Check(CheckArgs),
    /// Inverts M with each method on each backend that is built in, and times that
    #[command(after_help = "Examples:
  invcomp compare M.npy -k 3
  invcomp compare measured.csv -k 2 --tol 1e-4 --json

Exit status: 1 if no method finds an A.")]
    Compare(CompareArgs),
    /// The k-th additive compound of a square A; for k = 2 in colex order, the bialternate product
    #[command(after_help = "Examples:
  invcomp additive A.csv -k 3 --sparse -o M.mtx
  invcomp additive A.csv -k 2 | invcomp invert - -k 2 --additive")]
    Additive(AdditiveArgs),
    /// The k-th adjugate of a square A: det(A) times the k-th compound of its inverse
    #[command(after_help = "Example:
  invcomp adjugate A.csv -k 1")]
    Adjugate(ForwardArgs),
    /// The k-th compound of A times the columns of X, without forming the compound
    #[command(after_help = "Example:
  invcomp apply U.npy state.npy -k 10 --order colex -o rotated.npy")]
    Apply(ApplyArgs),
    /// The signs of A's minors, proven: is A k-positive, or totally positive?
    #[command(after_help = "Examples:
  invcomp signs A.csv
  invcomp signs A.csv -k 2 --plot signs.svg
  invcomp signs jacobian.csv -k 2 --continuous

Exit status: 0 if A is k-positive for each k that is asked about, and else 1.")]
    Signs(SignsArgs),
    /// Coordinates in which x(t+1) = A·x(t), or ẋ = A·x, is k-positive: N = P⁻¹·A·P
    #[command(after_help = "Examples:
  invcomp realize A.csv -k 2
  invcomp realize A.mat -k 3 --continuous -o N.mat --transform P.mat
  invcomp realize A.csv -k 1 --b b.csv --c c.csv
  invcomp realize plant.mat -k 2 --var A --b-var B --c-var C

Exit status: 0 found; 1 impossible, or not found.")]
    Realize(RealizeArgs),
    /// The logarithmic norm of the k-th additive compound: is ẋ = A·x k-contracting?
    #[command(after_help = "Examples:
  invcomp log-norm jacobian.csv -k 2
  invcomp log-norm jacobian.csv -k 2 --norm inf --json")]
    LogNorm(LogNormArgs),
    /// One norm in which each of a set of Jacobians is k-contracting, and so all their convex hull
    #[command(after_help = "Examples:
  invcomp contraction J0.csv J1.csv -k 2
  invcomp contraction jacobians.npy -k 2 --norm 1 -o weights.csv

Time is continuous: ẋ = J·x. An array of three axes holds several Jacobians: J[i] in a
.npy or .npz file, and J(:,:,i) in a .mat file.

Exit status: 0 contracting; 1 not shown.")]
    Contraction(ContractionArgs),
    /// A script that completes invcomp's arguments in your shell
    #[command(after_help = "Examples:
  source <(invcomp completions bash)
  invcomp completions fish > ~/.config/fish/completions/invcomp.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct ForwardArgs {
    #[command(flatten)]
    pub(crate) main: MainArgs,
    /// Compute with no error: 0.1 is 1/10, text holds integers and p/q, and other formats are rounded once
    #[arg(long)]
    pub(crate) exact: bool,
    /// Head the rows and columns of text with their index sets, counted from 1
    #[arg(long)]
    pub(crate) labels: bool,
}

#[derive(Args)]
pub(crate) struct AdditiveArgs {
    #[command(flatten)]
    pub(crate) forward: ForwardArgs,
    /// Write only the nonzero entries, to a .mtx or .mat file
    #[arg(long, requires = "output", conflicts_with_all = ["exact", "labels"])]
    pub(crate) sparse: bool,
}

#[derive(Args)]
pub(crate) struct MainArgs {
    #[command(flatten)]
    pub(crate) input: Input,
    /// The order: the size of the minors
    #[arg(short)]
    pub(crate) k: usize,
    /// Write the matrix here, in the format of the extension: .csv, .tsv, .txt, .npy, .mtx or .mat
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct ApplyArgs {
    #[command(flatten)]
    pub(crate) main: MainArgs,
    /// The file that holds X, with one vector in each column
    pub(crate) x: PathBuf,
    /// The array to take from the file of X
    #[arg(long, value_name = "NAME")]
    pub(crate) x_var: Option<String>,
    /// Multiply by the additive compound
    #[arg(long)]
    pub(crate) additive: bool,
}

#[derive(Args)]
pub(crate) struct InvertArgs {
    #[command(flatten)]
    pub(crate) main: MainArgs,
    #[command(flatten)]
    pub(crate) solving: Solving,
    #[command(flatten)]
    pub(crate) judging: Judging,
    /// How to find A
    #[arg(long, default_value = "auto", conflicts_with = "exact")]
    #[arg(value_parser = one_of::<Method>(Method::NAMES))]
    pub(crate) method: Method,
    /// M is an additive compound
    #[arg(long, conflicts_with_all = ["method", "verify", "backend", "up_to_sign"])]
    pub(crate) additive: bool,
}

#[derive(Args)]
pub(crate) struct NearestArgs {
    #[command(flatten)]
    pub(crate) main: MainArgs,
    #[command(flatten)]
    pub(crate) solving: Solving,
    /// Descend from the matrix in this file
    #[arg(long, value_name = "FILE")]
    pub(crate) start: Option<PathBuf>,
    /// The array to take from the file of the start
    #[arg(long, value_name = "NAME", requires = "start")]
    pub(crate) start_var: Option<String>,
    /// The most steps from each start [default: 200]
    #[arg(long, value_name = "N")]
    pub(crate) max_iterations: Option<usize>,
    /// The seed of the random starts
    #[arg(long, value_name = "S", default_value = "0")]
    pub(crate) seed: u64,
    /// Empty cells, NaN, NA and ? are entries that are missing
    #[arg(long)]
    pub(crate) missing: bool,
    /// Some entries may be wrong: find them, and leave them out
    #[arg(long)]
    pub(crate) robust: bool,
    /// The standard deviation of each entry: one number, or a file with a matrix, a row or a column
    #[arg(long, value_name = "FILE|NUMBER", allow_hyphen_values = true)]
    pub(crate) sigma: Option<PathBuf>,
    /// The array to take from the file of sigma
    #[arg(long, value_name = "NAME", requires = "sigma")]
    pub(crate) sigma_var: Option<String>,
    /// Sigma is a share of each entry
    #[arg(long, requires = "sigma")]
    pub(crate) relative: bool,
    /// Draw the residuals, with the missing and the wrong entries marked
    #[arg(long, value_name = "OUT.svg")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct FactorWedgesArgs {
    #[command(flatten)]
    pub(crate) main: MainArgs,
    /// Print one JSON object on standard output
    #[arg(long)]
    pub(crate) json: bool,
    /// The largest relative miss of a column to accept [default: 1.5e-8, or 3.5e-4 in single precision]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    pub(crate) tol: Option<f64>,
    /// The linear-algebra library [default: the first that is built in]
    #[arg(long)]
    pub(crate) backend: Option<Backend>,
}

#[derive(Args)]
pub(crate) struct CheckArgs {
    #[command(flatten)]
    pub(crate) input: Input,
    /// The order [default: every k > 1 that fits the shape]
    #[arg(short)]
    pub(crate) k: Option<usize>,
    #[command(flatten)]
    pub(crate) solving: Solving,
    #[command(flatten)]
    pub(crate) judging: Judging,
}

#[derive(Args)]
pub(crate) struct CompareArgs {
    #[command(flatten)]
    pub(crate) input: Input,
    /// The order: the size of the minors
    #[arg(short)]
    pub(crate) k: usize,
    /// Print one JSON object on standard output
    #[arg(long)]
    pub(crate) json: bool,
    /// Look for a complex A, even if M is real
    #[arg(long)]
    pub(crate) complex: bool,
    /// The largest relative residual to accept [default: 1.5e-8, or 3.5e-4 in single precision]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    pub(crate) tol: Option<f64>,
}

#[derive(Args)]
pub(crate) struct SignsArgs {
    #[command(flatten)]
    pub(crate) input: Input,
    /// The order: the size of the minors [default: every order]
    #[arg(short)]
    pub(crate) k: Option<usize>,
    /// Print one JSON object on standard output
    #[arg(long)]
    pub(crate) json: bool,
    /// Read a decimal as it is written, and not as the nearest double: 0.1 is 1/10
    #[arg(long)]
    pub(crate) exact: bool,
    /// The system is ẋ = A·x: check the entries off the diagonal of the additive compound
    #[arg(long)]
    pub(crate) continuous: bool,
    /// Draw the signs of the k-th compound
    #[arg(long, value_name = "OUT.svg", requires = "k", conflicts_with = "continuous")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct RealizeArgs {
    #[command(flatten)]
    pub(crate) main: MainArgs,
    /// The system is ẋ = A·x
    #[arg(long)]
    pub(crate) continuous: bool,
    /// Ask for the sign + in each order up to k
    #[arg(long)]
    pub(crate) all_orders: bool,
    #[command(flatten)]
    pub(crate) ports: PortArgs,
    /// Write P here
    #[arg(long, value_name = "P")]
    pub(crate) transform: Option<PathBuf>,
    /// Print one JSON object on standard output
    #[arg(long)]
    pub(crate) json: bool,
    /// The seed of the search
    #[arg(long, value_name = "S", default_value = "0")]
    pub(crate) seed: u64,
}

#[derive(Args)]
pub(crate) struct LogNormArgs {
    #[command(flatten)]
    pub(crate) input: Input,
    /// The order: the dimension of the volumes
    #[arg(short)]
    pub(crate) k: usize,
    /// The vector norm
    #[arg(long, default_value = "2", value_parser = one_of::<Norm>(Norm::NAMES))]
    pub(crate) norm: Norm,
    /// Print one JSON object on standard output
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct ContractionArgs {
    #[command(flatten)]
    pub(crate) of_one: LogNormArgs,
    /// More Jacobians
    #[arg(value_name = "FILE")]
    pub(crate) more: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) ports: PortArgs,
    /// For a network ẋ = A·x + b·φ(c·x), the bounds on the slopes of φ: one pair for all, or one after the other for each column of b
    #[arg(
        long,
        value_name = "LOW,HIGH",
        value_delimiter = ',',
        allow_hyphen_values = true,
        conflicts_with = "more"
    )]
    pub(crate) slopes: Vec<f64>,
    /// Write the weights or the transform here, in the format of the extension
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct PortArgs {
    /// The system's inputs, as columns
    #[arg(long, value_name = "FILE")]
    b: Option<PathBuf>,
    /// The array to take from the file of b, or without --b from that of A
    #[arg(long, value_name = "NAME")]
    b_var: Option<String>,
    /// Its outputs, as rows
    #[arg(long, value_name = "FILE")]
    c: Option<PathBuf>,
    /// The array to take from the file of c, or without --c from that of A
    #[arg(long, value_name = "NAME")]
    c_var: Option<String>,
}

impl PortArgs {
    /// For b and c: the file, the array, and the flag that names the array.
    pub(crate) fn each(&self) -> [(&Option<PathBuf>, &Option<String>, &'static str); 2] {
        [(&self.b, &self.b_var, "--b-var"), (&self.c, &self.c_var, "--c-var")]
    }
}

#[derive(Args)]
pub(crate) struct Solving {
    /// Print one JSON object on standard output
    #[arg(long)]
    pub(crate) json: bool,
    /// Look for a complex A, even if M is real
    #[arg(long)]
    pub(crate) complex: bool,
    /// M is known only up to a factor: take −M if that fits better
    #[arg(long)]
    pub(crate) up_to_sign: bool,
    /// The linear-algebra library [default: the first that is built in]
    #[arg(long)]
    pub(crate) backend: Option<Backend>,
}

#[derive(Args)]
pub(crate) struct Judging {
    /// The largest relative residual to accept [default: 1.5e-8, or 3.5e-4 in single precision]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    tol: Option<f64>,
    /// Check all of M, or only a sample of its entries
    #[arg(long, default_value = "full", value_parser = one_of::<Verify>(Verify::NAMES))]
    verify: Verify,
    /// Prove the verdict over the rationals, with no tolerance: 0.1 is 1/10
    #[arg(long, conflicts_with_all = ["tol", "verify", "backend"])]
    pub(crate) exact: bool,
}

impl Judging {
    /// The solver with these settings, for this M.
    pub(crate) fn configure<B>(&self, solver: Solver<B>, m: &Array) -> Solver<B> {
        let solver = self.tol.into_iter().fold(solver.verify(self.verify), Solver::tolerance);
        if self.verify == Verify::Full {
            return solver;
        }
        // Only a pass over all of M reports progress.
        let read_ahead = m.read_sparsely();
        solver.progress(move |stage| {
            read_ahead();
            progress::record(stage);
        })
    }
}
