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
    for whole in [gzip(chain()), zip(&[("a.csv", chain())]), workbook(&[("Data", &chain())])] {
        for cut in [4, whole.len() / 2] {
            assert_refused(with_chain(&whole[..whole.len() - cut]), "damaged-file", &["options.csv", "truncated"]);
        }
    }
    assert_refused(Inspection::of_bytes("a.xls", b"\xd0\xcf\x11\xe0...."), "unsupported-format", &[".xlsx"]);
    assert_refused(with_chain("<!doctype html>"), "unsupported-format", &["web page"]);
}
