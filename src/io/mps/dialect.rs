//! What the user and the file's comments say about how to read it.

use crate::io::error::{Parsed, refuse_at};
use crate::io::lp;
use crate::model::Sense;

#[derive(Clone, Copy, Default)]
pub(super) struct Dialect {
    pub(super) relax: bool,
    /// The sense, whatever OBJSENSE says.
    ordered_sense: Option<Sense>,
    /// PuLP states the sense in a comment alone.
    pulp_sense: Option<Sense>,
    /// The line of any other comment that speaks of maximising. Its writer may have negated the costs, or not.
    speaks_of_maximum: Option<usize>,
    /// GLPK writes the objective's constant as its right-hand side, where others write minus that.
    pub(super) is_glpk: bool,
}

impl Dialect {
    pub(super) fn new(relax: bool, ordered_sense: Option<Sense>) -> Self {
        Self { relax, ordered_sense, ..Self::default() }
    }

    pub(super) fn note(&mut self, line: usize, comment: &str) {
        let Some((key, value)) = comment.trim_end().rsplit_once([':', '=', ' ', '\t']) else { return };
        if key == "*SENSE" {
            self.pulp_sense = lp::sense(value);
        } else if lp::sense(value) == Some(Sense::Maximize) && key.to_ascii_lowercase().contains("sense") {
            self.speaks_of_maximum = Some(line);
        }
        self.is_glpk |= key.starts_with("* Format: ") && value == "MPS";
    }

    pub(super) fn sense(self, declared: Option<Sense>) -> Parsed<Sense> {
        match (self.ordered_sense.or(declared).or(self.pulp_sense), self.speaks_of_maximum) {
            (None, Some(line)) => refuse_at!(
                line,
                "this comment speaks of maximising, but there is no OBJSENSE; give --maximize or --minimize"
            ),
            (sense, _) => Ok(sense.unwrap_or_default()),
        }
    }
}
