//! The stated limits of a strategy. They bound the time and the stack that any text can take.

use super::token::Token;

/// Bytes in one file.
pub(crate) const FILE_BYTES: usize = 256 * 1024;
/// Bytes in one line. A message shows the whole line, and cannot point past column 65,535.
pub(crate) const LINE_BYTES: usize = 10_000;
/// Statements in one file.
pub(crate) const STATEMENTS: usize = 1000;
/// Words, numbers and signs in one statement.
pub(crate) const STATEMENT_TOKENS: usize = 400;
/// Levels of blocks, or of parentheses and `if`s, inside each other.
pub(crate) const NESTING: usize = 32;
/// Files in a chain of `extends`, the first included.
pub(crate) const FILES: usize = 16;
/// Strategies that are held, one within another.
pub(crate) const PART_DEPTH: usize = 4;
/// Strategies that are held, at all depths.
pub(crate) const PARTS: usize = 64;
pub(crate) const LEGS: usize = 32;
pub(crate) const SCHEDULES: usize = 64;
/// Schedules that `on` blocks name, as the rules are checked for each set of them that can meet on a day.
pub(crate) const SETTING_SCHEDULES: usize = 4;
pub(crate) const SOLVES: usize = 64;
/// Dates on which a strategy's rules change.
pub(crate) const RULE_CHANGES: usize = 64;
/// Terms in one expression, with every `let` written out.
pub(crate) const EXPRESSION_TERMS: usize = 2000;
/// Levels of operations in one expression, with every `let` written out.
pub(crate) const EXPRESSION_DEPTH: usize = 100;
/// Terms in all the rules of all the legs, over all their dates.
pub(crate) const TOTAL_TERMS: usize = 200_000;
/// Faults reported before the rest are left out.
pub(crate) const FAULTS: usize = 100;

/// The limit that a statement is past, if any.
pub(super) fn excess(tokens: &[Token]) -> Option<String> {
    let mut depth = 0_usize;
    // An `if` runs to the end of its parentheses, so this count errs only for `if`s side by side.
    let too_deep = tokens.iter().any(|token| {
        depth = if token.is(")") { depth.saturating_sub(1) } else { depth + usize::from(token.is_any(&["(", "if"])) };
        depth > NESTING
    });
    if too_deep {
        return Some(format!("this statement nests parentheses and `if` more than {NESTING} deep"));
    }
    (tokens.len() > STATEMENT_TOKENS)
        .then(|| format!("this statement has more than {STATEMENT_TOKENS} words and signs"))
}
