//! The publishers and their series, as `sources.toml` lists them.

use serde::Deserialize;

use crate::cli::output::{Failure, Outcome};

const PLACEHOLDER: &str = "CODE";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Publisher {
    pub(super) name: String,
    host: String,
    path: String,
    /// A file of its begins with one of these lines.
    headers: Vec<String>,
    pub(super) terms: String,
    pub(super) in_short: String,
    /// What its series are of, unless they serve any market.
    pub(super) underlying: Option<String>,
    index_file: Option<String>,
    series: Vec<Series>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Series {
    name: String,
    code: String,
    what: String,
}

/// One file to get.
pub(super) struct Source<'a> {
    pub(super) publisher: &'a Publisher,
    code: String,
    pub(super) file: String,
    pub(super) what: String,
    /// A published index is not part of the market.
    pub(super) is_index: bool,
}

pub(super) fn publishers() -> Outcome<Vec<Publisher>> {
    #[derive(Deserialize)]
    struct Table {
        publishers: Vec<Publisher>,
    }
    let table = toml::from_str::<Table>(include_str!("sources.toml"));
    table
        .map(|table| table.publishers)
        .map_err(|error| Failure::Message(format!("the table of sources is faulty: {error}")))
}

impl Publisher {
    /// Its series, and then the indices asked for, if it publishes any.
    pub(super) fn sources(&self, indices: &[String]) -> Vec<Source<'_>> {
        let source = |code: &str, file: String, what: &str, is_index: bool| Source {
            publisher: self,
            code: code.to_owned(),
            file,
            what: what.to_owned(),
            is_index,
        };
        let series = self.series.iter().map(|it| source(&it.code, format!("{}.csv", it.name), &it.what, false));
        let index = |code: &String| {
            Some(source(code, self.index_file.as_ref()?.replace(PLACEHOLDER, code), "published levels", true))
        };
        series.chain(indices.iter().filter_map(index)).collect()
    }
}

impl Source<'_> {
    /// `mirror` takes the place of the publisher's host.
    pub(super) fn address(&self, mirror: Option<&str>) -> String {
        let host = mirror.map_or(&*self.publisher.host, |mirror| mirror.trim_end_matches('/'));
        host.to_owned() + &self.publisher.path.replace(PLACEHOLDER, &self.code)
    }

    /// Whether a file begins as this publisher's file of this series does.
    pub(super) fn has_header(&self, bytes: &[u8]) -> bool {
        let first = first_line(bytes).replace([' ', '"'], "");
        self.publisher.headers.iter().any(|header| header.replace(PLACEHOLDER, &self.code).eq_ignore_ascii_case(&first))
    }
}

/// As much of it as a message has room for.
pub(super) fn first_line(bytes: &[u8]) -> String {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(80)]);
    start.trim_start_matches('\u{feff}').trim_start().lines().next().unwrap_or_default().trim_end().to_owned()
}
