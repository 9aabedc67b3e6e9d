//! The live line on standard error. It is drawn only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use quadric::{Observer, Progress};

use crate::console::number;

#[derive(Clone)]
pub struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed:>3}  {msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        if !bar.is_hidden() {
            bar.set_message("presolving");
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self(bar)
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}

impl Observer for ProgressLine {
    fn observe(&self, progress: &Progress) {
        if self.0.is_hidden() {
            return;
        }
        let [best, bound] =
            [progress.objective, progress.bound].map(|value| value.map_or("-".into(), number));
        let gap = progress.gap().map_or("-".into(), |gap| format!("{gap:.1e}"));
        let Progress { steps, open, .. } = progress;
        self.0.set_message(format!(
            "nodes {steps} ({open} open)  best {best}  bound {bound}  gap {gap}"
        ));
    }
}
