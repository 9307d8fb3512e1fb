//! A diagnostic as flat data, for serde.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::message::{Diagnostic, Parts, Place, Severity};

#[derive(Serialize, Deserialize)]
struct Plain {
    code: String,
    severity: Severity,
    message: String,
    help: Option<String>,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (file, line, column) = (self.file().map(str::to_owned), self.line(), self.column());
        let (code, message, help) = (self.code().to_owned(), self.0.message.clone(), self.0.help.clone());
        Plain { code, severity: self.severity(), message, help, file, line, column }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Diagnostic {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Diagnostic, D::Error> {
        let Plain { code, severity, message, help, file, line, column } = Plain::deserialize(deserializer)?;
        let (code, place) = (code.parse().or(Err(code)), file.map(|file| Place { file, line, column }));
        Ok(Diagnostic(Box::new(Parts { code, severity, message, help, labels: Vec::new(), fix: None, place })))
    }
}
