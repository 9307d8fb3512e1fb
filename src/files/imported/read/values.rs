//! Reads the underlying, or a series.

use parquet::data_type::{ByteArrayType, Int32Type};
use rust_decimal::Decimal;

use super::stored::ImportFile;
use crate::{
    calendar::{Date, Moment},
    diagnostic::Error,
    files::imported::index::ValueGroup,
    market::{
        Observation,
        store::{Place, TimeSeries, ValueRow},
    },
};

pub(super) fn read(file: &ImportFile, groups: Option<&Vec<ValueGroup>>) -> Result<TimeSeries, Error> {
    let mut rows = Vec::new();
    for group in groups.ok_or_else(|| file.damaged("this file is not in the index"))? {
        let dates = file.column::<Int32Type>(group.date, group.rows)?;
        let moments = file.moments(group.clock, group.rows)?.into_iter().chain(std::iter::repeat(Moment::Close));
        let digits = file.column::<ByteArrayType>(group.exact, group.rows)?;
        for ((date, at), digits) in dates.into_iter().zip(moments).zip(digits) {
            let value = digits.as_utf8().ok().and_then(|digits| Decimal::from_str_exact(digits).ok());
            let value = value.ok_or_else(|| file.damaged("a value in this file is not a number"))?;
            let observation = Observation::new(Date::from_day_number(date), at, value);
            rows.push(ValueRow { observation, place: Place::default() });
        }
    }
    TimeSeries::new("", rows, &[]).map_err(|_| file.damaged("two rows of this file disagree"))
}
