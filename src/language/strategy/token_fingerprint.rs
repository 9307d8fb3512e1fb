//! What identifies a strategy's wording. Version 1 checkpoints hold it, so the method can never change.

use rust_decimal::Decimal;

use super::compiled::Strategy;
use crate::{
    calendar::Time,
    language::{
        check::Files,
        syntax::{Statement, Token, TokenKind},
    },
    rules::digest,
};

impl Strategy {
    /// SHA-256, in hex, of the tokens of all its files, leaving out whatever cannot change a result and the values of
    /// its parameters.
    pub(crate) fn token_fingerprint(&self) -> String {
        of_files(&self.0.files)
    }
}

pub(super) fn of_files(files: &Files) -> String {
    digest(&files.trees.iter().map(|tree| canonical(&tree.outline) + "\n").collect::<String>())
}

fn canonical(statements: &[Statement]) -> String {
    let mut text = String::new();
    for Statement { tokens, block } in statements {
        let Some(first) = tokens.first().filter(|first| !first.is_any(&["allow", "checked"])) else { continue };
        let is_header = first.is_any(&["index", "strategy"]);
        let kept = if is_header || first.is("param") { tokens.get(..2).unwrap_or(tokens) } else { tokens };
        for (index, token) in kept.iter().enumerate() {
            text += &match index {
                0 if is_header => "strategy".to_owned(),
                // These names appear in a run's output as they are written.
                1 if first.is_any(&["leg", "account"]) => token.text.clone(),
                _ => canonical_token(token),
            };
            text += " ";
        }
        let inner = block.as_ref().map(|block| canonical(&block.statements)).unwrap_or_default();
        text += &if inner.is_empty() { "; ".to_owned() } else { format!("{{ {inner}}} ") };
    }
    text
}

fn canonical_token(token: &Token) -> String {
    let value = match token.kind {
        TokenKind::Number => Decimal::from_str_exact(&token.text).ok().map(|number| number.normalize().to_string()),
        TokenKind::Time => token.text.parse::<Time>().ok().map(|time| time.to_string()),
        _ => None,
    };
    value.unwrap_or_else(|| token.text.to_lowercase())
}

#[cfg(test)]
mod tests {
    use crate::{diagnostic::Source, language::strategy::compiled::Strategy};

    const TEXT: &str = r#"strategy mine "A title" { underlying SPX }
param level = 102%
schedule monthly = third friday
hold 1 underlying with dividends
leg calls = sell call {
  roll monthly
  expiry next monthly
  strike at or above level * spot
  fill bid at 09:45
  quantity 0.50
}
"#;

    fn of(text: &str) -> String {
        Strategy::compile(text).unwrap().token_fingerprint()
    }

    #[test]
    fn is_frozen() {
        assert_eq!(of(TEXT), "a690f2d78e0def36f2f504d62ed73e315f5da8b8488f308a150a39bfcc4ae6b6");
    }

    #[test]
    fn ignores_what_cannot_change_a_result() {
        let edits = [
            ("\n", " # remark\r\n\r\n"),
            ("\n  ", ";\t"),
            ("roll monthly", "ROLL Monthly"),
            ("strategy mine \"A title\"", "index mine"),
            ("SPX }", "SPX; checked against \"nothing\" }\nallow unused-let"),
            ("102%", "105%"),
            ("09:45", "9:45:00"),
            ("0.50", "0.5"),
            ("level * spot", "level*\nspot"),
        ];
        for (from, to) in edits {
            assert_eq!(of(&TEXT.replace(from, to)), of(TEXT), "{to}");
        }
    }

    #[test]
    fn follows_every_rule() {
        for (from, to) in [("bid", "mid"), ("0.50", "0.6"), ("SPX", "RUT"), ("mine", "yours"), ("at or above", "above")]
        {
            assert_ne!(of(&TEXT.replace(from, to)), of(TEXT), "{to}");
        }
    }

    #[test]
    fn follows_the_text_of_a_parent_and_not_its_name() {
        let of_child = |path: &str, parent: &str| {
            let child = Source::new(path, format!("strategy child extends \"{path}\""));
            Strategy::compile_with(child, |name, _| Ok(Some(Source::new(name, parent)))).unwrap().token_fingerprint()
        };
        assert_eq!(of_child("a.roll", TEXT), of_child("b.roll", TEXT));
        assert_ne!(of_child("a.roll", TEXT), of_child("a.roll", &TEXT.replace("bid", "mid")));
    }
}
