//! Formatting, and the proof that it changed nothing but the layout.

use super::layout::{comment_text, lay_out};
use crate::{
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Source},
    language::{
        strategy::Strategy,
        syntax::{self, Statement, Token, TokenKind, limits, tree::Tree},
    },
};

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

impl Source {
    /// The text in the standard layout, with its comments, its kind of line end and any byte-order mark.
    ///
    /// The error holds the text's syntax errors. Other faults, such as an unknown name, do not stop formatting, and no
    /// file that it extends is needed.
    ///
    /// ```
    /// let source = rollbook::Source::new("low.roll", "STRATEGY low extends PUT\n  param moneyness=95 %  # lower");
    /// assert_eq!(source.formatted()?, "strategy low extends PUT\nparam moneyness = 95% # lower\n");
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn formatted(&self) -> Result<String, Error> {
        let text = self.text().trim_start_matches(BYTE_ORDER_MARK);
        // Messages are shown by lines that end in `\n`, so a lone `\r` gives way to one.
        let lines: Vec<String> = text.split("\r\n").map(|piece| piece.replace('\r', "\n")).collect();
        let before = syntax::parse(Source::new(self.name(), lines.join("\r\n")), 0);
        let mut report = before.report.clone();
        report.drop_repeats();
        let faults = report.faults.iter().take(limits::FAULTS);
        let faults = faults.map(|fault| fault.to_diagnostic(std::slice::from_ref(&before.source)));
        Error::from_diagnostics(ErrorKind::Strategy, faults.collect())?;

        let first_line_end = before.tokens.iter().find(|token| token.kind == TokenKind::LineEnd);
        let line_end = if first_line_end.is_some_and(|token| token.is("\r\n")) { "\r\n" } else { "\n" };
        let formatted = lay_out(&before, line_end);
        if formatted != text {
            verify(&before, &syntax::parse(Source::new(self.name(), &formatted), 0))?;
        }
        Ok(if text.len() < self.text().len() { format!("{BYTE_ORDER_MARK}{formatted}") } else { formatted })
    }
}

fn verify(before: &Tree, after: &Tree) -> Result<(), Error> {
    // None for a file with faults, or one that extends another file. Its statements are still compared.
    let fingerprint =
        |tree: &Tree| Strategy::compile(tree.source.text()).ok().map(|strategy| strategy.token_fingerprint());
    let fault = if after.report.faults.iter().any(|fault| fault.code == Code::TooLarge) {
        Diagnostic::error(Code::TooLarge, "formatted, the file or one of its lines would be too long")
            .with_help("shorten it")
    } else if after.report.has_errors()
        || !same_statements(&before.outline, &after.outline)
        || !comments(before).eq(comments(after))
        || fingerprint(before) != fingerprint(after)
    {
        Diagnostic::error(Code::Internal, "formatting would change more than the layout")
            .with_help("this is a bug in rollbook: report it with the file")
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Strategy, fault.in_file(before.source.name(), None)))
}

fn comments(tree: &Tree) -> impl Iterator<Item = &str> {
    tree.tokens.iter().filter(|token| token.kind == TokenKind::Comment).map(comment_text)
}

fn same_statements(before: &[Statement], after: &[Statement]) -> bool {
    let same_token =
        |(one, other): (&Token, &Token)| one.text == other.text || (one.kind == TokenKind::Word && one.is(&other.text));
    let same_statement = |(one, other): (&Statement, &Statement)| {
        one.tokens.len() == other.tokens.len()
            && one.tokens.iter().zip(&other.tokens).all(same_token)
            && match (&one.block, &other.block) {
                (Some(one), Some(other)) => same_statements(&one.statements, &other.statements),
                (one, other) => one.is_none() && other.is_none(),
            }
    };
    before.len() == after.len() && before.iter().zip(after).all(same_statement)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_change_beyond_the_layout_is_caught() {
        // It extends a file, so it has no fingerprint to fall back on.
        let text = "strategy a \"Title\" extends \"b.roll\" # note\nleg puts { quantity 2; roll monthly }\n";
        let tree = |text: &str| syntax::parse(Source::new("a.roll", text), 0);
        assert!(verify(&tree(text), &tree(&text.replace("; roll", "\n ROLL"))).is_ok());
        for (from, to) in [("2", "3"), ("Title", "title"), (" # note", ""), ("; roll monthly", ""), (" }", "")] {
            let error = verify(&tree(text), &tree(&text.replace(from, to))).unwrap_err();
            assert_eq!(error.diagnostic().code(), "internal", "{from}");
        }
        let leg = "strategy a extends CLL\nleg Extra = buy put { roll monthly; expiry next monthly; \
                   strike nearest spot; fill ask at close }";
        assert!(verify(&tree(leg), &tree(&leg.replace("Extra", "extra"))).is_err(), "a leg's name is in the output");
    }
}
