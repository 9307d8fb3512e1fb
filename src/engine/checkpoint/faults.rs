//! Why a checkpoint is refused.

use std::fmt;

use crate::diagnostic::{Code, Diagnostic, Error, ErrorKind};

pub(super) fn refusal(code: Code, message: String, help: impl Into<String>) -> Error {
    Error::new(ErrorKind::Checkpoint, Diagnostic::error(code, message).with_help(help))
}

pub(super) fn damaged(cause: impl fmt::Display) -> Error {
    let help = "restore an earlier copy, or remove it and run again from the start";
    refusal(Code::CheckpointDamaged, format!("the checkpoint is damaged: {cause}"), help)
}
