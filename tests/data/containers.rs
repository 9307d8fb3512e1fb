use rollbook::{Inspection, Market};

use crate::support::*;

/// A workbook with these sheets, each given as comma-separated text. ISO dates become serials in a date's style.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |row: usize, (column, text): (usize, &str)| {
        let place = format!("{}{}", char::from(b'A' + column as u8), row + 1);
        match text.parse::<rollbook::Date>() {
            Ok(day) => format!("<c r='{place}' s='1'><v>{}</v></c>", day.days_since(date("1899-12-30"))),
            _ if text.is_empty() => String::new(),
            _ if text.parse::<f64>().is_ok() => format!("<c r='{place}'><v>{text}</v></c>"),
            _ => format!("<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>"),
        }
    };
    let row = |(row, line): (usize, &str)| {
        format!(
            "<row r='{}'>{}</row>",
            row + 1,
            line.split(',').enumerate().map(|field| cell(row, field)).collect::<String>()
        )
    };
    let (mut parts, mut listed, mut links) = (Vec::new(), String::new(), String::new());
    for (name, table) in sheets {
        let rows: String = table.lines().enumerate().map(row).collect();
        parts.push((
            format!("xl/worksheets/{name}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
        listed += &format!("<sheet name='{name}' r:id='{name}'/>");
        links += &format!("<Relationship Id='{name}' Type='{OFFICE}/worksheet' Target='worksheets/{name}.xml'/>");
    }
    let root = format!("<Relationship Id='r' Type='{OFFICE}/officeDocument' Target='xl/workbook.xml'/>");
    let fixed = [
        ("[Content_Types].xml", "<Types/>".to_owned()),
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml", format!("<workbook xmlns:r='{OFFICE}'><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/styles.xml",
            "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>".to_owned(),
        ),
    ];
    zip(&parts.iter().map(|(name, xml)| (name.as_str(), xml.clone())).chain(fixed).collect::<Vec<_>>())
}

#[test]
fn every_container_reads_the_same() {
    let (first, second) = ROWS.split_at(ROWS.find("2021-03-02").unwrap());
    let halves = [("a.csv", [HEADER, first].concat().into_bytes()), ("2021/b.csv.gz", gzip([HEADER, second].concat()))];
    for (name, bytes) in [
        ("options.csv.gz", gzip(chain())),
        ("OPTIONS.CSV.GZ", [gzip([HEADER, first].concat()), gzip(second)].concat()),
        ("options.tsv", chain().replace(',', "\t").into_bytes()),
        (
            "options.zip",
            zip(&[halves[0].clone(), halves[1].clone(), ("__MACOSX/._a.csv", vec![0]), ("readme.txt", vec![b'x'])]),
        ),
        ("order 123.zip", zip(&halves)),
        ("options.csv.zst", zstd::encode_all(chain().as_bytes(), 3).unwrap()),
        ("options.tar", tar(&halves)),
        ("download.tgz", gzip(tar(&[("./._a.csv", "junk".to_owned()), ("./a.csv", chain())]))),
        ("options.tar.zst", zstd::encode_all(&tar(&[("a.csv.gz", gzip(chain()))])[..], 3).unwrap()),
        ("options/deep/er/chain.txt", chain().into_bytes()),
        ("options.xlsx", workbook(&[("Notes", "Read me"), ("Data", &format!("Title\n\n{}", chain()))])),
    ] {
        let market = Market::open(folder(&[(name, bytes), ("underlying.csv", CLOSES.into())]));
        assert_eq!(quotes(&market.unwrap_or_else(|error| panic!("{name}: {error}"))), usual_quotes(), "{name}");
    }
}

#[test]
fn a_workbook_with_several_tables_needs_its_sheet_named() {
    let book = ("underlying.xlsx", workbook(&[("Old", CLOSES), ("New", &CLOSES.replace("3880.5", "3881"))]));
    assert_refused(Market::open(folder(std::slice::from_ref(&book))), "ambiguous-sheet", &["`Old`, `New`", "sheet = "]);
    let market = Market::open(folder(&[book, ("market.toml", "[underlying]\nsheet = 'new'".into())])).unwrap();
    assert_eq!(close(&market, "2021-03-02").unwrap(), "3881");
}

#[test]
fn a_cut_or_foreign_container_is_named() {
    for whole in [
        gzip(chain()),
        zip(&[("a.csv", chain())]),
        workbook(&[("Data", &chain())]),
        zstd::encode_all(chain().as_bytes(), 3).unwrap(),
        gzip(tar(&[("a.csv", chain())])),
    ] {
        for cut in [4, whole.len() / 2] {
            assert_refused(with_chain(&whole[..whole.len() - cut]), "damaged-file", &["options.csv", "truncated"]);
        }
    }
    assert_refused(Inspection::of_bytes("a.xls", b"\xd0\xcf\x11\xe0...."), "damaged-file", &["a.xls"]);
    assert_refused(with_chain("<!doctype html>"), "unsupported-format", &["web page"]);
}

#[test]
fn an_archive_that_cannot_be_read_says_why() {
    let whole = tar(&[("a.csv", chain())]);
    assert_refused(with_chain(&whole[..1024]), "damaged-file", &["its end is missing"]);
    assert_refused(with_chain(zip(&[("a.tar", &whole)])), "unsupported-format", &["inside another"]);
    // The method stands in the member's own header and in the directory.
    let mut bzip2 = zip(&[("a.csv", chain())]);
    let directory = bzip2.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    (bzip2[8], bzip2[directory + 10]) = (12, 12);
    assert_refused(with_chain(bzip2), "unsupported-format", &["bzip2", "unpack"]);
}

#[test]
fn an_old_workbook_is_read_unless_it_is_damaged() {
    let mut book = include_bytes!("closes.xls").to_vec();
    let market = Market::open(folder(&[("underlying.xls", &book)])).unwrap();
    assert_eq!(["2021-03-01", "2021-03-02"].map(|day| close(&market, day).unwrap()), ["3901.25", "3880.5"]);
    let last_end = book.windows(4).rposition(|record| record == [0x0a, 0, 0, 0]).unwrap();
    book[last_end] = 0;
    assert_refused(Inspection::of_bytes("a.xls", &book), "damaged-file", &[]);
}

#[test]
fn json_is_read_as_a_list_of_rows() {
    let rows = [
        r#"{"date": "2021-03-01", "price": 3901.25}"#,
        r#"{"price": "3880.5", "note": "a, \"b\"", "date": "2021-03-02"}"#,
    ];
    let list = format!("[\n  {}\n]", rows.join(",\n"));
    for text in [list.clone(), rows.join("\n"), format!("\u{feff}{{\"count\": 2, \"results\": {list}}}")] {
        let market = open(&[("underlying.json", &text)]).unwrap();
        assert_eq!(["2021-03-01", "2021-03-02"].map(|day| close(&market, day).unwrap()), ["3901.25", "3880.5"]);
    }
    assert_refused(open(&[("underlying.json", &list[..60])]), "damaged-file", &[]);
    assert_refused(with_chain(r#"{"Information": "Too many requests"}"#), "unsupported-format", &["Too many requests"]);
}

#[test]
fn a_folders_name_is_a_column_of_any_table_in_it() {
    let rows = "strike;type;bid;ask\n3900;P;49;50\n";
    for (name, bytes) in [
        ("options/root=SPXW/date=2021-03-01/expiry=2021-03-19/a.csv.gz", gzip(rows)),
        ("options/root=SPXW/2021/date=2021-03-01/a.zip", zip(&[("expiry=2021-03-19/part/a.txt", rows)])),
    ] {
        let market = Market::open(folder(&[(name, bytes), ("underlying.csv", CLOSES.into())])).unwrap();
        assert_eq!(quotes(&market), ["2021-03-01 close 2021-03-19 PM 3900 put 49/50"], "{name}");
    }
}
