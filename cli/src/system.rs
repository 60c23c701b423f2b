//! A system as the flags describe it, and the library's model for it.

use crate::units;
use anyhow::{Context, Result, ensure};
use bdq::{
    Bound, Bursty, BurstyParams, Error, General, GeneralParams, MAX_CAPACITY, MAX_LEVELS,
    MAX_SERVERS, Metrics, Queue, QueueParams, Size, UNBOUNDED, Vary, bursty_work_len,
};

#[derive(clap::Args)]
#[command(next_help_heading = "The system")]
pub struct Flags {
    /// Requests offered, as in 85/s or 425/30min
    #[arg(long, value_name = "RATE", value_parser = units::rate)]
    pub arrival_rate: Option<f64>,
    /// The mean time that a server spends on one, as in 33ms
    #[arg(long, value_name = "TIME", value_parser = units::positive_time)]
    pub service_time: Option<f64>,
    /// How many requests are served at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_SERVERS.into()))]
    pub servers: Option<u32>,
    /// The places to wait in [default: unlimited]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..i64::from(MAX_CAPACITY)))]
    pub line: Option<u32>,
    /// The mean time that a request waits before it gives up [default: it never does]
    #[arg(long, value_name = "TIME", value_parser = units::positive_time)]
    pub patience: Option<f64>,
    /// The variance of the gaps between arrivals, over their squared mean [default: 1, as for random arrivals]
    #[arg(long, value_name = "X", conflicts_with_all = ["patience", "level"])]
    pub arrival_scv: Option<f64>,
    /// The same for service times: 0 is constant [default: 1, as for exponential times]
    #[arg(long, value_name = "X", conflicts_with_all = ["patience", "level"])]
    pub service_scv: Option<f64>,
    /// For bursts, each rate and how long it lasts on average, as in 20/s@10s; they come in turn
    #[arg(long, value_name = "RATE@TIME", value_parser = units::level, conflicts_with = "arrival_rate")]
    pub level: Vec<(f64, f64)>,
}

/// The fields of [`BurstyParams`] that describe the arrivals.
#[derive(Clone, Debug)]
pub struct Levels {
    pub arrival_rates: Vec<f64>,
    pub switch_rates: Vec<f64>,
}

#[derive(Clone)]
pub enum Traffic {
    Poisson,
    /// The scv of the gaps, and that of the services.
    General(f64, f64),
    /// With their mean rate.
    Bursty(Levels, f64),
}

#[derive(Clone)]
pub struct System {
    pub queue: QueueParams<f64>,
    pub traffic: Traffic,
}

impl Flags {
    pub fn capacity(&self, servers: u32) -> u32 {
        self.line.map_or(UNBOUNDED, |line| servers + line)
    }

    pub fn renege_rate(&self) -> f64 {
        self.patience.map_or(0.0, f64::recip)
    }

    /// The flag for what is to be `found` may be missing.
    pub fn system(&self, found: Option<Vary>) -> Result<System> {
        let servers = self
            .servers
            .or((found == Some(Vary::Servers)).then_some(1))
            .context("--servers is missing")?;
        let service_rate = self.service_time.context("--service-time is missing")?.recip();
        let (traffic, arrival_rate) = if self.level.is_empty() {
            let rate = self.arrival_rate.or((found == Some(Vary::ArrivalRate)).then_some(0.0));
            let traffic = match [self.arrival_scv, self.service_scv].map(|scv| scv.unwrap_or(1.0)) {
                [1.0, 1.0] => Traffic::Poisson,
                [gaps, services] => Traffic::General(gaps, services),
            };
            (traffic, rate.context("--arrival-rate is missing")?)
        } else {
            let count = self.level.len();
            ensure!(
                count <= MAX_LEVELS as usize,
                "--level may be given at most {MAX_LEVELS} times"
            );
            let switch = |n: usize| {
                if n % count == (n / count + 1) % count {
                    self.level[n / count].1.recip()
                } else {
                    0.0
                }
            };
            let levels = Levels {
                arrival_rates: self.level.iter().map(|level| level.0).collect(),
                switch_rates: (0..count * count).map(switch).collect(),
            };
            let (arrivals, cycle) = self
                .level
                .iter()
                .fold((0.0, 0.0), |sum, (rate, time)| (sum.0 + rate * time, sum.1 + time));
            (Traffic::Bursty(levels, arrivals / cycle), arrivals / cycle)
        };
        let (renege_rate, capacity) = (self.renege_rate(), self.capacity(servers));
        Ok(System {
            queue: QueueParams {
                arrival_rate,
                service_rate,
                renege_rate,
                servers,
                capacity,
                ..Default::default()
            },
            traffic,
        })
    }
}

/// One question, to whichever model has it.
macro_rules! ask {
    ($system:ident.$method:ident($($argument:expr),*), $general:expr) => {
        match &$system.traffic {
            Traffic::Poisson => Queue::new($system.queue)?.$method($($argument),*),
            Traffic::General(..) => General::new($system.general()).and_then($general),
            Traffic::Bursty(..) => $system.bursty(|params, work| Bursty::new(params)?.$method($($argument,)* work)),
        }
    };
}

impl System {
    fn general(&self) -> GeneralParams<f64> {
        let QueueParams { arrival_rate, service_rate, servers, capacity, .. } = self.queue;
        let (arrival_scv, service_scv) = if let Traffic::General(gaps, services) = self.traffic {
            (gaps, services)
        } else {
            (1.0, 1.0)
        };
        GeneralParams { arrival_rate, service_rate, arrival_scv, service_scv, servers, capacity }
    }

    fn bursty<A>(
        &self,
        ask: impl FnOnce(BurstyParams<f64>, &mut [f64]) -> Result<A, Error>,
    ) -> Result<A, Error> {
        let Traffic::Bursty(Levels { arrival_rates, switch_rates }, mean) = &self.traffic else {
            return Err(Error::LevelCount);
        };
        let QueueParams { arrival_rate, service_rate, renege_rate, servers, capacity, .. } =
            self.queue;
        let arrival_rates: Vec<_> = arrival_rates
            .iter()
            .map(|rate| if *mean > 0.0 { rate * (arrival_rate / mean) } else { 0.0 })
            .collect();
        let params = BurstyParams {
            arrival_rates: &arrival_rates,
            switch_rates,
            service_rate,
            renege_rate,
            servers,
            capacity,
        };
        ask(params, &mut [0.0; bursty_work_len(MAX_LEVELS as usize)])
    }

    pub fn steady(&self) -> Result<Metrics<f64>, Error> {
        ask!(self.steady(), |model| model.steady())
    }

    pub fn wait_over(&self, t: f64) -> Result<f64, Error> {
        ask!(self.wait_over(t), |model| model.wait_over(t))
    }

    pub fn service_level(&self, t: f64) -> Result<f64, Error> {
        ask!(self.service_level(t), |model| Ok(
            (1.0 - model.steady()?.p_block) * (1.0 - model.wait_over(t)?)
        ))
    }

    pub fn response_over(&self, t: f64) -> Result<f64, Error> {
        ask!(self.response_over(t), |model| model.response_over(t))
    }

    pub fn size(&self, vary: Vary, bounds: &[Bound<f64>]) -> Result<Size<f64>, Error> {
        match self.traffic {
            Traffic::Poisson => self.queue.size(vary, bounds),
            Traffic::General(..) => self.general().size(vary, bounds),
            Traffic::Bursty(..) => self.bursty(|params, work| params.size(vary, bounds, work)),
        }
    }

    pub fn resized(&self, arrival_rate: f64, servers: u32, capacity: u32) -> Self {
        Self {
            queue: QueueParams { arrival_rate, servers, capacity, ..self.queue },
            traffic: self.traffic.clone(),
        }
    }

    /// The steady state, or why there is none in the user's terms.
    pub fn settled(&self) -> Result<Metrics<f64>> {
        let QueueParams { arrival_rate, service_rate, renege_rate, servers, capacity, .. } =
            self.queue;
        let load = arrival_rate / service_rate;
        // Typed decimals can round a load that just fills the servers to a little less.
        ensure!(
            capacity != UNBOUNDED || renege_rate > 0.0 || load < f64::from(servers) * (1.0 - 1e-15),
            "the line grows without end: this traffic keeps {} servers busy, and --servers is {servers}. Add servers, or give --line or --patience",
            units::show(load)
        );
        Ok(self.steady()?)
    }

    /// All that the model takes for granted.
    pub fn assumptions(&self) -> String {
        let traffic = match self.traffic {
            Traffic::Poisson => {
                "Arrivals are random (Poisson) and service times exponential".into()
            }
            Traffic::General(gaps, services) => format!(
                "This is an approximation for gamma gaps of scv {gaps} and service times of scv {services}"
            ),
            Traffic::Bursty(..) => {
                "Arrivals are random within each level, and service times exponential".into()
            }
        };
        let QueueParams { renege_rate, servers, capacity, .. } = self.queue;
        let line = if capacity == UNBOUNDED {
            "is unlimited".into()
        } else if capacity - servers == 1 {
            "has 1 place".into()
        } else {
            format!("has {} places", capacity - servers)
        };
        let patience =
            if renege_rate > 0.0 { "patience is exponential" } else { "nobody gives up" };
        format!("{traffic}. The line {line}, and {patience}.")
    }
}
