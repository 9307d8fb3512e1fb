//! Knows the token fingerprint of a version 1 checkpoint after the shipped files behind it have been reworded or corrected.

use std::sync::Arc;

use super::{compiled::Strategy, load::load, shipped, token_fingerprint};
use crate::{diagnostic::Source, language::check::Files};

const RELEASED: &str = include_str!("released.txt");

/// Each strategy that was shipped with version 1 checkpoints: its name, its token fingerprint and its text.
fn released() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    RELEASED.split("\n== ").skip(1).filter_map(|entry| {
        let (head, text) = entry.split_once('\n')?;
        head.split_once(' ').map(|(name, fingerprint)| (name, fingerprint, text))
    })
}

fn released_source(name: &str) -> Option<Source> {
    let (name, _, text) = released().find(|(known, ..)| known.eq_ignore_ascii_case(name))?;
    Some(Source::new(format!("{name}.roll (released)"), text))
}

impl Strategy {
    /// Whether `stored` is its token fingerprint, or was that of its files over shipped ones that meant the same rules,
    /// or that have since been corrected.
    ///
    /// A token fingerprint says nothing of the parameters' values, so the caller must compare each stored value with
    /// this strategy's. Every parameter that it had then, it still has; one that it has gained needs no comparing.
    pub(crate) fn matches_token_fingerprint(&self, stored: &str) -> bool {
        let mut earlier = (0..self.sources().len()).filter_map(|kept| Some((kept, self.files_as_released(kept)?)));
        self.token_fingerprint() == stored
            || earlier
                .find(|(_, files)| token_fingerprint::of_files(files) == stored)
                .is_some_and(|(kept, files)| self.follows_from(files, kept))
    }

    /// Its first `kept` files, over the released strategy that has the name of the next one.
    fn files_as_released(&self, kept: usize) -> Option<Files> {
        let replaced = released_source(&self.0.files.trees.get(kept)?.contents.header.as_ref()?.name.text)?;
        let mut sources = self.sources().iter().take(kept).cloned().chain([replaced]);
        let (files, _) =
            load(sources.next()?, &mut |parent, _| Ok(sources.next().or_else(|| released_source(&parent.text))));
        Some(files)
    }

    /// Whether these files, with this strategy's values for their parameters, give its rules, or would but for a
    /// correction of the shipped files after its first `kept`.
    fn follows_from(&self, files: Files, kept: usize) -> bool {
        let values = self.parameters().iter().map(|it| (it.name().to_lowercase(), it.literal)).collect();
        let is_as_shipped = self.sources().iter().skip(kept).all(|own| shipped::has_text(own.text()));
        self.checked_alike(Arc::new(files), values).is_ok_and(|earlier| {
            // A parameter that has gone may have been set, and nothing here could tell to what.
            let keeps_parameters = earlier.parameters().iter().all(|it| self.parameters().contains(it));
            let is_corrected = is_as_shipped && earlier.parameters().len() == self.parameters().len();
            keeps_parameters && (is_corrected || earlier.fingerprint() == self.fingerprint())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_of(name: &str) -> String {
        Strategy::shipped(name).unwrap().sources()[0].text().to_owned()
    }

    fn stored_for(name: &str) -> &'static str {
        released().find(|(known, ..)| *known == name).unwrap().1
    }

    /// BXM with a schedule renamed, a `let`, and a new parameter that changes nothing until it is set.
    fn reworded_bxm() -> String {
        let text = text_of("BXM").replace("monthly", "expiries").replace("moneyness * spot", "level; quantity size");
        text + "let level = moneyness * spot\nparam size = 1\n"
    }

    /// The strategy of this text, as it would be if BXM were shipped as `bxm`.
    fn over(bxm: &str, text: &str) -> Strategy {
        let parent = |name: &str| Source::new(name, if name == "BXM" { bxm.to_owned() } else { text_of(name) });
        Strategy::compile_with(Source::new("own", text), |name, _| Ok(Some(parent(name)))).unwrap()
    }

    #[test]
    fn each_released_text_has_its_fingerprint_and_leads_to_the_strategy_that_is_shipped_now() {
        assert_eq!(released().count(), 14);
        for (name, stored, _) in released() {
            let shipped = Strategy::shipped(name).unwrap();
            let files = shipped.files_as_released(0).unwrap();
            assert_eq!(token_fingerprint::of_files(&files), stored, "{name}");
            assert!(shipped.matches_token_fingerprint(stored), "{name} no longer opens its version 1 checkpoints");
        }
    }

    #[test]
    fn a_reworded_file_matches_whatever_its_parameters_are_set_to() {
        let (reworded, stored) = (Strategy::compile(&reworded_bxm()).unwrap(), stored_for("BXM"));
        assert_ne!(reworded.token_fingerprint(), stored);
        assert!(reworded.matches_token_fingerprint(stored));
        assert!(reworded.matches_token_fingerprint(&reworded.token_fingerprint()));
        assert!(reworded.with_parameter("moneyness", "103%").unwrap().matches_token_fingerprint(stored));
        assert!(!reworded.with_parameter("size", "2").unwrap().matches_token_fingerprint(stored));
        assert!(!reworded.matches_token_fingerprint(stored_for("BXY")));
    }

    #[test]
    fn a_file_matches_over_a_reworded_parent_but_not_over_a_changed_one() {
        let own = [
            "strategy mine extends BXM\nparam moneyness = 105%",
            "strategy mine extends BXMC\ncommission 1 per contract",
        ];
        for text in own.map(str::to_owned).into_iter() {
            let stored = token_fingerprint::of_files(&Strategy::compile(&text).unwrap().files_as_released(1).unwrap());
            let reworded = over(&reworded_bxm(), &text);
            assert_ne!(reworded.token_fingerprint(), stored);
            assert!(reworded.matches_token_fingerprint(&stored), "{text}");
            assert!(reworded.with_parameter("moneyness", "99%").unwrap().matches_token_fingerprint(&stored), "{text}");
            assert!(
                !over(&reworded_bxm().replace("13:30", "13:00"), &text).matches_token_fingerprint(&stored),
                "{text}"
            );
            assert!(
                !over(&reworded_bxm(), &format!("{text}\nslippage 5% of spread")).matches_token_fingerprint(&stored)
            );
        }
    }

    #[test]
    fn a_file_that_has_lost_a_parameter_does_not_match() {
        let fixed = Strategy::compile(&text_of("BXM").replace("param moneyness", "let moneyness")).unwrap();
        assert_eq!(fixed.fingerprint(), Strategy::shipped("BXM").unwrap().fingerprint());
        assert!(!fixed.matches_token_fingerprint(stored_for("BXM")));
    }
}
