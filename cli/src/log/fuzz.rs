//! Damaged logs of every format. `FUZZ_SEED` and `FUZZ_RUNS` make a run of your own.

use super::{Flags, Lines, Reader};

const SEEDS: [&str; 10] = [
    "1.2.3.4 - - [02/Jan/2024:03:04:05 +0100] \"GET /a\\\"b HTTP/1.1\" 200 5 \"-\" \"x\" rt=0.120\n",
    "1.2.3.4 - - [02/Jan/2024:03:04:05 -0700] \"GET / HTTP/1.1\" 200 - \"-\" \"x\" 1200\n",
    "::1 - - [02/Jan/2024:03:04:05 +0000] \"GET / HTTP/2\" 502 5 \"-\" \"x\" 9 0.120 [a] [] b, c 5, 6 0.1, 0.02 502, 200 id\n",
    "Jan  2 03:04:05 h haproxy[9]: 1.2.3.4:5 [02/Jan/2024:03:04:05.678] f b/s 1/2/0/30/+40 200 5 - - ---- 1/1/1/1/0 0/0 \"GET /\"\n",
    "[2024-01-02T03:04:05.678Z] \"GET / HTTP/2\" 200 - 1 2 30 28 \"-\" \"x\" \"i\" \"h\" \"u\"\n",
    "{\"ts\":1704164645.5,\"a\":{\"duration\":\"1.5ms\",\"status\":200},\"b\":[1,\"\\u00e9\"]}\n",
    "Title\ntimestamp;Duration (ms);status\r\n01/02/2024 3:04:05,5 PM;\"1.234,5\";200\r\n02/02/2024 15:04;0,25;\"a\nb\"\n",
    "date\ttime\tlatency\nTue, 2 January 2024\t03:04:05\t0:00:01.5\n20240102\t030405\t1h2min\n",
    "timestamp,duration\n20240102T030405Z,1e-3\n1704164645123,0.5\n23:59:59,\"0.1, 0.2 : 0.3\"\n",
    "02/Jan/2024:03:04:05 +0000 0.1, 0.2 : 0.3 0.7 200\n",
];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn damage_gives_an_error_or_requests_in_range() {
    let (mut rng, mut read) = (fastrand::Rng::with_seed(setting("FUZZ_SEED", 1)), [0; SEEDS.len()]);
    let runs = setting("FUZZ_RUNS", 20_000);
    for _ in 0..runs {
        let seed = rng.usize(..SEEDS.len());
        let mut text = SEEDS[seed].repeat(2).into_bytes();
        for _ in 0..rng.u8(..6) {
            let (at, other) =
                (rng.usize(..=text.len()), SEEDS[rng.usize(..SEEDS.len())].as_bytes());
            let (end, from) = ((at + rng.usize(..4)).min(text.len()), rng.usize(..other.len()));
            let patch = match rng.u8(..4) {
                0 => vec![rng.u8(..)],
                1 => vec![other[from]; rng.usize(..24)],
                _ => other[from..(from + rng.usize(..8)).min(other.len())].to_vec(),
            };
            text.splice(at..end, patch);
        }
        let log_format =
            (seed == 9).then(|| "$time_local $upstream_response_time $request_time $status".into());
        let (flags, shown) =
            (Flags { log_format, ..Default::default() }, text.escape_ascii().to_string());
        let mut reader = Reader::new(&flags);
        let lines = Lines::new(Box::new(std::io::Cursor::new(text)));
        _ = lines.and_then(|lines| reader.read(lines, "", &mut Vec::new()));
        read[seed] += reader.requests.len() as u64;
        for request in reader.requests {
            assert!(
                request.arrival.is_finite()
                    && request.duration().is_none_or(|time| (0.0..1e9).contains(&time)),
                "{shown}"
            );
        }
    }
    assert!(read.iter().all(|&count| count > runs / 100), "some format was seldom read: {read:?}");
}
