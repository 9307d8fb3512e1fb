//! What identifies a strategy's rules in a checkpoint or a history.

#[cfg(test)]
mod tests;

use super::compiled::Strategy;
use crate::record::StrategyIdentity;

impl Strategy {
    pub(crate) fn identity(&self) -> StrategyIdentity {
        let values = self.parameters().iter().map(|it| (it.name().to_owned(), it.value().to_owned()));
        StrategyIdentity { name: self.name().to_owned(), fingerprint: self.fingerprint(), parameters: values.collect() }
    }

    /// SHA-256, in hex, of its checked rules. It follows its parameters' values, and not its name or its wording.
    pub(crate) fn fingerprint(&self) -> String {
        self.0.fingerprint.get_or_init(|| self.rules().fingerprint()).clone()
    }
}
