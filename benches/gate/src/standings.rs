//! The marks of several limiters over many scenarios.

use crate::contest::{self, Entrant, Mark};
use crate::scenario::Scenario;
use rayon::prelude::*;

pub struct Standings {
    entrants: Vec<Entrant>,
    /// Each scenario's name, and each entrant's mark.
    rows: Vec<(String, Vec<Mark>)>,
}

impl Standings {
    pub fn of(scenarios: &[Scenario], entrants: Vec<Entrant>, clocks: u64) -> Self {
        let row = |scenario: &Scenario| {
            (scenario.name.clone(), contest::marks(scenario, &entrants, clocks))
        };
        Self { rows: scenarios.par_iter().with_max_len(1).map(row).collect(), entrants }
    }

    pub fn marks(&self, entrant: Entrant) -> impl Iterator<Item = (&str, Mark)> {
        let column = self.entrants.iter().position(|&e| e == entrant).expect("the entrant ran");
        self.rows.iter().map(move |(name, marks)| (name.as_str(), marks[column]))
    }

    fn mean(&self, entrant: Entrant, of: impl Fn(Mark) -> f64) -> f64 {
        self.marks(entrant).map(|(_, mark)| of(mark)).sum::<f64>() / self.rows.len() as f64
    }

    /// The on-time work on average, and at worst.
    pub fn work(&self, entrant: Entrant) -> [f64; 2] {
        let worst = self.marks(entrant).map(|(_, mark)| mark.work).fold(f64::INFINITY, f64::min);
        [self.mean(entrant, |mark| mark.work), worst]
    }

    pub fn table(&self) -> String {
        let mut table = String::from(
            "| limiter | on-time work | at worst | 90% or more in | late share | kept its budget in | spared light load in |\n\
             | --- | --- | --- | --- | --- | --- | --- |\n",
        );
        for &entrant in &self.entrants {
            let share =
                |holds: fn(Mark) -> bool| 100.0 * self.mean(entrant, |mark| holds(mark).into());
            let [mean, worst] = self.work(entrant).map(|work| 100.0 * work);
            table += &format!(
                "| {} | {mean:.1}% | {worst:.0}% | {:.0}% | {:.1}% | {:.0}% | {:.0}% |\n",
                entrant.name(),
                share(|mark| mark.work >= 0.9),
                100.0 * self.mean(entrant, |mark| mark.late),
                share(|mark| mark.more_late <= 0.01),
                share(|mark| mark.more_rejected <= 0.02),
            );
        }
        table
    }

    /// A line for each of the scenarios in which the entrant did least.
    pub fn worst(&self, entrant: Entrant, count: usize) -> String {
        let mut marks: Vec<_> = self.marks(entrant).collect();
        marks.sort_by(|a, b| a.1.work.total_cmp(&b.1.work));
        let line = |(name, mark): &(&str, Mark)| {
            format!(
                "{:5.1}% of the work, {:4.1}% late: {name}\n",
                100.0 * mark.work,
                100.0 * mark.late
            )
        };
        marks.iter().take(count).map(line).collect()
    }
}
