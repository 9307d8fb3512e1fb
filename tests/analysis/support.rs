//! Series, runs and commands that the tests share.

use rollbook::{Calendar, Date, History, Levels, Market, Run, Settings, Strategy};

pub fn date(text: &str) -> Date {
    text.parse().unwrap()
}

pub fn levels(rows: &[(&str, f64)]) -> Levels {
    Levels::new(rows.iter().map(|(text, level)| (date(text), *level))).unwrap()
}

/// Levels that start at 100 on the first date and then have these returns.
pub fn compounded(dates: impl Iterator<Item = Date>, returns: &[f64]) -> Levels {
    let growth = returns.iter().scan(100.0, |level, value| {
        *level *= 1.0 + value;
        Some(*level)
    });
    Levels::new(dates.zip([100.0].into_iter().chain(growth))).unwrap()
}

/// Levels with these returns on consecutive trading days.
pub fn daily(first: &str, returns: &[f64]) -> Levels {
    let calendar = Calendar::default();
    compounded(std::iter::successors(Some(date(first)), |day| Some(calendar.next(*day))), returns)
}

/// A run on the synthetic market, with its audit.
pub fn run(strategy: &Strategy, from: &str, to: &str) -> History {
    Run::new(strategy, Settings::new().from(date(from)).to(date(to))).finish(&Market::synthetic()).unwrap()
}

#[track_caller]
pub fn assert_near(actual: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let actual = actual.into().expect("there is no figure");
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

/// A path within the validation data, which must be there.
pub fn shared(path: &str) -> String {
    let path = format!("{}/../shared/data/{path}", env!("CARGO_MANIFEST_DIR"));
    assert!(std::path::Path::new(&path).exists(), "{path} is missing");
    path
}

#[cfg(feature = "cli")]
pub mod command {
    use serde_json::Value;

    pub struct Reply {
        pub status: i32,
        pub out: String,
        pub err: String,
    }

    pub fn rollbook(arguments: &[&str]) -> Reply {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_rollbook")).args(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Reply { status: output.status.code().unwrap(), out, err }
    }

    #[track_caller]
    pub fn text(arguments: &[&str]) -> String {
        let reply = rollbook(arguments);
        assert_eq!(reply.status, 0, "{}", reply.err);
        reply.out
    }

    #[track_caller]
    pub fn json(arguments: &[&str]) -> Value {
        serde_json::from_str(&text(&[arguments, &["--format", "json"]].concat())).unwrap()
    }

    #[track_caller]
    pub fn number(value: &Value) -> f64 {
        value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
    }

    #[track_caller]
    pub fn list(value: &Value) -> &[Value] {
        value.as_array().unwrap()
    }
}
