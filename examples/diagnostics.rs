//! A host that keeps strategies in a store of its own, and shows their faults in its own way.

use rollbook::{Source, Strategy};

const HOUSE_COLLAR: &str = r#"strategy house_collar "The desk's collar" extends CLL
param floor_strike = 92%
"#;

const DRAFT: &str = r#"strategy draft "A tighter cap" extends "house_collar"
leg cap {
  strike at or above 105 * spot at 11:00
  roll montly
}
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Anything that the store lacks, here CLL, is looked for among the shipped strategies.
    let store = |name: &str, _asked_by: &Source| Ok((name == "house_collar").then(|| Source::new(name, HOUSE_COLLAR)));
    let error = Strategy::compile_with(Source::new("draft", DRAFT), store).err().ok_or("the draft has no faults")?;

    println!("As plain data:");
    for fault in error.diagnostics() {
        let (file, line) = (fault.file().unwrap_or("?"), fault.line().unwrap_or(0));
        println!("  {file}:{line} [{}] {}", fault.code(), fault.message());
        if let Some(fix) = fault.fix() {
            println!("    replace `{}` with `{}`", &fix.source().text()[fix.range()], fix.text());
        }
    }
    println!("\nThrough miette:\n{:?}", miette::Report::new(error));
    Ok(())
}
