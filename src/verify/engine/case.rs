//! An instance as plain named data: what a trial drew, what the search moves, and what a failure saves.

use std::collections::BTreeMap;
use std::hash::Hasher;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// One named input.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Entry {
    Choice(String),
    Number(f64),
    Numbers(Vec<f64>),
}

/// Where an entry may move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Range {
    /// A choice among names. The search leaves it; shrinking drops it, which selects the first.
    Names,
    Integers(usize, usize),
    Linear(f64, f64),
    Logarithmic(f64, f64),
    Vector,
}

/// The inputs of one trial. Names make a stored case outlive changes to the generators.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Map<String, Value>")]
pub(crate) struct Case(pub(crate) BTreeMap<String, Entry>);

impl Case {
    /// A digest from which the seeds of this case's sample paths come, so that each case has its own.
    pub(crate) fn digest(&self) -> u64 {
        let mut digest = Digest::default();
        for (name, entry) in &self.0 {
            digest.write(name.as_bytes());
            match entry {
                Entry::Choice(choice) => digest.write(choice.as_bytes()),
                Entry::Number(number) => digest.write(&number.to_le_bytes()),
                Entry::Numbers(numbers) => {
                    numbers.iter().for_each(|number| digest.write(&number.to_le_bytes()))
                }
            }
        }
        digest.finish()
    }
}

/// FNV-1a, since the standard hasher may change between releases and seeds must not.
pub(crate) struct Digest(u64);

impl Default for Digest {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        self.0 =
            bytes.iter().fold(self.0, |state, &byte| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl TryFrom<Map<String, Value>> for Case {
    type Error = String;

    fn try_from(entries: Map<String, Value>) -> Result<Self, String> {
        let from_json = |value: &Value| match value {
            Value::String(choice) => Some(Entry::Choice(choice.clone())),
            Value::Array(values) => {
                values.iter().map(Value::as_f64).collect::<Option<_>>().map(Entry::Numbers)
            }
            other => other.as_f64().map(Entry::Number),
        };
        let read = |(name, value): (String, Value)| match from_json(&value) {
            Some(entry) => Ok((name, entry)),
            None => Err(format!("{name:?} must be a name, a finite number or a list of finite numbers")),
        };
        entries.into_iter().map(read).collect::<Result<_, _>>().map(Self)
    }
}
