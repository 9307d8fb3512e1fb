//! `rollbook new`.

use std::{
    fs::{self, File},
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use clap::builder::PossibleValuesParser;
use rollbook::Strategy;

use crate::cli::output::{Failure, Outcome, print_table, remark};

/// Each with its name, which gives way to the new file's.
macro_rules! starting_points {
    ($($name:ident)*) => {
        &[
            (STARTER_NAME, include_str!("starter.roll")),
            $((stringify!($name), include_str!(concat!("../../../examples/", stringify!($name), ".roll")))),*
        ]
    };
}

const STARTER_NAME: &str = "starter";
const STARTING_POINTS: &[(&str, &str)] = starting_points!(
    blend buffer euro_stoxx_buy_write hedged_straddle managed_put_spread same_day_condor strangle_ladder trend_put
    weekly_put_write wheel
);

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// The file to write, such as `mine.roll`. It must not exist yet
    #[arg(required_unless_present = "list")]
    file: Option<PathBuf>,
    /// The example to start from
    #[arg(long, alias = "from", value_name = "NAME", default_value = STARTER_NAME)]
    #[arg(value_parser = PossibleValuesParser::new(STARTING_POINTS.iter().map(|(name, _)| name)))]
    example: String,
    /// Say what each example is
    #[arg(long, conflicts_with_all = ["file", "example"])]
    list: bool,
}

pub(super) fn execute(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let chosen = STARTING_POINTS.iter().find(|(name, _)| *name == arguments.example);
    if let Some((file, (name, text))) = arguments.file.as_ref().zip(chosen) {
        return write(
            file,
            &text.replacen(&format!("\nstrategy {name}"), &format!("\nstrategy {}", name_for(file)), 1),
        );
    }
    let mut rows = vec![vec!["example".to_owned(), "title".to_owned()]];
    for (name, text) in STARTING_POINTS {
        rows.push(vec![(*name).to_owned(), Strategy::compile(text)?.title().to_owned()]);
    }
    print_table(out, &rows, 2)
}

fn write(file: &Path, text: &str) -> Outcome {
    let shown = file.display();
    let failure = |error: std::io::Error| {
        Failure::Message(match error.kind() {
            ErrorKind::AlreadyExists => format!("`{shown}` exists already, and is left as it is; choose another name"),
            _ => format!(
                "cannot write `{shown}`: {error}; give a path in a folder that exists and that you can write to"
            ),
        })
    };
    File::create_new(file).map_err(failure)?.write_all(text.as_bytes()).map_err(|error| {
        // Half a file would stand in the way of the next try.
        let _ = fs::remove_file(file);
        failure(error)
    })?;
    let argument = if file.to_string_lossy().contains(' ') { format!("\"{shown}\"") } else { shown.to_string() };
    remark(&format!("Wrote {shown}. Run it with `rollbook run {argument}`. `rollbook new --list` has other examples."));
    Ok(())
}

/// The file's name as a strategy's: `my-collar.roll` gives `my_collar`.
fn name_for(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let words: Vec<&str> =
        stem.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    match words.first() {
        None => STARTER_NAME.to_owned(),
        Some(first) if first.starts_with(|letter: char| letter.is_ascii_digit()) => format!("my_{}", words.join("_")),
        Some(_) => words.join("_"),
    }
}
