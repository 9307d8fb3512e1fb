//! The costs that the figures in docs/performance.md rest on.

#![allow(missing_docs, reason = "criterion's macros declare public functions")]

use std::{fmt::Write, hint::black_box};

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use rollbook::*;

/// The closing rows of a month's AM-settled contracts, with their quotes at one time of day.
fn rows(synthetic: &Market, days: (Date, Date), at: Moment) -> Result<Vec<(Contract, Date, Quote)>, HostError> {
    let mut rows = Vec::new();
    for date in Calendar::default().trading_days(days.0, days.1) {
        for expiry in synthetic.expiries(date)?.into_iter().filter(|expiry| expiry.settlement == Settlement::Am) {
            for option_type in [OptionType::Call, OptionType::Put] {
                for strike in synthetic.strikes(date, expiry, option_type)? {
                    let contract = Contract::new(expiry, option_type, strike);
                    rows.extend(synthetic.quote(contract, date, at)?.map(|quote| (contract, date, quote)));
                }
            }
        }
    }
    Ok(rows)
}

/// Some synthetic days held as rows, so that a look-up costs what it does on a market folder.
fn stored(days: (Date, Date), moments: &[Moment]) -> Result<Market, HostError> {
    let (synthetic, mut builder) = (Market::synthetic(), Market::builder());
    for at in moments {
        for (contract, date, quote) in rows(&synthetic, days, *at)? {
            builder.quote(contract, date, quote);
        }
        for date in Calendar::default().trading_days(days.0, days.1) {
            builder.spot(date, *at, synthetic.spot(date, *at)?.ok_or("no spot")?.value);
            builder.series("tbill_4w", date, Moment::Close, 2.into()).series(
                "tbill_13w",
                date,
                Moment::Close,
                2.into(),
            );
        }
    }
    Ok(builder.build()?)
}

fn language(criterion: &mut Criterion) -> Result<(), HostError> {
    let condor = Strategy::shipped("CNDR")?;
    let text = condor.sources()[0].text();
    criterion.bench_function("parse and check CNDR", |bench| bench.iter(|| Strategy::compile(black_box(text))));
    criterion
        .bench_function("check CNDR", |bench| bench.iter(|| condor.with_parameter("short_delta", black_box("0.25"))));
    Ok(())
}

fn reading(criterion: &mut Criterion) -> Result<(), HostError> {
    let mut text = "date,expiry,type,strike,bid,ask,underlying\n".to_owned();
    let synthetic = Market::synthetic();
    let rows = rows(&synthetic, ("2015-01-02".parse()?, "2015-06-30".parse()?), Moment::Close)?;
    for (contract, date, quote) in &rows {
        let Contract { expiry, option_type, strike, .. } = contract;
        let spot = synthetic.spot(*date, Moment::Close)?.ok_or("no spot")?.value;
        writeln!(text, "{date},{},{option_type},{strike},{},{},{spot}", expiry.date, quote.bid, quote.ask)?;
    }
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("options.csv"), text)?;
    Market::open(&folder)?;
    let mut group = criterion.benchmark_group("read");
    group.throughput(Throughput::Elements(rows.len() as u64));
    group.bench_function("a chain from CSV", |bench| bench.iter(|| Market::open(&folder)));
    group.finish();
    Ok(())
}

fn engine(criterion: &mut Criterion) -> Result<(), HostError> {
    let moments: Vec<Moment> =
        ["11:00", "12:00", "13:00", "close"].map(str::parse).into_iter().collect::<Result<_, _>>()?;
    let market = stored(("2015-01-16".parse()?, "2015-01-23".parse()?), &moments)?;
    for name in ["PUT", "CNDR"] {
        let mut run = Run::new(&Strategy::shipped(name)?, Settings::new().audit(false));
        run.step(&market)?;
        run.level_at(&market, moments[2])?.ok_or("no level during the day")?;
        criterion.bench_function(&format!("a day's step of {name}"), |bench| {
            bench.iter_batched_ref(|| run.clone(), |run| run.step(&market), BatchSize::SmallInput);
        });
        criterion.bench_function(&format!("an intraday level of {name}"), |bench| {
            bench.iter(|| run.level_at(&market, black_box(moments[2])));
        });
    }
    Ok(())
}

fn pricing(criterion: &mut Criterion) -> Result<(), HostError> {
    criterion.bench_function("implied volatility", |bench| {
        bench.iter(|| implied_volatility(OptionType::Put, 3000.0, black_box(2850.0), 0.08, black_box(17.4), 0.998));
    });
    let smile: Vec<VolatilityQuote> = (0..100)
        .map(|step| 2400.0 + 9.0 * f64::from(step))
        .map(|strike| (strike, (strike / 3000.0).ln()))
        .map(|(strike, moneyness)| VolatilityQuote::new(strike, 0.12 - 0.3 * moneyness + 0.6 * moneyness.hypot(0.06)))
        .collect();
    SabrFit::new(3000.0, 0.08, 1.0, &smile)?;
    criterion.bench_function("SABR fit of 100 quotes", |bench| {
        bench.iter(|| SabrFit::new(3000.0, 0.08, 1.0, black_box(&smile)))
    });
    Ok(())
}

fn all(criterion: &mut Criterion) {
    for group in [language, reading, engine, pricing] {
        group(criterion).expect("the benchmark's inputs are valid");
    }
}

criterion_group!(benches, all);
criterion_main!(benches);
