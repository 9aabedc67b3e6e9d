//! A file that is cut off inside its last number still has all its entries. This looks for signs.

use crate::line::Line;
use crate::text::quote;
use crate::{Error, Warning};

/// No one types so many characters after the point in every value; `%f` prints this many.
const PRINTED_DECIMALS: usize = 6;
/// Fewer values than this may have one length by chance.
const WITNESSES: usize = 3;

/// Checks the `last` of the lines of `data` in `text`.
pub fn check<'a>(
    text: &str,
    last: Line<'a>,
    data: impl Iterator<Item = Line<'a>>,
) -> Result<Option<Warning>, Error> {
    let ends_the_text =
        last.text.as_bytes().as_ptr_range().end == text.as_bytes().as_ptr_range().end;
    if !ends_the_text || last.text.contains('%') {
        return Ok(None);
    }
    let earlier = data.take_while(|line| line.number < last.number).map(decimals);
    let (count, least, most) = earlier
        .fold((0, usize::MAX, 0), |(count, least, most), decimals| {
            (count + 1, least.min(decimals), most.max(decimals))
        });
    let word = quote(last.words().last().unwrap_or_default());
    if count >= WITNESSES && least == most && least >= PRINTED_DECIMALS && decimals(last) < least {
        return Err(last.error(format!(
            "the file is cut off inside {word}, which is shorter than every other value; \
             if it is whole, end it with a line break"
        )));
    }
    Ok(Some(Warning(last.error(format!(
        "the file ends with no line break, so it may be cut off inside {word}; that is read as whole"
    )))))
}

/// The characters after the last point on the line, exponent and all.
fn decimals(line: Line) -> usize {
    line.text.rsplit_once('.').map_or(0, |(_, tail)| tail.len())
}
