//! How a strategy's other files are found.

use crate::{diagnostic::Source, language::syntax::tree::Parent, market::HostError};

/// Finds the file that another names. For `extends`, none leaves it to the shipped strategies.
pub(crate) type Resolver<'a> = dyn FnMut(&Parent, &Source) -> Result<Option<Source>, HostError> + 'a;
