//! A host's table, which is asked for a stretch of one column at a time.

use std::{fmt, ops::Range, sync::Arc};

use super::{
    cell::Cell,
    grid::{Grid, Slot},
};
use crate::{calendar::Time, files::spelling::TypedValue, market::HostError};

/// A table in memory that is kept by columns, as Arrow and data frames are.
///
/// ```
/// use std::{ops::Range, sync::Arc};
/// use rollbook::{Cells, Frame, HostError, MarketReader, Prices};
///
/// struct Closes([&'static str; 2], [f64; 2]);
///
/// impl Frame for Closes {
///     fn names(&self) -> Vec<String> {
///         vec!["date".to_owned(), "price".to_owned()]
///     }
///
///     fn rows(&self) -> usize {
///         2
///     }
///
///     fn read(&self, column: usize, rows: Range<usize>, cells: &mut Cells<'_>) -> Result<(), HostError> {
///         Ok(rows.for_each(|row| if column == 0 { cells.text(self.0[row]) } else { cells.float(self.1[row]) }))
///     }
/// }
///
/// let closes = Arc::new(Closes(["2019-01-17", "2019-01-18"], [2635.5, 2670.25]));
/// let market = MarketReader::new().read_frames(&[("underlying", closes)], "symbol = 'SPX'")?;
/// assert_eq!(market.coverage()?.last().to_string(), "2019-01-18");
/// # Ok::<(), HostError>(())
/// ```
pub trait Frame: Send + Sync {
    /// Its columns' names.
    fn names(&self) -> Vec<String>;

    /// How many rows it has.
    fn rows(&self) -> usize;

    /// Gives `cells` one value for each of these rows of a column, in order. It is called from many threads.
    fn read(&self, column: usize, rows: Range<usize>, cells: &mut Cells<'_>) -> Result<(), HostError>;
}

/// Takes the values of a [`Frame`]'s column. Each call is the next row.
pub struct Cells<'a> {
    grid: &'a mut Grid,
    next: usize,
    last: Slot,
}

impl Cells<'_> {
    #[inline(always)]
    fn put(&mut self, slot: Slot) {
        if let Some(place) = self.grid.slots.get_mut(self.next) {
            *place = slot;
        }
        (self.next, self.last) = (self.next + self.grid.width, slot);
    }

    fn push(&mut self, cell: Cell) {
        let slot = self.grid.keep(cell);
        self.put(slot);
    }

    /// No value.
    pub fn null(&mut self) {
        self.push(Cell::Null);
    }

    /// The value given last in this call of [`Frame::read`], which is far quicker than giving it again.
    #[inline]
    pub fn repeat(&mut self) {
        self.put(self.last);
    }

    /// Text, which is read as a file's would be.
    pub fn text(&mut self, text: impl AsRef<[u8]>) {
        self.push(Cell::text(text.as_ref()));
    }

    /// The shortest decimal that rounds to this float.
    #[inline]
    pub fn float(&mut self, value: f64) {
        match Slot::of_cents(value) {
            Some(slot) => self.put(slot),
            None => self.push(Cell::float(value, f64::MANTISSA_DIGITS)),
        }
    }

    /// The same, for a single-precision one.
    pub fn single(&mut self, value: f32) {
        self.push(Cell::float(value, f32::MANTISSA_DIGITS));
    }

    /// `digits` over ten to the power `places`, which are 0 for a whole number.
    #[inline]
    pub fn decimal(&mut self, digits: i128, places: u32) {
        match Slot::of_whole(digits).filter(|_| places == 0) {
            Some(slot) => self.put(slot),
            None => self.push(Cell::decimal(digits, places)),
        }
    }

    /// True or false.
    pub fn flag(&mut self, value: bool) {
        self.push(Cell::Value(TypedValue::Flag(value)));
    }

    /// A date, in days since 1970.
    pub fn date(&mut self, days: i32) {
        self.push(Cell::date(days.into()));
    }

    /// A time of day.
    pub fn time(&mut self, time: Time) {
        self.push(Cell::Value(TypedValue::Time { time, is_utc: false }));
    }

    /// A moment in nanoseconds since 1970, in UTC or else on the exchange's clock.
    pub fn timestamp(&mut self, nanos: i128, is_utc: bool) {
        let (date, time) = Cell::moment(nanos);
        self.push(Cell::Value(TypedValue::Timestamp { date, time, is_utc }));
    }
}

impl fmt::Debug for Cells<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Cells").finish_non_exhaustive()
    }
}

/// Some of a frame's rows, in the columns that are read.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub(crate) frame: Arc<dyn Frame>,
    /// Each with its name.
    pub(crate) columns: Arc<[(usize, String)]>,
    pub(crate) rows: Range<usize>,
}

impl Stretch {
    /// Makes the grid these rows. The frame's first row comes below the columns' names.
    pub(super) fn fill(&self, grid: &mut Grid) -> Result<(), String> {
        let (width, header) = (self.columns.len(), usize::from(self.rows.start == 0));
        (grid.width, grid.first_line) = (width, (self.rows.start as u32).saturating_add(2 - header as u32));
        grid.slots.resize(width * (header + self.rows.len()), Slot::default());
        grid.cells.clear();
        let null = grid.keep(Cell::Null);
        for (place, (column, name)) in self.columns.iter().enumerate() {
            let mut cells = Cells { grid, next: place, last: null };
            if header > 0 {
                cells.text(name);
                cells.last = null;
            }
            let read = self.frame.read(*column, self.rows.clone(), &mut cells);
            read.map_err(|cause| format!("column `{name}` cannot be read: {cause}"))?;
            let given = cells.next / width - header;
            if given != self.rows.len() {
                return Err(format!("column `{name}` gives {given} values for {} rows", self.rows.len()));
            }
        }
        Ok(())
    }

    /// Those of its cells that are not plain prices.
    pub(crate) fn cells(&self) -> Option<Vec<Cell>> {
        let mut grid = Grid::default();
        self.fill(&mut grid).ok().map(|()| grid.cells)
    }
}
