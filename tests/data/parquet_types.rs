//! Parquet's typed columns give what the same values give as text.

use parquet::{
    basic::Compression,
    column::writer::ColumnWriter,
    data_type::{ByteArray, Int96},
    file::{properties::WriterProperties, writer::SerializedFileWriter},
    schema::parser::parse_message_type,
};
use rollbook::Market;

use crate::support::*;

/// A file with these fields, and a row group for each table. A cell is given as it is stored, and is null if empty.
fn parquet(fields: &str, groups: &[&str]) -> Vec<u8> {
    parquet_with(WriterProperties::default(), fields, groups)
}

fn parquet_with(properties: WriterProperties, fields: &str, groups: &[&str]) -> Vec<u8> {
    fn parsed<T: std::str::FromStr<Err: std::fmt::Debug>>(cells: &[&str]) -> Vec<T> {
        cells.iter().map(|cell| cell.parse().unwrap()).collect()
    }
    let fields: String = fields.split(';').map(|field| format!("optional {field};")).collect();
    let schema = parse_message_type(&format!("message table {{ {fields} }}")).unwrap();
    let width = schema.get_fields().len();
    let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into()).unwrap();
    for rows in groups {
        let mut group = file.next_row_group().unwrap();
        for at in 0..width {
            let mut cells: Vec<&str> = rows.lines().map(|row| row.split(',').nth(at).unwrap()).collect();
            let levels: Vec<i16> = cells.iter().map(|cell| (!cell.is_empty()).into()).collect();
            cells.retain(|cell| !cell.is_empty());
            let (mut column, levels) = (group.next_column().unwrap().unwrap(), Some(&levels[..]));
            match column.untyped() {
                ColumnWriter::BoolColumnWriter(column) => column.write_batch(&parsed(&cells), levels, None),
                ColumnWriter::Int32ColumnWriter(column) => column.write_batch(&parsed(&cells), levels, None),
                ColumnWriter::Int64ColumnWriter(column) => column.write_batch(&parsed(&cells), levels, None),
                ColumnWriter::FloatColumnWriter(column) => column.write_batch(&parsed(&cells), levels, None),
                ColumnWriter::DoubleColumnWriter(column) => column.write_batch(&parsed(&cells), levels, None),
                ColumnWriter::Int96ColumnWriter(column) => {
                    let midnight = |julian_day| Int96::from(vec![0, 0, julian_day]);
                    column.write_batch(&parsed(&cells).into_iter().map(midnight).collect::<Vec<_>>(), levels, None)
                }
                ColumnWriter::ByteArrayColumnWriter(column) => {
                    column.write_batch(&cells.into_iter().map(ByteArray::from).collect::<Vec<_>>(), levels, None)
                }
                ColumnWriter::FixedLenByteArrayColumnWriter(column) => {
                    let stored = parsed(&cells).into_iter().map(|units: i128| units.to_be_bytes().to_vec().into());
                    column.write_batch(&stored.collect::<Vec<_>>(), levels, None)
                }
            }
            .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

/// The chain of one call, whose first fields and cells are these.
fn call(fields: &str, cells: &str) -> Result<Market, rollbook::Error> {
    let fields = format!("{fields}; int32 expiry (DATE); binary type (STRING); int32 strike; double ask");
    with_chain(parquet(&fields, &[&format!("{cells},18705,C,3900,9000")]))
}

#[test]
fn parquet_is_read_by_its_types() {
    let fields = "int64 timestamp (TIMESTAMP(MILLIS, true)); int32 expiry (DATE); binary type (STRING); \
                  int32 strike (DECIMAL(9, 1)); float bid; double ask";
    let rows = "1614614400000,18705,C,39025,50.1,51.300000000000004\n1614628800000,18705,P,25000,,0.05";
    let bytes = parquet(fields, &[rows]);

    let expected = [
        "2021-03-01 11:00:00 2021-03-19 AM 3902.5 call 50.1/51.3",
        "2021-03-01 15:00:00 2021-03-19 AM 2500 put 0/0.05",
    ];
    assert_eq!(quotes(&with_chain(&bytes).unwrap()), expected);
    assert_eq!(quotes(&with_chain(zip(&[("a.parquet", &bytes)])).unwrap()), expected);
    assert_refused(with_chain(&bytes[..bytes.len() - 9]), "damaged-file", &[]);

    let partitioned =
        folder(&[("options/root=SPX%57/part=0/a.parquet", &bytes[..]), ("underlying.csv", CLOSES.as_bytes())]);
    assert_eq!(quotes(&Market::open(partitioned).unwrap()), expected.map(|row| row.replace("AM", "PM")));
}

#[test]
fn a_number_has_the_digits_that_it_would_be_printed_with() {
    for (field, stored, bid) in [
        ("float bid", "1234.56", "1234.56"),
        ("double bid", "1234.56005859375", "1234.56005859375"),
        ("double bid", "230.35000000000002", "230.35"),
        ("double bid", "12.345678901234567", "12.345678901235"),
        ("double bid", "1e-30", "0"),
        ("double bid", "-0", "0"),
        ("int64 bid (DECIMAL(18, 4))", "501000", "50.1"),
        ("fixed_len_byte_array(16) bid (DECIMAL(38, 18))", "50100000000000000000", "50.1"),
        ("fixed_len_byte_array(16) bid (DECIMAL(38, 30))", "50100000000000000000000000000000", "50.1"),
        ("binary bid (STRING)", "$50.10", "50.1"),
    ] {
        let market = call(&format!("int32 date (DATE); {field}"), &format!("18687,{stored}")).unwrap();
        assert_eq!(quotes(&market), [format!("2021-03-01 close 2021-03-19 AM 3900 call {bid}/9000")], "{stored}");
    }
    assert_warns(&call("int32 date (DATE); double bid", "18687,NaN").unwrap(), "missing-price", &["1 row"]);
}

#[test]
fn a_moment_is_read_from_any_type() {
    for (fields, stored, at) in [
        ("int64 date (TIMESTAMP(NANOS, true))", "1614614400000000007", "11:00:00.000000007"),
        ("int64 date (TIMESTAMP(MICROS, false))", "1614596400000000", "11:00:00"),
        ("int96 date", "2459275", "close"),
        ("int32 date", "20210301", "close"),
        ("int32 date", "44256", "close"),
        ("double date", "44256.5", "12:00:00"),
        ("int64 date", "1614614400", "11:00:00"),
        ("int64 date", "1614614400250", "11:00:00.25"),
        ("int32 date (DATE); int32 time (TIME(MILLIS, false))", "18687,39600000", "11:00:00"),
        ("int32 date (DATE); int32 time (TIME(MILLIS, false))", "18687,", "close"),
        ("int32 date (DATE); int32 time", "18687,113005", "11:30:05"),
        ("int32 date (DATE); int32 ms_of_day", "18687,39600000", "11:00:00"),
    ] {
        let market = call(&format!("{fields}; double bid"), &format!("{stored},1")).unwrap();
        assert_eq!(quotes(&market), [format!("2021-03-01 {at} 2021-03-19 AM 3900 call 1/9000")], "{fields}");
    }
}

#[test]
fn a_flag_is_a_boolean_or_a_number() {
    for (kind, stored, settled) in [("boolean", "false", "PM"), ("int32", "1", "AM"), ("double", "0", "PM")] {
        let market =
            call(&format!("int32 date (DATE); double bid; {kind} am_settlement"), &format!("18687,1,{stored}"));
        assert_eq!(quotes(&market.unwrap()), [format!("2021-03-01 close 2021-03-19 {settled} 3900 call 1/9000")]);
    }
}

#[test]
fn a_fault_names_the_row_and_shows_the_value() {
    let fields = "int32 date (DATE); int32 expiry (DATE); binary type (STRING); int32 strike; float bid; double ask";
    let good = "18687,18705,C,3900,1,2\n".repeat(3000);
    for (row, code, shown) in [
        ("18687,18705,C,3905,-0.1,2", "out-of-range", "`-0.1` in column `bid`"),
        ("18687,18705,C,3905,1,inf", "bad-number", "`inf` in column `ask`"),
        ("18687,2932896,C,3905,1,2", "bad-date", "`9999-12-31` in column `expiry`"),
        (",18705,C,3905,1,2", "bad-date", "column `date` is empty"),
    ] {
        let error = with_chain(parquet(fields, &[&good, &good, row])).unwrap_err();
        assert_eq!(error.diagnostic().line(), Some(6002));
        assert_refused(Err::<(), _>(error), code, &[shown]);
    }
}

#[test]
fn the_decimal_mark_in_the_settings_is_for_text_alone() {
    let closes = parquet("int32 date (DATE); double price", &["18687,901.125"]);
    let market = Market::open(folder(&[("underlying.parquet", closes), ("market.toml", "decimal = ','".into())]));
    assert_eq!(close(&market.unwrap(), "2021-03-01").unwrap(), "901.125");
}

const TERMS: &str = "int32 expiry (DATE); binary type (STRING); int32 strike; double bid; double ask";

#[test]
fn brotli_is_read_and_symbols_count_under_any_name() {
    let brotli = WriterProperties::builder().set_compression(Compression::BROTLI(Default::default())).build();
    let fields = format!("int32 date (DATE); binary name (STRING); {TERMS}");
    let bytes = parquet_with(brotli, &fields, &["18687,SPXW210319P03900000,18705,P,3900,49,50"]);
    assert_eq!(quotes(&with_chain(bytes).unwrap()), ["2021-03-01 close 2021-03-19 PM 3900 put 49/50"]);
}

#[test]
fn a_time_that_is_marked_utc_is_believed_of_a_writer_that_means_it() {
    let by = |writer: &str| {
        let properties = WriterProperties::builder().set_created_by(writer.to_owned()).build();
        let fields = format!("int32 date (DATE); int32 time (TIME(MILLIS, true)); {TERMS}");
        parquet_with(properties, &fields, &["18687,57600000,18705,P,3900,49,50"])
    };
    let time = |market: Market| quotes(&market)[0][11..16].to_owned();
    assert_eq!(time(with_chain(by("DuckDB")).unwrap()), "11:00");
    assert_eq!(time(with_chain(by("parquet-cpp-arrow version 12")).unwrap()), "16:00");
    assert_refused(with_chain(by("parquet-mr")), "ambiguous-time", &["time_zone"]);
    let files = [
        ("options.pq", by("parquet-mr")),
        ("underlying.csv", CLOSES.into()),
        ("market.toml", "options.time_zone = 'UTC'".into()),
    ];
    assert_eq!(time(Market::open(folder(&files)).unwrap()), "11:00");
}

#[test]
fn rows_count_towards_the_limit_over_all_the_files() {
    let part = parquet("int32 date (DATE); int32 price", &[&"18687,3900\n".repeat(100_000)]);
    let read = |count: usize| {
        let names: Vec<String> = (0..count).map(|number| format!("underlying/{number}.parquet")).collect();
        Market::open(folder(&names.iter().map(|name| (name.as_str(), &part)).collect::<Vec<_>>()))
    };
    assert_eq!(close(&read(1).unwrap(), "2021-03-01").unwrap(), "3900");
    assert_refused(read(4), "expands-too-far", &[]);
}
