//! The times of the rows: as written, counted from an interval, or rebuilt where they were rounded.

use super::Flaw;
use super::columns::{TimeSource, describe};
use super::layout::TableLayout;
use super::options::Reader;
use super::settings::StatedTime;
use crate::model::reading::{FileChannel, in_unit};
use crate::model::units;
use crate::numerics::even::{Rounded, roundest};
use crate::numerics::number::{exact, rounded};

/// Times that do not repeat are kept as written unless rounding has moved them by this share of a step.
const VISIBLE: f64 = 0.1;

/// Times are rebuilt only if they fix the step to within this share, or fit the header's.
const DETERMINED: f64 = 0.02;

/// Fewer odd steps than this are faults, and no pattern of rounding.
const PATTERN: usize = 4;

/// A channel as it is written.
#[derive(Default)]
pub(super) struct WrittenChannel {
    /// What the clock's column holds, or else the rows' places.
    pub ticks: Vec<f64>,
    pub values: Vec<f64>,
    pub first_line: usize,
    pub last_line: usize,
    pub repeats: Repeats,
    pub notes: Vec<String>,
}

pub(super) struct Times {
    pub values: Vec<f64>,
    pub unit: Option<String>,
    /// Where they came from, in words.
    pub origin: String,
    pub may_be_counts: bool,
}

/// The rows whose time is that of the row before.
#[derive(Default)]
pub(super) struct Repeats {
    count: usize,
    first: Option<Repeat>,
    /// The first whose value is not the same too.
    differing: Option<Repeat>,
}

#[derive(Clone, Copy)]
struct Repeat {
    line: usize,
    time: f64,
}

impl Repeats {
    pub fn note(&mut self, line: usize, time: f64, same_value: bool) {
        self.count += 1;
        self.first = self.first.or(Some(Repeat { line, time }));
        self.differing = self.differing.or((!same_value).then_some(Repeat { line, time }));
    }
}

pub(super) fn falls(time: f64, before: f64) -> String {
    format!(
        "the time {} is not later than the one before it, {}: sort the rows by time",
        exact(time),
        exact(before)
    )
}

pub(super) fn resolve(
    layout: &TableLayout,
    channel: &FileChannel,
    clock: TimeSource,
    options: &Reader,
    written: &mut WrittenChannel,
) -> Result<Times, Flaw> {
    let (settings, place) = (&layout.header.settings, layout.place(channel));
    let given = options.interval.map(|value| StatedTime {
        value,
        unit: options.time_unit.clone().or(Some("s".into())),
        line: layout.header.line,
    });
    let column = match clock {
        TimeSource::Column(column) => column,
        TimeSource::Counted(index) => {
            let step = given.map_or_else(|| settings.interval(place), |given| Ok(Some(given)))?;
            let step =
                step.or(settings.unnamed_rate()).expect("a clock is counted only where there is an interval");
            let leading = (index.is_none() && options.interval.is_some() && options.header_rows.is_none())
                .then(|| take_start_and_step(written, &step))
                .flatten();
            // An interval that is given is the way out of any doubt in the header.
            let start = settings.start(place).or_else(|flaw| options.interval.map(|_| None).ok_or(flaw))?;
            return counted(layout, index, &step, leading.or(start), options, written);
        }
    };
    let (label, trend) = (layout.header.label(column), &layout.table.columns[column]);
    let stated = settings.interval(place).ok().flatten();
    let mut unit = options.time_unit.clone().or(label.unit.clone());
    if unit.is_none() {
        let fits = |stated: &StatedTime| {
            trend.even_step().is_some_and(|step| (step / stated.value - 1.0).abs() < 0.3)
        };
        unit = settings.time_unit()?.or(stated.clone().filter(fits).and_then(|stated| stated.unit));
    }
    let mut origin = describe(column, &label);
    if let Some(step) = &given {
        let (start, step_here) = (written.ticks[0], step.value_in(unit.as_deref()));
        if unit.as_deref().is_some_and(|unit| options.time_unit.is_none() && units::seconds(unit).is_none()) {
            return Err((
                layout.header.line,
                format!("{origin} is in no known unit of time: name one with `Reader::time_unit`"),
            ));
        }
        let fitting = Rounded::new(&written.ticks, trend.coarsest).starts(step_here);
        let start = fitting.map_or(start, |starts| start_among(starts, start, step_here));
        written.ticks = spaced(start, step_here, written.ticks.len());
        origin = format!("every {} as given, from the start of {origin}", step.written());
    } else {
        let saved = label.name == "t" && layout.header.labels.len() == 2 && !trend.padded;
        let step = stated.as_ref().map(|stated| stated.value_in(unit.as_deref()));
        mend(written, trend.coarsest, step, saved)?;
        if !label.is_time()
            && !label.is_axis()
            && options.time_column.is_none()
            && !layout.header.labels.is_empty()
        {
            written.notes.push(format!("{origin} was taken for time because of how its values rise"));
        }
    }
    let doubted = !label.may_be_time() || stated.is_some_and(|stated| stated.value != 1.0);
    let may_be_counts =
        trend.counts() && doubted && unit.is_none() && given.is_none() && options.time_column.is_none();
    written.notes.extend(
        may_be_counts.then(|| {
            "the times go up by one and may be row numbers, so they are not taken for seconds".into()
        }),
    );
    origin = format!("{origin}, {}", in_unit(unit.as_deref()));
    Ok(Times { values: std::mem::take(&mut written.ticks), unit, origin, may_be_counts })
}

/// Some programs begin each column with its start and its step. If the second value is the `step`, and
/// unlike a sample never occurs again, takes both out and returns the start.
fn take_start_and_step(written: &mut WrittenChannel, step: &StatedTime) -> Option<StatedTime> {
    let [start, second, ref samples @ ..] = written.values[..] else { return None };
    let is_step = |unit: &Option<String>| (second / step.value_in(unit.as_deref()) - 1.0).abs() < 1e-4;
    let unit = [step.unit.clone(), Some("s".into())].into_iter().find(is_step)?;
    if samples.len() < 2 || samples.contains(&second) || second.fract() == 0.0 {
        return None;
    }
    written.values.drain(..2);
    written.ticks = spaced(0.0, 1.0, written.values.len());
    written.notes.push(format!(
        "the first two values are the start and the step, and were left out; if they are samples, give `Reader::header_rows({})`",
        written.first_line - 1
    ));
    Some(StatedTime { value: start, unit, line: written.first_line })
}

fn spaced(start: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| start + i as f64 * step).collect()
}

fn counted(
    layout: &TableLayout,
    index: Option<usize>,
    step: &StatedTime,
    start: Option<StatedTime>,
    options: &Reader,
    written: &mut WrittenChannel,
) -> Result<Times, Flaw> {
    let named = step.unit.clone().or(start.as_ref().and_then(|start| start.unit.clone()));
    let unit = match options.time_unit.clone().or(named) {
        None => layout.header.settings.time_unit()?,
        unit => unit,
    };
    // A start with no unit of its own is in the header's, which need not be that of a rate.
    let start_unit =
        |start: &StatedTime| start.unit.clone().or(layout.header.settings.time_unit().ok().flatten());
    let from = start
        .as_ref()
        .map(|start| StatedTime { unit: start_unit(start), ..start.clone() }.value_in(unit.as_deref()));
    let unknown = |start: &&StatedTime| {
        start.value != 0.0
            && start.unit != unit
            && start.unit.as_deref().is_some_and(|own| units::seconds(own).is_none())
    };
    if let Some(start) = start.as_ref().filter(unknown).filter(|_| options.time_unit.is_none()) {
        let cause =
            format!("the start {:?} is in no known unit: name it with `Reader::time_unit`", start.written());
        return Err((start.line, cause));
    }
    let mut counts = std::mem::take(&mut written.ticks);
    let label = index.map(|column| layout.header.label(column));
    let first = counts[0];
    let stray = first != 0.0
        && first != 1.0
        && from.is_some()
        && label.as_ref().is_some_and(|label| !label.is_index());
    let broken = counts.iter().find(|count| count.fract() != 0.0).or(stray.then_some(&first));
    if let Some(Repeat { line, time: count }) =
        broken.map(|&time| Repeat { line: written.first_line, time }).or(written.repeats.first)
    {
        return Err((
            line,
            format!(
                "the header gives an interval, but {} is no index: name the column with `Reader::time_column` if it holds times",
                exact(count)
            ),
        ));
    }
    // Counting may begin at 0 or at 1, and without a start anywhere. What goes up by the interval is time.
    let as_written = step.value == 1.0 && label.as_ref().is_none_or(|label| !label.is_index());
    let begins = if from.is_some() { first == 1.0 } else { first > 0.0 && !as_written };
    let zero = if index.is_some() && begins { first } else { 0.0 };
    let size = step.value_in(unit.as_deref());
    counts.iter_mut().for_each(|count| *count = from.unwrap_or(0.0) + (*count - zero) * size);
    let source =
        if options.interval.is_some() { "as given".into() } else { format!("as line {} says", step.line) };
    let by = index.zip(label).map_or("the rows".into(), |(column, label)| describe(column, &label));
    let origin = format!(
        "every {} {source}, counted by {by} from {}, {}",
        step.written(),
        exact(counts[0]),
        in_unit(unit.as_deref())
    );
    Ok(Times { values: counts, unit, origin, may_be_counts: false })
}

/// Makes times that repeat or were rounded into increasing ones, or says why that cannot be done.
/// A file that this crate may have `saved` is taken at its word.
fn mend(written: &mut WrittenChannel, coarsest: f64, stated: Option<f64>, saved: bool) -> Result<(), Flaw> {
    let WrittenChannel { ticks: times, values, repeats, notes, .. } = written;
    let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    let steps = || times.windows(2).map(|pair| pair[1] - pair[0]);
    let odd = steps().filter(|other| (other - step).abs() > 2.0 * VISIBLE * step).count();
    // Rounding changes no step by more than the last digit.
    let like_rounding = odd > 0 && steps().all(|other| (other - step).abs() < 1.001 * coarsest);
    let paired = times.len() >= 4
        && times.len().is_multiple_of(2)
        && 2 * repeats.count == times.len()
        && times.chunks(2).all(|t| t[0] == t[1]);
    let fit = (like_rounding && (repeats.count > 0 || !saved)).then(|| Rounded::new(times, coarsest));
    let range = fit.as_ref().and_then(Rounded::steps);
    let stated = stated.filter(|&step| fit.as_ref().is_some_and(|fit| fit.starts(step).is_some()));
    let found = range
        .filter(|(low, high)| high - low < DETERMINED * step && odd >= PATTERN && !paired)
        .map(step_among);
    let chosen = stated.or(found).filter(|step| repeats.count == 0 || (step / coarsest - 1.0).abs() > 1e-6);
    if let Some((step, starts)) = chosen.zip(fit).and_then(|(step, fit)| Some((step, fit.starts(step)?))) {
        *times = spaced(start_among(starts, times[0], step), step, times.len());
        notes.push(format!(
            "the times were written with too few digits, and were rebuilt with the even step {}",
            rounded(step, 9)
        ));
        return Ok(());
    }
    let Some(Repeat { line, time }) = repeats.differing.or(repeats.first) else { return Ok(()) };
    let few_digits = range.is_some() && repeats.count > 1;
    if repeats.differing.is_none() && !few_digits && times.len() > repeats.count + 1 {
        let mut kept = times.iter().enumerate().map(|(i, &time)| i == 0 || time > times[i - 1]);
        values.retain(|_| kept.next() == Some(true));
        times.dedup();
        notes.push(format!(
            "rows that repeat the one before were left out: {}, the first on line {line}",
            repeats.count
        ));
        return Ok(());
    }
    let cause = if paired {
        "each time occurs twice, as when an oscilloscope saves the minimum and maximum (peak detect) of each interval: record in sample mode. If the rows are samples, give"
    } else if few_digits || (like_rounding && repeats.count > 1) {
        "the times repeat because they were written with too few digits, and they do not fix an even step: export with more digits, or give"
    } else {
        "delete one of the two rows, or if they are evenly spaced give"
    };
    Err((
        line,
        format!(
            "the time {} is not later than the one before it; {cause} the interval with `Reader::interval`",
            exact(time)
        ),
    ))
}

/// Instruments are set to a round interval or to a round rate.
fn step_among((low, high): (f64, f64)) -> f64 {
    let (step, rate) = (roundest(low, high), roundest(1.0 / high, 1.0 / low));
    if step.1 <= rate.1 { step.0 } else { 1.0 / rate.0 }
}

/// A whole number of steps from zero if that fits, or else the `first` time as written, or a round one.
fn start_among((low, high): (f64, f64), first: f64, step: f64) -> f64 {
    let whole = (low.midpoint(high) / step).round() * step;
    [whole, first].into_iter().find(|start| (low..=high).contains(start)).unwrap_or(roundest(low, high).0)
}
