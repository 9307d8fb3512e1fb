//! The temporary file that takes the days of a large chain.

use std::{
    fs::{self, File},
    io::{self, Write},
    ops::Range,
    path::PathBuf,
    sync::{Mutex, OnceLock, PoisonError},
};

use crate::{
    diagnostic::{Code, Diagnostic},
    files::{faults::unreadable, read_at::read_at},
    market::store::Overflow,
};

/// About three million closing quotes, or five million of regular snapshots.
const HELD_BYTES: usize = 40 << 20;

pub(super) struct TemporaryFile {
    folder: PathBuf,
    /// Memory holds this much before the file is used.
    held_bytes: usize,
    /// It has no name, so the system removes it however the process ends.
    file: OnceLock<io::Result<File>>,
    /// Its length or, once writing has failed, why, and how many bytes memory can hold instead.
    state: Mutex<Result<u64, (String, usize)>>,
    free_memory: fn() -> Option<usize>,
}

impl TemporaryFile {
    pub(super) fn new() -> TemporaryFile {
        let (folder, file, state) = (std::env::temp_dir(), OnceLock::new(), Mutex::new(Ok(0)));
        TemporaryFile { folder, held_bytes: HELD_BYTES, file, state, free_memory }
    }

    fn file(&self) -> io::Result<&File> {
        self.file.get_or_init(|| tempfile::tempfile_in(&self.folder)).as_ref().map_err(|error| error.kind().into())
    }
}

impl Overflow for TemporaryFile {
    fn put(&self, bytes: &dyn Fn() -> Vec<u8>, held: usize) -> Result<Option<Range<u64>>, Diagnostic> {
        if held <= self.held_bytes {
            return Ok(None);
        }
        let (bytes, mut state) = (bytes(), self.state.lock().unwrap_or_else(PoisonError::into_inner));
        if let Ok(start) = *state {
            // The rest of the reading, and the run, need some too.
            let room = || (self.free_memory)().map_or(usize::MAX, |free| held.saturating_add(free / 4 * 3));
            let written = self.file().and_then(|mut file| file.write_all(&bytes));
            *state = written.map(|()| start + bytes.len() as u64).map_err(|error| (error.kind().to_string(), room()));
        }
        match &*state {
            Ok(end) => Ok(Some(end - bytes.len() as u64..*end)),
            Err((_, room)) if held <= *room => Ok(None),
            Err((cause, _)) => {
                let folder = self.folder.display();
                let message =
                    format!("the chain does not fit in memory, nor in a temporary file in `{folder}`: {cause}");
                let help = "`rollbook import` it once and run on the import, or set `TMPDIR` to a folder with room";
                Err(Diagnostic::error(Code::ChainTooLarge, message).with_help(help))
            }
        }
    }

    fn get(&self, place: Range<u64>) -> Result<Vec<u8>, Diagnostic> {
        let bytes = self.file().and_then(|file| read_at(file, place.start, (place.end - place.start) as usize));
        bytes.map_err(|error| unreadable(&error).in_file(self.folder.display().to_string(), None))
    }
}

/// In bytes, where the system says: what Linux has available, within a container's limit.
fn free_memory() -> Option<usize> {
    let number = |path: &str, label: &str| -> Option<usize> {
        fs::read_to_string(path).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let limit = number("/sys/fs/cgroup/memory.max", "").zip(number("/sys/fs/cgroup/memory.stat", "anon "));
    let available = number("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes.saturating_mul(1024));
    available.into_iter().chain(limit.map(|(most, used)| most.saturating_sub(used))).min()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::{
        calendar::{Date, Moment, Time},
        instrument::{Expiry, OptionType, Settlement},
        market::store::{Chain, ChainBuilder, Fixed, Listing, Place, QuoteRow},
    };

    const DAYS: u32 = 70;

    /// Its prices follow from its day, contract and minute. Minute 40 is the close.
    fn row(line: u32, (day, contract, minute): (u32, u32, u32)) -> QuoteRow {
        let date = Date::known(2019, 1, 1).add_days(day as i32);
        let option_type = if contract % 2 == 0 { OptionType::Call } else { OptionType::Put };
        let listing = Listing { date, expiry: Expiry::new(date, Settlement::Pm), option_type };
        let at = if minute < 40 { Time::known(10, minute.into()).into() } else { Moment::Close };
        let bid = Fixed(i64::from(day + 7 * minute) * if contract == 2 { 1 } else { Fixed::ONE.0 });
        let (strike, place) = (Fixed(i64::from(1 + contract / 2) * Fixed::ONE.0), Place { file: 0, line });
        QuoteRow { listing, strike, at: at.into(), place, bid, ask: Fixed(2 * bid.0), mid_only: minute == 9 }
    }

    fn build(overflow: TemporaryFile, rows: &[QuoteRow]) -> Result<Chain, Diagnostic> {
        let builder = ChainBuilder::with_overflow(overflow);
        rows.chunks(500).try_for_each(|batch| builder.add(&mut batch.to_vec()))?;
        builder.finish(&[], &[])
    }

    fn holding(held_bytes: usize) -> TemporaryFile {
        TemporaryFile { held_bytes, ..TemporaryFile::new() }
    }

    fn in_order() -> Vec<(u32, u32, u32)> {
        (0..DAYS * 3 * 41).map(|n| (n / 123, n % 3, n / 3 % 41)).filter(|it| it.1 > 0 || it.2 < 40).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 6, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn rows_in_any_order_are_found_again_wherever_they_were_kept(
            late in prop::collection::vec((0..DAYS, 0..5_u32, 0..41_u32), 0..3000),
            held_bytes in prop::sample::select(vec![0, 30_000, usize::MAX]),
        ) {
            let rows: Vec<QuoteRow> = (0..).zip([in_order(), late].concat()).map(|(line, key)| row(line, key)).collect();
            let chain = build(holding(held_bytes), &rows).unwrap();
            let known: BTreeMap<_, _> = rows.iter().map(|row| ((row.listing, row.strike, row.at), row)).collect();
            for asked in (0..DAYS * 5 * 41).map(|n| row(0, (n / 205, n % 5, n / 5 % 41))) {
                let (at, last) = (asked.at.moment(), known.range(..=(asked.listing, asked.strike, asked.at)).next_back());
                let answers = |row: &&QuoteRow| row.contract() == asked.contract() && (at != Moment::Close || row.at == asked.at);
                let found = chain.on(asked.listing.date, |day| day.quote(asked.contract(), at)).unwrap();
                prop_assert_eq!(found, last.map(|(_, row)| *row).filter(answers).map(QuoteRow::quote));
            }
        }
    }

    #[test]
    fn a_late_row_that_disagrees_with_one_set_aside_is_refused_with_both_places() {
        let mut rows: Vec<QuoteRow> = (1..).zip(in_order()).map(|(line, key)| row(line, key)).collect();
        rows.push(QuoteRow { bid: Fixed::ONE, place: Place { file: 0, line: 99_999 }, ..rows[130] });
        let fault = build(holding(0), &rows).err().unwrap();
        assert!(fault.message().contains("in row 131, and 1 /") && fault.message().ends_with("row 99999"), "{fault:?}");
    }

    #[test]
    fn without_a_temporary_file_memory_holds_what_it_can_and_then_the_fix_is_to_import() {
        let rows: Vec<QuoteRow> = in_order().into_iter().map(|key| row(1, key)).collect();
        let without_folder = |free_memory| TemporaryFile { folder: "no such folder".into(), free_memory, ..holding(0) };
        assert_eq!(build(without_folder(|| Some(1 << 20)), &rows).unwrap().dates().len(), DAYS as usize);
        let fault = build(without_folder(|| Some(1 << 12)), &rows).err().unwrap();
        assert!(fault.is(Code::ChainTooLarge) && fault.help().unwrap().contains("rollbook import"), "{fault:?}");
        assert!(!cfg!(target_os = "linux") || free_memory() > Some(1 << 20));
    }
}
