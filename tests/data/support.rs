use std::{fs, io::Write};

use rollbook::{Contract, Date, Diagnostic, Error, Expiry, Market, Moment, OptionType, Prices, Settlement};
use tempfile::TempDir;

pub const HEADER: &str = "date,time,root,expiry,type,strike,bid,ask\n";
pub const ROWS: &str = "\
2021-03-01,,SPX,2021-03-19,call,3900,50.25,51.5
2021-03-01,,SPX,2021-03-19,put,3900,49.125,50.75
2021-03-01,,SPXW,2021-03-19,put,3900,52,53
2021-03-02,11:00:00,SPX,2021-03-19,put,3900,60.5,61
2021-03-02,,SPX,2021-03-19,put,2500,0,0.05
2021-03-02,,SPX,2021-04-16,call,2502.5,1375.25,1381.0625
";
pub const CLOSES: &str = "date,price\n2021-03-01,3901.25\n2021-03-02,3880.5\n";

pub fn chain() -> String {
    [HEADER, ROWS].concat()
}

pub fn date(text: &str) -> Date {
    text.parse().unwrap()
}

pub fn put(expiry: &str, strike: i32) -> Contract {
    Contract::new(Expiry::new(date(expiry), Settlement::Am), OptionType::Put, strike.into())
}

pub fn folder<T: AsRef<[u8]>>(files: &[(&str, T)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
    folder
}

pub fn open(files: &[(&str, &str)]) -> Result<Market, Error> {
    Market::open(folder(files))
}

/// The market of this chain and the usual closes.
pub fn with_chain(chain: impl AsRef<[u8]>) -> Result<Market, Error> {
    Market::open(folder(&[("options.csv", chain.as_ref()), ("underlying.csv", CLOSES.as_bytes())]))
}

/// The usual market with some more files.
pub fn with_files(more: &[(&str, &str)]) -> Result<Market, Error> {
    open(&[&[("options.csv", chain().as_str()), ("underlying.csv", CLOSES)], more].concat())
}

/// Every contract's close, and its last timed row, one a line.
pub fn quotes(market: &Market) -> Vec<String> {
    let (coverage, mut lines) = (market.coverage().unwrap(), Vec::new());
    for day in coverage.calendar().trading_days(coverage.first(), coverage.last()) {
        let mut expiries = market.expiries(day).unwrap();
        expiries.sort();
        for (expiry, option_type) in expiries.iter().flat_map(|e| [(*e, OptionType::Call), (*e, OptionType::Put)]) {
            for strike in market.strikes(day, expiry, option_type).unwrap() {
                let contract = Contract::new(expiry, option_type, strike);
                let moments = ["23:59".parse().unwrap(), Moment::Close];
                let rows = moments.into_iter().filter_map(|at| market.quote(contract, day, at).unwrap());
                lines.extend(rows.map(|row| format!("{day} {} {contract} {}/{}", row.at, row.bid, row.ask)));
            }
        }
    }
    lines
}

pub fn usual_quotes() -> Vec<String> {
    quotes(&with_chain(chain()).unwrap())
}

/// A series' latest value at a day's close.
pub fn value(market: &Market, name: &str, day: &str) -> Option<String> {
    market.series(name, date(day), Moment::Close).unwrap().map(|row| row.value.to_string())
}

pub fn close(market: &Market, day: &str) -> Option<String> {
    market.spot(date(day), Moment::Close).unwrap().map(|row| row.value.to_string())
}

fn full_text(diagnostic: &Diagnostic) -> String {
    format!("[{}] {diagnostic}; {}", diagnostic.code(), diagnostic.help().expect("a fault says what to do"))
}

#[track_caller]
fn assert_says(diagnostic: &Diagnostic, code: &str, words: &[&str]) {
    let text = full_text(diagnostic);
    assert!(diagnostic.code() == code && words.iter().all(|word| text.contains(word)), "{code} {words:?}: {text}");
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, code: &str, words: &[&str]) {
    assert_says(outcome.expect_err(code).diagnostic(), code, words);
}

#[track_caller]
pub fn assert_warns(market: &Market, code: &str, words: &[&str]) {
    let warning = market.warnings().iter().find(|warning| warning.code() == code);
    assert_says(warning.unwrap_or_else(|| panic!("no {code} in {:?}", market.warnings())), code, words);
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip<T: AsRef<[u8]>>(members: &[(&str, T)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, contents) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(contents.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn tar<T: AsRef<[u8]>>(members: &[(&str, T)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, contents) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(contents.as_ref().len() as u64);
        archive.append_data(&mut header, name, contents.as_ref()).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn spot(market: &Market, day: &str, time: &str) -> Option<String> {
    market.spot(date(day), time.parse().unwrap()).unwrap().map(|row| row.value.to_string())
}

/// A table with each cell below the header rewritten. The rewriter is given the column's name.
pub fn rewrite(table: &str, delimiter: &str, cell: impl Fn(&str, &str) -> String) -> String {
    let mut lines = table.lines();
    let names: Vec<&str> = lines.next().unwrap().split(',').collect();
    let row = |line: &str| {
        line.split(',').zip(&names).map(|(text, name)| cell(name, text)).collect::<Vec<_>>().join(delimiter)
    };
    [names.join(delimiter)].into_iter().chain(lines.map(row)).map(|line| line + "\n").collect()
}

fn with_dates(table: &str, spell: impl Fn(Date) -> String) -> String {
    rewrite(table, ",", |_, text| text.parse().map_or(text.to_owned(), &spell))
}

fn with_numbers(table: &str, delimiter: &str, spell: impl Fn(&str, &str) -> String) -> String {
    rewrite(table, delimiter, |_, text| match text.split_once('.').unwrap_or((text, "")) {
        (whole, fraction) if text.parse::<f64>().is_ok() => spell(whole, fraction),
        _ => text.to_owned(),
    })
}

fn grouped(whole: &str, fraction: &str, thousands: &str, mark: &str) -> String {
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(thousands) + if fraction.is_empty() { "" } else { mark } + fraction
}

/// A clean table as people, programs and spreadsheets would save it. Each means the same.
pub fn respellings(table: &str) -> Vec<(&'static str, Vec<u8>)> {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let month = |day: Date| MONTHS[day.month() as usize - 1];
    let (header, rows) = table.split_once('\n').unwrap();
    let commas = ",".repeat(header.matches(',').count());
    let each_line = |edit: &dyn Fn(usize, &str) -> String| {
        table.lines().enumerate().map(|(n, line)| edit(n, line) + "\n").collect()
    };
    let dotted = with_dates(table, |day| format!("{:02}.{:02}.{}", day.day(), day.month(), day.year()));
    let german = rewrite(&dotted, ";", |name, text| match text {
        "true" => "WAHR".to_owned(),
        "false" => "FALSCH".to_owned(),
        _ if name == "date" || name == "expiry" => text.to_owned(),
        _ => text.replace('.', ","),
    });
    let texts: Vec<(&str, String)> = vec![
        ("byte-order mark", format!("\u{feff}{table}")),
        ("CRLF", table.replace('\n', "\r\n")),
        ("CR", table.replace('\n', "\r")),
        ("no last line end", table.trim_end().to_owned()),
        ("semicolons", table.replace(',', ";")),
        ("tabs", table.replace(',', "\t")),
        ("bars", table.replace(',', "|")),
        ("spaces", table.replace(',', " , ")),
        ("capitals", table.to_uppercase()),
        ("quoted", each_line(&|_, line| format!("\"{}\"", line.replace(',', "\",\"")))),
        (
            "quoted line break",
            each_line(&|n, line| format!("{line},{}", if n == 0 { "note" } else { "\"a,\n\"\"b\"\"\"" })),
        ),
        ("decimal commas", with_numbers(table, ";", |whole, fraction| grouped(whole, fraction, "", ","))),
        ("thousands points", with_numbers(table, ";", |whole, fraction| grouped(whole, fraction, ".", ","))),
        ("thousands spaces", with_numbers(table, "\t", |whole, fraction| grouped(whole, fraction, "\u{a0}", ","))),
        ("thousands commas", with_numbers(table, ",", |whole, part| format!("\"{}\"", grouped(whole, part, ",", ".")))),
        ("exponents", with_numbers(table, ",", |whole, fraction| format!("{whole}{fraction}E-{}", fraction.len()))),
        (
            "float noise",
            with_numbers(table, ",", |w, f| format!("{:.16e}", format!("{w}.{f}0").parse::<f64>().unwrap())),
        ),
        ("titles", format!("sep=,\nMy export\nFrom,1/1/2020\n\n{table}")),
        ("footers", format!("{table}{commas}\n\nTotal{}\nSource: my broker, 2024\n", commas.replace(',', ",1234"))),
        ("units", format!("{header}\n{}unit\n{rows}", commas.replace(',', "unit,"))),
        ("blank rows", table.replace('\n', &format!("\n\n{commas}\n"))),
        ("appended to itself", format!("\u{feff}{table}\u{feff}{table}")),
        (
            "index column",
            each_line(&|n, line| format!("{},{line}", if n == 0 { String::new() } else { n.to_string() })),
        ),
        ("newest first", [header].into_iter().chain(rows.lines().rev()).map(|line| format!("{line}\n")).collect()),
        ("compact dates", with_dates(table, |day| day.to_string().replace('-', ""))),
        ("US dates", with_dates(table, |day| format!("{}/{}/{}", day.month(), day.day(), day.year()))),
        ("two-digit years", with_dates(table, |day| format!("{}/{}/{:02}", day.month(), day.day(), day.year() % 100))),
        ("European dates", with_dates(table, |day| format!("{:02}/{:02}/{}", day.day(), day.month(), day.year()))),
        ("month names", with_dates(table, |day| format!("{}-{}-{:02}", day.day(), month(day), day.year() % 100))),
        ("long dates", with_dates(table, |day| format!("\"{} {}, {}\"", month(day), day.day(), day.year()))),
        ("serials", with_dates(table, |day| day.days_since(date("1899-12-30")).to_string())),
        ("zoned midnights", with_dates(table, |day| format!("{day} 00:00:00-05:00"))),
        ("German Excel", german.replace('\n', "\r\n")),
    ];
    let wide = format!("\u{feff}{}", table.replace(',', "\t"));
    let mut spellings: Vec<_> = texts.into_iter().map(|(name, text)| (name, text.into_bytes())).collect();
    spellings.push(("UTF-16LE", wide.encode_utf16().flat_map(u16::to_le_bytes).collect()));
    spellings.push(("UTF-16BE", wide.encode_utf16().flat_map(u16::to_be_bytes).collect()));
    spellings.push(("Windows-1252", [b"Kurse f\xfcr M\xe4rz\n", table.as_bytes()].concat()));
    spellings
}
