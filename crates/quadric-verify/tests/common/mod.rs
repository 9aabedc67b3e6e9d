//! Models and certificates from text.

use quadric_model::Model;

/// Capital letters are steps, and whole numbers are written as they are. A number with a point is a
/// float, `[…]` is a vector, `name:` marks a position, and `name` or `name'` is a node made there.
pub fn assemble(model: &Model, text: &str) -> Vec<u8> {
    let mut bytes = b"quadric certificate 1\n".to_vec();
    let mut marks = std::collections::HashMap::<&str, usize>::new();
    let text = format!("{} {} {text}", model.bounds().len(), model.rows().len());
    for word in text.split_whitespace() {
        let float = |word: &str| word.parse::<f64>().unwrap().to_le_bytes();
        let node =
            marks.get(word.trim_end_matches('\'')).map(|at| at + usize::from(word.ends_with('\'')));
        if let Some(whole) = node.or(word.parse().ok()) {
            push_whole(&mut bytes, whole);
        } else if let Some(name) = word.strip_suffix(':') {
            marks.insert(name, bytes.len());
        } else if let Some(entries) = word.strip_prefix('[') {
            let entries = entries.trim_end_matches(']').split(',');
            push_whole(&mut bytes, 2 * entries.clone().count());
            bytes.extend(entries.flat_map(float));
        } else if word.len() == 1 {
            bytes.extend(word.bytes());
        } else {
            bytes.extend(float(word));
        }
    }
    bytes
}

fn push_whole(bytes: &mut Vec<u8>, mut whole: usize) {
    while whole >= 128 {
        bytes.push(whole as u8 | 128);
        whole >>= 7;
    }
    bytes.push(whole as u8);
}

pub fn lp(text: &str) -> Model {
    quadric_io::parse_lp(&text.replace(';', "\n")).unwrap()
}
