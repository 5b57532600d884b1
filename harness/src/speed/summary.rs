//! The figures of a speed measurement.

use anyhow::Result;

use super::Measurement;
use crate::table::Table;
use crate::units::Bytes;
use crate::{console::counted, escape};

const COLUMNS: [&str; 7] = [
    "file",
    "status",
    "cpu_s",
    "cc_cpu_s",
    "ratio",
    "memory_bytes",
    "cc_memory_bytes",
];

impl Measurement {
    fn ratio(&self) -> f64 {
        self.analyzer.cpu_s / self.compiler.cpu_s
    }

    fn cells(&self) -> [String; 6] {
        [
            self.status.to_string(),
            format!("{:.4}", self.analyzer.cpu_s),
            format!("{:.4}", self.compiler.cpu_s),
            format!("{:.3}", self.ratio()),
            self.analyzer.memory_bytes.to_string(),
            self.compiler.memory_bytes.to_string(),
        ]
    }
}

/// The `most` files on which the analyzer is slowest.
pub fn table(measurements: &[Measurement], most: usize) -> Table {
    let mut slowest: Vec<_> = measurements.iter().collect();
    slowest.sort_by(|a, b| b.analyzer.cpu_s.total_cmp(&a.analyzer.cpu_s));
    let mut table = Table::new(COLUMNS);
    for measurement in slowest.into_iter().take(most) {
        table.push(&measurement.name, measurement.cells());
    }
    table
}

/// Every file, as CSV.
pub fn csv(measurements: &[Measurement]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS)?;
    for measurement in measurements {
        writer.write_field(escape::cell(&measurement.name))?;
        writer.write_record(measurement.cells())?;
    }
    Ok(writer.into_inner()?)
}

/// The headline figures, over the files that the analyzer answered.
pub fn summary(measurements: &[Measurement]) -> String {
    let (answered, failed): (Vec<_>, Vec<_>) = measurements.iter().partition(|m| m.answered);
    let mut lines = vec![format!(
        "files:        {} of {} answered",
        answered.len(),
        measurements.len()
    )];
    if let Some(slowest) = answered
        .iter()
        .max_by(|a, b| a.analyzer.cpu_s.total_cmp(&b.analyzer.cpu_s))
    {
        let middle =
            |figure: fn(&Measurement) -> f64| median(answered.iter().map(|m| figure(m)).collect());
        let total =
            |figure: fn(&Measurement) -> f64| answered.iter().map(|m| figure(m)).sum::<f64>();
        let (ours, theirs) = (total(|m| m.analyzer.cpu_s), total(|m| m.compiler.cpu_s));
        let peak = Bytes(middle(|m| m.analyzer.memory_bytes as f64) as u64);
        let their_peak = Bytes(middle(|m| m.compiler.memory_bytes as f64) as u64);
        let largest = Bytes(
            answered
                .iter()
                .map(|m| m.analyzer.memory_bytes)
                .max()
                .unwrap_or(0),
        );
        lines.extend([
            format!(
                "median ratio: {:.3} of the compiler's CPU time",
                middle(Measurement::ratio)
            ),
            format!(
                "total ratio:  {:.3} ({ours:.2}s against {theirs:.2}s)",
                ours / theirs
            ),
            format!("median peak:  {peak} (compiler {their_peak}); largest {largest}"),
            format!(
                "slowest:      {:.3}s on {}",
                slowest.analyzer.cpu_s, slowest.name
            ),
        ]);
    }
    let rejected = answered.iter().filter(|m| !m.compiler_accepts).count();
    if rejected > 0 {
        lines.push(format!(
            "The compiler rejects {}; its time on them counts as it is.",
            counted(rejected, "file")
        ));
    }
    lines.extend(
        failed
            .iter()
            .map(|m| format!("not answered: {}: {}", m.name, m.status)),
    );
    lines.join("\n")
}

/// The median of values, of which there is at least one.
fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limit::Usage;
    use crate::score::Status;

    #[test]
    fn the_figures_leave_out_what_was_not_answered() {
        let measured = [
            ("a", 1.0, 10.0),
            ("b", 3.0, 10.0),
            ("c", 8.0, 4.0),
            ("failed", 99.0, 1.0),
        ];
        let measurements = measured.map(|(name, ours, theirs)| {
            let usage = |cpu_s: f64| Usage {
                cpu_s,
                wall_s: 0.0,
                memory_bytes: cpu_s as u64 * 1_000_000,
            };
            Measurement {
                name: name.to_owned(),
                status: Status::new("TIMEOUT"),
                answered: name != "failed",
                analyzer: usage(ours),
                compiler: usage(theirs),
                compiler_accepts: true,
            }
        });
        assert_eq!(
            summary(&measurements),
            "files:        3 of 4 answered\n\
             median ratio: 0.300 of the compiler's CPU time\n\
             total ratio:  0.500 (12.00s against 24.00s)\n\
             median peak:  3MB (compiler 10MB); largest 8MB\n\
             slowest:      8.000s on c\n\
             not answered: failed: TIMEOUT"
        );
    }
}
