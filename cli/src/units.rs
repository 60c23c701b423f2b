//! Times, rates and shares as people type them, and as they are shown. Times are in seconds.

use std::path::PathBuf;

type Parsed<T> = Result<T, String>;

/// The seconds in a unit of time.
pub fn unit(name: &str) -> Parsed<f64> {
    Ok(match name.trim().to_lowercase().as_str() {
        "ns" | "nsec" | "nanos" | "nanosecond" | "nanoseconds" => 1e-9,
        "us" | "µs" | "μs" | "usec" | "micros" | "microsecond" | "microseconds" => 1e-6,
        "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        _ => return Err(format!("{name:?} is no unit of time: use ns, us, ms, s, min, h or d")),
    })
}

/// The number that `text` starts with, and the rest.
fn leading(text: &str) -> Parsed<(f64, &str)> {
    let text = text.trim();
    match fast_float2::parse_partial::<f64, _>(text) {
        Ok((_, len)) if text[len..].starts_with(',') => {
            Err("write numbers with a decimal point and no comma, as in 1500 or 1.5".into())
        }
        Ok((number, len)) if number.is_finite() && number >= 0.0 => {
            Ok((number.abs(), text[len..].trim()))
        }
        _ => Err(format!("{text:?} must start with a number that is 0 or more")),
    }
}

/// Such as `1.5s`, `33 ms` or `1h30min`.
pub fn time(text: &str) -> Parsed<f64> {
    let (number, rest) = leading(text)?;
    if rest.is_empty() {
        let likely =
            if number >= 20.0 && number.fract() == 0.0 { ["ms", "s"] } else { ["s", "ms"] };
        return if number == 0.0 {
            Ok(0.0)
        } else {
            Err(format!(
                "a time needs a unit: did you mean {number}{} (or {number}{})?",
                likely[0], likely[1]
            ))
        };
    }
    let (name, more) = rest.split_at(rest.find(|c: char| c.is_ascii_digit()).unwrap_or(rest.len()));
    let mut seconds = number * unit(name)?;
    if !more.is_empty() {
        // A hint about one part would be taken for the whole.
        seconds += time(more).map_err(|_| "each part of a time needs a unit, as in 1h30min")?;
    }
    if seconds < 1e15 { Ok(seconds) } else { Err("that time is too long".into()) }
}

pub fn positive_time(text: &str) -> Parsed<f64> {
    time(text).and_then(|time| {
        if time >= 1e-12 { Ok(time) } else { Err("this time must be above 0".into()) }
    })
}

/// Such as `85/s`, `425/30min`, `2k/min`, `2M/day` or `85rps`. It gives the count in a second.
pub fn rate(text: &str) -> Parsed<f64> {
    let (count, rest) = leading(text)?;
    // A small m could be milli, million or minute.
    let (count, rest) = match rest.split_at_checked(1) {
        Some(("k" | "K", rest)) => (1e3 * count, rest),
        Some(("M", rest)) => (1e6 * count, rest),
        _ => (count, rest),
    };
    let rest = rest.trim().to_lowercase();
    let per = match rest.split_once('/').or(rest.split_once("per ")) {
        Some((what, per)) if matches!(what.trim(), "" | "r" | "req" | "reqs" | "requests") => {
            if per.trim().starts_with(|c: char| c.is_ascii_digit()) {
                positive_time(per)?
            } else {
                unit(per)?
            }
        }
        _ => match rest.as_str() {
            "rps" | "qps" | "tps" | "hz" => 1.0,
            "rpm" | "qpm" | "tpm" => 60.0,
            "" => {
                return Err(format!(
                    "a rate needs a unit: did you mean {count}/s (or {count}/min)?"
                ));
            }
            _ => return Err("write a rate as a count over a time, as in 85/s or 2k/min".into()),
        },
    };
    if count / per < 1e15 { Ok(count / per) } else { Err("that rate is too high".into()) }
}

/// Such as `99.9%` or `0.999`. A bare number from 1 up could be either, and is refused.
pub fn share(text: &str) -> Parsed<f64> {
    match leading(text)? {
        (number, "%") if number > 0.0 && number < 100.0 => Ok(number / 100.0),
        (number, "") if number > 0.0 && number < 1.0 => Ok(number),
        (number, "") if (1.0..100.0).contains(&number) => Err(format!("did you mean {number}%?")),
        _ => Err("a share must be above 0% and below 100%, as in 1%, 99.9% or 0.01".into()),
    }
}

/// Such as `2` or `1.5x`.
pub fn multiple(text: &str) -> Parsed<f64> {
    match leading(text)? {
        (number, "" | "x" | "X" | "×") if (1e-6..=1e6).contains(&number) => Ok(number),
        (number, "%") if (1e-4..=1e8).contains(&number) => Ok(number / 100.0),
        _ => Err("a multiple is a number above 0, as in 2 or 1.5x".into()),
    }
}

/// `p99:1s` or `0.99:1s` as the share and the time, or `mean:1s` with no share.
pub fn percentile(text: &str) -> Parsed<(Option<f64>, f64)> {
    let Some((which, limit)) = text.split_once(':').or(text.split_once('@')) else {
        return Err(if time(text).is_ok() {
            format!("say which percentile: did you mean p99:{text} (or mean:{text})?")
        } else {
            "write a percentile and a time, as in p99:1s or mean:200ms".into()
        });
    };
    let which = which.trim().to_lowercase();
    let share = match which.as_str() {
        "mean" | "avg" | "average" => return Ok((None, positive_time(limit)?)),
        "median" => 0.5,
        "p999" => 0.999,
        // 0.99 is a share, as in every other flag. But p0.99 and 1 could be shares or percentages.
        _ => (share(&which).ok())
            .or_else(|| {
                let percent = which.trim_start_matches('p');
                let share = share(&format!("{}%", percent.trim_end_matches('%'))).ok();
                share.filter(|&share| share > 0.01 || which == "p1" || percent.ends_with('%'))
            })
            .ok_or(format!("{which:?} is no percentile: write p50, p99 or p99.9"))?,
    };
    Ok((Some(share), time(limit)?))
}

/// `75%@60s` as the share and the time.
pub fn service_level(text: &str) -> Parsed<(f64, f64)> {
    let (least, within) = text.split_once('@').ok_or("write a share and a time, as in 80%@20s")?;
    Ok((share(least)?, time(within)?))
}

/// `20/s@10s` as the rate and the time.
pub fn level(text: &str) -> Parsed<(f64, f64)> {
    let (arrivals, lasts) =
        text.split_once('@').ok_or("write a rate and how long it lasts, as in 20/s@10s")?;
    Ok((rate(arrivals)?, positive_time(lasts)?))
}

/// A plot never takes the place of a log that was named by mistake.
pub fn svg_path(text: &str) -> Parsed<PathBuf> {
    if text.to_lowercase().ends_with(".svg") {
        Ok(text.into())
    } else {
        Err("a plot is an SVG file, so its name must end in .svg".into())
    }
}

/// With three significant digits, or all of a larger whole part.
pub fn show(number: f64) -> String {
    match number {
        0.0 => "0".into(),
        ..1e-4 | 1e12.. => format!("{number:.2e}"),
        _ => {
            let text = format!("{number:.*}", (2.0 - number.log10().floor()).max(0.0) as usize);
            if text.contains('.') {
                text.trim_end_matches('0').trim_end_matches('.').into()
            } else {
                text
            }
        }
    }
}

pub fn show_time(seconds: f64) -> String {
    let (size, name) = match seconds {
        0.0 => (1.0, "s"),
        ..1e-3 => (1e-6, "us"),
        ..1.0 => (1e-3, "ms"),
        ..180.0 => (1.0, "s"),
        ..10_800.0 => (60.0, "min"),
        _ => (3600.0, "h"),
    };
    format!("{} {name}", show(seconds / size))
}

/// A rate in the unit that suits it.
fn with_unit(rate: f64) -> (f64, &'static str) {
    match rate {
        0.0 | 1.0.. => (rate, "s"),
        0.02.. => (rate * 60.0, "min"),
        _ => (rate * 3600.0, "h"),
    }
}

pub fn show_rate(rate: f64) -> String {
    let (count, name) = with_unit(rate);
    format!("{}/{name}", show(count))
}

/// Rounded down, so that the rate shown is safe too. `rate` is above 0.
pub fn show_highest_rate(rate: f64) -> String {
    // A search stops just short of a round answer.
    let (count, name) = with_unit(rate * (1.0 + 1e-11));
    let step = 10_f64.powf(count.log10().floor() - 2.0);
    let step = if count < 1e12 { step.min(1.0) } else { step };
    format!("{}/{name}", show((count / step).floor() * step))
}

/// A share near 1 keeps the digits that tell it from 1.
pub fn show_share(share: f64) -> String {
    let nines = if share > 0.99 && share < 1.0 {
        (-(1.0 - share).log10()).ceil().min(8.0) as usize
    } else {
        0
    };
    if nines > 0 {
        format!("{:.*}%", nines - 1, 100.0 * share)
    } else {
        format!("{}%", show(100.0 * share))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_read_as_people_type_them() {
        assert_eq!(["1.5s", "1500 ms", "0.025min", "1s500ms"].map(time), [const { Ok(1.5) }; 4]);
        assert_eq!(
            ["450/30min", "15/min", "0.25 rps", "900 per hour", "21.6k/d"].map(rate),
            [const { Ok(0.25) }; 5]
        );
        assert_eq!(["25%", "0.25"].map(share), [const { Ok(0.25) }; 2]);
        assert_eq!(percentile("P50:2s"), Ok((Some(0.5), 2.0)));
        assert_eq!(
            ["p99:1s", "99:1s", "99%:1s", "0.99:1s"].map(percentile),
            [const { Ok((Some(0.99), 1.0)) }; 4]
        );
        assert!(percentile("p0.99:1s").is_err() && percentile("1:1s").is_err());
    }

    #[test]
    fn a_rate_may_have_a_multiple_a_noun_and_capitals() {
        assert_eq!(
            ["5K/s", "432M/day", "300000RPM", "5kHz", "5000r/s", "5k requests Per second"]
                .map(rate),
            [const { Ok(5000.0) }; 6]
        );
    }

    #[test]
    fn no_hint_leaves_out_a_part_of_what_was_typed() {
        let rates =
            ["2m/day", "2G/s", "5KB/s", "60rph", "5ms", "5µ/s"].map(|text| rate(text).err());
        let percentiles = ["p95", "p95=1s", "95%"].map(|text| percentile(text).err());
        for refusal in rates.into_iter().chain(percentiles).chain([time("1h30").err()]) {
            assert!(refusal.as_ref().is_some_and(|text| !text.contains("did you")), "{refusal:?}");
        }
        assert!(rate("5K").unwrap_err().contains("did you mean 5000/s"));
        assert!(percentile("1s").unwrap_err().contains("did you mean p99:1s"));
    }

    #[test]
    fn a_highest_rate_is_rounded_down() {
        assert_eq!(
            [999.9, 12_345.9, 2.999, 0.9999, 0.001_999, 1.239e12].map(show_highest_rate),
            ["999/s", "12345/s", "2.99/s", "59.9/min", "7.19/h", "1.23e12/s"]
        );
    }

    #[test]
    fn a_bare_number_gets_the_spelling_that_was_meant() {
        for (refusal, spelling) in [
            (time("500"), "500ms"),
            (time("1.5"), "1.5s"),
            (rate("85"), "85/s"),
            (share("5"), "5%"),
        ] {
            assert!(refusal.unwrap_err().contains(&format!("did you mean {spelling}")));
        }
        assert!(
            ["-1s", "nan s", "inf s", "1,5s", "", "1e400s", "3 weeks"]
                .iter()
                .all(|text| time(text).is_err())
        );
    }
}
