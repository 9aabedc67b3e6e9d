//! From bytes in any encoding to text.

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quadric_model::{Model, Row};

use crate::line::lines;
use crate::text::quote;
use crate::{Error, Warning};

/// The detector is slow, and has made up its mind long before this.
const SAMPLE_BYTES: usize = 16 << 10;
/// East Asian code pages make valid UTF-8 by chance, but not this often for each stray byte.
const SOUND_PER_STRAY: usize = 2;
/// A declaration stands at the very top.
const DECLARATION_BYTES: usize = 200;
/// The no-break space and `€–—°²³µ·×` of Windows-1252. Alone, the detector takes them for letters.
const WESTERN_SYMBOLS: &[u8] = b"\xa0\x80\x96\x97\xb0\xb2\xb3\xb5\xb7\xd7";

/// The text, and the name of its code page if that is a guess.
pub fn decode(bytes: Vec<u8>) -> Result<(String, Option<&'static str>), Error> {
    // Every format opens with an ASCII character, so a zero beside it betrays UTF-16 with no mark.
    let wide = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, ..] => {
            return Err(Error::new("the file is in UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    };
    if let Some(encoding) = wide {
        return Ok((strictly(encoding, &bytes)?, None));
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, None)),
        Err(error) => error.into_bytes(),
    };
    if let Some(encoding) = Encoding::for_bom(&bytes).map(|_| UTF_8).or_else(|| declared(&bytes)) {
        return Ok((strictly(encoding, &bytes)?, None));
    }
    if let Some(text) = mostly_utf8(&bytes) {
        return Ok((text, Some("UTF-8 with some windows-1252")));
    }
    let page = guess(&bytes);
    Ok((strictly(page, &bytes)?, Some(page.name())))
}

/// A guess matters only if it has touched a name.
pub fn doubt(page: &str, model: &Model) -> Option<Warning> {
    let variables = model.names().iter().map(String::as_str);
    let name = variables.chain(model.rows().iter().map(Row::name)).find(|name| !name.is_ascii())?;
    Some(Warning(Error::new(format!(
        "names such as {} are right if {}",
        quote(name),
        assumption(page)
    ))))
}

/// A wrong guess may be the cause of an error that shows its characters.
pub fn explain(page: &str, error: Error) -> Error {
    match error.line().filter(|_| !error.cause().is_ascii()) {
        Some(line) => {
            Error::at(line, format!("{}; that is if {}", error.cause(), assumption(page)))
        }
        None => error,
    }
}

fn assumption(page: &str) -> String {
    format!("the file is in {page}, which is a guess; to be sure, save it as UTF-8")
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Error> {
    let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
    if !is_damaged {
        return Ok(text.into_owned());
    }
    let cause = format!("the text is not valid {}; save it as UTF-8", encoding.name());
    let line = lines(&text).find(|line| line.text.contains(char::REPLACEMENT_CHARACTER));
    Err(line.map_or_else(|| Error::new(&cause), |line| line.error(&cause)))
}

/// CPLEX opens its files with a comment such as `\ENCODING=ISO-8859-1`.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let top = String::from_utf8_lossy(&bytes[..bytes.len().min(DECLARATION_BYTES)]).to_uppercase();
    let label = lines(&top).next()?.text.split_once("ENCODING=")?.1.split_whitespace().next()?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// Editing a UTF-8 file with an older tool leaves a few stray bytes among its characters.
fn mostly_utf8(bytes: &[u8]) -> Option<String> {
    let (mut text, mut sound, mut stray) = (String::new(), 0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        stray += chunk.invalid().len();
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    (sound > SOUND_PER_STRAY * stray).then_some(text)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    if bytes.iter().all(|&byte| byte.is_ascii() || WESTERN_SYMBOLS.contains(&byte)) {
        return WINDOWS_1252;
    }
    let foreign = bytes.split_inclusive(u8::is_ascii_whitespace).filter(|word| !word.is_ascii());
    let sample: Vec<u8> = foreign.flatten().copied().take(SAMPLE_BYTES).collect();
    let mut detector = EncodingDetector::new();
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    detector.guess(None, false)
}
