//! Any text is parsed, checked and formatted; its faults are rendered; and if it compiles, it runs for some weeks.

#![no_main]

use std::sync::LazyLock;

use miette::GraphicalReportHandler;
use rollbook::{Date, Draft, Market, Run, Settings, Source, Strategy};

static MARKET: LazyLock<Market> = LazyLock::new(Market::synthetic);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let source = Source::new("fuzz.roll", &text);
    let draft = Draft::new(source.clone(), |_, _| Ok(None));
    for diagnostic in draft.diagnostics().iter().take(4) {
        GraphicalReportHandler::new().render_report(&mut String::new(), diagnostic).expect("every diagnostic renders");
    }
    draft.hover(text.len() / 2);
    draft.completions(text.len() / 3);
    match source.formatted() {
        Ok(once) => {
            assert_eq!(Source::new("fuzz.roll", &once).formatted().ok(), Some(once), "formatting is idempotent")
        }
        Err(error) => assert_ne!(error.diagnostic().code(), "internal", "formatting keeps the meaning"),
    }
    if let Ok(strategy) = Strategy::compile(&text) {
        let last = Date::from_ymd(2015, 3, 2).expect("a date");
        strategy.needs().max_days_to_expiry();
        let _ = Run::new(&strategy, Settings::new().to(last)).finish(&*MARKET);
    }
});
