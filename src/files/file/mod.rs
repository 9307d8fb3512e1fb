//! A table's bytes, whatever holds them. Every container comes out as blocks of records.

mod data_file;
#[cfg(feature = "parquet")]
mod float;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_column;
#[cfg(feature = "parquet")]
mod partition;
mod stream;
mod workbook;

pub(crate) use data_file::DataFile;
