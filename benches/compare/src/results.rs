//! The figures of one run, as a table, a CSV file and a chart.

use std::fmt::Write;

use crate::measure::{Contender, race};

pub struct Row {
    pub section: &'static str,
    pub workload: String,
    pub engine: &'static str,
    pub value: f64,
    pub unit: &'static str,
}

#[derive(Default)]
pub struct Results {
    pub filter: String,
    pub rows: Vec<Row>,
    pub skipped: Vec<String>,
}

/// How a time is shown.
#[derive(Clone, Copy)]
pub enum Unit {
    /// As MB/s, for this many bytes.
    Speed(usize),
    /// As a multiple of a second, with its symbol.
    Time(f64, &'static str),
}

pub fn rounded(value: f64) -> String {
    format!("{value:.*}", [100.0, 10.0].iter().filter(|&&bound| value < bound).count())
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut found, item| {
        found.extend(Some(item).filter(|item| !found.contains(item)));
        found
    })
}

impl Results {
    /// Whether the filter selects it. If so, that is shown as progress.
    pub fn wants(&self, section: &str, workload: &str) -> bool {
        let name = format!("{section}/{workload}");
        let is_wanted = self.filter.split(',').any(|part| name.contains(part));
        if is_wanted {
            eprintln!("{name}");
        }
        is_wanted
    }

    pub fn skip(&mut self, what: String, cause: &str) {
        self.skipped.push(format!("{what}: {cause}"));
    }

    pub fn add(
        &mut self,
        section: &'static str,
        workload: &str,
        engine: &'static str,
        value: f64,
        unit: &'static str,
    ) {
        self.rows.push(Row {
            section,
            workload: pegma_benches::label(workload),
            engine,
            value,
            unit,
        });
    }

    pub fn race(
        &mut self,
        section: &'static str,
        workload: &str,
        unit: Unit,
        contenders: Vec<Contender<'_>>,
    ) {
        for (engine, result) in race(contenders) {
            match (result, unit) {
                (Ok(sample), Unit::Speed(bytes)) => {
                    self.add(section, workload, engine, bytes as f64 / sample.seconds / 1e6, "MB/s")
                }
                (Ok(sample), Unit::Time(scale, symbol)) => {
                    self.add(section, workload, engine, sample.seconds * scale, symbol)
                }
                (Err(cause), _) => self.skip(format!("{section}/{workload}, {engine}"), &cause),
            }
        }
    }

    /// For each chosen workload of `section`, how many times as fast `engine` is as `peer`.
    pub fn speedups(
        &self,
        section: &str,
        is_chosen: fn(&str) -> bool,
        engine: &str,
        peer: &str,
    ) -> Vec<f64> {
        let of = |engine: &str| {
            self.rows
                .iter()
                .filter(|row| {
                    row.section == section && row.engine == engine && is_chosen(&row.workload)
                })
                .collect::<Vec<_>>()
        };
        let speedup = |row: &Row| {
            let other = of(peer).into_iter().find(|other| other.workload == row.workload)?;
            Some(if row.unit == "MB/s" { row.value / other.value } else { other.value / row.value })
        };
        of(engine).into_iter().filter_map(speedup).collect()
    }

    pub fn tables(&self) -> String {
        let mut text = String::new();
        for section in distinct(self.rows.iter().map(|row| row.section)) {
            let rows = || self.rows.iter().filter(|row| row.section == section);
            let engines = distinct(rows().map(|row| row.engine));
            let _ = writeln!(
                text,
                "\n| {section} | {} |\n|---|{}",
                engines.join(" | "),
                "--:|".repeat(engines.len())
            );
            for (workload, unit) in distinct(rows().map(|row| (&row.workload, row.unit))) {
                let cell = |engine: &&str| {
                    rows()
                        .find(|row| {
                            (&row.workload, row.unit, row.engine) == (workload, unit, engine)
                        })
                        .map_or(String::new(), |row| rounded(row.value))
                };
                let _ = writeln!(
                    text,
                    "| {}, {unit} | {} |",
                    workload.replace('|', r"\|"),
                    engines.iter().map(cell).collect::<Vec<_>>().join(" | ")
                );
            }
        }
        text
    }

    pub fn csv(&self) -> String {
        let line = |Row { section, workload, engine, value, unit }: &Row| {
            format!("{section},\"{}\",{engine},{value},{unit}\n", workload.replace('"', "\"\""))
        };
        ["section,workload,engine,value,unit\n".into()]
            .into_iter()
            .chain(self.rows.iter().map(line))
            .collect()
    }

    /// A panel of bars for each speed of `sections`.
    pub fn chart(&self, sections: &[&str]) -> String {
        let speeds =
            || self.rows.iter().filter(|row| row.unit == "MB/s" && sections.contains(&row.section));
        let panels = distinct(speeds().map(|row| (row.section, &row.workload)));
        let height = 170 * panels.len().div_ceil(3).max(1);
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1080 {height}" font-family="sans-serif" font-size="11"><rect width="1080" height="{height}" fill="white"/>"#
        );
        for (index, (section, workload)) in panels.into_iter().enumerate() {
            let mut bars: Vec<_> = speeds()
                .filter(|row| (row.section, &row.workload) == (section, workload))
                .collect();
            bars.sort_by(|a, b| b.value.total_cmp(&a.value));
            let _ = write!(
                svg,
                r#"<g transform="translate({} {})"><text x="8" y="18" font-weight="bold">{section}: {workload}, MB/s</text>"#,
                index % 3 * 360,
                index / 3 * 170
            );
            for (place, bar) in bars.iter().enumerate() {
                let (y, width) = (26 + 15 * place, 190.0 * bar.value / bars[0].value);
                let color = if bar.engine.starts_with("pegma") { "#2166ac" } else { "#aaa" };
                let _ = write!(
                    svg,
                    r#"<rect x="116" y="{y}" width="{width:.1}" height="12" fill="{color}"/><text x="110" y="{}" text-anchor="end">{}</text>"#,
                    y + 10,
                    bar.engine
                );
                let _ = write!(
                    svg,
                    r#"<text x="{:.1}" y="{}">{}</text>"#,
                    120.0 + width,
                    y + 10,
                    rounded(bar.value)
                );
            }
            svg += "</g>\n";
        }
        svg + "</svg>\n"
    }
}
