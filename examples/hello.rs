//! Runs a shipped strategy on the built-in synthetic market, and prints its last level.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let history = rollbook::Strategy::shipped("PUT")?.run(&rollbook::Market::synthetic())?;
    let day = history.last().ok_or("the run has no days")?;
    println!("{} {} (synthetic)", day.date, day.level.round_dp(2));
    Ok(())
}
