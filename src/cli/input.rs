//! The flags that say how a file is read, and which model it stands for.

use std::path::{Path, PathBuf};

use crate::Real;
use crate::io::{Content, DecimalMark, Format, Reader, read_groups};
use crate::model::{Dataset, Groups, Kind, Model, Regression, Sense};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::precision::Decimal;
use super::settings::with;
use super::{Outcome, terminal};

/// A flag's parser that lists its `names` in the help and in completions.
fn named<V>(names: impl IntoIterator<Item = &'static str>) -> impl TypedValueParser<Value = V>
where
    V: std::str::FromStr<Err = crate::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct InputFlags {
    /// The model to fit to a LIBSVM or CSV file
    #[arg(long, value_parser = named::<Kind>(Kind::ALL.iter().map(|kind| kind.name())))]
    pub model: Option<Kind>,
    /// The weight of ‖x‖₁ [default: 0.01]
    #[arg(long, value_name = "W")]
    l1: Option<Decimal>,
    /// Add (W/2)‖x‖² to the objective [default: 0]
    #[arg(long, value_name = "W")]
    l2: Option<Decimal>,
    /// The weight of the differences in fused-lasso [default: 0.01]
    #[arg(long, value_name = "W")]
    tv: Option<Decimal>,
    /// The weight of the group norms in sparse-group-lasso [default: 0.01]
    #[arg(long, value_name = "W")]
    group: Option<Decimal>,
    /// The groups of sparse-group-lasso: their size, or a file with a label for each column
    #[arg(long, value_name = "SIZE|FILE", required_if_eq("model", "sparse-group-lasso"))]
    pub groups: Option<PathBuf>,
    /// The quantile that --model quantile fits, above 0 and below 1 [default: 0.5]
    #[arg(long, value_name = "TAU")]
    quantile: Option<Decimal>,
    /// Add a free constant to each prediction; svm always has one
    #[arg(long)]
    intercept: bool,
    /// Scale each non-empty row of A to norm 1; b stays
    #[arg(long)]
    pub normalize_rows: bool,

    /// The file's format, if its content and its name mislead
    #[arg(long, help_heading = "File", value_parser = named::<Format>(["libsvm", "csv", "tsv", "mps", "qps", "lp", "sdpa", "cbf"]))]
    format: Option<Format>,
    /// The CSV column that holds b, by name or by number from 1 [default: the first]
    #[arg(long, help_heading = "File", value_name = "NAME")]
    target: Option<String>,
    /// The CSV column of sample weights, by name or by number from 1
    #[arg(long, help_heading = "File", value_name = "NAME")]
    weights: Option<String>,
    /// A CSV column to leave out; may be repeated
    #[arg(long, help_heading = "File", value_name = "NAME")]
    ignore: Vec<String>,
    /// A CSV file's decimal mark, where its numbers do not show it
    #[arg(long, help_heading = "File", value_name = "MARK", value_parser = named::<DecimalMark>(["point", "comma"]))]
    decimal: Option<DecimalMark>,
    /// A CSV file's first row holds names, though they look like numbers
    #[arg(long, help_heading = "File", conflicts_with = "no_header")]
    header: bool,
    /// A CSV file's first row is a sample
    #[arg(long, help_heading = "File")]
    no_header: bool,
    /// A CSV file's rows that start with `# ` are comments, though they look like samples
    #[arg(long, help_heading = "File", conflicts_with = "no_comments")]
    comments: bool,
    /// A CSV file's rows that start with `# ` are samples
    #[arg(long, help_heading = "File")]
    no_comments: bool,
    /// In an LP file, a word such as `a-b` or `m²` is one name
    #[arg(long, help_heading = "File", conflicts_with = "no_signs_in_names")]
    signs_in_names: bool,
    /// In an LP file, a word such as `a-b` or `m²` is arithmetic
    #[arg(long, help_heading = "File")]
    no_signs_in_names: bool,
    /// Maximise a program, whatever its file says
    #[arg(long, help_heading = "File", alias = "maximise", conflicts_with = "minimize")]
    maximize: bool,
    /// Minimise a program, whatever its file says
    #[arg(long, help_heading = "File", alias = "minimise")]
    minimize: bool,
    /// Take integer variables as continuous, and drop limits on rank
    #[arg(long, help_heading = "File")]
    relax: bool,
}

impl InputFlags {
    /// Whether any of these flags was given.
    pub fn is_given(&self) -> bool {
        let has_weight = [self.l1, self.l2, self.tv, self.group, self.quantile].iter().any(Option::is_some);
        let of_model = has_weight
            || self.model.is_some()
            || self.groups.is_some()
            || self.normalize_rows
            || self.intercept;
        let of_table = self.target.is_some()
            || self.weights.is_some()
            || !self.ignore.is_empty()
            || self.decimal.is_some();
        let of_program = self.relax || self.sense().is_some();
        of_model || of_table || of_program || self.choices() != [None; 3] || self.format.is_some()
    }

    /// What was said of a header, of comments and of signs in names.
    fn choices(&self) -> [Option<bool>; 3] {
        [
            (self.header, self.no_header),
            (self.comments, self.no_comments),
            (self.signs_in_names, self.no_signs_in_names),
        ]
        .map(|(yes, no)| (yes || no).then_some(yes))
    }

    fn sense(&self) -> Option<Sense> {
        self.maximize.then_some(Sense::Maximize).or(self.minimize.then_some(Sense::Minimize))
    }

    /// Reads the file and prints its warnings.
    pub fn read<T: Real>(&self, file: &Path) -> Outcome<Content<T>> {
        let mut reader = self.ignore.iter().fold(Reader::new().relax(self.relax), Reader::ignore);
        reader = with(reader, self.format, Reader::format);
        reader = with(reader, self.target.as_ref(), Reader::target);
        reader = with(reader, self.weights.as_ref(), Reader::weights);
        let [header, comments, signs_in_names] = self.choices();
        reader = with(with(reader, header, Reader::header), comments, Reader::comments);
        reader = with(reader, signs_in_names, Reader::signs_in_names);
        reader = with(reader, self.sense(), Reader::sense);
        let input = with(reader, self.decimal, Reader::decimal_mark).read(file)?;
        for warning in &input.warnings {
            terminal::note("warning", format_args!("{}, {warning}", file.display()));
        }
        Ok(input.content)
    }

    /// The model that the flags make of a file's content.
    pub fn model<T: Real>(&self, file: &Path, content: Content<T>) -> Outcome<Model<T>> {
        self.warn_of_idle_flags();
        let l2 = self.l2.map_or(T::ZERO, Decimal::get);
        let model = match (content, self.model) {
            (Content::Data(data), Some(kind)) => self.regression(kind)?.build(&self.prepared(data)),
            (Content::Program(mut program), None) => {
                program.l2 = l2;
                program.model()
            }
            (Content::Semidefinite(mut program), None) => {
                program.l2 = l2;
                program.model()
            }
            (Content::Cone(mut program), None) => {
                program.l2 = l2;
                program.model()
            }
            (_, Some(_)) => {
                return Err(
                    format!("{} holds a whole program, so it takes no --model", file.display()).into()
                );
            }
            (_, None) => {
                let names: Vec<&str> = Kind::ALL.iter().map(|kind| kind.name()).collect();
                return Err(format!(
                    "{} holds data, so it needs a --model: {}",
                    file.display(),
                    names.join(", ")
                )
                .into());
            }
        };
        let model = model.map_err(|error| format!("{}: {error}", file.display()))?;
        for warning in model.warnings() {
            terminal::note("warning", format_args!("{}: {warning}", file.display()));
        }
        Ok(model)
    }

    /// The model and the data of a path.
    pub fn fit<T: Real>(&self, file: &Path, content: Content<T>) -> Outcome<(Regression<T>, Dataset<T>)> {
        let (Content::Data(data), Some(kind)) = (content, self.model) else {
            return Err(format!(
                "--path is for a model on data, but {} holds a whole program",
                file.display()
            )
            .into());
        };
        self.warn_of_idle_flags();
        Ok((self.regression(kind)?, self.prepared(data)))
    }

    fn prepared<T: Real>(&self, data: Dataset<T>) -> Dataset<T> {
        if self.normalize_rows { data.with_normalized_rows() } else { data }
    }

    /// This kind of model, with the weights and groups of the flags.
    fn regression<T: Real>(&self, kind: Kind) -> Outcome<Regression<T>> {
        let groups = self.groups.as_ref().map(|given| match given.to_string_lossy().parse() {
            Ok(size) => Ok(Groups::Size(size)),
            Err(_) => read_groups(given).map(Groups::Labels),
        });
        let mut regression =
            with(Regression::new(kind).intercept(self.intercept), groups.transpose()?, Regression::groups);
        regression = with(regression, self.l1.map(Decimal::get), Regression::l1);
        regression = with(regression, self.l2.map(Decimal::get), Regression::l2);
        regression = with(regression, self.tv.map(Decimal::get), Regression::tv);
        regression = with(regression, self.quantile.map(Decimal::get), Regression::quantile);
        Ok(with(regression, self.group.map(Decimal::get), Regression::group))
    }

    fn warn_of_idle_flags(&self) {
        let has_groups = self.model == Some(Kind::SparseGroupLasso);
        for (flag, given, used) in [
            ("--l1", self.l1.is_some(), self.model.is_some_and(|kind| kind != Kind::BasisPursuit)),
            ("--tv", self.tv.is_some(), self.model == Some(Kind::FusedLasso)),
            ("--group", self.group.is_some(), has_groups),
            ("--groups", self.groups.is_some(), has_groups),
            ("--quantile", self.quantile.is_some(), self.model == Some(Kind::Quantile)),
            ("--intercept", self.intercept, self.model.is_some()),
            ("--normalize-rows", self.normalize_rows, self.model.is_some()),
        ] {
            if given && !used {
                terminal::note("warning", format_args!("{flag} has no effect on this model"));
            }
        }
    }
}
