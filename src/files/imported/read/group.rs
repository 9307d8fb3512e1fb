//! One row group of quotes or trades. Its strikes are decoded first, and a contract's rows when they are asked for.

use std::{
    ops::Range,
    sync::{Mutex, OnceLock},
};

use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType};

use super::{
    pages::{Clock, Pages},
    stored::ImportFile,
};
use crate::{
    diagnostic::Error,
    files::imported::{
        index::{ContractGroup, DayCounts},
        number::{from_float, ten_thousandths},
    },
    market::store::{Column, Figures, Fixed, MANY_ROWS, Stamp, Steps, Strikes},
};

/// Where a group is, and what hears of the bytes that it takes as more of it is decoded.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    pub(super) file: &'a ImportFile,
    pub(super) index: &'a ContractGroup,
    pub(super) grow: &'a dyn Fn(usize),
}

pub(super) struct Group {
    pub(super) strikes: Strikes,
    body: OnceLock<Body>,
    /// Held while the body is read, so that no two threads do it.
    turn: Mutex<()>,
}

enum Body {
    Whole(Figures),
    /// With room for each contract's rows.
    ByContract(Box<Columns>, Vec<OnceLock<Box<Figures>>>),
}

struct Columns {
    figures: [Pages<DoubleType>; 2],
    clock: Clock,
    flag: Option<Pages<BoolType>>,
    exact: Option<Pages<ByteArrayType>>,
}

/// The column that is at `position` in the texts of `exact`, which is empty if no row has one.
fn numbers(file: &ImportFile, floats: &[f64], exact: &[Option<ByteArray>], position: usize) -> Result<Column, Error> {
    let mut is_narrow = exact.is_empty();
    let narrow = |float: &f64| {
        let (units, is_whole) = ten_thousandths(*float);
        is_narrow &= is_whole;
        units
    };
    let units = floats.iter().map(narrow).collect();
    if is_narrow {
        return Ok(Column::Narrow(units));
    }
    let number = |(row, float): (usize, &f64)| match exact.get(row) {
        Some(Some(text)) => Fixed::from_decimal(text.as_utf8().ok()?.split(' ').nth(position)?.parse().ok()?),
        _ => Some(from_float(*float)),
    };
    let numbers: Option<Vec<Fixed>> = floats.iter().enumerate().map(number).collect();
    let numbers = numbers.ok_or_else(|| file.damaged("a value of `exact` in this file is not three numbers"))?;
    Ok(Column::new(numbers.iter().copied()))
}

/// Where each contract's rows end, for rows whose strikes rise within each listing.
fn ends<T: PartialEq>(index: &ContractGroup, strikes: &[T]) -> Vec<u32> {
    let (mut ends, mut row) = (Vec::new(), 0);
    for count in index.days.iter().flat_map(|DayCounts(_, calls, puts)| [*calls, *puts]) {
        let end = row + count as usize;
        while row < end {
            row += 1 + strikes[row + 1..end].partition_point(|strike| *strike == strikes[row]);
            ends.push(row as u32);
        }
    }
    ends
}

impl Group {
    pub(super) fn read(file: &ImportFile, index: &ContractGroup) -> Result<Group, Error> {
        let all = [Range { start: 0, end: index.rows() }];
        let floats = Pages::<DoubleType>::required(file, index.strike)?.values(file, &all)?;
        let exact = index.exact.map(|chunk| Pages::<ByteArrayType>::nullable(file, chunk)?.values_or_nulls(file, &all));
        let strikes = match exact.transpose()? {
            exact if index.clock.time.is_none() => {
                Strikes::new(numbers(file, &floats, &exact.unwrap_or_default(), 0)?, Vec::new())
            }
            None => {
                let ends = ends(index, &floats);
                let distinct: Vec<f64> = ends.iter().map(|end| floats[*end as usize - 1]).collect();
                Strikes::new(numbers(file, &distinct, &[], 0)?, ends)
            }
            // Two strikes may have one float.
            Some(exact) => {
                let column = numbers(file, &floats, &exact, 0)?;
                let ends = ends(index, &Vec::from_iter((0..floats.len()).map(|row| column.get(row))));
                Strikes::new(Column::new(ends.iter().map(|end| column.get(*end as usize - 1))), ends)
            }
        };
        Ok(Group { strikes, body: OnceLock::new(), turn: Mutex::default() })
    }

    #[cold]
    fn read_body(&self, Stored { file, index, grow }: Stored) -> Result<&Body, Error> {
        let _turn = self.turn.lock();
        if let Some(body) = self.body.get() {
            return Ok(body);
        }
        let columns = Columns::read(file, index)?;
        let body = if index.rows() < MANY_ROWS * self.strikes.len() {
            Body::Whole(columns.decode(file, 0..index.rows()).inspect(|all| grow(all.bytes()))?)
        } else {
            grow(columns.bytes());
            Body::ByContract(Box::new(columns), (0..self.strikes.len()).map(|_| OnceLock::new()).collect())
        };
        Ok(self.body.get_or_init(|| body))
    }

    /// Does what can be done before it is known which contract is wanted.
    pub(super) fn prepare(&self, stored: Stored) -> Result<(), Error> {
        self.read_body(stored).map(drop)
    }

    /// The columns that have a contract, and its rows there.
    #[inline]
    pub(super) fn figures(&self, stored: Stored, contract: usize) -> Result<(&Figures, Range<usize>), Error> {
        let rows = self.strikes.rows(contract);
        let (columns, own) = match self.body.get().map_or_else(|| self.read_body(stored), Ok)? {
            Body::Whole(all) => return Ok((all, rows)),
            Body::ByContract(columns, contracts) => (columns, &contracts[contract]),
        };
        if let Some(figures) = own.get() {
            return Ok((figures, 0..rows.len()));
        }
        let figures = Box::new(columns.decode(stored.file, rows.clone())?);
        (stored.grow)(figures.bytes());
        Ok((own.get_or_init(|| figures), 0..rows.len()))
    }
}

impl Columns {
    fn read(file: &ImportFile, index: &ContractGroup) -> Result<Columns, Error> {
        Ok(Columns {
            figures: [Pages::required(file, index.figures[0])?, Pages::required(file, index.figures[1])?],
            clock: Clock::read(file, index.clock)?,
            flag: index.flag.map(|chunk| Pages::required(file, chunk)).transpose()?,
            exact: index.exact.map(|chunk| Pages::nullable(file, chunk)).transpose()?,
        })
    }

    fn decode(&self, file: &ImportFile, rows: Range<usize>) -> Result<Figures, Error> {
        let rows = std::slice::from_ref(&rows);
        let exact = self.exact.as_ref().map(|pages| pages.values_or_nulls(file, rows)).transpose()?.unwrap_or_default();
        let column = |number: usize| numbers(file, &self.figures[number].values(file, rows)?, &exact, 1 + number);
        let stamps = match &self.clock.moments(file, rows)?[..] {
            [] => Steps::constant(Stamp::CLOSE.0),
            moments => Steps::new(moments.iter().map(|moment| Stamp::from(*moment).0)),
        };
        let flags = self.flag.as_ref().map(|pages| pages.values(file, rows)).transpose()?.unwrap_or_default();
        Ok(Figures { columns: [column(0)?, column(1)?], stamps, flags })
    }

    fn bytes(&self) -> usize {
        let rare = self.flag.as_ref().map_or(0, Pages::bytes) + self.exact.as_ref().map_or(0, Pages::bytes);
        self.figures.iter().map(Pages::bytes).sum::<usize>() + self.clock.bytes() + rare
    }
}
