//! Named parameters, with their ranges and priors.

use std::ops::{Index, IndexMut};

/// What a parameter is called. The `group` tells apart those of several like things, such as sensors, and the `index`
/// the terms of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub group: usize,
    pub index: usize,
    /// In a joint fit of several sets of data, the one to which it alone belongs: see [`Parameters::seen_by`].
    pub member: Option<usize>,
    pub label: &'static str,
}

impl Name {
    pub const fn new(label: &'static str) -> Self {
        Self { label, group: 0, index: 0, member: None }
    }

    pub fn of(self, group: usize) -> Self {
        Self { group, ..self }
    }

    pub fn term(self, index: usize) -> Self {
        Self { index, ..self }
    }

    pub fn in_member(self, member: usize) -> Self {
        Self { member: Some(member), ..self }
    }

    /// Whether it is one of these `kinds`, in any group or member and with any index.
    pub fn is_among(self, kinds: &[Self]) -> bool {
        kinds.iter().any(|kind| kind.label == self.label)
    }
}

/// A normal distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Normal {
    pub mean: f64,
    pub deviation: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: Name,
    pub value: f64,
    /// The ends of its range. If they are equal it is held.
    pub low: f64,
    pub high: f64,
    /// A change over which the model is still roughly linear. It limits a step of the search, and sets that of a derivative.
    pub scale: f64,
    pub prior: Option<Normal>,
    /// Whether its derivative changes so little that a search may keep it from one step to the next.
    pub is_nearly_linear: bool,
}

impl Parameter {
    pub fn new(name: Name, value: f64, scale: f64) -> Self {
        Self { name, value, low: f64::MIN, high: f64::MAX, scale, prior: None, is_nearly_linear: false }
    }

    /// The same in a range, into which its value is brought.
    pub fn within(self, low: f64, high: f64) -> Self {
        Self { low, high, value: self.value.clamp(low, high), ..self }
    }

    /// The same in a range that reaches this far to each side of its value.
    pub fn plus_or_minus(self, reach: f64) -> Self {
        self.within(self.value - reach, self.value + reach)
    }

    pub fn held(self) -> Self {
        self.plus_or_minus(0.0)
    }

    /// The same with a prior of this standard `deviation` about its value.
    pub fn known_to(self, deviation: f64) -> Self {
        Self { prior: Some(Normal { mean: self.value, deviation }), ..self }
    }

    pub fn nearly_linear(self) -> Self {
        Self { is_nearly_linear: true, ..self }
    }

    pub fn is_free(&self) -> bool {
        self.low < self.high
    }

    pub fn is_at_limit(&self) -> bool {
        self.is_free() && (self.value <= self.low || self.value >= self.high)
    }

    /// How many of its prior's standard deviations it lies from that one's mean.
    pub fn surprise(&self) -> f64 {
        self.prior.map_or(0.0, |prior| (self.value - prior.mean) / prior.deviation)
    }

    /// Gives it the nearest value to this that is in its range.
    pub fn set(&mut self, value: f64) {
        self.value = value.clamp(self.low, self.high);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parameters(Vec<Parameter>);

impl Parameters {
    pub fn iter(&self) -> std::slice::Iter<'_, Parameter> {
        self.0.iter()
    }

    pub fn free(&self) -> impl Iterator<Item = &Parameter> {
        self.iter().filter(|parameter| parameter.is_free())
    }

    pub fn get(&self, name: Name) -> Option<&Parameter> {
        self.iter().find(|parameter| parameter.name == name)
    }

    /// The value of a parameter that a model can do without.
    pub fn value_or(&self, name: Name, default: f64) -> f64 {
        self.get(name).map_or(default, |parameter| parameter.value)
    }

    /// The values of all the terms of a series.
    pub fn series(&self, name: Name) -> Vec<f64> {
        let terms = self.iter().filter(|parameter| parameter.name.term(0) == name);
        terms.map(|parameter| parameter.value).collect()
    }

    /// These with some `others`, each of which replaces any of its name.
    pub fn with(&self, others: impl IntoIterator<Item = Parameter>) -> Self {
        let mut all = self.clone();
        for other in others {
            match self.get(other.name) {
                Some(_) => all[other.name] = other,
                None => all.0.push(other),
            }
        }
        all
    }

    /// These with one of them at another `value`, or the nearest in its range.
    pub fn with_value(&self, name: Name, value: f64) -> Self {
        let mut all = self.clone();
        all[name].set(value);
        all
    }

    /// Those that one `member` of a joint fit has: the common ones, and its own. One of its own that has a common one's
    /// name is a departure from that, and is added to it.
    pub fn seen_by(&self, member: usize) -> Self {
        let mut seen: Self =
            self.iter().copied().filter(|parameter| parameter.name.member.is_none()).collect();
        for own in self.iter().filter(|parameter| parameter.name.member == Some(member)) {
            let name = Name { member: None, ..own.name };
            match seen.0.iter_mut().find(|common| common.name == name) {
                Some(common) => common.value += own.value,
                None => seen.0.push(Parameter { name, ..*own }),
            }
        }
        seen
    }

    pub fn without(&self, kinds: &[Name]) -> Self {
        self.iter().copied().filter(|parameter| !parameter.name.is_among(kinds)).collect()
    }
}

impl FromIterator<Parameter> for Parameters {
    fn from_iter<I: IntoIterator<Item = Parameter>>(parameters: I) -> Self {
        Self(parameters.into_iter().collect())
    }
}

impl Index<Name> for Parameters {
    type Output = Parameter;

    fn index(&self, name: Name) -> &Parameter {
        self.get(name).expect("a model asks only for its own parameters")
    }
}

impl IndexMut<Name> for Parameters {
    fn index_mut(&mut self, name: Name) -> &mut Parameter {
        let found = self.0.iter_mut().find(|parameter| parameter.name == name);
        found.expect("a model asks only for its own parameters")
    }
}
