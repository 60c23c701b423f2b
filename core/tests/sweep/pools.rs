//! Priorities and split-merge on several servers, where they are exact: by Erlang's recurrence.

use crate::big::{Big, big};
use crate::case::{Case, conditioned};
use crate::common::Precision;
use crate::wait::bound;
use bdq::{Priority, PriorityClass, PriorityMetrics, SPLIT_MERGE_WORK_LEN, SplitMergeParams};

pub const CASES: u64 = 60;

fn erlang_b(load: Big, servers: u32) -> Big {
    (1..=servers).fold(Big::ONE, |b, n| b * load / (b * load + f64::from(n)))
}

pub fn check<T: Precision>(case: &mut Case<T>) {
    let (servers, count, service_rate) =
        (case.count(1, 3000), case.count(1, 6), case.real(1e-9, 1e9));
    let each = (1.0 - case.real(1e-3, 0.99)) * f64::from(servers) * service_rate / f64::from(count);
    let class = |_| PriorityClass {
        arrival_rate: T::narrow(each * case.real(0.7, 1.0)),
        service_rate: T::narrow(service_rate),
        ageing_rate: T::default(),
        phases: 1,
    };
    let classes: Vec<_> = (0..count).map(class).collect();
    case.inputs = format!("{classes:?} on {servers}");
    // Cobham's formula.
    let waits = conditioned(&[Big::ONE, big(service_rate)], |rates| {
        let drain = rates[1] * f64::from(servers);
        let free = |n: usize| {
            Big::ONE
                - classes[..n]
                    .iter()
                    .map(|class| rates[0] * class.arrival_rate.into() / drain)
                    .sum::<Big>()
        };
        let (idle, b) = (
            free(classes.len()),
            erlang_b((Big::ONE - free(classes.len())) * f64::from(servers), servers),
        );
        (0..classes.len())
            .map(|n| b / (idle + b * (Big::ONE - idle)) / drain / free(n) / free(n + 1))
            .collect()
    });
    let mut all = vec![PriorityMetrics::default(); classes.len()];
    let model = Priority::with_servers(&classes, servers)
        .and_then(|model| model.steady(&mut all).map(|()| model));
    let Some(model) = case.answer("priority_pool_steady", model) else { return };
    for (n, (wait, condition)) in waits.into_iter().enumerate() {
        let in_system = (wait + 1.0 / service_rate) * classes[n].arrival_rate.into();
        for (function, m) in [
            ("priority_pool_steady", all[n]),
            ("priority_pool_class_steady", model.class_steady(n).unwrap()),
        ] {
            case.near(function, "mean_wait", m.mean_wait, wait, bound::<T>(condition));
            case.near(
                function,
                "mean_in_system",
                m.mean_in_system,
                in_system,
                bound::<T>(condition),
            );
        }
    }

    let (parts, arrival_rate) = (case.count(1, 100), case.held(each));
    let shards = SplitMergeParams {
        arrival_rate: T::narrow(arrival_rate),
        service_rates: &vec![T::narrow(service_rate); parts as usize],
        capacity: servers,
    };
    let harmonic: Big = (1..=parts).map(|n| Big::ONE / f64::from(n)).sum();
    let (want, condition) = conditioned(&[big(arrival_rate) / service_rate * harmonic], |load| {
        vec![erlang_b(load[0], servers)]
    })[0];
    if let Some(m) = case.answer(
        "split_merge_groups_steady",
        shards.groups_steady(servers, &mut [T::default(); SPLIT_MERGE_WORK_LEN]),
    ) {
        case.near("split_merge_groups_steady", "p_block", m.p_block, want, bound::<T>(condition));
    }
}
