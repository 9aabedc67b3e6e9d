//! The examples at the foot of each command's help.

pub const MAIN: &str = "\
Examples:
  quadric generate ecqp -n 20 > model.lp       Make a model to try
  quadric solve model.lp --certificate proof   Solve it, and keep the proof
  quadric verify model.lp proof                Check the proof

Exit codes: 0 if it ran, 1 if a certificate was rejected, 2 for bad input or usage.";

pub const SOLVE: &str = "\
Examples:
  quadric solve model.lp --gap 1e-6 --output best.sol
  quadric solve model.mps.gz --time-limit 60 --json
  quadric solve model.lp --checkpoint search   Run it again to go on where it stopped
  quadric solve model.lp --plot progress.svg";

pub const VERIFY: &str = "\
Examples:
  quadric solve model.lp --certificate proof
  quadric verify model.lp proof";

pub const INFO: &str = "\
Examples:
  quadric info model.qplib
  quadric info model.lp --json";

pub const CONVERT: &str = "\
Examples:
  quadric convert model.lp model.mps.gz
  quadric convert model.qplib - --to lp";

pub const TRS: &str = "\
Examples:
  quadric trs H.mtx g.mtx --radius 50
  quadric trs H.mtx g.mtx --radius 2 --local-nonglobal --json";

pub const EIGS: &str = "\
Examples:
  quadric eigs A.mtx -k 6 --which smallest
  quadric eigs A.mtx -k 2 --near 1.5 --json";

pub const GENERATE: &str = "\
Examples:
  quadric generate ecqp -n 30 -m 15 --seed 1 > model.lp
  quadric generate grid -n 100 > grid.m
  quadric generate bqp -n 40 | quadric solve -";

pub const COMPLETIONS: &str = "\
Examples:
  source <(quadric completions bash)
  quadric completions zsh > ~/.zfunc/_quadric
  quadric completions fish > ~/.config/fish/completions/quadric.fish";
