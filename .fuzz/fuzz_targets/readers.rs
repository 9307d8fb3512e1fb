//! Any bytes are read as a chain, trades, a series, `market.toml` and a checkpoint.

#![no_main]

use std::sync::LazyLock;

use rollbook::{Checkpoint, Inspection, Market};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().expect("a scratch folder");
    std::fs::write(folder.path().join("underlying.csv"), include_bytes!("../seeds/underlying.csv"))
        .expect("it is writable");
    folder
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["date=2021-03-01/2021-03-15.csv", "trades.csv", "tbill_4w.csv"] {
        let _ = Inspection::of_bytes(name, bytes);
    }
    let _ = String::from_utf8_lossy(bytes).parse::<Checkpoint>();

    let is_settings = bytes.starts_with(b"[");
    let (chain, settings) =
        if is_settings { (&include_bytes!("../seeds/options.csv")[..], bytes) } else { (bytes, &[][..]) };
    // A path in `market.toml` could lead anywhere on the machine.
    if !settings.contains(&b'/') && !settings.contains(&b'\\') && !settings.windows(2).any(|pair| pair == b"..") {
        std::fs::write(FOLDER.path().join("options.csv"), chain).expect("it is writable");
        std::fs::write(FOLDER.path().join("market.toml"), settings).expect("it is writable");
        let _ = Market::open(FOLDER.path());
    }
});
