//! The sizes of the model's units in the caller's.

/// One model unit of each kind: 1 for a dimensionless problem, or so many metres, seconds and
/// units of strain for a physical one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Units {
    pub length: f64,
    pub time: f64,
    /// Negative for a material that carries tensile solitons.
    pub strain: f64,
    /// The density and the area of the bonded section.
    pub density: f64,
    pub area: f64,
    /// The caller's time when the model's is zero.
    pub origin: f64,
    pub physical: bool,
}

impl Units {
    pub const NONE: Self =
        Self { length: 1.0, time: 1.0, strain: 1.0, density: 1.0, area: 1.0, origin: 0.0, physical: false };

    pub fn velocity(&self) -> f64 {
        self.strain * self.length / self.time
    }

    pub fn stress(&self) -> f64 {
        self.density * self.velocity() * self.length / self.time
    }

    pub fn energy(&self) -> f64 {
        self.stress() * self.strain * self.area * self.length
    }

    /// The caller's time when the model's is `t`.
    pub fn clock(&self, t: f64) -> f64 {
        self.origin + t * self.time
    }
}

/// Seconds in the unit of time called `name`.
pub(crate) fn seconds(name: &str) -> Option<f64> {
    let name = normalised(name);
    let (scale, rest) = prefixed(&name);
    let is_second = |word: &str| ["s", "sec", "secs", "second", "seconds"].contains(&word);
    if is_second(&name) { Some(1.0) } else { is_second(rest).then_some(scale) }
}

/// Strain in the unit of strain called `name`.
pub(crate) fn strain(name: &str) -> Option<f64> {
    let name = normalised(name);
    let (scale, rest) = prefixed(&name);
    match name.as_str() {
        "1" | "-" | "m/m" | "mm/mm" | "in/in" => Some(1.0),
        "%" => Some(1e-2),
        "ppm" => Some(1e-6),
        _ => ["strain", "strains", "str", "ε", "e", "eps", "m/m"].contains(&rest).then_some(scale),
    }
}

/// Volts in the unit called `name`.
pub(crate) fn volts(name: &str) -> Option<f64> {
    let name = normalised(name);
    let (scale, rest) = prefixed(&name);
    ["v", "volt", "volts"].contains(&rest).then_some(scale)
}

/// Samples a second in the unit of rate called `name`. No record is sampled in millihertz, so an m is mega.
pub(crate) fn hertz(name: &str) -> Option<f64> {
    let name = normalised(name);
    let is_rate =
        |word: &str| ["hz", "s/s", "sa/s", "sps", "samples/s", "samples/sec", "/s", "1/s"].contains(&word);
    let prefixes = [("", 1.0), ("k", 1e3), ("m", 1e6), ("g", 1e9)];
    prefixes
        .iter()
        .find(|(prefix, _)| name.strip_prefix(prefix).is_some_and(is_rate) && name != "m/s")
        .map(|p| p.1)
}

/// `name` in small letters without spaces, with u for µ, and with ASCII for the full-width letters of East Asian text.
fn normalised(name: &str) -> String {
    // Unicode has full-width forms of ASCII from ! to ~, in the same order.
    let narrow = |c: char| match c {
        '！'..='～' => char::from(b'!' + (u32::from(c) - u32::from('！')) as u8),
        _ => c,
    };
    name.chars().map(narrow).collect::<String>().to_lowercase().replace(['µ', 'μ'], "u").replace(' ', "")
}

/// The factor of a leading SI prefix, and the rest of the name.
fn prefixed(name: &str) -> (f64, &str) {
    const PREFIXES: [(&str, f64); 8] = [
        ("milli", 1e-3),
        ("micro", 1e-6),
        ("nano", 1e-9),
        ("pico", 1e-12),
        ("m", 1e-3),
        ("u", 1e-6),
        ("n", 1e-9),
        ("p", 1e-12),
    ];
    let mut found = PREFIXES.iter().filter_map(|&(p, scale)| Some((scale, name.strip_prefix(p)?)));
    found.next().unwrap_or((1.0, name))
}
