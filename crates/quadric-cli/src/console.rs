//! What every command shares: Ctrl-C, printing, and numbers as people read and write them.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use quadric::io::printable;
use quadric::{Cancel, Kind, Limits};

use crate::Failure;

/// The shell's code for a process that Ctrl-C ended.
const ABORTED: i32 = 130;

/// The time limit, and Ctrl-C or SIGTERM from now on: the first asks for the result so far, and a
/// second does not wait for it.
pub fn limits(time: Option<Duration>) -> Result<Limits, Failure> {
    let cancel = Cancel::new();
    let switch = cancel.clone();
    ctrlc::set_handler(move || match switch.is_cancelled() {
        false => switch.cancel(),
        true => std::process::exit(ABORTED),
    })?;
    Ok(Limits::default().with_time(time.unwrap_or(Duration::MAX)).with_cancel(cancel))
}

/// Prints a report, in which no name from a file can act on the terminal.
pub fn print(report: &str) -> Result<(), Failure> {
    let lines: Vec<_> = report.split('\n').map(printable).collect();
    match writeln!(io::stdout(), "{}", lines.join("\n")) {
        // A reader that has closed its pipe has had all that it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot print the result: {error}").into())
        }
        _ => Ok(()),
    }
}

/// One line on standard error. If that is closed, there is no one left to tell.
pub fn tell(kind: &str, message: impl Display) {
    drop(writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string())));
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds @ 0.0..) => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, 0 or more"),
    }
}

/// In bytes.
pub fn gigabytes(text: &str) -> Result<usize, &'static str> {
    match text.parse::<f64>() {
        Ok(gigabytes) if gigabytes > 0.0 => Ok((gigabytes * 1e9) as usize),
        _ => Err("expected a positive number of gigabytes"),
    }
}

/// Rounded to nine significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.8e}").parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// Every digit of the value of an integer variable, and no decimal point.
pub fn whole(kind: Kind, value: f64) -> Option<String> {
    (kind.is_integer() && value.fract() == 0.0).then(|| format!("{:.0}", value + 0.0))
}
