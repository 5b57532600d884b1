//! Making a run several times, for times that can be trusted.

use std::num::NonZeroU16;
use std::path::Path;

use anyhow::Result;

use super::job::Job;
use crate::limit::{Limits, Supervisor};
use crate::results::{Evidence, Row, SCRATCH};
use crate::score::Category;

/// Makes `job` so many times, and gives one row for all. The files of the run that gives the row
/// its status end up in the results folder `out`.
pub(super) fn run(
    job: &Job<'_>,
    times: NonZeroU16,
    supervisor: &mut Supervisor,
    out: &Path,
    limits: &Limits,
) -> Result<Row> {
    if times.get() == 1 {
        return job.run(supervisor, out, limits);
    }
    let folder = |round: usize| out.join(format!("{SCRATCH}/round-{round}"));
    let rounds = 0..usize::from(times.get());
    let rows = rounds.map(|round| job.run(supervisor, &folder(round), limits));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let (chosen, row) = combine(&rows);
    let evidence = |folder: &Path| Evidence::new(folder, job.config, &job.task.name);
    evidence(out).replace_by(&evidence(&folder(chosen)))?;
    (0..rows.len()).try_for_each(|round| evidence(&folder(round)).remove())?;
    Ok(row)
}

/// The row for `rows`, of which there is at least one, and the index of the one whose status it has.
///
/// A wrong verdict is never outvoted. Otherwise the commonest status counts, and of equally common
/// ones the worse.
fn combine(rows: &[Row]) -> (usize, Row) {
    let count = |row: &Row| rows.iter().filter(|it| it.status == row.status).count();
    let weight = |row: &Row| {
        let is = |category| row.category == category;
        let points = std::cmp::Reverse(row.score());
        (is(Category::Wrong), count(row), points, is(Category::Error))
    };
    let indexes = (0..rows.len()).rev();
    let chosen = indexes.max_by_key(|&index| weight(&rows[index]));
    let chosen = chosen.unwrap_or_default();
    let mut row = rows[chosen].clone();
    let sorted = |measure: fn(&Row) -> Option<f64>| {
        let mut values: Vec<f64> = rows.iter().filter_map(measure).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    let times = sorted(|row| row.cpu_s);
    row.cpu_s = median(&times);
    row.wall_s = median(&sorted(|row| row.wall_s));
    let memory = sorted(|row| row.memory_bytes.map(|bytes| bytes as f64));
    row.memory_bytes = median(&memory).map(|bytes| bytes as u64);
    if let (Some(&least), Some(&most)) = (times.first(), times.last()) {
        row.set_cpu_spread([least, most]);
    }
    if count(&row) < rows.len() {
        let statuses: Vec<_> = rows.iter().map(|row| row.status.as_str()).collect();
        row.detail = format!("the repetitions differ: {}", statuses.join(", "));
    }
    (chosen, row)
}

fn median(sorted: &[f64]) -> Option<f64> {
    let upper = sorted.get(sorted.len() / 2)?;
    Some(upper.midpoint(sorted[(sorted.len() - 1) / 2]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::Status;

    fn combined(runs: &[(&str, f64)]) -> Row {
        let row = |&(status, cpu_s): &(&str, f64)| Row {
            cpu_s: Some(cpu_s),
            ..Row::new("c", "t", Some(true), Status::new(status))
        };
        combine(&runs.iter().map(row).collect::<Vec<_>>()).1
    }

    #[test]
    fn the_row_has_the_median_and_the_extremes() {
        let row = combined(&[("true", 9.0), ("true", 1.0), ("true", 2.0)]);
        assert_eq!((row.cpu_s, row.cpu_spread()), (Some(2.0), Some([1.0, 9.0])));
        assert_eq!(combined(&[("true", 1.0), ("true", 2.0)]).cpu_s, Some(1.5));
    }

    #[test]
    fn the_commonest_status_counts_unless_one_is_wrong() {
        for (statuses, chosen) in [
            (&["TIMEOUT", "true", "true"][..], "true"),
            (&["true", "TIMEOUT"], "TIMEOUT"),
            (&["true", "false", "true"], "false"),
        ] {
            let row = combined(&statuses.iter().map(|it| (*it, 1.0)).collect::<Vec<_>>());
            assert_eq!(row.status.as_str(), chosen);
            assert!(row.detail.ends_with(&statuses.join(", ")));
        }
    }
}
