//! Targets that are words: the names of two classes, or true and false.

use super::error::{Fault, Parsed, Warnings, quoted, refuse};
use super::number;
use crate::linalg::Matrix;
use crate::model::Dataset;
use crate::real::Real;

/// Whether the text could name a class. A value that is missing or out of range does not.
pub(super) fn is_word(text: &str) -> bool {
    // As one of only two values, these are answers rather than gaps.
    if text == "+" || text == "-" || text.eq_ignore_ascii_case("none") {
        return true;
    }
    (text.contains(char::is_alphabetic) || text.starts_with(['<', '>']))
        && !text.starts_with('#')
        && !text.contains(':')
        && !number::is_missing(text)
        && number::extended::<f64>(text).is_err()
}

/// `true` as 1 and `false` as 0, in any letter case.
pub(super) fn truth<T: Real>(text: &str) -> Option<T> {
    ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(text)).map(T::count)
}

/// The column b. Its first sample settles whether it holds numbers or words.
#[derive(Default)]
pub(super) struct Targets<T> {
    pub(super) values: Vec<T>,
    /// The words so far. Until the end, a value is a position among them.
    classes: Vec<String>,
    /// The first word's line, and why it is no number. That is the fault unless the words make two classes.
    first: Option<(usize, Fault)>,
}

impl<T: Real> Targets<T> {
    /// Adds the target `text`, which reads as `number` or fails to.
    pub(super) fn add(&mut self, line: usize, text: &str, number: Parsed<T>) -> Parsed<()> {
        let value = match (number, &self.first) {
            (Ok(value), None) => value,
            (Ok(_), Some((line, fault))) if self.values.len() == 1 => return Err(fault.clone().at(*line)),
            (Ok(_), Some(_)) => {
                return refuse!("{} is a number among labels that are words", quoted(text));
            }
            (Err(fault), first) if !is_word(text) || (first.is_none() && !self.values.is_empty()) => {
                return Err(fault);
            }
            (Err(fault), _) => {
                let class = self.class(text).ok_or_else(|| {
                    let (a, b) = (quoted(&self.classes[0]), quoted(&self.classes[1]));
                    Fault::malformed(format!("{}, and a third after the labels {a} and {b}", fault.cause))
                })?;
                self.first.get_or_insert((line, fault));
                T::count(class)
            }
        };
        self.values.push(value);
        Ok(())
    }

    fn class(&mut self, word: &str) -> Option<usize> {
        let known = self
            .classes
            .iter()
            .position(|class| class == word || class.to_lowercase() == word.to_lowercase());
        known.or_else(|| {
            (self.classes.len() < 2).then(|| {
                self.classes.push(word.to_owned());
                self.classes.len() - 1
            })
        })
    }

    /// The data with these targets. Of two words the later in the alphabet is 1, so the rows' order changes nothing.
    pub(super) fn with(mut self, matrix: Matrix<T>, warnings: &mut Warnings) -> Parsed<Dataset<T>> {
        let Some((line, fault)) = self.first else { return Ok(Dataset::new(matrix, self.values)?) };
        if let Some(truths) = self.classes.iter().map(|class| truth(class)).collect::<Option<Vec<T>>>() {
            self.values.iter_mut().for_each(|value| *value = truths[usize::from(*value == T::ONE)]);
            return Ok(Dataset::new(matrix, self.values)?);
        }
        let mut classes: [String; 2] = self.classes.try_into().map_err(|_| fault.at(line))?;
        let rank = |class: &str| (class == "+", class.to_lowercase());
        if rank(&classes[0]) > rank(&classes[1]) {
            classes.reverse();
            self.values.iter_mut().for_each(|value| *value = T::ONE - *value);
        }
        let (negative, positive) = (quoted(&classes[0]), quoted(&classes[1]));
        warnings.add(
            line,
            &format!("the label {positive} is read as 1, the positive class, and {negative} as 0"),
        );
        Ok(Dataset::new(matrix, self.values)?.with_class_names(classes))
    }
}
