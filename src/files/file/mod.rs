//! A table's bytes, whatever holds them. Every container comes out as blocks of records.

mod archive;
mod columns;
mod data_file;
mod frame;
mod json;
mod meter;
mod old_workbook;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_column;
mod partition;
mod sheet;
mod source;
mod stream;
mod workbook;

pub(crate) use data_file::DataFile;
pub(crate) use meter::ByteCounts;
