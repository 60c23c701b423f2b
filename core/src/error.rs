//! Every reason for which a call is refused. The numbers are the C statuses, and never change.

use core::ffi::CStr;
use core::fmt;

macro_rules! errors {
    ($($name:ident = $code:literal: $message:literal,)*) => {
        /// Why a call was refused. A refused call changes nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        #[repr(i32)]
        pub enum Error {
            $(#[doc = $message] $name = $code,)*
        }

        impl Error {
            /// The error with this C status, if there is one.
            pub const fn from_code(code: i32) -> Option<Self> {
                match code {
                    $($code => Some(Self::$name),)*
                    _ => None,
                }
            }

            /// A sentence that names the input and the rule it broke.
            pub const fn message(self) -> &'static CStr {
                match self {
                    $(Self::$name => const { c_string(concat!($message, "\0")) },)*
                }
            }
        }
    };
}

const fn c_string(text: &'static str) -> &'static CStr {
    match CStr::from_bytes_with_nul(text.as_bytes()) {
        Ok(text) => text,
        Err(_) => c"",
    }
}

errors! {
    NullPointer = 1: "a pointer argument is NULL",
    Misaligned = 2: "a pointer argument is not aligned for its type",
    Overlap = 3: "a buffer that the call writes overlaps another buffer",
    ShortBuffer = 4: "len is too small: the buffer needs one element for each state or result",
    ShortWork = 5: "work_len is less than the call's WORK_LEN",
    LongBuffer = 6: "a length is larger than any buffer can be",
    Overflow = 7: "a rate or a result is beyond the range of the floating-point type; change the unit of time",
    NeedsDouble = 8: "single precision cannot answer this accurately; use double precision",

    ArrivalRate = 10: "arrival_rate must be finite and not negative",
    ServiceRate = 11: "service_rate must be finite and positive",
    RenegeRate = 12: "renege_rate must be finite and not negative",
    Feedback = 13: "feedback must be at least 0 and less than 1",
    Resubmit = 14: "resubmit must be from 0 to 1",
    NoServers = 15: "servers must be at least 1",
    TooManyServers = 16: "servers may be at most 2^24, and fewer in some models",
    CapacityBelowServers = 17: "capacity counts the tasks in service, so it must be at least servers; for no limit use UNBOUNDED (in C, BDQ_UNBOUNDED)",
    CapacityTooLarge = 18: "a bounded capacity may be at most 2^25",
    Unbounded = 19: "capacity must be bounded for this call",
    Unstable = 20: "the queue is unbounded and never settles: tasks arrive at least as fast as they can leave",
    QueueTooLong = 21: "the unbounded queue settles too far out for this precision; bound its capacity or lower its load",
    Load = 22: "load must be finite and not negative",
    State = 23: "in_system is too large: a task that finds capacity tasks is turned away, and the limit is 2^25",

    BirthRate = 30: "every birth rate must be finite and not negative",
    DeathRate = 31: "every death rate must be finite and not negative",
    NoStates = 32: "a chain needs at least 1 state",
    TooManyStates = 33: "a chain may have at most 2^25 + 1 states",
    RateCount = 34: "a chain needs one birth rate and one death rate for each state",
    NoSteadyState = 35: "zero rates split the chain into closed parts, so its steady state depends on its start",

    Time = 40: "t must be finite and not negative",
    NotADistribution = 41: "p must hold probabilities that are not negative and sum to 1",
    Tolerance = 42: "tolerance must be finite and positive",
    ToleranceTooTight = 43: "tolerance is smaller than this precision can guarantee; loosen it, or use double precision",
    UnstableStep = 44: "steps is too small for RK4 to be stable; pass more, or 0 to have them chosen",
    TooMuchWork = 45: "t, steps or the number of states asks for more work than one call may do",
    NoSteps = 46: "steps must be at least 1 when the rates vary with time",

    Probability = 50: "probability must be at least 0 and less than 1",
    LineTooLong = 51: "wait tails need a line that stays under 2^25 tasks; bound the capacity",
    TargetBlock = 52: "the target's p_block must be from 0 to 1",
    TargetAbandon = 53: "the target's p_abandon must be from 0 to 1",
    TargetMeanWait = 54: "the target's mean_wait must be finite and not negative",
    TargetWait = 55: "the target's wait must be finite and not negative",
    TargetWaitOver = 56: "the target's p_wait_over must be from 0 to 1",
    EmptyTarget = 57: "the target sets none of p_block, p_abandon, mean_wait and p_wait_over",
    UnreachableTarget = 58: "no value within the limits meets the target",
    NoRateTooHigh = 59: "the target holds at every arrival rate, so none is the highest",

    Phases = 70: "phases must be from 1 to 1024",
    ClassCount = 71: "the count of classes must be from 1 to 256",
    ClassIndex = 72: "index must be less than the count of classes",
    AgeingRate = 73: "ageing_rate must be finite and not negative",
    AgeingOrder = 74: "classes run from the highest priority down, so no ageing_rate may exceed the one before it",

    RetryRate = 85: "retry_rate must be finite and positive",
    NegativeRate = 86: "negative_rate must be finite and not negative",
    OrbitCapacity = 87: "orbit_capacity must be bounded, and at most 2^25",
    OrbitTooLarge = 88: "orbit_capacity times the cube of phases asks for more work than one call may do",
    RateSpread = 89: "service_rate or retry_rate is too far below the fastest rate for this precision",

    ServiceRates = 90: "every one of service_rates must be finite and positive",
    NoRoomForTask = 91: "capacity counts the task in service, so it must be at least 1; for no limit use UNBOUNDED (in C, BDQ_UNBOUNDED)",
    TooManyUnequalServers = 92: "service_rates differ, so servers must be at most 64",
    UnequalServers = 93: "the joint distribution needs service_rates that are all equal",
    TransformPoint = 94: "s must be finite and not negative",
    Groups = 95: "groups must be from 1 to 2^24, and at most capacity",

    Timeout = 110: "timeout must be 0 or more; for no timeout use infinity",
    TimeoutTooLong = 111: "timeout lets the unbounded line grow beyond the range of the floating-point type; shorten it or bound the capacity",
    LoadTooHigh = 112: "the total arrival rate may be at most 1e290 (f32: 1e30) times service_rate",
    NoSources = 113: "sources must be at least 1",
    TooManySources = 114: "sources may be at most 2^25",
    FractionalServers = 115: "servers must be finite and above 0",

    BalancerRate = 130: "balancer_rate must be finite and positive",
    BalancerUnstable = 131: "the balancer never settles: arrival_rate must be less than balancer_rate",
    PoolUnstable = 132: "the pool never settles: arrival_rate must be less than servers times service_rate",

    NoDeadline = 140: "deadline must be above 0, and at least 1 tick of the clock",
    DeadlineTooLong = 141: "deadline must be under a quarter of the clock's range, and at most 2^56 ticks (about 2 years of nanoseconds)",
    OnTime = 142: "on_time must be above 0 and less than 1, or 0 for 0.99",
    GateClasses = 143: "classes may be at most 256",
    ClockBits = 144: "clock_bits must be from 8 to 64, or 0 for 64",
    Reserved = 145: "reserved must be all zeros",
    NoGate = 146: "the gate has not been set up by bdq_gate_init",
    NotACopy = 147: "refreshed must be a copy of the gate",

    NoBackend = 150: "no backend can take the request: all are full or disabled, or there are none",
    BackendIndex = 151: "index names no backend",
    NoFreeSlot = 152: "every slot holds a backend already",
    TooManyBackends = 153: "the count of slots may be at most 65536",
    NothingInFlight = 154: "the backend has no request in flight to release",
    BackendBusy = 155: "the backend has requests in flight; disable it, and remove it once they are released",
    BackendFull = 156: "in_flight must be less than both capacity and 2^25",
    Policy = 157: "policy must be one of the BDQ_POLICY_ constants",
    DispatchDeadline = 158: "deadline must be finite and positive",

    Distribution = 160: "a distribution's mean and deviation must be finite and not negative, with at least 1 phase; a lognormal's mean, and both of a gamma's, must be above 0",
    ClassShares = 161: "class_shares must not be negative, and their sum must be finite and above 0",
    TaskArrival = 162: "each task's arrival must be finite, not negative, and no earlier than the one before it",
    TaskWork = 163: "each task's work must be finite and not negative",
    Speeds = 164: "speeds and their times must be finite and not negative, in order of time, and the last speed above 0",
    RefreshPeriod = 165: "refresh_every must be 0, or long enough to reach the next event in at most 2^30 refreshes",
    SimulatorTooSmall = 166: "there are more servers or classes than the simulator's type has room for",
    SimulatorFull = 167: "more tasks wait than the simulator's type has room for; enlarge it, bound the capacity or lower the load",
    Measurement = 168: "a measurement needs a finite window that is not empty, at least 2 replications, and finite results",
    EndlessReturns = 169: "tasks would come round practically without end; lower feedback, resubmit or renege_rate",

    ArrivalScv = 170: "arrival_scv must be from 0 to 1000",
    ServiceScv = 171: "service_scv must be from 0 to 1000",
    RateRange = 172: "the rates of this model must be within a factor of 1e30 (f32: 1e9) of its service rate, and arrivals and changes of level must not be too rare for this precision",
    LevelCount = 173: "levels must be from 1 to 8",
    ArrivalRates = 174: "every one of arrival_rates must be finite and not negative",
    SwitchRates = 175: "every one of switch_rates off the diagonal must be finite and not negative",
    SwitchCount = 176: "switch_rates must have levels times levels entries",
    LevelsApart = 177: "switch_rates must let every level be reached from every other",
    PeriodCount = 178: "the count of periods must be from 1 to 65536",
    PeriodDuration = 179: "a period's duration must be finite and not negative",

    Vary = 180: "vary must name something that this model can vary",
    BoundCount = 181: "the count of bounds must be from 1 to 64",
    BoundMeasure = 182: "a bound's measure must be one of the BDQ_MEASURE_ constants",
    BoundLimit = 183: "a bound's limit must be finite and above 0; for a share at most 1, and for a service level under 1",
    MeasureOfModel = 184: "this model cannot be sized for that measure: a response tail needs exponential service at one rate, and mean_response needs patience no shorter than a service",
}

impl Error {
    /// The C status of this error: positive, and the same in every release.
    pub const fn code(self) -> i32 {
        self as i32
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().to_str().unwrap_or_default())
    }
}

impl core::error::Error for Error {}

/// `Ok` if `holds`. State the rule that must hold, so that a NaN breaks it.
#[inline(always)]
pub(crate) fn ensure(holds: bool, error: Error) -> Result<(), Error> {
    if holds { Ok(()) } else { refuse(error) }
}

/// Keeps refusals off the straight path.
#[cfg_attr(not(target_os = "none"), cold)]
#[inline(always)]
fn refuse(error: Error) -> Result<(), Error> {
    Err(error)
}
